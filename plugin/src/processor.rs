//! The renderer as the audio thread meets it.

use crate::bus::Bus;
use crate::correlation::Correlation;
use crate::host::{InsertProcessor, SubBlock};
use crate::orbit::{OrbitPhase, Playhead};
use crate::parameters::Parameters;
use crate::rendering::Rendering;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use tragus_dsp::internal::control_period;
use tragus_dsp::{Ears, Input, Mode, Orientation, Settings};

/// A renderer that follows the parameters.
pub struct Processor<R> {
    parameters: Arc<Parameters>,
    renderer: R,
    bus: Bus,
    orbit: OrbitPhase,
    sample_rate: f64,
    mode: Mode,
    correlation: Correlation,
}

impl<R: Rendering> Processor<R> {
    /// Prepares one, unless the sample rate is out of range.
    pub fn new(
        parameters: &Arc<Parameters>,
        bus: Bus,
        sample_rate: f64,
        mode: Mode,
    ) -> Option<Self> {
        let start = |head| R::start(sample_rate, head, parameters, bus, mode);
        let mut renderer = parameters.state.start_renderer(start, R::remote)?;
        renderer.wait();
        parameters.monitor.sample_rate.store(sample_rate as f32, Relaxed);
        parameters.monitor.set_bus(bus);
        let (parameters, orbit) = (Arc::clone(parameters), OrbitPhase::default());
        Some(Self {
            parameters,
            renderer,
            bus,
            orbit,
            sample_rate,
            mode,
            correlation: Correlation::default(),
        })
    }

    /// A bounce is for other listeners, so it has the head straight whatever a tracker says.
    fn settings(&self) -> Settings {
        let mut settings = self.parameters.settings();
        if self.mode == Mode::Offline {
            settings.orientation = Orientation::default();
        }
        settings
    }

    /// Renders the first `len` samples of the `channels` in place. The first two become the ears.
    pub fn process(&mut self, playhead: Playhead, channels: &mut [impl AsMut<[f32]>], len: usize) {
        // A fault here costs one block of sound, and never the host.
        if catch_unwind(AssertUnwindSafe(|| self.render(playhead, channels, len))).is_err() {
            channels.iter_mut().for_each(|channel| channel.as_mut().fill(0.0));
            self.reset();
        }
    }

    fn render(&mut self, playhead: Playhead, channels: &mut [impl AsMut<[f32]>], len: usize) {
        let parameters = &*self.parameters;
        let (monitor, mut settings) = (&parameters.monitor, self.settings());
        if R::METERS_INPUTS {
            monitor.hear_inputs(channels.iter_mut().map(|channel| &channel.as_mut()[..len]));
        } else if let [left, right, ..] = channels
            && settings.input == Input::Mono
            && monitor.is_watched.load(Relaxed)
        {
            let (left, right) = (&left.as_mut()[..len], &right.as_mut()[..len]);
            let has_changed =
                self.correlation.hear(left, right, self.sample_rate, &monitor.is_wide);
            monitor.repaint.request_repaint_with(has_changed);
        }
        self.renderer
            .set_corrected(self.mode == Mode::Live || parameters.state.bounces_headphones());
        // Out of silence, the renderer's frames can be put on the song's grid without a click.
        // Every bounce is then the same, whatever the host has played before it.
        let mut lead_in = self.orbit.jump(playhead).filter(|_| self.renderer.is_silent());
        let arc = self.orbit.advance(R::pace(parameters), playhead, len, self.sample_rate);
        let (azimuth, step, mut turned, mut done) =
            (settings.position.azimuth, control_period(self.sample_rate) as i64, 0.0, 0);
        while done < len {
            let mut end = len;
            // The orbit steps on the song's own grid, so that the block size does not matter.
            if let Some(arc) = arc {
                let now = arc.start.wrapping_add(done as i64);
                end = end.min(done + (step - now.rem_euclid(step)) as usize);
                turned = arc.degrees((now - now.rem_euclid(step)) as f64 + (step - 1) as f64 / 2.0);
                settings.position.azimuth = azimuth + turned;
            }
            self.renderer.follow(parameters, self.bus, &settings);
            if let Some(start) = lead_in.take() {
                self.renderer.reset();
                for _ in 0..start.rem_euclid(step) {
                    self.renderer.render(&mut [[0.0]; 2], 0..1);
                }
            }
            self.renderer.render(channels, done..end);
            done = end;
        }
        if let [left, right, ..] = channels {
            let ears = Ears::new(left, right).map(|ear| &ear.as_mut()[..len]);
            monitor.hear(ears, turned as f32);
        }
    }
}

impl<R: Rendering> InsertProcessor for Processor<R> {
    fn reset(&mut self) {
        self.renderer.reset();
        self.orbit = OrbitPhase::default();
    }

    fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.renderer.set_mode(mode);
    }

    fn follow_loaded_state(&mut self) {
        // The orbit takes its phase from the song again, as it does when the project is opened.
        self.orbit = OrbitPhase::default();
        if self.renderer.is_silent() {
            self.renderer.reset();
        }
    }

    fn process(&mut self, SubBlock { channels, inputs, len, playhead }: SubBlock) {
        if let (1, [left, right, ..]) = (inputs, &mut *channels) {
            right[..len].copy_from_slice(&left[..len]);
        }
        self.process(playhead, channels, len);
    }

    fn follow_parameters(&mut self) {
        self.renderer.follow(&self.parameters, self.bus, &self.settings());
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
    use tragus_dsp::Renderer;
    use tragus_gui::Gesture;

    #[test]
    fn a_bounce_is_the_same_however_long_the_host_has_idled() {
        let parameters = Arc::<Parameters>::default();
        DirectAutomation
            .pass(Handles::new(Arc::clone(&parameters)).get("orbit"), Gesture::Set(0.5));
        let [first, second] = [0, 7777].map(|idle| {
            let mut processor =
                Processor::<Renderer>::new(&parameters, Bus::STEREO, 48_000.0, Mode::Offline)
                    .unwrap();
            processor.process(Playhead::default(), &mut [vec![0.0; idle], vec![0.0; idle]], idle);
            let mut random = fastrand::Rng::with_seed(1);
            let noise: Vec<f32> = (0..9600).map(|_| random.f32() - 0.5).collect();
            let (mut ears, playhead) =
                ([noise.clone(), noise], Playhead { sample: Some(54_321), ..Playhead::default() });
            processor.process(playhead, &mut ears, 9600);
            ears
        });
        assert!(first == second && first[0] != first[1]);
    }
}
