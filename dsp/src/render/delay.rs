//! The fractional delay lines that give the ears their time difference.

use super::buffer::Buffer;
use super::fractional;
use super::spline::Spline;
use super::timing::{TILE, Tile, Timing};
use crate::design::delay_kernel::{self, FRACTIONS, Kernel, LATENCY, TAPS};
use crate::ears::Ears;

/// The longest interaural delay in seconds: twice a large head's.
const MAX_DELAY: f64 = 2e-3;

/// Each ear's delay in samples, beyond the kernel's own, for the right to hear `seconds` later.
pub fn split(seconds: f64, timing: &Timing) -> Ears<f64> {
    // The further ear takes nearly all of the delay, which keeps the latency low. A hyperbola
    // rounds the hand-over in the median plane.
    let half = 0.5 * seconds.clamp(-MAX_DELAY, MAX_DELAY) * timing.sample_rate;
    let middle = (half * half + ((timing.latency - LATENCY) as f64).powi(2)).sqrt();
    Ears::new(middle - half, middle + half)
}

pub struct DelayLines {
    /// The past that the longest delay needs, then the current frame.
    lines: Ears<Buffer<f32>>,
    past: usize,
    /// Each ear's delay in samples, beyond the kernel's own.
    delays: Spline<2>,
    kernels: &'static [Kernel; FRACTIONS],
    timing: Timing,
}

impl DelayLines {
    pub fn new(timing: Timing) -> Self {
        let past = ((MAX_DELAY * timing.sample_rate) as usize + timing.latency + TAPS)
            .next_multiple_of(16);
        let line = Buffer::new(past + timing.frame);
        let lines = Ears::new(line.clone(), line);
        Self { lines, past, delays: Spline::ZERO, kernels: delay_kernel::kernels(), timing }
    }

    pub fn clear(&mut self) {
        self.lines.as_mut().map(|line| line.fill(0.0));
    }

    /// Starts a frame that moves towards the right ear hearing `seconds` after the left.
    pub fn steer(&mut self, seconds: f64) {
        self.lines.as_mut().map(|line| line.copy_within(self.timing.frame.., 0));
        let delays = split(seconds, &self.timing);
        self.delays.push([delays.left as f32, delays.right as f32]);
    }

    /// Where this tile's input goes.
    #[inline(always)]
    pub fn input(&mut self, tile: &Tile) -> Ears<&mut [f32; TILE]> {
        let start = self.past + tile.offset;
        self.lines
            .as_mut()
            .map(|line| line[start..].first_chunk_mut().expect("tiles lie inside the frame"))
    }

    /// Adds this tile, delayed, to `sum`.
    #[inline(always)]
    pub fn add_to(&self, tile: &Tile, sum: &mut Ears<[f32; TILE]>) {
        let end = self.past + tile.offset + TILE;
        fractional::add(
            tile,
            self.kernels,
            self.lines.as_ref().map(|line| &line[..end]),
            &self.delays,
            sum,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;
    use std::f64::consts::TAU;
    use tragus_math::spectrum::spectrum_at;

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
