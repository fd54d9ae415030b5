//! The renderer as the audio thread meets it.

use crate::host::{InsertProcessor, SubBlock};
use crate::orbit::{OrbitPhase, Playhead};
use crate::parameters::Parameters;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use tragus_dsp::internal::control_period;
use tragus_dsp::{Ears, Mode, Renderer};

/// A renderer that follows the parameters.
pub struct Processor {
    renderer: Renderer,
    orbit: OrbitPhase,
    sample_rate: f64,
}

impl Processor {
    /// Prepares one, unless the sample rate is out of range.
    pub fn new(parameters: &Parameters, sample_rate: f64, mode: Mode) -> Option<Self> {
        let renderer =
            parameters.state.start_renderer(sample_rate, &parameters.settings(), mode)?;
        parameters.monitor.sample_rate.store(sample_rate as f32, Relaxed);
        Some(Self { renderer, orbit: OrbitPhase::default(), sample_rate })
    }

    /// Renders a block in place.
    pub fn process(
        &mut self,
        parameters: &Parameters,
        playhead: Playhead,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        // A fault here costs one block of sound, and never the host.
        if catch_unwind(AssertUnwindSafe(|| self.render(parameters, playhead, left, right)))
            .is_err()
        {
            left.fill(0.0);
            right.fill(0.0);
            self.reset();
        }
    }

    fn render(
        &mut self,
        parameters: &Parameters,
        playhead: Playhead,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let mut settings = parameters.settings();
        // Out of silence, the renderer's frames can be put on the song's grid without a click.
        // Every bounce is then the same, whatever the host has played before it.
        let mut lead_in = self.orbit.jump(playhead).filter(|_| self.renderer.is_silent());
        let arc = self.orbit.advance(parameters.pace(), playhead, left.len(), self.sample_rate);
        let (azimuth, step, mut turned, mut done) =
            (settings.position.azimuth, control_period(self.sample_rate) as i64, 0.0, 0);
        while done < left.len() {
            let mut end = left.len();
            // The orbit steps on the song's own grid, so that the block size does not matter.
            if let Some(arc) = arc {
                let now = arc.start.wrapping_add(done as i64);
                end = end.min(done + (step - now.rem_euclid(step)) as usize);
                turned = arc.degrees((now - now.rem_euclid(step)) as f64 + (step - 1) as f64 / 2.0);
                settings.position.azimuth = azimuth + turned;
            }
            self.renderer.set(&settings);
            if let Some(start) = lead_in.take() {
                self.renderer.reset();
                for _ in 0..start.rem_euclid(step) {
                    self.renderer.process(&mut [0.0], &mut [0.0]);
                }
            }
            self.renderer.process(&mut left[done..end], &mut right[done..end]);
            done = end;
        }
        parameters.monitor.hear(Ears::new(left, right), turned as f32);
    }
}

impl InsertProcessor<Parameters> for Processor {
    fn reset(&mut self) {
        self.renderer.reset();
        self.orbit = OrbitPhase::default();
    }

    fn set_mode(&mut self, mode: Mode) {
        self.renderer.set_mode(mode);
    }

    fn follow_loaded_state(&mut self) {
        // The orbit takes its phase from the song again, as it does when the project is opened.
        self.orbit = OrbitPhase::default();
        if self.renderer.is_silent() {
            self.renderer.reset();
        }
    }

    fn process(&mut self, parameters: &Parameters, chunk: SubBlock) {
        let [left, right, ..] = chunk.channels else { return };
        let (left, right) = (&mut left[..chunk.len], &mut right[..chunk.len]);
        if chunk.inputs == 1 {
            right.copy_from_slice(left);
        }
        self.process(parameters, chunk.playhead, left, right);
    }

    fn follow_parameters(&mut self, parameters: &Parameters) {
        self.renderer.set(&parameters.settings());
    }

    fn tail(&self) -> u32 {
        self.renderer.tail() as u32
    }

    fn is_silent(&self) -> bool {
        self.renderer.is_silent()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parameters::{Automation, DirectAutomation, Handles};
    use std::sync::Arc;
    use tragus_gui::Gesture;

    #[test]
    fn a_bounce_is_the_same_however_long_the_host_has_idled() {
        let parameters = Arc::<Parameters>::default();
        DirectAutomation
            .pass(Handles::new(Arc::clone(&parameters)).get("orbit"), Gesture::Set(0.5));
        let [first, second] = [0, 7777].map(|idle| {
            let mut processor = Processor::new(&parameters, 48_000.0, Mode::Offline).unwrap();
            let [mut left, mut right] = [vec![0.0; idle], vec![0.0; idle]];
            processor.process(&parameters, Playhead::default(), &mut left, &mut right);
            let mut random = fastrand::Rng::with_seed(1);
            let mut left: Vec<f32> = (0..9600).map(|_| random.f32() - 0.5).collect();
            let (mut right, playhead) =
                (left.clone(), Playhead { sample: Some(54_321), ..Playhead::default() });
            processor.process(&parameters, playhead, &mut left, &mut right);
            [left, right]
        });
        assert!(first == second && first[0] != first[1]);
    }
}
