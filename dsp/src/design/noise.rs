//! How loud pink noise comes out of an ear's filters, which is what the boost limit holds down.
//!
//! The near-field filter is a weighted sum of the one-pole filters `b_i = 1 / (1 - p_i z^-1)`, the
//! first with `p_0 = 0`. On the unit circle `b_i conj(b_j) = (b_i + conj(b_j) - 1) / (1 - p_i p_j)`.
//! So one number for each pole says all that matters about a direction's filter, and the level
//! through both filters follows exactly, whatever the weights.

use super::near_field::{self, Filter, POLES};
use crate::math::dot;
use crate::math::spectrum::Fourier;
use crate::math::wide::{self, LANES};
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::Range;

/// The band of the noise, in hertz.
const BAND_HZ: Range<f64> = 20.0..20_000.0;
/// The noise's spectrum is taken at frequencies at most this many hertz apart.
const RESOLUTION_HZ: f64 = 12.0;

/// The power of pink noise through a direction's filter, weighted by the real part of each `b_i`.
/// The first is the plain power.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoiseMoments([f32; 1 + POLES]);

impl NoiseMoments {
    /// Adds `weight` times `other`.
    #[inline]
    pub fn add(&mut self, weight: f32, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, moment)| *sum += weight * moment);
    }

    /// The power without a near-field filter.
    pub fn power(&self) -> f64 {
        self.0[0].into()
    }
}

/// The pole of each `b_i`.
fn poles(sample_rate: f64) -> [f64; 1 + POLES] {
    let poles = near_field::poles(sample_rate);
    std::array::from_fn(|index| index.checked_sub(1).map_or(0.0, |index| poles[index].into()))
}

/// Finds the moments of FIR filters.
pub struct PinkNoise {
    /// For each moment, the weight of each lag of a filter's autocorrelation.
    lag_weights: [Vec<f64>; 1 + POLES],
}

impl PinkNoise {
    pub fn new(sample_rate: f64) -> Self {
        let fourier = Fourier::resolving(RESOLUTION_HZ, sample_rate, 0);
        let step_hz = sample_rate / fourier.len() as f64;
        // Pink noise has the same power in every octave.
        let octaves = |bin: f64| (bin * step_hz).clamp(BAND_HZ.start, BAND_HZ.end).log2();
        let bins: Vec<(f64, Complex64)> = (0..fourier.bins())
            .map(|bin| bin as f64)
            .map(|bin| {
                let delay = Complex64::cis(-TAU * bin / fourier.len() as f64);
                (octaves(bin + 0.5) - octaves(bin - 0.5), delay)
            })
            .collect();
        let lag_weights = poles(sample_rate).map(|pole| {
            let spectrum = bins.iter().map(|(power, delay)| power * (1.0 - pole * delay).inv().re);
            let mut weights = fourier.signal(spectrum.map(Complex64::from));
            // Every other lag stands for its negative too.
            weights[0] *= 0.5;
            weights
        });
        Self { lag_weights }
    }

    pub fn moments(&self, taps: &[f32]) -> NoiseMoments {
        // Zeros follow the taps, so that every sum is over whole vectors.
        let (len, mut padded) = (taps.len(), vec![0.0; 2 * taps.len()]);
        padded.iter_mut().zip(taps).for_each(|(padded, &tap)| *padded = tap.into());
        let mut autocorrelation = vec![0.0; len];
        dispatch!(Level::new(), simd => {
            for (lag, sum) in autocorrelation.iter_mut().enumerate() {
                *sum = wide::dot(simd, &padded[..(len - lag).next_multiple_of(LANES)], &padded[lag..]);
            }
        });
        NoiseMoments(self.lag_weights.each_ref().map(|lags| dot(lags, &autocorrelation) as f32))
    }
}

/// Gives the power of the noise through a direction's filter and a near-field filter.
pub struct NoiseMeter {
    /// `1 / (1 - p_i p_j)`.
    couplings: [[f64; 1 + POLES]; 1 + POLES],
}

impl NoiseMeter {
    pub fn new(sample_rate: f64) -> Self {
        let poles = poles(sample_rate);
        Self { couplings: poles.map(|p_i| poles.map(|p_j| (1.0 - p_i * p_j).recip())) }
    }

    #[inline]
    pub fn power(&self, moments: &NoiseMoments, filter: &Filter) -> f64 {
        let (moments, weights) = (moments.0.map(f64::from), filter.weights.map(f64::from));
        let term = |i: usize| {
            let coupled: f64 = (0..=POLES).map(|j| self.couplings[i][j] * weights[j]).sum();
            weights[i] * (2.0 * moments[i] - moments[0]) * coupled
        };
        (0..=POLES).map(term).sum()
    }
}
