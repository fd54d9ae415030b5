//! The two plugins, as hosts know them. Their ids never change.
//!
//! Both keep the same [`Parameters`], and each shows hosts only those that it uses.

use crate::bus::Bus;
use crate::editor::Panel;
use crate::host::{EditorView, Identity, Insert, NamedBus};
use crate::link::{HostLink, lock};
use crate::parameters::{Automation, Handles, Parameters};
use crate::processor::Processor;
use crate::rendering::Rendering;
use crate::state::ProjectState;
use crate::tracks::{Defaults, Membership};
use nice_plug::prelude::{ClapFeature, ParamPtr, Params, PluginState};
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;
use tragus_dsp::surround::{Layout, Surround};
use tragus_dsp::{Mode, Renderer};

/// The ids of the parameters that only a single sound has.
const INSERT_ONLY: [&str; 7] =
    ["input", "width", "orbit", "orbit_sync", "orbit_rate", "orbit_beats", "adm_object"];

/// A renderer that a plugin is built around.
pub trait Product: Rendering {
    const IDENTITY: Identity;
    /// Whether it plays a whole mix.
    const IS_SURROUND: bool;
}

impl Product for Renderer {
    const IS_SURROUND: bool = false;
    const IDENTITY: Identity = Identity {
        name: "Tragus",
        description: "Places a sound around the head, from 10 cm to 50 m",
        clap_id: "audio.tragus.tragus",
        clap_features: &[
            ClapFeature::AudioEffect,
            ClapFeature::Stereo,
            ClapFeature::Mono,
            ClapFeature::Mixing,
        ],
        vst3_class_id: *b"TragusBinaural01",
        buses: &[
            NamedBus::new("Stereo", Bus::STEREO),
            NamedBus::new("Mono to stereo", Bus::counted(1)),
        ],
        most_outputs: 2,
    };
}

impl Product for Surround {
    const IS_SURROUND: bool = true;
    const IDENTITY: Identity = Identity {
        name: "Tragus Surround",
        description: "Plays surround and Ambisonics on headphones",
        clap_id: "audio.tragus.surround",
        clap_features: &[
            ClapFeature::AudioEffect,
            ClapFeature::Surround,
            ClapFeature::Ambisonic,
            ClapFeature::Mastering,
        ],
        vst3_class_id: *b"TragusSurround01",
        // CLAP hosts store a bus by its place here, so a new one goes to the end.
        buses: &[
            NamedBus::new("Any layout", Bus::WIDEST),
            NamedBus::new("Stereo", Bus::STEREO),
            NamedBus::new("Quad", Bus::named(Layout::Quad, 4)),
            NamedBus::new("5.1", Bus::named(Layout::FiveOne, 6)),
            NamedBus::new("7.1", Bus::named(Layout::SevenOne, 8)),
            NamedBus::new("5.1.4", Bus::named(Layout::FiveOneFour, 10)),
            NamedBus::new("7.1.4", Bus::named(Layout::SevenOneFour, 12)),
            NamedBus::new("First-order Ambisonics", Bus::named(Layout::Ambix, 4)),
            NamedBus::new("Second-order Ambisonics", Bus::named(Layout::Ambix, 9)),
            NamedBus::new("Third-order Ambisonics", Bus::named(Layout::Ambix, 16)),
            NamedBus::new("3 channels", Bus::counted(3)),
            NamedBus::new("5 channels", Bus::counted(5)),
            NamedBus::new("7 channels", Bus::counted(7)),
            NamedBus::new("11 channels", Bus::counted(11)),
            NamedBus::new("13 channels", Bus::counted(13)),
            NamedBus::new("14 channels", Bus::counted(14)),
            NamedBus::new("15 channels", Bus::counted(15)),
        ],
        most_outputs: crate::bus::MOST_CHANNELS,
    };
}

/// One instance of the plugin around the renderer `R`.
pub struct ProductInstance<R> {
    pub parameters: Arc<Parameters>,
    membership: Arc<Membership>,
    product: PhantomData<fn() -> R>,
}

impl<R: Product> ProductInstance<R> {
    /// One with the settings that the user wants new tracks to have. A project that is opened replaces
    /// all of them.
    pub fn new(parameters: Arc<Parameters>) -> Self {
        let membership = Arc::new(Membership::new(Arc::clone(&parameters), R::IS_SURROUND));
        match Defaults::of(&parameters.preferences).read() {
            Ok(defaults) => membership.track.start_with(&defaults),
            Err(error) => parameters.state.report(format!("{error:#}")),
        }
        Self { parameters, membership, product: PhantomData }
    }
}

impl<R: Product> Default for ProductInstance<R> {
    fn default() -> Self {
        Self::new(Arc::default())
    }
}

#[allow(unsafe_code)]
// SAFETY: The pointers lead into the parameters, which stay in their place for as long as this lives.
unsafe impl<R: Product> Params for ProductInstance<R> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let mut shown = self.parameters.param_map();
        let surround = shown.split_off(shown.len() - self.parameters.surround.param_map().len());
        if R::IS_SURROUND {
            shown.retain(|(id, ..)| !INSERT_ONLY.contains(&id.as_str()));
            shown.extend(surround);
        }
        shown
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.parameters.serialize_fields()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.parameters.deserialize_fields(fields);
    }
}

impl<R: Product> Insert for ProductInstance<R> {
    const IDENTITY: Identity = R::IDENTITY;

    type Audio = Processor<R>;
    type View = Panel;

    fn link(&self) -> &Arc<HostLink> {
        &self.parameters.link
    }

    fn latency(sample_rate: f64) -> u32 {
        let is_possible = Renderer::SAMPLE_RATES.contains(&sample_rate);
        if is_possible { Renderer::latency_at(sample_rate) as u32 } else { 0 }
    }

    fn prepare(&self, bus: Bus, sample_rate: f64) -> Option<Processor<R>> {
        Processor::new(&self.parameters, bus, sample_rate, Mode::Live)
    }

    fn tail(&self) -> Option<u32> {
        let remote = self.parameters.state.remote()?;
        Some(R::tail_with(&remote, &self.parameters.settings()) as u32)
    }

    fn filter_state(state: &mut PluginState) {
        ProjectState::make_deliverable(state);
        Parameters::complete(state);
    }

    fn set_track_name(&self, name: &str) {
        *lock(&self.membership.track.name_in_host) = name.into();
    }

    fn wait_until_ready(&self) {
        self.parameters.state.wait_for_renderer(&self.parameters.settings());
    }

    fn is_loading(&self) -> bool {
        self.parameters.state.is_busy()
    }

    fn view(self: Arc<Self>) -> Panel {
        let mut panel = Panel::showing(Arc::clone(&self.membership), Handles::new(self));
        panel.set_surround(R::IS_SURROUND);
        panel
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
