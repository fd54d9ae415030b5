//! The parameters that only a whole mix has.

use super::kinds::{self, ChoiceParameter};
use crate::bus::Bus;
use nice_plug::prelude::*;
use tragus_dsp::Settings;
use tragus_dsp::surround::{
    ChannelOrder, Layout, MOST_LOUDSPEAKERS, SurroundSettings, order_within,
};

#[derive(Clone, Copy, PartialEq, Enum)]
enum AmbisonicOrder {
    #[id = "auto"]
    Auto,
    #[id = "1"]
    First,
    #[id = "2"]
    Second,
    #[id = "3"]
    Third,
}

#[derive(Params)]
struct ChannelSwitches {
    #[id = "mute"]
    mute: BoolParam,
    #[id = "solo"]
    solo: BoolParam,
}

#[derive(Params)]
pub struct SurroundParameters {
    #[id = "layout"]
    layout: EnumParam<ChoiceParameter<Layout>>,
    #[id = "order"]
    channel_order: EnumParam<ChoiceParameter<ChannelOrder>>,
    #[id = "ambisonic_order"]
    ambisonic_order: EnumParam<AmbisonicOrder>,
    #[id = "lfe"]
    lfe: FloatParam,
    #[nested(array, group = "Channel")]
    channels: [ChannelSwitches; MOST_LOUDSPEAKERS],
}

impl Default for SurroundParameters {
    fn default() -> Self {
        let switches = |index: usize| ChannelSwitches {
            mute: BoolParam::new(format!("Mute {}", index + 1), false),
            solo: BoolParam::new(format!("Solo {}", index + 1), false),
        };
        Self {
            layout: kinds::choice("Layout"),
            channel_order: kinds::choice("Order"),
            ambisonic_order: EnumParam::new("Ambisonic Order", AmbisonicOrder::Auto),
            lfe: kinds::level_or_off(
                "LFE",
                SurroundSettings::DEFAULT_LFE_DB,
                SurroundSettings::LFE_DB,
            ),
            channels: std::array::from_fn(switches),
        }
    }
}

impl SurroundParameters {
    /// Whether the layout is left to the bus.
    pub fn follows_bus(&self) -> bool {
        self.layout.value().0 == Layout::Auto
    }

    /// The settings that they stand for on `bus`, beside the `common` ones.
    pub fn settings(&self, common: Settings, bus: Bus) -> SurroundSettings {
        let layout = if self.follows_bus() { bus.layout } else { self.layout.value().0 };
        let (channel_order, widest) = (self.channel_order.value().0, order_within(bus.inputs));
        let ambisonic_order = match self.ambisonic_order.value() {
            AmbisonicOrder::Auto => widest,
            chosen => chosen.to_index().min(widest),
        };
        // A solo on a channel that the layout lacks could not be seen, and so does not count.
        let in_layout = &self.channels[..layout.loudspeakers(channel_order).count()];
        let has_solo = in_layout.iter().any(|channel| channel.solo.value());
        SurroundSettings {
            common,
            layout,
            channel_order,
            ambisonic_order: ambisonic_order.min(layout.highest_order().unwrap_or(widest)),
            lfe_db: kinds::level_unless_off(&self.lfe),
            muted: (self.channels.each_ref())
                .map(|channel| channel.mute.value() || has_solo && !channel.solo.value()),
        }
    }
}
