//! Tragus as a VST3 and CLAP insert.
//!
//! Hosts rely on the ids, parameters and state defined here. The Rust interface is not stable.

mod editor;
mod monitor;
mod orbit;
mod parameters;
mod preferences;
mod processor;
mod state;
mod tracking;

pub use editor::Panel;
pub use editor::window::FRAME;
use nice_plug::prelude::*;
pub use orbit::Playhead;
pub use parameters::{Direct, Parameters};
pub use preferences::{Preferences, Preferred};
pub use processor::Processor;
use std::sync::Arc;
use tragus_dsp::Mode;

/// The plugin.
#[derive(Default)]
pub struct Tragus {
    parameters: Arc<Parameters>,
    processor: Option<Processor>,
    /// Whether only the left channel holds input.
    is_mono: bool,
}

const fn layout(name: &'static str, inputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(2),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Tragus {
    const NAME: &'static str = "Tragus";
    const VENDOR: &'static str = "Tragus";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    // Stereo comes first, since several hosts only ever use the first layout.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Stereo", 2), layout("Mono to stereo", 1)];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = editor::closing::ClosingEditor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::window::create(Arc::clone(&self.parameters))
    }

    fn filter_state(state: &mut PluginState) {
        state::State::make_deliverable(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let mode =
            if config.process_mode == ProcessMode::Offline { Mode::Offline } else { Mode::Live };
        self.is_mono = layout.main_input_channels == NonZeroU32::new(1);
        // The old processor lives until the new one exists, so that its tables are shared.
        self.processor = Processor::new(&self.parameters, config.sample_rate.into(), mode);
        self.processor
            .iter()
            .for_each(|processor| context.set_latency_samples(processor.latency()));
        self.processor.is_some()
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(Processor::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        match (&mut self.processor, buffer.as_slice()) {
            (Some(processor), [left, right]) => {
                if self.is_mono {
                    right.iter_mut().zip(left.iter()).for_each(|(right, left)| *right = *left);
                }
                let transport = context.transport();
                let playhead = Playhead {
                    sample: transport.pos_samples().filter(|_| transport.playing),
                    beat: transport.pos_beats().filter(|_| transport.playing),
                    tempo: transport.tempo,
                };
                ProcessStatus::Tail(processor.process(&self.parameters, playhead, left, right))
            }
            _ => ProcessStatus::Normal,
        }
    }
}

impl ClapPlugin for Tragus {
    const CLAP_ID: &'static str = "audio.tragus.tragus";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Places a sound around the head, from 10 cm to 50 m");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Stereo, ClapFeature::Mono, ClapFeature::Mixing];
}

impl Vst3Plugin for Tragus {
    const VST3_CLASS_ID: [u8; 16] = *b"TragusBinaural01";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}

/// The entry points that hosts look for.
#[allow(missing_docs, unsafe_code)]
mod exports {
    use super::Tragus;

    nice_plug::nice_export_clap!(Tragus);
    nice_plug::nice_export_vst3!(Tragus);
}
