//! Turns settings that may change at any sample into one smooth reading for each frame.
//!
//! Every control is averaged over the last 20 ms, sample by sample. So automation counts from the
//! very sample at which it arrives, and the steps of a host that sends a position with each block,
//! or of a head tracker at 50 Hz, become a steady movement.

use crate::math::geometry::Direction;
use crate::math::{NEPERS_PER_DB, add_scaled};
use crate::settings::{Engine, Input, NearField, Settings};
use bytemuck::{Pod, Zeroable};

/// How many frames the controls are averaged over.
const FRAMES: usize = 5;

/// The cosine of the most that a source turns in a frame, 37 degrees. An average of opposite
/// directions flips at once, and this makes it travel instead.
const MAX_TURN_COSINE: f64 = 0.8;

/// Where one source is, and how it is to be rendered, in one frame.
#[derive(Clone, Copy, Debug)]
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
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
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
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Feeds {
    /// For each source, the gain of the left channel and of the right.
    pub sources: [[f64; 2]; 2],
    /// The gain of the bypass.
    pub dry: f64,
}

/// The controls in a form whose average makes sense.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Linear {
    directions: [[f64; 3]; 2],
    log_distance: f64,
    rolloff: f64,
    boost_limit: f64,
    gain: f64,
    near_field: f64,
    head_radius: [f64; 2],
    air: f64,
    feeds: Feeds,
    surroundings: Surroundings,
}

type Numbers = [f64; size_of::<Linear>() / size_of::<f64>()];

impl Linear {
    fn of(settings: &Settings) -> Self {
        let position = settings.position;
        let axes = settings.orientation.axes();
        let beside = |degrees: f64| -> [f64; 3] {
            axes.tr_mul(
                &Direction::from_degrees(position.azimuth + degrees, position.elevation).vector(),
            )
            .into()
        };
        let dry = f64::from(settings.bypass);
        Self {
            directions: match settings.input {
                Input::Stereo => [beside(settings.width / 2.0), beside(-settings.width / 2.0)],
                _ => [beside(0.0); 2],
            },
            log_distance: position.distance.ln(),
            rolloff: settings.rolloff,
            boost_limit: settings.boost_limit_db * NEPERS_PER_DB,
            gain: (1.0 - dry) * (settings.gain_db * NEPERS_PER_DB).exp(),
            near_field: f64::from(settings.near_field != NearField::Off),
            head_radius: settings.head_radius.map_or([0.0, 1.0], |radius| [radius, 0.0]),
            air: settings.air.into(),
            surroundings: Surroundings {
                axes: axes.into(),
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
    target: Numbers,
    /// The sum of the controls over this frame's first `summed` samples.
    sum: Numbers,
    summed: usize,
    /// The sums of the last frames, in a ring.
    frames: [Numbers; FRAMES],
    oldest: usize,
    /// The samples in a frame.
    frame: usize,
    directions: [Direction; 2],
}

impl Control {
    /// Controls that have always been at `settings`.
    pub fn new(settings: Settings, frame: usize) -> Self {
        let linear = Linear::of(&settings);
        let target: Numbers = bytemuck::must_cast(linear);
        Self {
            settings,
            target,
            sum: Numbers::zeroed(),
            summed: 0,
            frames: [target.map(|value| value * frame as f64); FRAMES],
            oldest: 0,
            frame,
            directions: linear
                .directions
                .map(|xyz| Direction::from_cartesian(xyz).unwrap_or(Direction::FRONT)),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes to `settings` at `sample` of this frame.
    pub fn set(&mut self, settings: Settings, sample: usize) {
        self.sum_until(sample);
        self.settings = settings;
        self.target = bytemuck::must_cast(Linear::of(&settings));
    }

    /// Ends this frame and gives the reading for the next.
    pub fn advance(&mut self) -> Reading {
        self.sum_until(self.frame);
        self.frames[self.oldest] = std::mem::replace(&mut self.sum, Numbers::zeroed());
        (self.oldest, self.summed) = ((self.oldest + 1) % FRAMES, 0);

        let mut total = Numbers::zeroed();
        self.frames.iter().for_each(|frame| add_scaled(&mut total, 1.0, frame));
        // Dividing keeps a constant 1 exact, as a reciprocal would not.
        let mean: Linear = bytemuck::must_cast(total.map(|sum| sum / (FRAMES * self.frame) as f64));
        for (direction, mean) in self.directions.iter_mut().zip(mean.directions) {
            let target = Direction::from_cartesian(mean).unwrap_or(*direction);
            *direction = direction.turned_towards(target, MAX_TURN_COSINE);
        }
        let Linear {
            log_distance, rolloff, boost_limit, gain, near_field, head_radius, air, ..
        } = mean;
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
            placements: self.directions.map(place),
            feeds: mean.feeds,
            surroundings: mean.surroundings,
        }
    }

    fn sum_until(&mut self, sample: usize) {
        add_scaled(&mut self.sum, (sample - self.summed) as f64, &self.target);
        self.summed = sample;
    }
}
