//! Everything that a user can set, behind the plugin's parameters and the command's flags alike.

use crate::choice::choice;
use crate::geometry::{Orientation, Position};
use std::ops::RangeInclusive;

choice! {
    /// How responses are interpolated between the measured directions.
    Engine {
        /// The nearest response, and low-order filters from it to the rest of its triangle.
        Iptf = ("iptf", "IPTF"),
        /// The three responses of the triangle, in full.
        Fir = ("fir", "FIR triangle"),
        /// The four responses around the source on rings of equal elevation, in full.
        Bilinear = ("bilinear", "Bilinear"),
    }
}

choice! {
    /// How the responses change when the source is nearer or further than they were measured.
    NearField {
        /// The best method that the set supports.
        Auto = ("auto", "Auto"),
        /// They do not: distance changes only the level.
        Off = ("off", "Off"),
        /// As a rigid sphere's do.
        Sphere = ("sphere", "Sphere"),
        /// Each ear hears the direction in which it sees the source.
        CrossEar = ("cross-ear", "Cross-ear"),
        /// As the set's spherical harmonics propagate.
        Harmonics = ("harmonics", "Harmonics"),
        /// By harmonics where they fit the set, and by cross-ear selection elsewhere.
        Hybrid = ("hybrid", "Hybrid"),
        /// As the Legendre modes of each half of a measured circle propagate.
        Interaural = ("interaural", "Interaural"),
        /// As the Fourier modes of a measured circle propagate.
        Cylindrical = ("cylindrical", "Cylindrical"),
    }
}

choice! {
    /// What is done about the colour that all of a set's responses share.
    Equalisation {
        /// It is taken out, so that the power averaged over all directions is flat.
        Diffuse = ("diffuse", "Diffuse field"),
        /// It is kept as measured.
        None = ("none", "None"),
    }
}

choice! {
    /// Which part of a stereo input is placed.
    Input {
        /// The mean of both channels, as one source.
        Mono = ("mono", "Mono sum"),
        /// The left channel alone.
        Left = ("left", "Left"),
        /// The right channel alone.
        Right = ("right", "Right"),
        /// Each channel as a source of its own at half level, [`Settings::width`] apart.
        Stereo = ("stereo", "Stereo pair"),
    }
}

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
    pub const DISTANCE: RangeInclusive<f64> = 0.1..=50.0;
    /// The range of [`Self::rolloff`].
    pub const ROLLOFF: RangeInclusive<f64> = 0.0..=1.0;
    /// The range of [`Self::boost_limit_db`].
    pub const BOOST_LIMIT_DB: RangeInclusive<f64> = 6.0..=48.0;
    /// The range of [`Self::head_radius`].
    pub const HEAD_RADIUS: RangeInclusive<f64> = 0.06..=0.12;
    /// The range of [`Self::width`].
    pub const WIDTH: RangeInclusive<f64> = 0.0..=180.0;
    /// The range of [`Self::room`] and of [`Self::damping`].
    pub const SHARE: RangeInclusive<f64> = 0.0..=1.0;
    /// The range of [`Self::room_size`].
    pub const ROOM_SIZE: RangeInclusive<f64> = 2.5..=25.0;
    /// The range of [`Self::decay`].
    pub const DECAY: RangeInclusive<f64> = 0.1..=10.0;
    /// The range of [`Self::gain_db`].
    pub const GAIN_DB: RangeInclusive<f64> = -60.0..=12.0;

    /// The position in range. A number that is not finite comes from `fallback`.
    pub(crate) fn sanitised_position(&self, fallback: Position) -> Position {
        Position {
            azimuth: within(self.position.azimuth, ANY_ANGLE, fallback.azimuth),
            elevation: within(self.position.elevation, ANY_ANGLE, fallback.elevation),
            distance: within(self.position.distance, Self::DISTANCE, fallback.distance),
        }
    }

    /// Likewise all of these settings.
    pub(crate) fn sanitised(&self, fallback: &Self) -> Self {
        let held = |field: fn(&Self) -> f64, range: RangeInclusive<f64>| {
            within(field(self), range, field(fallback))
        };
        let head_radius = match self.head_radius {
            Some(radius) if !radius.is_finite() => fallback.head_radius,
            radius => radius.map(|r| r.clamp(*Self::HEAD_RADIUS.start(), *Self::HEAD_RADIUS.end())),
        };
        Self {
            position: self.sanitised_position(fallback.position),
            orientation: Orientation {
                yaw: held(|settings| settings.orientation.yaw, ANY_ANGLE),
                pitch: held(|settings| settings.orientation.pitch, ANY_ANGLE),
                roll: held(|settings| settings.orientation.roll, ANY_ANGLE),
            },
            room: held(|settings| settings.room, Self::SHARE),
            room_size: held(|settings| settings.room_size, Self::ROOM_SIZE),
            decay: held(|settings| settings.decay, Self::DECAY),
            damping: held(|settings| settings.damping, Self::SHARE),
            rolloff: held(|settings| settings.rolloff, Self::ROLLOFF),
            boost_limit_db: held(|settings| settings.boost_limit_db, Self::BOOST_LIMIT_DB),
            head_radius,
            width: held(|settings| settings.width, Self::WIDTH),
            gain_db: held(|settings| settings.gain_db, Self::GAIN_DB),
            ..*self
        }
    }
}

const ANY_ANGLE: RangeInclusive<f64> = -1e12..=1e12;

fn within(value: f64, range: RangeInclusive<f64>, fallback: f64) -> f64 {
    if value.is_finite() { value.clamp(*range.start(), *range.end()) } else { fallback }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            position: Position::default(),
            orientation: Orientation::default(),
            rolloff: 1.0,
            boost_limit_db: 12.0,
            head_radius: None,
            engine: Engine::default(),
            near_field: NearField::default(),
            equalisation: Equalisation::default(),
            input: Input::default(),
            width: 60.0,
            room: 0.0,
            room_size: 7.0,
            decay: 0.5,
            damping: 0.5,
            air: true,
            doppler: false,
            gain_db: 0.0,
            bypass: false,
        }
    }
}
