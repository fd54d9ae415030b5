//! Causal impulse responses from responses at evenly spaced frequencies.

use num_complex::{Complex32, Complex64};
use std::f64::consts::{PI, TAU};
use tragus_math::spectrum::Fourier;

const LEN: usize = 320;
/// The sample at which sound would reach the centre of the head. The nearer ear hears up to 14
/// samples sooner, and the band limit rings ahead of that.
const DELAY: usize = 64;
/// The hertz above the top frequency over which the response fades.
const FADE_HZ: f64 = 3000.0;
/// The fade takes its delay from the steps of phase between this many of the top bins.
const PHASE_STEPS: usize = 8;

/// Turns the responses at [`Self::frequencies`] into impulse responses.
pub struct ImpulseSynthesis {
    fourier: Fourier,
    top_bin: usize,
}

impl ImpulseSynthesis {
    /// The sample rate of the impulse responses, in hertz.
    pub const SAMPLE_RATE: f64 = 48_000.0;
    const STEP_HZ: f64 = Self::SAMPLE_RATE / LEN as f64;

    /// For responses that are true up to `max_frequency` hertz.
    pub fn new(max_frequency: f64) -> Self {
        let top_bin = ((max_frequency / Self::STEP_HZ).ceil() as usize).clamp(2, LEN / 2 - 1);
        Self { fourier: Fourier::new(LEN), top_bin }
    }

    /// The frequencies to solve, in hertz.
    pub fn frequencies(&self) -> Vec<f64> {
        (1..=self.top_bin).map(|bin| bin as f64 * Self::STEP_HZ).collect()
    }

    /// The impulse response that has `responses`, delayed by 1.33 ms.
    pub fn impulse_response(&self, responses: &[Complex32]) -> Vec<f32> {
        let solved: Vec<Complex64> =
            responses.iter().copied().map(crate::spectrum::double).collect();
        // The magnitude is even in frequency, so two bins give it at 0 Hz.
        let at_zero = ((4.0 * solved[0].norm() - solved[1].norm()) / 3.0).max(0.0);
        // A sudden end would ring long before the sound arrives. The top bin goes on instead, with
        // the delay of the bins below it, and fades.
        let turn: Complex64 =
            solved.windows(2).rev().take(PHASE_STEPS).map(|pair| pair[1] * pair[0].conj()).sum();
        let fade = ((FADE_HZ / Self::STEP_HZ) as usize).min(LEN / 2 - self.top_bin);
        let faded = (1..fade).map(|step| {
            let gain = (1.0 + (PI * step as f64 / fade as f64).cos()) / 2.0;
            solved[self.top_bin - 1] * Complex64::from_polar(gain, turn.arg() * step as f64)
        });
        let bins = [at_zero.into()].into_iter().chain(solved.iter().copied()).chain(faded);
        let delayed = |(bin, value): (usize, Complex64)| {
            value * Complex64::cis(-TAU * (bin * DELAY) as f64 / LEN as f64)
        };
        self.fourier
            .signal(bins.enumerate().map(delayed))
            .into_iter()
            .map(|sample| sample as f32)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tragus_dsp::sphere::{Series, Truncation, mu};

    #[test]
    fn a_spheres_response_is_causal_and_keeps_its_spectrum() {
        for (top, incidence) in [(20_000.0, 0.0), (20_000.0, 2.5), (4000.0, 0.0), (4000.0, 2.5)] {
            let synthesis = ImpulseSynthesis::new(top);
            let exact = |hz: f64| {
                Series::new(3.0, mu(hz, 0.0875), Truncation::Converged).response(incidence)
            };
            let responses: Vec<_> = synthesis
                .frequencies()
                .into_iter()
                .map(exact)
                .map(crate::spectrum::single)
                .collect();
            let samples = synthesis.impulse_response(&responses);
            let energy = |part: &[f32]| part.iter().map(|sample| sample * sample).sum::<f32>();
            assert!(
                energy(&samples[..24]) + energy(&samples[260..]) < 1e-4 * energy(&samples),
                "{top} {incidence}"
            );
            // Between the solved frequencies too.
            let spectrum = Fourier::new(2 * LEN).spectrum(&samples);
            for bin in [0, 1, 7, 41] {
                assert!(
                    (spectrum[bin].norm() / exact(75.0 * bin as f64).norm() - 1.0).abs() < 0.02,
                    "{top} {bin}"
                );
            }
        }
    }
}
