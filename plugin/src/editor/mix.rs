//! What the editor shows of a whole mix.

use crate::bus::{Bus, MOST_CHANNELS};
use crate::parameters::Parameters;
use tragus_dsp::surround::{Layout, SurroundSettings};
use tragus_dsp::{Choice, Settings};
use tragus_gui::{Mix, MixChannel};
use tragus_math::harmonics;

const FUMA_NAMES: &str = "WXYZRSTUVKLMNOPQ";

pub fn describe(parameters: &Parameters, common: Settings) -> Mix {
    let (bus, peaks) = (parameters.monitor.bus(), parameters.monitor.take_input_peaks());
    let settings = parameters.surround.settings(common, bus);
    let SurroundSettings { layout, channel_order, ambisonic_order, .. } = settings;
    let channels: Vec<MixChannel> = match layout.highest_order() {
        Some(_) => (0..harmonics::count(ambisonic_order).min(MOST_CHANNELS))
            .map(|index| MixChannel {
                name: match layout {
                    Layout::Fuma => FUMA_NAMES[index..=index].into(),
                    _ => format!("ACN {index}"),
                },
                position: None,
                peak: peaks[index],
                is_heard: true,
            })
            .collect(),
        None => (layout.loudspeakers(channel_order).enumerate())
            .map(|(index, loudspeaker)| MixChannel {
                name: loudspeaker.name.into(),
                position: loudspeaker.position(common.position),
                peak: peaks[index],
                is_heard: !(settings.muted[index]
                    || loudspeaker.is_lfe() && settings.lfe_db.is_none()),
            })
            .collect(),
    };
    let (summary, is_doubtful) = summary(&settings, bus, parameters.surround.follows_bus());
    Mix {
        channels,
        is_ambisonic: layout.highest_order().is_some(),
        has_lfe: layout.loudspeakers(channel_order).any(|loudspeaker| loudspeaker.is_lfe()),
        summary,
        is_doubtful,
    }
}

/// How the channels are taken, in words, and whether that may be wrong.
fn summary(settings: &SurroundSettings, bus: Bus, follows_bus: bool) -> (String, bool) {
    let (label, order) = (settings.layout.label(), settings.ambisonic_order);
    let (name, needed) = match settings.layout.highest_order() {
        Some(_) => (format!("{label} of order {order}"), harmonics::count(order)),
        None => (label.into(), settings.layout.loudspeakers(settings.channel_order).count()),
    };
    let inputs = bus.inputs;
    if needed > inputs {
        (format!("{name} has {needed} channels, but only {inputs} come in."), true)
    } else if follows_bus && !bus.is_named {
        (format!("{inputs} channels are taken for {name}. Choose the layout to be sure."), true)
    } else if needed < inputs {
        (format!("The first {needed} of {inputs} channels are played as {name}."), false)
    } else {
        (format!("{inputs} channels are played as {name}."), false)
    }
}
