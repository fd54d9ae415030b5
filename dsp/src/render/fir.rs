//! The FIR kernel: both ears' filters on one tile.

use super::lanes::{Cubic, PAIRS, STEREO_OFFSETS, Stereo, load, splat_pair, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::fir::TAP_MULTIPLE;
use fearless_simd::{dispatch, f32x8, prelude::*};

const VECTORS: usize = TILE / PAIRS;
/// How many taps are held in registers at once.
const HELD: usize = TAP_MULTIPLE / PAIRS;

/// Filters the last tile of `input` into `output`, and adds that times `gain` to `sum`.
///
/// `input` holds each sample twice, once for each ear, and reaches back as far as the `taps` do.
#[inline(always)]
pub fn filter(
    tile: &Tile,
    input: &[[f32; 2]],
    taps: &[[f32; 2]],
    gain: &Spline<2>,
    output: &mut Stereo,
    sum: &mut Stereo,
) {
    dispatch!(tile.level, simd => kernel(simd, tile, input, taps, gain, output, sum));
}

#[inline(always)]
fn kernel<S: Simd>(
    simd: S,
    tile: &Tile,
    input: &[[f32; 2]],
    taps: &[[f32; 2]],
    gain: &Spline<2>,
    output: &mut Stereo,
    sum: &mut Stereo,
) {
    let mut sums = [f32x8::splat(simd, 0.0); VECTORS];
    // The oldest input comes first, since the newest may still be on its way to the cache.
    for (index, taps) in taps.as_chunks::<TAP_MULTIPLE>().0.iter().enumerate().rev() {
        let end = input.len() - index * TAP_MULTIPLE;
        let window = input[end - (TILE + TAP_MULTIPLE - 1)..end].as_flattened();
        // Taps a whole vector apart need the same vectors of input, so each load serves four.
        for phase in 0..PAIRS {
            let mut held = [f32x8::splat(simd, 0.0); HELD];
            for (slot, tap) in held.iter_mut().enumerate() {
                *tap = splat_pair(simd, taps[TAP_MULTIPLE - 1 - phase - slot * PAIRS]);
            }
            for (slot, &tap) in held.iter().enumerate() {
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = load(simd, window, 2 * (phase + (slot + vector) * PAIRS))
                        .mul_add(tap, *sum);
                }
            }
        }
    }

    let gains: [f32x8<S>; VECTORS] = Cubic::of_pair(simd, &gain.terms)
        .along(times(simd, tile, 0, STEREO_OFFSETS), PAIRS as f32 * tile.step);
    for (vector, &filtered) in sums.iter().enumerate() {
        let sample = vector * PAIRS;
        output.store(sample, filtered);
        sum.store(sample, filtered.mul_add(gains[vector], sum.load(simd, sample)));
    }
}
