//! The channels that a host, or the standalone, gives a plugin.

use tragus_dsp::surround::Layout;

/// The most channels of a host's bus.
pub const MOST_CHANNELS: usize = 16;

/// A plugin's one input and its one output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bus {
    /// The channels of the input.
    pub inputs: usize,
    /// The channels of the output. The ears' signals are in the first two.
    pub outputs: usize,
    /// What the input stands for, unless the user chooses a layout.
    pub layout: Layout,
    /// Whether that is known, and not only assumed.
    pub is_named: bool,
}

impl Bus {
    /// Two channels in and out.
    pub const STEREO: Self = Self::named(Layout::Stereo, 2);
    /// What a host gets that never says how wide its track is. The widest layout of loudspeakers also
    /// plays stereo and 7.1 as they are meant, and 5.1 nearly so.
    pub const WIDEST: Self = Self { layout: Layout::SevenOneFour, ..Self::counted(MOST_CHANNELS) };

    /// So many `inputs` that are known to be in `layout`.
    pub const fn named(layout: Layout, inputs: usize) -> Self {
        Self { inputs, outputs: 2, layout, is_named: true }
    }

    /// So many `inputs`, of which nothing else is known.
    pub const fn counted(inputs: usize) -> Self {
        let layout = match inputs {
            ..=2 => Layout::Stereo,
            4 => Layout::Quad,
            3 | 5 | 6 => Layout::FiveOne,
            7 | 8 => Layout::SevenOne,
            10 => Layout::FiveOneFour,
            11..=15 => Layout::SevenOneFour,
            9 | 16.. => Layout::Ambix,
        };
        Self { inputs, outputs: 2, layout, is_named: inputs <= 2 }
    }
}

impl Default for Bus {
    fn default() -> Self {
        Self::STEREO
    }
}
