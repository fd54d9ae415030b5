//! The settings of a [`Surround`](crate::surround::Surround).

use super::layout::{ChannelOrder, HIGHEST_ORDER, Layout, MOST_LOUDSPEAKERS};
use super::ranges::{self, within};
use super::renderer::Settings;
use std::ops::RangeInclusive;

/// How a whole mix is played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurroundSettings {
    /// The listener and the room. The position is where the front of the mix goes, and its distance is
    /// the radius of the loudspeakers' ring. The input and the width are ignored.
    pub common: Settings,
    /// What the channels stand for. With [`Layout::Auto`] nothing is heard.
    pub layout: Layout,
    /// The order of the loudspeakers' channels.
    pub channel_order: ChannelOrder,
    /// The order of Ambisonics. Channels beyond it are not heard.
    pub ambisonic_order: usize,
    /// The LFE channel's level at each ear in decibels, or `None` to leave it out.
    pub lfe_db: Option<f64>,
    /// Which of a loudspeaker layout's channels are not heard.
    pub muted: [bool; MOST_LOUDSPEAKERS],
}

impl SurroundSettings {
    /// The range of [`Self::lfe_db`].
    pub const LFE_DB: RangeInclusive<f64> = ranges::GAIN_DB;
    /// Loudspeakers play the LFE channel 10 dB up. On headphones that is too much.
    pub const DEFAULT_LFE_DB: f64 = 5.5;

    /// These settings in range. A number that is not finite comes from `fallback`.
    pub(crate) fn sanitised(&self, fallback: &Self) -> Self {
        let highest_order = self.layout.highest_order().unwrap_or(HIGHEST_ORDER);
        let last_lfe_db = fallback.lfe_db.unwrap_or(Self::DEFAULT_LFE_DB);
        Self {
            common: self.common.sanitised(&fallback.common),
            ambisonic_order: self.ambisonic_order.clamp(1, highest_order),
            lfe_db: self.lfe_db.map(|level| within(level, Self::LFE_DB, last_lfe_db)),
            ..*self
        }
    }
}

impl Default for SurroundSettings {
    fn default() -> Self {
        Self {
            common: Settings::default(),
            layout: Layout::Stereo,
            channel_order: ChannelOrder::default(),
            ambisonic_order: 1,
            lfe_db: Some(Self::DEFAULT_LFE_DB),
            muted: [false; MOST_LOUDSPEAKERS],
        }
    }
}
