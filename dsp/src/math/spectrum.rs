//! Spectra of short responses, and the minimum-phase response of a magnitude.

use super::dot;
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// Real Fourier transforms of one even length.
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

#[expect(clippy::len_without_is_empty, reason = "a transform is never empty")]
impl Fourier {
    /// Transforms of `len` samples.
    pub fn new(len: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(len), inverse: planner.plan_fft_inverse(len) }
    }

    /// Transforms of at least `min_len` samples whose bins are at most `max_step_hz` apart.
    pub fn resolving(max_step_hz: f64, sample_rate: f64, min_len: usize) -> Self {
        Self::new(((sample_rate / max_step_hz).ceil() as usize).max(min_len).next_power_of_two())
    }

    /// How many samples a signal has.
    pub fn len(&self) -> usize {
        self.forward.len()
    }

    /// How many bins a spectrum has, from 0 Hz to half the sample rate.
    pub fn bins(&self) -> usize {
        self.len() / 2 + 1
    }

    /// The spectrum of `signal`, padded with zeros or cut to this length.
    pub fn spectrum<T: Copy + Into<f64>>(&self, signal: &[T]) -> Vec<Complex64> {
        let mut padded = self.forward.make_input_vec();
        padded.iter_mut().zip(signal).for_each(|(padded, &sample)| *padded = sample.into());
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut padded, &mut spectrum).expect("the plan sized the buffers");
        spectrum
    }

    /// The squared magnitude of [`Self::spectrum`].
    pub fn power<T: Copy + Into<f64>>(&self, signal: &[T]) -> Vec<f64> {
        self.spectrum(signal).iter().map(Complex64::norm_sqr).collect()
    }

    /// The signal that has `spectrum`. Missing bins are zero.
    pub fn signal(&self, spectrum: impl IntoIterator<Item = Complex64>) -> Vec<f64> {
        let scale = 1.0 / self.len() as f64;
        let mut bins = self.inverse.make_input_vec();
        bins.iter_mut().zip(spectrum).for_each(|(bin, value)| *bin = value * scale);
        bins[0].im = 0.0;
        bins[self.bins() - 1].im = 0.0;
        let mut signal = self.inverse.make_output_vec();
        self.inverse.process(&mut bins, &mut signal).expect("the plan sized the buffers");
        signal
    }

    /// The first `taps` samples of the minimum-phase response whose magnitude has the natural
    /// logarithm `log_magnitude` at each bin. `taps` is at most half the length.
    pub fn minimum_phase(&self, log_magnitude: &[f64], taps: usize) -> Vec<f64> {
        let cepstrum = self.signal(log_magnitude.iter().map(Complex64::from));
        // With H = exp(C), H' = C' H: each sample follows from those before it. The causal
        // cepstrum is twice the real one, and is reversed here to make that a dot product.
        let slopes: Vec<f64> = (1..taps).rev().map(|n| 2.0 * n as f64 * cepstrum[n]).collect();
        let mut response = Vec::with_capacity(taps);
        response.push(cepstrum[0].exp());
        for n in 1..taps {
            response.push(dot(&response, &slopes[taps - 1 - n..]) / n as f64);
        }
        response
    }
}

/// The spectrum of `signal` at just these frequencies, in radians per sample, by Goertzel's
/// recurrence.
pub fn spectrum_at<T: Copy + Into<f64>, const N: usize>(
    signal: &[T],
    frequencies: [f64; N],
) -> [Complex64; N] {
    let phasors = frequencies.map(Complex64::cis);
    let feedback = phasors.map(|phasor| 2.0 * phasor.re);
    let (mut newer, mut older) = ([0.0; N], [0.0; N]);
    for &sample in signal.iter().rev() {
        for k in 0..N {
            (newer[k], older[k]) = (sample.into() - older[k] + feedback[k] * newer[k], newer[k]);
        }
    }
    std::array::from_fn(|k| newer[k] - phasors[k] * older[k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn minimum_phase_reflects_zeros_into_the_unit_circle() {
        let fourier = Fourier::new(256);
        let power = fourier.power(&[0.0, 0.5, 1.0]);
        let log_magnitude: Vec<_> = power.iter().map(|power| 0.5 * power.ln()).collect();
        let response = fourier.minimum_phase(&log_magnitude, 4);
        for (sample, expected) in response.iter().zip([1.0, 0.5, 0.0, 0.0]) {
            assert!((sample - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn single_frequencies_match_the_fft() {
        let signal = [0.3, -1.0, 0.25, 0.7, 0.1];
        let [bin] = spectrum_at(&signal, [std::f64::consts::TAU * 3.0 / 16.0]);
        assert!((bin - Fourier::new(16).spectrum(&signal)[3]).norm() < 1e-12);
    }
}
