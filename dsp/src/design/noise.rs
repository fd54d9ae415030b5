//! How loud pink noise comes out of an ear's filters, which is what the boost limit holds down.
//!
//! The near-field filter is a weighted sum of the one-pole filters `b_i = 1 / (1 - p_i z^-1)`, the
//! first with `p_0 = 0`. On the unit circle `b_i conj(b_j) = (b_i + conj(b_j) - 1) / (1 - p_i p_j)`.
//! So one number for each pole says all that matters about a direction's filter, and the level
//! through both filters follows exactly, whatever the weights.

use super::near_field_filter::{self, NearFieldWeights, POLES};
use crate::ears::Ears;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::Range;
use tragus_math::spectrum::Fourier;

/// The noise is taken in two bands, in hertz. Some heads have much of their level in the top third
/// of an octave, which many sounds and many listeners lack.
const BANDS_HZ: [Range<f64>; BANDS] = [20.0..20_000.0, 40.0..16_000.0];
pub const BANDS: usize = 2;
/// The moments of all bands, one band after the other.
const MOMENTS: usize = BANDS * (1 + POLES);
/// The noise's spectrum is taken at frequencies at most this many hertz apart.
const RESOLUTION_HZ: f64 = 12.0;

/// A response is followed by this many zeros, so that every sum can be over whole vectors.
pub const PADDING: usize = 8;

/// The power of pink noise through a direction's filter, weighted by the real part of each `b_i`.
/// The first of each band is the plain power.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoiseMoments([f32; MOMENTS]);

impl NoiseMoments {
    /// Adds `weight` times `other`.
    #[inline]
    pub fn add(&mut self, weight: f32, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, moment)| *sum += weight * moment);
    }

    /// The power in a `band`, without a near-field filter.
    pub fn power(&self, band: usize) -> f64 {
        self.0[band * (1 + POLES)].into()
    }
}

/// The pole of each `b_i`.
fn poles(sample_rate: f64) -> [f64; 1 + POLES] {
    let poles = near_field_filter::poles(sample_rate);
    std::array::from_fn(|index| index.checked_sub(1).map_or(0.0, |index| poles[index].into()))
}

/// Finds the moments of impulse responses.
pub struct PinkNoise {
    /// For each lag of a response's autocorrelation, its weight in each moment.
    lag_weights: Vec<[f32; MOMENTS]>,
}

impl PinkNoise {
    pub fn new(sample_rate: f64) -> Self {
        let fourier = Fourier::resolving(RESOLUTION_HZ, sample_rate, 0);
        let step_hz = sample_rate / fourier.len() as f64;
        // Pink noise has the same power in every octave.
        let octaves = |bin: usize, band: &Range<f64>| {
            let edge = |side: f64| ((bin as f64 + side) * step_hz).clamp(band.start, band.end);
            (edge(0.5) / edge(-0.5)).log2()
        };
        let bins: Vec<([f64; BANDS], Complex64)> = (0..fourier.bins())
            .map(|bin| {
                let delay = Complex64::cis(-TAU * bin as f64 / fourier.len() as f64);
                (BANDS_HZ.each_ref().map(|band| octaves(bin, band)), delay)
            })
            .collect();
        let poles = poles(sample_rate);
        let by_moment: [Vec<f64>; MOMENTS] = std::array::from_fn(|moment| {
            let (band, pole) = (moment / poles.len(), poles[moment % poles.len()]);
            let spectrum =
                bins.iter().map(|(powers, delay)| powers[band] * (1.0 - pole * delay).inv().re);
            let mut weights = fourier.signal(spectrum.map(Complex64::from));
            // Every other lag stands for its negative too.
            weights[0] *= 0.5;
            weights
        });
        let at_lag = |lag: usize| by_moment.each_ref().map(|weights| weights[lag] as f32);
        Self { lag_weights: (0..fourier.len() / 2).map(at_lag).collect() }
    }

    /// Those of both ears' `response`, whose length is a multiple of 4 and includes the [`PADDING`].
    /// It does not allocate.
    pub fn moments(&self, level: Level, response: &[[f32; 2]]) -> Ears<NoiseMoments> {
        let sums = dispatch!(level, simd => self.weighted_autocorrelation(simd, response));
        Ears::new(0, 1)
            .map(|ear| NoiseMoments(sums.map(|lanes| lanes[ear..].iter().step_by(2).sum())))
    }

    /// Each moment, in four parts for each ear.
    #[inline(always)]
    fn weighted_autocorrelation<S: Simd>(
        &self,
        simd: S,
        response: &[[f32; 2]],
    ) -> [[f32; 8]; MOMENTS] {
        const LAGS_AT_ONCE: usize = 4;
        let (len, zero) = (response.len() - PADDING, f32x8::splat(simd, 0.0));
        let mut moments = [zero; MOMENTS];
        for (first, weights) in
            (0..len).step_by(LAGS_AT_ONCE).zip(self.lag_weights.as_chunks::<LAGS_AT_ONCE>().0)
        {
            let mut sums = [zero; LAGS_AT_ONCE];
            for start in (0..len - first).step_by(4) {
                let early = f32x8::from_slice(simd, response[start..start + 4].as_flattened());
                let late = response[start + first..][..4 + LAGS_AT_ONCE].as_flattened();
                for (lag, sum) in sums.iter_mut().enumerate() {
                    *sum = early.mul_add(f32x8::from_slice(simd, &late[2 * lag..][..8]), *sum);
                }
            }
            for (sum, weights) in sums.into_iter().zip(weights) {
                for (moment, &weight) in moments.iter_mut().zip(weights) {
                    *moment = sum.mul_add(weight, *moment);
                }
            }
        }
        moments.map(|moment| moment.to_array())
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

    /// The power in each band.
    #[inline]
    pub fn powers(&self, moments: &NoiseMoments, filter: &NearFieldWeights) -> [f64; BANDS] {
        let (moments, weights) = (moments.0.map(f64::from), filter.weights.map(f64::from));
        let coupled: [f64; 1 + POLES] = std::array::from_fn(|i| {
            weights[i] * (0..=POLES).map(|j| self.couplings[i][j] * weights[j]).sum::<f64>()
        });
        std::array::from_fn(|band| {
            let moments = &moments[band * (1 + POLES)..];
            (0..=POLES).map(|i| (2.0 * moments[i] - moments[0]) * coupled[i]).sum()
        })
    }
}
