//! Impulse responses of the renderer.

use super::Grid;
use crate::{Ears, Error, Head, Mode, Remote, Renderer, Settings};

/// A renderer that is only ever given an impulse.
pub struct Probe {
    renderer: Renderer,
    sample_rate: f64,
}

impl Probe {
    /// As [`Renderer::new`].
    pub fn new(
        sample_rate: f64,
        head: Head,
        settings: &Settings,
        mode: Mode,
    ) -> Result<Self, Error> {
        Ok(Self { renderer: Renderer::new(sample_rate, head, settings, mode)?, sample_rate })
    }

    /// The sample rate of the responses, in hertz.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// As [`Renderer::remote`].
    pub fn remote(&self) -> Remote {
        self.renderer.remote()
    }

    /// As [`Renderer::set`], which asks for the tables of `settings`.
    pub fn set(&mut self, settings: &Settings) {
        self.renderer.set(settings);
    }

    /// The first 20 ms of both ears' responses, and at least 64 samples.
    pub fn response(&mut self, settings: &Settings) -> Ears<Vec<f32>> {
        let mut impulse = vec![0.0; (0.02 * self.sample_rate).max(64.0) as usize];
        impulse[0] = 1.0;
        let mut ears = Ears::new(impulse.clone(), impulse);
        self.renderer.set(settings);
        self.renderer.reset();
        self.renderer.process(&mut ears.left, &mut ears.right);
        ears
    }

    /// The directions that the last response was made from.
    pub fn grid(&self) -> Grid {
        self.renderer.grid()
    }
}
