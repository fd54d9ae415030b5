//! The fractional delay lines that give the ears their time difference.

use super::lanes::{Cubic, MONO_OFFSETS, load, store, times};
use super::spline::Spline;
use super::timing::{TILE, Tile, Timing};
use crate::design::delay_kernel::{self, FRACTIONS, Kernel, LATENCY, TAPS};
use crate::math::ears::Ears;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// The longest interaural delay in seconds: twice a large head's.
const MAX_DELAY: f64 = 2e-3;

/// A delay that changes by more samples than this in a tile gets a new kernel every 8 samples.
/// Below it, one kernel for the tile stays 90 dB clean at 6 kHz.
const SLOW_GLIDE: f32 = 0.036;

pub struct DelayLines {
    /// The past that the longest delay needs, then the current frame.
    lines: Ears<Vec<f32>>,
    past: usize,
    /// Each ear's delay in samples, beyond the kernel's own.
    delays: Spline<2>,
    kernels: &'static [Kernel; FRACTIONS],
    timing: Timing,
}

impl DelayLines {
    pub fn new(timing: Timing) -> Self {
        let past =
            ((MAX_DELAY * timing.sample_rate) as usize + timing.latency + TAPS).next_multiple_of(8);
        let line = vec![0.0; past + timing.frame];
        let lines = Ears::new(line.clone(), line);
        Self { lines, past, delays: Spline::ZERO, kernels: delay_kernel::kernels(), timing }
    }

    pub fn clear(&mut self) {
        self.lines.as_mut().map(|line| line.fill(0.0));
    }

    /// Starts a frame that moves towards the right ear hearing `seconds` after the left.
    pub fn steer(&mut self, seconds: f64) {
        self.lines.as_mut().map(|line| line.copy_within(self.timing.frame.., 0));
        // The further ear takes nearly all of the delay, which keeps the latency low. A hyperbola
        // rounds the hand-over in the median plane.
        let half = 0.5 * seconds.clamp(-MAX_DELAY, MAX_DELAY) * self.timing.sample_rate;
        let middle = (half * half + ((self.timing.latency - LATENCY) as f64).powi(2)).sqrt();
        self.delays.push([(middle - half) as f32, (middle + half) as f32]);
    }

    /// Where this tile's input goes.
    pub fn input(&mut self, tile: &Tile) -> Ears<&mut [f32; TILE]> {
        let start = self.past + tile.offset;
        self.lines
            .as_mut()
            .map(|line| line[start..].first_chunk_mut().expect("tiles lie inside the frame"))
    }

    /// Adds this tile, delayed, to `sum`.
    pub fn add_to(&self, tile: &Tile, sum: &mut Ears<[f32; TILE]>) {
        dispatch!(tile.level, simd => self.kernel(simd, tile, sum));
    }

    #[inline(always)]
    fn kernel<S: Simd>(&self, simd: S, tile: &Tile, sum: &mut Ears<[f32; TILE]>) {
        for (ear, (line, sum)) in
            [(&self.lines.left, &mut sum.left), (&self.lines.right, &mut sum.right)]
                .into_iter()
                .enumerate()
        {
            let glide = self.delays.at(ear, tile.time(TILE)) - self.delays.at(ear, tile.time(0));
            if glide.abs() <= SLOW_GLIDE {
                self.span::<S, { TILE / 8 }>(simd, tile, ear, line, 0, sum);
            } else {
                for start in (0..TILE).step_by(8) {
                    self.span::<S, 1>(simd, tile, ear, line, start, sum);
                }
            }
        }
    }

    /// Delays `VECTORS` vectors from `start` with the kernel for their middle, and lets that
    /// kernel's slope make up the difference to each sample's own delay.
    #[inline(always)]
    fn span<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        tile: &Tile,
        ear: usize,
        line: &[f32],
        start: usize,
        sum: &mut [f32; TILE],
    ) {
        let middle = self.delays.at(ear, tile.time(start + 4 * VECTORS));
        let steps =
            ((middle * FRACTIONS as f32 + 0.5) as u32 as usize).min((self.past - TAPS) * FRACTIONS);
        let kernel = &self.kernels[steps % FRACTIONS];
        let oldest = self.past + tile.offset + start - steps / FRACTIONS - (TAPS - 1);
        let window = &line[oldest..][..8 * VECTORS + TAPS - 1];

        let zero = f32x8::splat(simd, 0.0);
        let (mut values, mut slopes) = ([zero; VECTORS], [zero; VECTORS]);
        // Taps a whole vector apart share their loads.
        for phase in 0..8 {
            for tap in (phase..TAPS).step_by(8) {
                for vector in 0..VECTORS {
                    let samples = load(simd, window, tap + 8 * vector);
                    values[vector] = samples.mul_add(kernel.value[tap], values[vector]);
                    slopes[vector] = samples.mul_add(kernel.slope[tap], slopes[vector]);
                }
            }
        }

        let mut rest = Cubic::spread(simd, &self.delays.terms, [ear; 8]);
        rest.0[0] -= steps as i32 as f32 / FRACTIONS as f32;
        for vector in 0..VECTORS {
            let sample = start + 8 * vector;
            let delayed = slopes[vector]
                .mul_add(rest.at(times(simd, tile, sample, MONO_OFFSETS)), values[vector]);
            let total = load(simd, sum, sample) + delayed;
            store(sum, sample, total);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::spectrum::spectrum_at;
    use num_complex::Complex64;
    use std::f64::consts::TAU;

    #[test]
    fn every_fraction_is_flat_to_16_khz_and_on_time() {
        let timing = Timing::new(44_100.0);
        let omegas: [f64; 32] = std::array::from_fn(|k| TAU * 500.0 * (k + 1) as f64 / 44_100.0);
        for step in 0..500 {
            let seconds = f64::from(step) * 0.013 / 44_100.0;
            let mut lines = DelayLines::new(timing);
            (0..4).for_each(|_| lines.steer(seconds));
            let tile = Tile {
                level: fearless_simd::Level::new(),
                offset: 0,
                step: 1.0 / 192.0,
                is_whole: true,
            };
            lines.input(&tile).map(|input| input[0] = 1.0);
            let mut output = Ears::new([0.0; TILE], [0.0; TILE]);
            lines.add_to(&tile, &mut output);

            let spectra = output.map(|response| spectrum_at(&response, omegas));
            for (k, omega) in omegas.into_iter().enumerate() {
                let (left, right) = (spectra.left[k], spectra.right[k]);
                assert!([left, right].iter().all(|bin| (20.0 * bin.norm().log10()).abs() < 0.05));
                let late =
                    (right / left * Complex64::cis(omega * seconds * 44_100.0)).arg() / omega;
                assert!(late.abs() < 0.01, "{late} samples");
            }
        }
    }
}
