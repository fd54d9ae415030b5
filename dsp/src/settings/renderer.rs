//! The settings of a [`Renderer`](crate::Renderer).

use super::choices::{Engine, Equalisation, Input, NearField};
use super::ranges::{self, within};
use super::scene::{SceneSettings, SourceSettings};
use crate::geometry::{Orientation, Position};
use std::ops::RangeInclusive;

/// The state of every control. Start from [`Settings::default`] and change what you need.
///
/// The renderer holds each number to its range, and ignores one that is not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Where the source is.
    pub position: Position,
    /// Which way the listener's head is turned.
    pub orientation: Orientation,
    /// The exponent of the distance law: 1 is 1/r, and 0 keeps the level.
    pub rolloff: f64,
    /// The most that pink noise may gain at the louder ear, over its level from the same direction
    /// at one metre, in decibels.
    pub boost_limit_db: f64,
    /// The listener's head radius in metres, or `None` for the set's own.
    pub head_radius: Option<f64>,
    /// How directions are interpolated.
    pub engine: Engine,
    /// How distance changes the responses.
    pub near_field: NearField,
    /// Whether the set's shared colour is taken out.
    pub equalisation: Equalisation,
    /// How much of the head's response from straight ahead is left in, from 0 to 1. At 0 a source
    /// ahead sounds as its input does. One filter does this for both ears and all directions.
    pub colour: f64,
    /// Which part of the input is placed.
    pub input: Input,
    /// The azimuth between the two sources of [`Input::Stereo`], in degrees.
    pub width: f64,
    /// How much of the room is heard, from 0 for none to 1 for as much as a real one has.
    pub room: f64,
    /// The length of the room in metres.
    pub room_size: f64,
    /// The seconds in which the room falls by 60 dB at 1 kHz.
    pub decay: f64,
    /// How much sooner the treble dies away in the room, from 0 to 1.
    pub damping: f64,
    /// Whether air takes the treble out of a distant source.
    pub air: bool,
    /// Whether sound takes its time to travel, so that movement changes its pitch.
    pub doppler: bool,
    /// The output gain in decibels.
    pub gain_db: f64,
    /// Passes the input through, delayed by the latency.
    pub bypass: bool,
}

impl Settings {
    /// The range of [`Position::distance`].
    pub const DISTANCE: RangeInclusive<f64> = ranges::DISTANCE;
    /// The range of [`Self::rolloff`].
    pub const ROLLOFF: RangeInclusive<f64> = ranges::ROLLOFF;
    /// The range of [`Self::boost_limit_db`].
    pub const BOOST_LIMIT_DB: RangeInclusive<f64> = ranges::BOOST_LIMIT_DB;
    /// The range of [`Self::head_radius`].
    pub const HEAD_RADIUS: RangeInclusive<f64> = ranges::HEAD_RADIUS;
    /// The range of [`Self::width`].
    pub const WIDTH: RangeInclusive<f64> = ranges::WIDTH;
    /// The range of [`Self::colour`], [`Self::room`] and [`Self::damping`].
    pub const SHARE: RangeInclusive<f64> = ranges::SHARE;
    /// The range of [`Self::room_size`].
    pub const ROOM_SIZE: RangeInclusive<f64> = ranges::ROOM_SIZE;
    /// The range of [`Self::decay`].
    pub const DECAY: RangeInclusive<f64> = ranges::DECAY;
    /// The range of [`Self::gain_db`].
    pub const GAIN_DB: RangeInclusive<f64> = ranges::GAIN_DB;

    /// These settings in range. A number that is not finite comes from `fallback`.
    pub(crate) fn sanitised(&self, fallback: &Self) -> Self {
        let SceneSettings {
            orientation,
            head_radius,
            colour,
            room,
            room_size,
            decay,
            damping,
            gain_db,
            ..
        } = SceneSettings::from(self).sanitised(&fallback.into());
        let SourceSettings { position, rolloff, boost_limit_db, .. } =
            SourceSettings::from(self).sanitised(&fallback.into());
        let width = within(self.width, Self::WIDTH, fallback.width);
        Self {
            position,
            orientation,
            rolloff,
            boost_limit_db,
            head_radius,
            colour,
            width,
            room,
            room_size,
            decay,
            damping,
            gain_db,
            ..*self
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        let (scene, source) = (SceneSettings::default(), SourceSettings::default());
        Self {
            position: source.position,
            orientation: scene.orientation,
            rolloff: source.rolloff,
            boost_limit_db: source.boost_limit_db,
            head_radius: scene.head_radius,
            engine: source.engine,
            near_field: scene.near_field,
            equalisation: scene.equalisation,
            colour: scene.colour,
            input: Input::default(),
            width: 60.0,
            room: scene.room,
            room_size: scene.room_size,
            decay: scene.decay,
            damping: scene.damping,
            air: source.air,
            doppler: source.doppler,
            gain_db: scene.gain_db,
            bypass: false,
        }
    }
}

/// The listener and the room of a [`Renderer`](crate::Renderer), and its output gain.
impl From<&Settings> for SceneSettings {
    fn from(settings: &Settings) -> Self {
        let Settings { orientation, head_radius, near_field, equalisation, gain_db, .. } =
            *settings;
        let Settings { colour, room, room_size, decay, damping, .. } = *settings;
        Self {
            orientation,
            head_radius,
            near_field,
            equalisation,
            colour,
            room,
            room_size,
            decay,
            damping,
            gain_db,
        }
    }
}

/// The source of a [`Renderer`](crate::Renderer) with a mono input. The gain is the scene's.
impl From<&Settings> for SourceSettings {
    fn from(settings: &Settings) -> Self {
        let Settings { position, rolloff, boost_limit_db, engine, air, doppler, .. } = *settings;
        let near_field = settings.near_field != NearField::Off;
        Self {
            position,
            gain_db: 0.0,
            muted: false,
            near_field,
            rolloff,
            boost_limit_db,
            engine,
            air,
            doppler,
        }
    }
}
