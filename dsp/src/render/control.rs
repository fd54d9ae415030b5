//! Turns settings that may change at any sample into one smooth reading for each frame.

use super::average::Average;
use crate::geometry::{Axes, Direction};
use crate::settings::{Engine, Input, NearField, Settings};
use bytemuck::{Pod, Zeroable};
use tragus_math::NEPERS_PER_DB;

/// The cosine of the most that a source turns in a frame, 37 degrees. An average of opposite
/// directions flips at once, and this makes it travel instead.
const MAX_TURN_COSINE: f64 = 0.8;

/// Where one source is, and how it is to be rendered, in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub direction: Direction,
    /// The natural logarithm of the distance in metres.
    pub log_distance: f64,
    pub rolloff: f64,
    /// In nepers.
    pub boost_limit: f64,
    /// The output gain, which bypass takes to zero.
    pub gain: f64,
    /// From 0 for off to 1 for on.
    pub near_field: f64,
    /// The head radius is the first of these plus the second times the set's own.
    pub head_radius: [f64; 2],
    pub engine: Engine,
    /// From 0 for no air absorption to 1 for all.
    pub air: f64,
}

/// What lies between the sources and the listener, in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Surroundings {
    /// The head's front, left and up.
    pub axes: [[f64; 3]; 3],
    /// The amount of room.
    pub room: f64,
    pub room_size: f64,
    pub decay: f64,
    pub damping: f64,
    /// From 0 for off to 1 for on.
    pub doppler: f64,
}

/// All that the controls say for one frame.
pub struct Reading {
    pub placements: [Placement; 2],
    pub feeds: Feeds,
    pub surroundings: Surroundings,
}

/// How the two input channels reach the sources and the output, in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Feeds {
    /// For each source, the gain of the left channel and of the right.
    pub sources: [[f64; 2]; 2],
    /// The gain of the bypass.
    pub dry: f64,
}

/// Where the sources are, in a form whose average makes sense.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Motion {
    directions: [[f64; 3]; 2],
    log_distance: f64,
}

/// Likewise all the other controls, which mostly stay as they are.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Others {
    rolloff: f64,
    boost_limit: f64,
    gain: f64,
    near_field: f64,
    head_radius: [f64; 2],
    air: f64,
    feeds: Feeds,
    surroundings: Surroundings,
}

impl Motion {
    fn of(settings: &Settings, axes: &Axes) -> Self {
        let position = settings.position;
        let beside = |degrees: f64| -> [f64; 3] {
            let direction = Direction::from_degrees(position.azimuth + degrees, position.elevation);
            axes.tr_mul(&direction.vector()).into()
        };
        Self {
            directions: match settings.input {
                Input::Stereo => [beside(settings.width / 2.0), beside(-settings.width / 2.0)],
                _ => [beside(0.0); 2],
            },
            log_distance: position.distance.ln(),
        }
    }
}

impl Others {
    fn of(settings: &Settings, axes: &Axes) -> Self {
        let dry = f64::from(settings.bypass);
        Self {
            rolloff: settings.rolloff,
            boost_limit: settings.boost_limit_db * NEPERS_PER_DB,
            gain: (1.0 - dry) * (settings.gain_db * NEPERS_PER_DB).exp(),
            near_field: f64::from(settings.near_field != NearField::Off),
            head_radius: settings.head_radius.map_or([0.0, 1.0], |radius| [radius, 0.0]),
            air: settings.air.into(),
            surroundings: Surroundings {
                axes: (*axes).into(),
                room: settings.room,
                room_size: settings.room_size,
                decay: settings.decay,
                damping: settings.damping,
                doppler: settings.doppler.into(),
            },
            feeds: Feeds {
                sources: match settings.input {
                    Input::Mono => [[0.5, 0.5], [0.0, 0.0]],
                    Input::Left => [[1.0, 0.0], [0.0, 0.0]],
                    Input::Right => [[0.0, 1.0], [0.0, 0.0]],
                    Input::Stereo => [[0.5, 0.0], [0.0, 0.5]],
                },
                dry,
            },
        }
    }
}

pub struct Control {
    settings: Settings,
    axes: Axes,
    motion: Average<Motion>,
    others: Average<Others>,
    directions: [Direction; 2],
}

impl Control {
    /// Controls that have always been at `settings`.
    pub fn new(settings: Settings, frame: usize) -> Self {
        let axes = settings.orientation.axes();
        let motion = Motion::of(&settings, &axes);
        Self {
            settings,
            axes,
            motion: Average::new(motion, frame),
            others: Average::new(Others::of(&settings, &axes), frame),
            directions: motion
                .directions
                .map(|xyz| Direction::from_cartesian(xyz).unwrap_or(Direction::FRONT)),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes to `settings`, which may be out of range, at `sample` of this frame.
    pub fn set(&mut self, settings: &Settings, sample: usize) {
        let position = self.settings.position;
        if (Settings { position, ..*settings }) != self.settings {
            self.settings = settings.sanitised(&self.settings);
            self.axes = self.settings.orientation.axes();
            self.others.set(Others::of(&self.settings, &self.axes), sample);
        } else if settings.position != position {
            self.settings.position = settings.sanitised_position(position);
        } else {
            return;
        }
        self.motion.set(Motion::of(&self.settings, &self.axes), sample);
    }

    /// Ends this frame and gives the reading for the next.
    #[inline]
    pub fn advance(&mut self) -> Reading {
        let Motion { directions, log_distance } = self.motion.advance();
        let Others {
            rolloff,
            boost_limit,
            gain,
            near_field,
            head_radius,
            air,
            feeds,
            surroundings,
        } = self.others.advance();
        for (direction, mean) in self.directions.iter_mut().zip(directions) {
            let target = Direction::from_cartesian(mean).unwrap_or(*direction);
            *direction = direction.turned_towards(target, MAX_TURN_COSINE);
        }
        let engine = self.settings.engine;
        let place = |direction: Direction| Placement {
            direction,
            log_distance,
            rolloff,
            boost_limit,
            gain,
            near_field,
            head_radius,
            engine,
            air,
        };
        Reading {
            placements: [place(self.directions[0]), place(self.directions[1])],
            feeds,
            surroundings,
        }
    }
}
