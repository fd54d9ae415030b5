//! What the two plugins' renderers have in common: [`Renderer`] for one sound, [`Surround`] for a mix.

use crate::bus::Bus;
use crate::orbit::OrbitRate;
use crate::parameters::Parameters;
use std::ops::Range;
use tragus_dsp::surround::{Capacity, Surround};
use tragus_dsp::{Error, Head, Mode, Remote, Renderer, Settings};

/// The methods without a comment are those of both renderers.
#[expect(missing_docs, reason = "the renderers document them")]
pub trait Rendering: Send + Sized + 'static {
    /// One that is ready to play what the `parameters` say on `bus`.
    fn start(
        rate: f64,
        head: Head,
        parameters: &Parameters,
        bus: Bus,
        mode: Mode,
    ) -> Result<Self, Error>;
    /// Takes up the `parameters`, with `settings` in place of the ones that those stand for.
    fn follow(&mut self, parameters: &Parameters, bus: Bus, settings: &Settings);
    /// Renders some `samples` in place. There are at least two `channels`, which become the ears.
    fn render(&mut self, channels: &mut [impl AsMut<[f32]>], samples: Range<usize>);
    /// Whether the editor has a meter for each of its inputs.
    const METERS_INPUTS: bool;
    /// How fast it circles by itself.
    fn pace(parameters: &Parameters) -> Option<OrbitRate>;
    /// What [`Self::tail`] will be with `settings`.
    fn tail_with(remote: &Remote, settings: &Settings) -> usize;

    fn remote(&self) -> Remote;
    fn wait(&mut self);
    fn set_mode(&mut self, mode: Mode);
    fn set_corrected(&mut self, is_corrected: bool);
    fn reset(&mut self);
    fn tail(&self) -> usize;
    fn is_silent(&self) -> bool;
}

/// The methods that a renderer has under the same names.
macro_rules! own_methods {
    () => {
        fn remote(&self) -> Remote {
            self.remote()
        }

        fn wait(&mut self) {
            self.wait();
        }

        fn set_mode(&mut self, mode: Mode) {
            self.set_mode(mode);
        }

        fn set_corrected(&mut self, is_corrected: bool) {
            self.set_corrected(is_corrected);
        }

        fn reset(&mut self) {
            self.reset();
        }

        fn tail(&self) -> usize {
            self.tail()
        }

        fn is_silent(&self) -> bool {
            self.is_silent()
        }
    };
}

impl Rendering for Renderer {
    const METERS_INPUTS: bool = false;

    own_methods!();

    fn start(
        rate: f64,
        head: Head,
        parameters: &Parameters,
        _: Bus,
        mode: Mode,
    ) -> Result<Self, Error> {
        Self::new(rate, head, &parameters.settings(), mode)
    }

    fn follow(&mut self, _: &Parameters, _: Bus, settings: &Settings) {
        self.set(settings);
    }

    fn render(&mut self, channels: &mut [impl AsMut<[f32]>], samples: Range<usize>) {
        if let [left, right, ..] = channels {
            self.process(&mut left.as_mut()[samples.clone()], &mut right.as_mut()[samples]);
        }
    }

    fn pace(parameters: &Parameters) -> Option<OrbitRate> {
        parameters.pace()
    }

    fn tail_with(remote: &Remote, settings: &Settings) -> usize {
        remote.tail(settings)
    }
}

impl Rendering for Surround {
    const METERS_INPUTS: bool = true;

    own_methods!();

    fn start(
        rate: f64,
        head: Head,
        parameters: &Parameters,
        bus: Bus,
        mode: Mode,
    ) -> Result<Self, Error> {
        let settings = parameters.surround.settings(parameters.settings(), bus);
        Self::new(rate, head, &settings, Capacity::any(bus.inputs), mode)
    }

    fn follow(&mut self, parameters: &Parameters, bus: Bus, settings: &Settings) {
        self.set(&parameters.surround.settings(*settings, bus));
    }

    fn render(&mut self, channels: &mut [impl AsMut<[f32]>], samples: Range<usize>) {
        self.process(channels, samples);
    }

    fn pace(_: &Parameters) -> Option<OrbitRate> {
        None
    }

    fn tail_with(remote: &Remote, settings: &Settings) -> usize {
        remote.surround_tail(settings)
    }
}
