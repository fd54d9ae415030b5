//! The fractional-delay kernel: reads a line at delays that follow splines.

use super::lanes::{Cubic, MONO_OFFSETS, load, store, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::delay_kernel::{FRACTIONS, Kernel, TAPS};
use crate::ears::Ears;
use fearless_simd::{dispatch, f32x8, prelude::*};

const VECTORS: usize = TILE / 8;
/// One kernel stays 90 dB clean at 6 kHz while its delay changes by this many samples.
const SLOW_GLIDE: f32 = 0.036;

/// Adds to each ear's `sum` the last tile of its line, delayed by its spline's samples beyond the
/// kernel's own.
#[inline(always)]
pub fn add(
    tile: &Tile,
    kernels: &[Kernel; FRACTIONS],
    lines: Ears<&[f32]>,
    delays: &Spline<2>,
    sum: &mut Ears<[f32; TILE]>,
) {
    dispatch!(tile.level, simd => {
        // Finding a kernel is a long chain of steps, so both ears' run side by side.
        let courses = courses(simd, tile, delays);
        let left = Reader { simd, tile, kernels, line: lines.left, delays, ear: 0, course: courses.left };
        let right = Reader { line: lines.right, ear: 1, course: courses.right, ..left };
        let middles = [left.nearest(left.course[0], 0), right.nearest(right.course[0], 0)];
        left.add(middles[0], &mut sum.left);
        right.add(middles[1], &mut sum.right);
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
    dispatch!(tile.level, simd => {
        let course = courses(simd, tile, delays).left;
        let reader = Reader { simd, tile, kernels, line, delays, ear: 0, course };
        reader.add(reader.nearest(course[0], 0), sum);
    });
}

/// Each ear's delay as a parabola about the middle of the tile, with half a tile as its unit of time.
#[inline(always)]
fn courses<S: Simd>(simd: S, tile: &Tile, delays: &Spline<2>) -> Ears<[f32; 3]> {
    const OFFSETS: [f32; 8] = [0.0, 0.0, 16.0, 16.0, 32.0, 32.0, 0.0, 0.0];
    let at = Cubic::of_pair(simd, &delays.terms).at(times(simd, tile, 0, OFFSETS)).to_array();
    let through = |begin: f32, middle: f32, end: f32| {
        [middle, 0.5 * (end - begin), 0.5 * (end + begin) - middle]
    };
    Ears::new(through(at[0], at[2], at[4]), through(at[1], at[3], at[5]))
}

/// The kernel nearest to a delay, the delay that it gives, and the oldest sample that it reads.
type Nearest<'a> = (&'a Kernel, f32, usize);

/// The same, with the samples that it reads for one vector.
type Reading<'a> = (&'a Kernel, f32, &'a [f32]);

struct Reader<'a, S> {
    simd: S,
    tile: &'a Tile,
    kernels: &'a [Kernel; FRACTIONS],
    line: &'a [f32],
    delays: &'a Spline<2>,
    ear: usize,
    course: [f32; 3],
}

impl<S: Simd> Reader<'_, S> {
    /// The faster the delay changes, the fewer samples share a kernel.
    #[inline(always)]
    fn add(&self, middle: Nearest, sum: &mut [f32; TILE]) {
        let glide = 2.0 * (self.course[1].abs() + self.course[2].abs());
        if glide <= SLOW_GLIDE {
            let (kernel, given, oldest) = middle;
            let window = &self.line[oldest..][..TILE + TAPS - 1];
            let at = |start: usize| (kernel, given, &window[start..][..8 + TAPS - 1]);
            self.vectors([at(0), at(8), at(16), at(24)], sum);
        } else if glide <= VECTORS as f32 * SLOW_GLIDE {
            self.vectors([self.own(0), self.own(8), self.own(16), self.own(24)], sum);
        } else {
            self.each_sample(sum);
        }
    }

    #[inline(always)]
    fn nearest(&self, delay: f32, sample: usize) -> Nearest<'_> {
        let past = self.line.len() - TILE;
        let steps =
            ((delay * FRACTIONS as f32 + 0.5) as i32 as usize).min((past - TAPS) * FRACTIONS);
        let oldest = past + sample - steps / FRACTIONS - (TAPS - 1);
        (&self.kernels[steps % FRACTIONS], steps as i32 as f32 / FRACTIONS as f32, oldest)
    }

    /// What the vector at `start` is read with if it has a kernel of its own.
    #[inline(always)]
    fn own(&self, start: usize) -> Reading<'_> {
        let ([middle, slope, bend], time) = (self.course, (start + 4) as f32 / 16.0 - 1.0);
        let (kernel, given, oldest) = self.nearest(middle + time * (slope + time * bend), start);
        (kernel, given, &self.line[oldest..][..8 + TAPS - 1])
    }

    /// Delays each vector with one kernel, whose slope makes up the difference to each sample's own
    /// delay.
    #[inline(always)]
    fn vectors(&self, readings: [Reading; VECTORS], sum: &mut [f32; TILE]) {
        let simd = self.simd;
        let zero = f32x8::splat(simd, 0.0);
        let (mut values, mut slopes) = ([zero; VECTORS], [zero; VECTORS]);
        // With one kernel for all, taps a whole vector apart share their loads.
        for phase in 0..8 {
            for tap in (phase..TAPS).step_by(8) {
                for (vector, &(kernel, _, window)) in readings.iter().enumerate() {
                    let samples = load(simd, window, tap);
                    values[vector] = samples.mul_add(kernel.value[tap], values[vector]);
                    slopes[vector] = samples.mul_add(kernel.slope[tap], slopes[vector]);
                }
            }
        }
        let [middle, slope, bend] = self.course;
        for (vector, &(_, given, _)) in readings.iter().enumerate() {
            let time =
                (f32x8::load_array(simd, MONO_OFFSETS) + (8 * vector) as f32) * (1.0 / 16.0) - 1.0;
            let rest = time.mul_add(bend, slope).mul_add(time, middle - given);
            let delayed = slopes[vector].mul_add(rest, values[vector]);
            let total = load(simd, sum, 8 * vector) + delayed;
            store(sum, 8 * vector, total);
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
