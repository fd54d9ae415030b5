//! The renderer as the host's audio thread meets it.

use crate::parameters::Parameters;
use nice_plug::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use tragus_dsp::{Mode, Renderer};

pub struct Processor {
    renderer: Renderer,
    /// Whether only the left channel holds input.
    is_mono: bool,
}

impl Processor {
    pub fn new(
        parameters: &Parameters,
        layout: &AudioIOLayout,
        config: &BufferConfig,
    ) -> Option<Self> {
        let mode =
            if config.process_mode == ProcessMode::Offline { Mode::Offline } else { Mode::Live };
        let renderer = parameters.state.start_renderer(
            config.sample_rate.into(),
            &parameters.settings(),
            mode,
        )?;
        Some(Self { renderer, is_mono: layout.main_input_channels == NonZeroU32::new(1) })
    }

    pub fn latency(&self) -> u32 {
        self.renderer.latency() as u32
    }

    pub fn reset(&mut self) {
        self.renderer.reset();
    }

    /// Renders a block in place, and returns the length of the tail.
    pub fn process(&mut self, parameters: &Parameters, left: &mut [f32], right: &mut [f32]) -> u32 {
        let rendered = catch_unwind(AssertUnwindSafe(|| {
            if self.is_mono {
                right.copy_from_slice(left);
            }
            self.renderer.set(&parameters.settings());
            self.renderer.process(left, right);
        }));
        // A fault here costs one block of sound, and never the host.
        if rendered.is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.renderer.reset();
        }
        self.renderer.tail() as u32
    }
}
