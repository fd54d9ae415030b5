//! The loudspeakers of the one input and the one output, which a host may rearrange.

use crate::bus::{Bus, MOST_CHANNELS};
use crate::host::insert::Identity;
use tragus_dsp::surround::Layout;
use vst3::Steinberg::Vst::{BusDirection, BusDirections_, SpeakerArr, SpeakerArrangement};

const AMBISONICS: [SpeakerArrangement; 3] =
    [SpeakerArr::kAmbi1stOrderACN, SpeakerArr::kAmbi2cdOrderACN, SpeakerArr::kAmbi3rdOrderACN];
/// What Ardour asks for, however wide its track is.
const ALL_CHANNELS: SpeakerArrangement = (1 << MOST_CHANNELS) - 1;

/// A bit for each loudspeaker. Those of the usual layouts are the bits of a WAV channel mask.
#[derive(Clone, Copy)]
pub struct Arrangements {
    pub input: SpeakerArrangement,
    pub output: SpeakerArrangement,
}

impl Arrangements {
    /// Those that a plugin has until the host asks for others.
    pub fn initial(identity: &Identity) -> Self {
        let is_widest = identity.buses[0].bus.inputs == MOST_CHANNELS;
        let input = if is_widest { SpeakerArr::kAmbi3rdOrderACN } else { SpeakerArr::kStereo };
        Self { input, output: SpeakerArr::kStereo }
    }

    // The constants' type differs between systems.
    #[allow(clippy::unnecessary_cast)]
    pub fn of(self, direction: BusDirection) -> SpeakerArrangement {
        if direction == BusDirections_::kInput as BusDirection { self.input } else { self.output }
    }

    /// The same, with mono and stereo under their usual names.
    pub fn normalised(self) -> Self {
        let usual = |speakers: SpeakerArrangement| match speakers.count_ones() {
            1 => SpeakerArr::kMono,
            2 => SpeakerArr::kStereo,
            _ => speakers,
        };
        Self { input: usual(self.input), output: usual(self.output) }
    }

    /// A guess for an input that has no layout of ours. Beds with one pair of upper loudspeakers,
    /// such as 7.1.2, play that pair from the upper fronts.
    fn nearest_layout(self, inputs: usize) -> Layout {
        const EAR_LEVEL: SpeakerArrangement = 0x7ff;
        match (Layout::from_mask((self.input & EAR_LEVEL) as u32), inputs) {
            (Some(Layout::FiveOne), 8) => Layout::FiveOneFour,
            (Some(Layout::SevenOne), 10) => Layout::SevenOneFour,
            _ => Bus::counted(inputs).layout,
        }
    }

    /// The bus that they make, if the plugin can have it.
    pub fn bus(self, identity: &Identity) -> Option<Bus> {
        let [inputs, outputs] = [self.input, self.output].map(|bits| bits.count_ones() as usize);
        let bus = match u32::try_from(self.input).ok().and_then(Layout::from_mask) {
            Some(layout) => Bus::named(layout, inputs),
            None if AMBISONICS.contains(&self.input) => Bus::named(Layout::Ambix, inputs),
            None if self.input == ALL_CHANNELS => Bus::WIDEST,
            None => Bus { layout: self.nearest_layout(inputs), ..Bus::counted(inputs) },
        };
        let takes_input = identity.buses.iter().any(|offered| offered.bus.inputs == inputs);
        (takes_input && (2..=identity.most_outputs).contains(&outputs))
            .then_some(Bus { outputs, ..bus })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::products::Product;
    use tragus_dsp::surround::Surround;

    #[test]
    fn a_bed_with_two_upper_loudspeakers_keeps_its_lower_layer() {
        let layout = |input| {
            Arrangements { input, output: SpeakerArr::kStereo }
                .bus(&Surround::IDENTITY)
                .unwrap()
                .layout
        };
        assert_eq!(layout(SpeakerArr::k71_2), Layout::SevenOneFour);
        assert_eq!(layout(SpeakerArr::k51_2), Layout::FiveOneFour);
    }
}
