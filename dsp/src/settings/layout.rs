//! What the channels of a surround mix stand for.

use crate::choice::{Choice, choice};
use crate::geometry::{Direction, Orientation, Position};
use tragus_math::harmonics;

choice! {
    /// The loudspeakers that a mix is for, or its kind of Ambisonics.
    Layout {
        /// Not chosen: the file or the host decides.
        Auto = ("auto", "Auto"),
        /// Two loudspeakers.
        Stereo = ("stereo", "Stereo"),
        /// Four loudspeakers in a square.
        Quad = ("quad", "Quad"),
        /// Five loudspeakers and an LFE channel.
        FiveOne = ("5.1", "5.1"),
        /// Seven loudspeakers and an LFE channel.
        SevenOne = ("7.1", "7.1"),
        /// 5.1 and four loudspeakers above.
        FiveOneFour = ("5.1.4", "5.1.4"),
        /// 7.1 and four loudspeakers above.
        SevenOneFour = ("7.1.4", "7.1.4"),
        /// Ambisonics in ACN order with SN3D normalisation.
        Ambix = ("ambix", "AmbiX"),
        /// Furse and Malham's B-format: W, X, Y, Z and so on, with W at -3 dB.
        Fuma = ("fuma", "FuMa"),
    }
}

choice! {
    /// The order in which a mix has its loudspeakers' channels.
    ChannelOrder {
        /// As in WAV, FLAC and VST3: L, R, C, LFE, rears, sides.
        Wav = ("wav", "WAV"),
        /// L, C, R, sides, rears, LFE.
        Film = ("film", "Film"),
        /// As in ITU-R BS.2051: L, R, C, LFE, sides, rears.
        Itu = ("itu", "ITU"),
    }
}

/// The most channels of a loudspeaker layout.
pub const MOST_LOUDSPEAKERS: usize = 12;
/// The highest order of Ambisonics.
pub const HIGHEST_ORDER: usize = 7;

/// One channel of a loudspeaker layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loudspeaker {
    /// Its usual short name.
    pub name: &'static str,
    /// Where it stands, by ITU-R BS.2051. The LFE channel has no place.
    place: Option<Position>,
}

impl Loudspeaker {
    /// Whether it is the channel for low-frequency effects.
    pub fn is_lfe(&self) -> bool {
        self.place.is_none()
    }

    /// Where it is once its ring has been turned and sized so that straight ahead lies at `centre`.
    pub fn position(&self, centre: Position) -> Option<Position> {
        let place = self.place?;
        if centre.elevation == 0.0 {
            return Some(Position::new(
                place.azimuth + centre.azimuth,
                place.elevation,
                centre.distance,
            ));
        }
        let turned = Direction::along(turn_towards(centre).axes() * place.direction().vector())?;
        Some(Position::along(turned, centre.distance))
    }
}

/// The turn that takes straight ahead to `centre`, and keeps left and right level.
pub fn turn_towards(centre: Position) -> Orientation {
    Orientation { yaw: centre.azimuth, pitch: centre.elevation, roll: 0.0 }
}

const fn at(name: &'static str, azimuth: f64, elevation: f64) -> Loudspeaker {
    Loudspeaker { name, place: Some(Position::new(azimuth, elevation, 1.0)) }
}

const L: Loudspeaker = at("L", 30.0, 0.0);
const R: Loudspeaker = at("R", -30.0, 0.0);
const C: Loudspeaker = at("C", 0.0, 0.0);
const LFE: Loudspeaker = Loudspeaker { name: "LFE", place: None };
const LS: Loudspeaker = at("Ls", 110.0, 0.0);
const RS: Loudspeaker = at("Rs", -110.0, 0.0);
const LSS: Loudspeaker = at("Lss", 90.0, 0.0);
const RSS: Loudspeaker = at("Rss", -90.0, 0.0);
const LRS: Loudspeaker = at("Lrs", 135.0, 0.0);
const RRS: Loudspeaker = at("Rrs", -135.0, 0.0);
const QUAD: [Loudspeaker; 4] =
    [at("L", 45.0, 0.0), at("R", -45.0, 0.0), at("Ls", 135.0, 0.0), at("Rs", -135.0, 0.0)];

/// The four loudspeakers of an upper layer, whose pairs stand at these azimuths.
const fn upper(front: f64, rear: f64) -> [Loudspeaker; 4] {
    const UP: f64 = 30.0;
    [at("Ltf", front, UP), at("Rtf", -front, UP), at("Ltr", rear, UP), at("Rtr", -rear, UP)]
}

/// The WAV channel masks of the loudspeaker layouts, which VST3 and CLAP use too. Some programs call
/// a pair of surrounds rears, and others sides.
const MASKS: [(Layout, u32); 9] = [
    (Layout::Stereo, 0x3),
    (Layout::Quad, 0x33),
    (Layout::Quad, 0x603),
    (Layout::FiveOne, 0x3f),
    (Layout::FiveOne, 0x60f),
    (Layout::SevenOne, 0x63f),
    (Layout::FiveOneFour, 0x2d03f),
    (Layout::FiveOneFour, 0x2d60f),
    (Layout::SevenOneFour, 0x2d63f),
];

impl Layout {
    /// Each channel's loudspeaker. Ambisonics has none.
    pub fn loudspeakers(self, order: ChannelOrder) -> impl Iterator<Item = Loudspeaker> {
        use ChannelOrder::{Film, Itu, Wav};
        let lower: &[Loudspeaker] = match (self, order) {
            (Self::Stereo, _) => &[L, R],
            (Self::Quad, _) => &QUAD,
            (Self::FiveOne | Self::FiveOneFour, Wav | Itu) => &[L, R, C, LFE, LS, RS],
            (Self::FiveOne | Self::FiveOneFour, Film) => &[L, C, R, LS, RS, LFE],
            (Self::SevenOne | Self::SevenOneFour, Wav) => &[L, R, C, LFE, LRS, RRS, LSS, RSS],
            (Self::SevenOne | Self::SevenOneFour, Itu) => &[L, R, C, LFE, LSS, RSS, LRS, RRS],
            (Self::SevenOne | Self::SevenOneFour, Film) => &[L, C, R, LSS, RSS, LRS, RRS, LFE],
            (Self::Auto | Self::Ambix | Self::Fuma, _) => &[],
        };
        let above = match self {
            Self::FiveOneFour => Some(upper(30.0, 110.0)),
            Self::SevenOneFour => Some(upper(45.0, 135.0)),
            _ => None,
        };
        lower.iter().copied().chain(above.into_iter().flatten())
    }

    /// The highest order that it can have, if it is Ambisonics.
    pub fn highest_order(self) -> Option<usize> {
        match self {
            Self::Ambix => Some(HIGHEST_ORDER),
            Self::Fuma => Some(3),
            _ => None,
        }
    }

    /// The counts of channels that a mix in this layout can have.
    pub fn channel_counts(self) -> Vec<usize> {
        match self.highest_order() {
            Some(highest) => (1..=highest).map(harmonics::count).collect(),
            None => vec![self.loudspeakers(ChannelOrder::Wav).count()],
        }
    }

    /// The layouts that can have so many `channels`, the most usual first.
    pub fn with_channels(channels: usize) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |layout| layout.channel_counts().contains(&channels))
    }

    /// The layout that a WAV channel mask names.
    pub fn from_mask(mask: u32) -> Option<Self> {
        MASKS.into_iter().find_map(|(layout, known)| (known == mask).then_some(layout))
    }

    /// Its usual WAV channel mask, unless it is Ambisonics.
    pub fn mask(self) -> Option<u32> {
        MASKS.into_iter().find_map(|(layout, mask)| (layout == self).then_some(mask))
    }
}

/// The highest order of Ambisonics that fits into so many `channels`, and at least the first.
pub fn order_within(channels: usize) -> usize {
    channels.isqrt().clamp(2, HIGHEST_ORDER + 1) - 1
}
