//! Spectra of short responses, and the minimum-phase response of a magnitude.

use super::wide::{self, LANES};
use fearless_simd::{Level, dispatch, f64x4, prelude::*};
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::FRAC_1_SQRT_2;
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
        let slopes = (1..taps).rev().map(|n| 2.0 * n as f64 * cepstrum[n]);
        let (slopes, mut response): (Vec<f64>, _) =
            (slopes.chain([0.0; LANES]).collect(), vec![0.0; taps + LANES]);
        response[0] = cepstrum[0].exp();
        dispatch!(Level::new(), simd => {
            for n in 1..taps {
                let sum = wide::dot(simd, &response[..n.next_multiple_of(LANES)], &slopes[taps - 1 - n..]);
                response[n] = sum * (n as f64).recip();
            }
        });
        response.truncate(taps);
        response
    }
}

/// The natural logarithm of the magnitude at each bin of a `power` spectrum, which is taken to be at
/// least `floor`. That must be positive.
pub fn log_magnitudes(power: &[f64], floor: f64) -> Vec<f32> {
    let mut levels = vec![0.0; power.len()];
    dispatch!(Level::new(), _simd => {
        for (level, &power) in levels.iter_mut().zip(power) {
            *level = 0.5 * logarithm(if power > floor { power } else { floor });
        }
    });
    levels
}

/// The natural logarithm of a positive normal number. Unlike the system's, it can be vectorised.
#[inline(always)]
fn logarithm(value: f64) -> f32 {
    const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    // The value is a power of two times a mantissa between the square roots of a half and of two.
    let offset = value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let exponent = (offset >> 32) as i32 >> (MANTISSA_BITS - 32);
    let mantissa = f64::from_bits(FRAC_1_SQRT_2.to_bits() + offset % (1 << MANTISSA_BITS));
    // The series of ln((1 + s) / (1 - s)).
    let s = (mantissa - 1.0) as f32 / (mantissa + 1.0) as f32;
    let series = 2.0 + s * s * (2.0 / 3.0 + s * s * (2.0 / 5.0 + s * s * (2.0 / 7.0)));
    exponent as f32 * std::f32::consts::LN_2 + s * series
}

/// Finds spectra at just a few frequencies, by Goertzel's recurrence.
pub struct Goertzel<const N: usize> {
    /// One sample's advance at each frequency.
    phasors: [Complex64; N],
}

impl<const N: usize> Goertzel<N> {
    /// For these `frequencies`, in radians per sample.
    pub fn new(frequencies: [f64; N]) -> Self {
        Self { phasors: frequencies.map(Complex64::cis) }
    }

    /// For frequencies that are `step` apart from `first` on, which takes less trigonometry.
    pub fn evenly_spaced(first: f64, step: f64) -> Self {
        let (mut phasors, turn) = ([Complex64::cis(first); N], Complex64::cis(step));
        (1..N).for_each(|k| phasors[k] = phasors[k - 1] * turn);
        Self { phasors }
    }

    /// The spectrum of `signal`.
    pub fn spectrum<T: Copy + Into<f64>>(&self, signal: &[T]) -> [Complex64; N] {
        /// The frequencies whose recurrences fit into the registers together.
        const GROUP: usize = 4 * LANES;
        let mut spectrum = [Complex64::ZERO; N];
        for (bins, phasors) in spectrum.chunks_mut(GROUP).zip(self.phasors.chunks(GROUP)) {
            let feedback: [f64; GROUP] =
                std::array::from_fn(|k| phasors.get(k).map_or(0.0, |phasor| 2.0 * phasor.re));
            let [newer, older]: [[f64; GROUP]; 2] = bytemuck::must_cast(
                dispatch!(Level::new(), simd => resonate(simd, bytemuck::must_cast(feedback), signal)),
            );
            for (k, (bin, phasor)) in bins.iter_mut().zip(phasors).enumerate() {
                *bin = newer[k] - phasor * older[k];
            }
        }
        spectrum
    }
}

/// The last two outputs of undamped resonators that are fed `signal` backwards.
#[inline(always)]
fn resonate<S: Simd, T: Copy + Into<f64>>(
    simd: S,
    feedback: [[f64; LANES]; 4],
    signal: &[T],
) -> [[[f64; LANES]; 4]; 2] {
    let zero = f64x4::splat(simd, 0.0);
    let (mut newer, mut older) = ([zero; 4], [zero; 4]);
    for &sample in signal.iter().rev() {
        let sample = f64x4::splat(simd, sample.into());
        for k in 0..4 {
            (newer[k], older[k]) = (
                newer[k].mul_add(f64x4::load_array(simd, feedback[k]), sample - older[k]),
                newer[k],
            );
        }
    }
    [newer, older].map(|vectors| vectors.map(|vector| vector.to_array()))
}

/// The spectrum of `signal` at just these frequencies, in radians per sample.
pub fn spectrum_at<T: Copy + Into<f64>, const N: usize>(
    signal: &[T],
    frequencies: [f64; N],
) -> [Complex64; N] {
    Goertzel::new(frequencies).spectrum(signal)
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
    fn log_magnitudes_have_single_precision_at_any_level() {
        let power: Vec<_> = (-3000..3000).map(|step| (0.137 * f64::from(step)).exp()).collect();
        for (level, power) in log_magnitudes(&power, 1e-100).into_iter().zip(power) {
            let exact = 0.5 * power.max(1e-100).ln();
            assert!((f64::from(level) - exact).abs() < 2e-7 * (1.0 + exact.abs()));
        }
    }

    #[test]
    fn single_frequencies_match_the_fft() {
        let signal = [0.3, -1.0, 0.25, 0.7, 0.1];
        let [bin] = spectrum_at(&signal, [std::f64::consts::TAU * 3.0 / 16.0]);
        assert!((bin - Fourier::new(16).spectrum(&signal)[3]).norm() < 1e-12);
    }
}
