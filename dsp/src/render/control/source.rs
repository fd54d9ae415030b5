//! The smoothed settings of one source.

use super::average::Average;
use super::scene::{HeadRadius, SceneParameters};
use crate::geometry::{Axes, Direction, Position, Vector};
use crate::settings::{Engine, SourceSettings};
use bytemuck::{Pod, Zeroable};
use tragus_math::NEPERS_PER_DB;
use tragus_math::special::sin_cos_degrees;

/// The cosine of the most that a source turns in a frame, 37 degrees. An average of opposite
/// directions flips at once, and this makes it travel instead.
const MAX_TURN_COSINE: f64 = 0.8;

/// Where one source is, and how it is to be rendered, in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SourceParameters {
    /// As the head sees it.
    pub direction: Direction,
    /// The same on the room's axes. It is shorter than 1 while the source jumps.
    pub bearing: Vector,
    pub distance: DistanceParameters,
    pub engine: Engine,
    /// The factor on its input, which muting takes to zero.
    pub gain: f64,
    /// From 0 for off to 1 for on.
    pub doppler: f64,
}

/// What decides how distance changes a source's sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DistanceParameters {
    /// The natural logarithm of the distance in metres.
    pub log_metres: f64,
    pub rolloff: f64,
    /// In nepers.
    pub boost_limit: f64,
    pub head_radius: HeadRadius,
    /// Both go from 0 for off to 1 for on.
    pub near_field: f64,
    pub air: f64,
}

/// A position in a form whose average makes sense.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Place {
    bearing: [f64; 3],
    log_metres: f64,
}

/// The other settings as numbers. They are averaged apart, since they mostly stay as they are.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Amounts {
    gain: f64,
    rolloff: f64,
    boost_limit: f64,
    near_field: f64,
    air: f64,
    doppler: f64,
}

impl Place {
    fn of(position: Position) -> Self {
        Self { bearing: bearing(position), log_metres: position.distance.ln() }
    }
}

/// The unit vector towards `position`. A host may move a source at every sample, and this takes a
/// third of the time of [`Position::direction`].
#[inline(always)]
fn bearing(position: Position) -> [f64; 3] {
    let ((left, ahead), (up, level)) =
        (sin_cos_degrees(position.azimuth), sin_cos_degrees(position.elevation));
    [level * ahead, level * left, up]
}

impl Amounts {
    fn of(settings: &SourceSettings) -> Self {
        Self {
            gain: if settings.muted { 0.0 } else { (settings.gain_db * NEPERS_PER_DB).exp() },
            rolloff: settings.rolloff,
            boost_limit: settings.boost_limit_db * NEPERS_PER_DB,
            near_field: settings.near_field.into(),
            air: settings.air.into(),
            doppler: settings.doppler.into(),
        }
    }
}

pub struct SourceControl {
    settings: SourceSettings,
    place: Average<Place>,
    amounts: Average<Amounts>,
    /// The direction of the last frame, unless the next may be anywhere.
    direction: Option<Direction>,
}

impl SourceControl {
    /// Controls that have always been at `settings`, which are in range.
    pub fn new(settings: SourceSettings) -> Self {
        Self {
            settings,
            place: Average::new(Place::of(settings.position)),
            amounts: Average::new(Amounts::of(&settings)),
            direction: None,
        }
    }

    /// Likewise, but for a gain that has been zero and now begins to rise.
    pub fn fading_in(settings: SourceSettings, phase: f64) -> Self {
        let mut control = Self::new(SourceSettings { muted: true, ..settings });
        control.set(&settings, phase);
        control
    }

    pub fn settings(&self) -> &SourceSettings {
        &self.settings
    }

    /// Whether the source is muted, and its gain has arrived at zero.
    pub fn has_faded_out(&self) -> bool {
        self.settings.muted && self.amounts.is_settled()
    }

    /// Changes to `settings`, which may be out of range, at the share `phase` of this frame.
    pub fn set(&mut self, settings: &SourceSettings, phase: f64) {
        let position = self.settings.position;
        if (SourceSettings { position, ..*settings }) != self.settings {
            self.settings = SourceSettings { position, ..settings.sanitised(&self.settings) };
            self.amounts.set(Amounts::of(&self.settings), phase);
        }
        self.move_to(settings.position.sanitised(position), phase);
    }

    /// Likewise for the position alone, which is in range.
    #[inline]
    pub fn move_to(&mut self, position: Position, phase: f64) {
        let last = self.settings.position;
        if position != last {
            let is_as_far = position.distance == last.distance;
            let place = Place {
                bearing: bearing(position),
                log_metres: match is_as_far {
                    true => self.place.target().log_metres,
                    false => position.distance.ln(),
                },
            };
            self.settings.position = position;
            self.place.set(place, phase);
        }
    }

    /// Ends this frame, and gives the parameters for the next.
    #[inline(always)]
    pub fn advance(&mut self, scene: &SceneParameters) -> SourceParameters {
        let (place, amounts) = (self.place.advance(), self.amounts.advance());
        self.parameters(place, amounts, scene)
    }

    /// The parameters of a control that is new, for the frame that is running.
    pub fn initial(&mut self, scene: &SceneParameters) -> SourceParameters {
        let amounts = *self.amounts.target();
        let gain = if self.amounts.is_settled() { amounts.gain } else { 0.0 };
        self.parameters(*self.place.target(), Amounts { gain, ..amounts }, scene)
    }

    #[inline(always)]
    fn parameters(
        &mut self,
        Place { bearing, log_metres }: Place,
        Amounts { gain, rolloff, boost_limit, near_field, air, doppler }: Amounts,
        scene: &SceneParameters,
    ) -> SourceParameters {
        let bearing = Vector::from(bearing);
        let direction =
            match (self.direction, Direction::along(Axes::from(scene.axes).tr_mul(&bearing))) {
                (Some(last), Some(target)) => last.turned_towards(target, MAX_TURN_COSINE),
                (last, target) => target.or(last).unwrap_or(Direction::FRONT),
            };
        self.direction = Some(direction);
        let distance = DistanceParameters {
            log_metres,
            rolloff,
            boost_limit,
            head_radius: scene.head_radius,
            near_field: near_field * scene.near_field,
            air,
        };
        SourceParameters {
            direction,
            bearing,
            distance,
            engine: self.settings.engine,
            gain,
            doppler,
        }
    }
}
