//! The FIR kernel, for both ears at once.

use crate::design::fir::TAP_MULTIPLE;
use crate::render::lanes::{STEREO_LANES, Stereo, splat_pair};
use crate::render::span::Span;
use fearless_simd::{f32x8, prelude::*};

/// How many taps are held in registers at once.
const HELD: usize = TAP_MULTIPLE / STEREO_LANES;
/// Every fourth tap goes into the same partial sum. A multiply-add waits for the one before it in its
/// sum, so a short span works on several sums at once to keep the processor busy.
const PARTIAL_SUMS: usize = 4;

/// Filters a span. The `taps` run from the one for the oldest sample to the one for the newest, and
/// `input` begins with the oldest sample that the span needs.
#[inline(always)]
pub fn filter<S: Simd, const LEN: usize>(
    span: Span<S, LEN>,
    input: &[[f32; 2]],
    taps: &[[f32; 2]],
) -> Stereo<S> {
    // Eight registers of sums are enough.
    let at_once = (S::f32s::LEN.max(8) / 2 / Span::<S, LEN>::STEREO_VECTORS).min(PARTIAL_SUMS);
    let input = &input[..taps.len() + LEN - 1];
    if LEN == 1 {
        return [splat_pair(span.simd, filter_one(span.simd, input, taps)); 4];
    }
    let mut total = [span.splat(0.0); 4];
    for pass in 0..PARTIAL_SUMS / at_once {
        let mut partials = [[span.splat(0.0); 4]; PARTIAL_SUMS];
        let windows = input.windows(TAP_MULTIPLE + LEN - 1).step_by(TAP_MULTIPLE);
        for (taps, window) in taps.as_chunks::<TAP_MULTIPLE>().0.iter().zip(windows) {
            for (number, partial) in partials.iter_mut().enumerate().take(at_once) {
                let phase = pass * at_once + number;
                add_phase(span, window, taps, phase, partial);
                add_phase(span, window, taps, phase + PARTIAL_SUMS, partial);
            }
        }
        for partial in partials.iter().take(at_once) {
            for (total, &partial) in total.iter_mut().zip(partial) {
                *total += partial;
            }
        }
    }
    total
}

/// Adds what the taps give that lie whole vectors after the tap `phase`. They need the same vectors
/// of input, so each is loaded only once.
#[inline(always)]
fn add_phase<S: Simd, const LEN: usize>(
    span: Span<S, LEN>,
    window: &[[f32; 2]],
    taps: &[[f32; 2]; TAP_MULTIPLE],
    phase: usize,
    sums: &mut Stereo<S>,
) {
    let (vectors, mut held) = (Span::<S, LEN>::STEREO_VECTORS, [span.splat(0.0); HELD]);
    for (slot, tap) in held.iter_mut().enumerate() {
        *tap = splat_pair(span.simd, taps[phase + slot * STEREO_LANES]);
    }
    for place in 0..HELD + vectors - 1 {
        let samples = span.load_pairs(window, phase + place * STEREO_LANES);
        for (slot, &tap) in held.iter().enumerate() {
            if place >= slot && place - slot < vectors {
                sums[place - slot] = samples.mul_add(tap, sums[place - slot]);
            }
        }
    }
}

/// The same sums for a single sample. The lanes then hold the partial sums.
#[inline(always)]
fn filter_one<S: Simd>(simd: S, input: &[[f32; 2]], taps: &[[f32; 2]]) -> [f32; 2] {
    let (mut sums, windows) = (f32x8::splat(simd, 0.0), input.as_chunks::<TAP_MULTIPLE>().0);
    for (taps, window) in taps.as_chunks::<TAP_MULTIPLE>().0.iter().zip(windows) {
        for phase in [0, PARTIAL_SUMS] {
            for slot in 0..HELD {
                let first = phase + slot * STEREO_LANES;
                let taps = f32x8::from_slice(simd, taps[first..][..PARTIAL_SUMS].as_flattened());
                let samples =
                    f32x8::from_slice(simd, window[first..][..PARTIAL_SUMS].as_flattened());
                sums = samples.mul_add(taps, sums);
            }
        }
    }
    let sums = sums.to_array();
    [sums[0] + sums[2] + sums[4] + sums[6], sums[1] + sums[3] + sums[5] + sums[7]]
}
