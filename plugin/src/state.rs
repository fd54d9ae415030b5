//! What a project stores besides the parameters.

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};
use tragus_dsp::{Head, Mode, Renderer, Settings};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Stored {
    version: u32,
}

#[derive(Default)]
pub struct State;

impl State {
    pub fn start_renderer(
        &self,
        sample_rate: f64,
        settings: &Settings,
        mode: Mode,
    ) -> Option<Renderer> {
        Renderer::new(sample_rate, Head::Kemar, settings, mode).ok()
    }
}

impl PersistentField<'_, Stored> for State {
    fn set(&self, _: Stored) {}

    fn map<F: Fn(&Stored) -> R, R>(&self, function: F) -> R {
        function(&Stored { version: VERSION })
    }
}
