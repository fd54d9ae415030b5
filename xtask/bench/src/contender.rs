//! What every renderer in the benchmark offers, and Tragus as one of them.

use anyhow::Result;
use tragus_dsp::{Engine, Head, Mode, Position, Renderer, Settings};

pub const SAMPLE_RATE: f64 = 48_000.0;

/// A renderer of one mono source.
pub trait Contender {
    /// Renders one block with the source at `position`.
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]);

    /// The samples of delay that it adds to the head's own responses.
    fn latency(&self) -> usize;
}

pub struct Tragus {
    renderer: Renderer,
    settings: Settings,
}

impl Tragus {
    pub fn new(engine: Engine) -> Result<Self> {
        let mut settings = Settings::default();
        settings.engine = engine;
        Ok(Self {
            renderer: Renderer::new(SAMPLE_RATE, Head::Kemar, &settings, Mode::Live)?,
            settings,
        })
    }
}

impl Contender for Tragus {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        self.settings.position = position;
        self.renderer.set(&self.settings);
        left.copy_from_slice(input);
        right.copy_from_slice(input);
        self.renderer.process(left, right);
    }

    fn latency(&self) -> usize {
        self.renderer.latency()
    }
}

/// The instruction set that Tragus picks on this processor.
pub fn simd_name() -> String {
    format!("{:?}", fearless_simd::Level::new()).split('(').next().unwrap_or_default().into()
}
