//! Tragus as a VST3 and CLAP insert.
//!
//! Hosts rely on the ids, parameters and state defined here. The Rust interface is not stable.

mod editor;
mod host;
mod link;
mod monitor;
mod orbit;
mod parameters;
mod platform;
mod preferences;
mod processor;
mod state;
mod tracking;

pub use editor::Panel;
pub use editor::window::FRAME;
use host::{EditorView, Insert};
use link::HostLink;
use nice_plug::prelude::{AudioIOLayout, ClapFeature, NonZeroU32, PluginState, PortNames};
pub use orbit::Playhead;
use parameters::Automation;
pub use parameters::{DirectAutomation, Parameters};
#[cfg(target_os = "linux")]
pub use platform::listen_for_frames;
pub use preferences::{Preferences, PreferencesFile};
pub use processor::Processor;
use std::sync::Arc;
use tragus_dsp::{Mode, Renderer};

const fn layout(name: &'static str, inputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(2),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Insert for Parameters {
    const NAME: &'static str = "Tragus";
    const DESCRIPTION: &'static str = "Places a sound around the head, from 10 cm to 50 m";
    const CLAP_ID: &'static str = "audio.tragus.tragus";
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Stereo, ClapFeature::Mono, ClapFeature::Mixing];
    const VST3_CLASS_ID: [u8; 16] = *b"TragusBinaural01";
    // Stereo comes first, since several hosts only ever use the first layout.
    const LAYOUTS: &'static [AudioIOLayout] = &[layout("Stereo", 2), layout("Mono to stereo", 1)];

    type Audio = Processor;
    type View = Panel;

    fn link(&self) -> &Arc<HostLink> {
        &self.link
    }

    fn latency(sample_rate: f64) -> u32 {
        let is_possible = Renderer::SAMPLE_RATES.contains(&sample_rate);
        if is_possible { Renderer::latency_at(sample_rate) as u32 } else { 0 }
    }

    fn prepare(&self, _: &AudioIOLayout, sample_rate: f64) -> Option<Processor> {
        Processor::new(self, sample_rate, Mode::Live)
    }

    fn tail(&self) -> Option<u32> {
        self.state.tail(&self.settings()).map(|samples| samples as u32)
    }

    fn filter_state(state: &mut PluginState) {
        state::ProjectState::make_deliverable(state);
    }

    fn wait_until_ready(&self) {
        self.state.wait_for_renderer(&self.settings());
    }

    fn is_loading(&self) -> bool {
        self.state.is_busy()
    }

    fn view(self: Arc<Self>) -> Panel {
        Panel::new(self)
    }
}

impl EditorView for Panel {
    fn open(&mut self, automation: impl Automation + 'static) {
        self.open(automation);
    }

    fn show(&mut self, ui: &mut egui::Ui, rect: egui::Rect) {
        self.show(ui, rect);
    }

    fn close(&mut self) {
        self.close();
    }
}

host::export!(Parameters);
