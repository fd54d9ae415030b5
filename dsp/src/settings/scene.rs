//! The settings of a [`Scene`](crate::Scene): those that its sources share, and each one's own.

use super::choices::{Engine, Equalisation, NearField};
use super::ranges::{self, ANY_ANGLE, within};
use crate::geometry::{Orientation, Position};

/// The listener and the room of a [`Scene`](crate::Scene). Start from [`SceneSettings::default`] and
/// change what you need.
///
/// Each field has the meaning, the default and the range of its namesake in [`Settings`](crate::Settings). The scene
/// holds each number to its range, and ignores one that is not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneSettings {
    /// Which way the listener's head is turned.
    pub orientation: Orientation,
    /// The listener's head radius in metres, or `None` for the set's own.
    pub head_radius: Option<f64>,
    /// How distance changes the responses, for the sources that have a near field.
    pub near_field: NearField,
    /// Whether the set's shared colour is taken out.
    pub equalisation: Equalisation,
    /// How much of the head's response from straight ahead is left in, from 0 to 1.
    pub colour: f64,
    /// How much of the room is heard, from 0 for none to 1 for as much as a real one has.
    pub room: f64,
    /// The length of the room in metres.
    pub room_size: f64,
    /// The seconds in which the room falls by 60 dB at 1 kHz.
    pub decay: f64,
    /// How much sooner the treble dies away in the room, from 0 to 1.
    pub damping: f64,
    /// The output gain in decibels.
    pub gain_db: f64,
}

/// One source of a [`Scene`](crate::Scene). Start from [`SourceSettings::at`] and change what you need.
///
/// Each number has the default and the range of its namesake in [`Settings`](crate::Settings). The scene holds it to
/// that range, and ignores one that is not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SourceSettings {
    /// Where the source is.
    pub position: Position,
    /// The gain of its input in decibels.
    pub gain_db: f64,
    /// Stops the source without a click: its input fades out, and what is on its way rings out.
    pub muted: bool,
    /// Whether its distance changes the responses, as [`SceneSettings::near_field`] says.
    pub near_field: bool,
    /// The exponent of the distance law: 1 is 1/r, and 0 keeps the level.
    pub rolloff: f64,
    /// The most that pink noise may gain at the louder ear, over its level from the same direction
    /// at one metre, in decibels.
    pub boost_limit_db: f64,
    /// How directions are interpolated.
    pub engine: Engine,
    /// Whether air takes the treble out of it when it is far away.
    pub air: bool,
    /// Whether its sound takes its time to travel, so that movement changes its pitch.
    pub doppler: bool,
}

impl SceneSettings {
    /// These settings in range. A number that is not finite comes from `fallback`.
    pub(crate) fn sanitised(&self, fallback: &Self) -> Self {
        let (turn, last_turn) = (self.orientation, fallback.orientation);
        let head_radius = match self.head_radius {
            Some(radius) if !radius.is_finite() => fallback.head_radius,
            radius => radius.map(|radius| within(radius, ranges::HEAD_RADIUS, radius)),
        };
        Self {
            orientation: Orientation {
                yaw: within(turn.yaw, ANY_ANGLE, last_turn.yaw),
                pitch: within(turn.pitch, ANY_ANGLE, last_turn.pitch),
                roll: within(turn.roll, ANY_ANGLE, last_turn.roll),
            },
            head_radius,
            colour: within(self.colour, ranges::SHARE, fallback.colour),
            room: within(self.room, ranges::SHARE, fallback.room),
            room_size: within(self.room_size, ranges::ROOM_SIZE, fallback.room_size),
            decay: within(self.decay, ranges::DECAY, fallback.decay),
            damping: within(self.damping, ranges::SHARE, fallback.damping),
            gain_db: within(self.gain_db, ranges::GAIN_DB, fallback.gain_db),
            ..*self
        }
    }
}

impl SourceSettings {
    /// A source at `position`, with the defaults for all else.
    pub fn at(position: Position) -> Self {
        Self { position, ..Self::default() }
    }

    /// These settings in range. A number that is not finite comes from `fallback`.
    pub(crate) fn sanitised(&self, fallback: &Self) -> Self {
        Self {
            position: self.position.sanitised(fallback.position),
            gain_db: within(self.gain_db, ranges::GAIN_DB, fallback.gain_db),
            rolloff: within(self.rolloff, ranges::ROLLOFF, fallback.rolloff),
            boost_limit_db: within(
                self.boost_limit_db,
                ranges::BOOST_LIMIT_DB,
                fallback.boost_limit_db,
            ),
            ..*self
        }
    }
}

impl Default for SceneSettings {
    fn default() -> Self {
        Self {
            orientation: Orientation::default(),
            head_radius: None,
            near_field: NearField::default(),
            equalisation: Equalisation::default(),
            colour: 1.0,
            room: 0.0,
            room_size: 7.0,
            decay: 0.5,
            damping: 0.5,
            gain_db: 0.0,
        }
    }
}

impl Default for SourceSettings {
    fn default() -> Self {
        Self {
            position: Position::default(),
            gain_db: 0.0,
            muted: false,
            near_field: true,
            rolloff: 1.0,
            boost_limit_db: 12.0,
            engine: Engine::default(),
            air: true,
            doppler: false,
        }
    }
}
