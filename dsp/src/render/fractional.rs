//! The fractional-delay kernel: reads a line at delays that follow splines.

use super::lanes::{Cubic, MONO_OFFSETS, load, store, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::delay_kernel::{FRACTIONS, Kernel, TAPS};
use crate::math::ears::Ears;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// One kernel stays 90 dB clean at 6 kHz while its delay changes by this many samples.
const SLOW_GLIDE: f32 = 0.036;

/// Adds to each ear's `sum` the last tile of its line, delayed by its spline's samples beyond the
/// kernel's own.
pub fn add(
    tile: &Tile,
    kernels: &[Kernel; FRACTIONS],
    lines: Ears<&[f32]>,
    delays: &Spline<2>,
    sum: &mut Ears<[f32; TILE]>,
) {
    dispatch!(tile.level, simd => {
        for (ear, line, sum) in [(0, lines.left, &mut sum.left), (1, lines.right, &mut sum.right)] {
            Reader { simd, tile, kernels, line, delays, ear }.add(sum);
        }
    });
}

/// As [`add`], for the left ear alone.
pub fn add_one(
    tile: &Tile,
    kernels: &[Kernel; FRACTIONS],
    line: &[f32],
    delays: &Spline<2>,
    sum: &mut [f32; TILE],
) {
    dispatch!(tile.level, simd => Reader { simd, tile, kernels, line, delays, ear: 0 }.add(sum));
}

struct Reader<'a, S> {
    simd: S,
    tile: &'a Tile,
    kernels: &'a [Kernel; FRACTIONS],
    line: &'a [f32],
    delays: &'a Spline<2>,
    ear: usize,
}

impl<S: Simd> Reader<'_, S> {
    /// The faster the delay changes, the fewer samples share a kernel.
    #[inline(always)]
    fn add(&self, sum: &mut [f32; TILE]) {
        let glide = (self.delay(TILE) - self.delay(0)).abs();
        if glide <= SLOW_GLIDE {
            self.span::<{ TILE / 8 }>(0, sum);
        } else if glide <= (TILE / 8) as f32 * SLOW_GLIDE {
            for start in (0..TILE).step_by(8) {
                self.span::<1>(start, sum);
            }
        } else {
            self.each_sample(sum);
        }
    }

    #[inline(always)]
    fn delay(&self, sample: usize) -> f32 {
        self.delays.at(self.ear, self.tile.time(sample))
    }

    /// The kernel nearest to `delay`, the delay that it gives, and its oldest sample for `sample`.
    #[inline(always)]
    fn nearest(&self, delay: f32, sample: usize) -> (&Kernel, f32, usize) {
        let past = self.line.len() - TILE;
        let steps =
            ((delay * FRACTIONS as f32 + 0.5) as u32 as usize).min((past - TAPS) * FRACTIONS);
        let oldest = past + sample - steps / FRACTIONS - (TAPS - 1);
        (&self.kernels[steps % FRACTIONS], steps as i32 as f32 / FRACTIONS as f32, oldest)
    }

    /// Delays `VECTORS` vectors from `start` with the kernel for their middle, and lets that
    /// kernel's slope make up the difference to each sample's own delay.
    #[inline(always)]
    fn span<const VECTORS: usize>(&self, start: usize, sum: &mut [f32; TILE]) {
        let simd = self.simd;
        let (kernel, given, oldest) = self.nearest(self.delay(start + 4 * VECTORS), start);
        let window = &self.line[oldest..][..8 * VECTORS + TAPS - 1];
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
        let mut rest = Cubic::spread(simd, &self.delays.terms, [self.ear; 8]);
        rest.0[0] -= given;
        for vector in 0..VECTORS {
            let sample = start + 8 * vector;
            let delayed = slopes[vector]
                .mul_add(rest.at(times(simd, self.tile, sample, MONO_OFFSETS)), values[vector]);
            let total = load(simd, sum, sample) + delayed;
            store(sum, sample, total);
        }
    }

    #[inline(always)]
    fn each_sample(&self, sum: &mut [f32; TILE]) {
        let simd = self.simd;
        let curve = Cubic::spread(simd, &self.delays.terms, [self.ear; 8]);
        for start in (0..TILE).step_by(8) {
            let delays = curve.at(times(simd, self.tile, start, MONO_OFFSETS)).to_array();
            let mut products = [f32x8::splat(simd, 0.0); 8];
            for (n, (product, delay)) in products.iter_mut().zip(delays).enumerate() {
                let (kernel, given, oldest) = self.nearest(delay, start + n);
                let window = &self.line[oldest..][..TAPS];
                for tap in (0..TAPS).step_by(8) {
                    let taps = load(simd, &kernel.slope, tap)
                        .mul_add(delay - given, load(simd, &kernel.value, tap));
                    *product = load(simd, window, tap).mul_add(taps, *product);
                }
            }
            // Three rounds of adding neighbours leave each product's sum in its own lane.
            for count in [4, 2, 1] {
                for pair in 0..count {
                    let (even, odd) = products[2 * pair].deinterleave(products[2 * pair + 1]);
                    products[pair] = even + odd;
                }
            }
            let total = load(simd, sum, start) + products[0];
            store(sum, start, total);
        }
    }
}
