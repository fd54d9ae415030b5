//! What the lanes of the kernels' vectors hold.
//!
//! A vector of 16 numbers is one register with AVX-512, two with AVX2 and four with NEON. Where no
//! sample depends on the one before, its lanes hold successive samples. In a recursive filter they
//! hold one sample of every section for both ears, and a filter with few sections has a shorter vector.

use fearless_simd::{f32x8, f32x16, f64x4, f64x8, mask32x8, mask32x16, prelude::*};

/// The samples in a vector of one channel, and in a vector of both ears.
pub const MONO_LANES: usize = 16;
pub const STEREO_LANES: usize = 8;

/// Up to a tile of one channel.
pub type Mono<S> = [f32x16<S>; 2];

/// Up to a tile of both ears, with each left sample before its right one.
pub type Stereo<S> = [f32x16<S>; 4];

/// Input outside these magnitudes is taken as silence, as is NaN: it is denormal dust or garbage.
const QUIETEST_INPUT: f32 = 1e-20;
const LOUDEST_INPUT: f32 = 1e12;

/// `samples` with zeros for those that are no sound, and whether any is left.
#[inline(always)]
pub fn clean<S: Simd>([early, late]: Mono<S>) -> (Mono<S>, bool) {
    let (first, second, zero) = (is_sound(early), is_sound(late), f32x16::splat(early.simd, 0.0));
    ([first.select(early, zero), second.select(late, zero)], (first | second).any_true())
}

#[inline(always)]
fn is_sound<S: Simd>(samples: f32x16<S>) -> mask32x16<S> {
    samples.abs().simd_gt(QUIETEST_INPUT) & samples.abs().simd_lt(LOUDEST_INPUT)
}

/// Makes a filter's `state` zero once it is too small to hear, and before it decays into denormal
/// numbers, which are slow.
#[inline(always)]
pub fn flush<S: Simd, V: SimdFloat<S, Element = f32>>(state: V) -> V {
    let simd = state.token();
    state.abs().simd_gt(V::splat(simd, QUIETEST_INPUT)).select(state, V::splat(simd, 0.0))
}

/// The `shares` of the way `from` one sound `to` another. It is exactly either at the ends.
#[inline(always)]
pub fn crossfade<S: Simd>(mut from: Mono<S>, to: Mono<S>, shares: Mono<S>) -> Mono<S> {
    for index in 0..2 {
        from[index] = to[index].mul_add(shares[index], from[index] * (-shares[index] + 1.0));
    }
    from
}

/// A left and a right value, eight times over.
#[inline(always)]
pub fn splat_pair<S: Simd>(simd: S, pair: [f32; 2]) -> f32x16<S> {
    f64x8::splat(simd, bytemuck::must_cast(pair)).bitcast()
}

/// A left and a right value, four times over.
#[inline(always)]
pub fn splat_four_pairs<S: Simd>(simd: S, pair: [f32; 2]) -> f32x8<S> {
    f64x4::splat(simd, bytemuck::must_cast(pair)).bitcast()
}

/// Adds the upper four sections to the lower four.
#[inline(always)]
pub fn fold<S: Simd>(sections: f32x16<S>) -> f32x8<S> {
    let (lower, upper) = sections.split();
    lower + upper
}

/// Takes four sections of both ears for each of four samples, and adds the sections up.
#[inline(always)]
pub fn sum_sections<S: Simd>([first, second, third, fourth]: [f32x8<S>; 4]) -> f32x8<S> {
    let early = first.slide_within_blocks::<2>(second) + blend(0b0011_0011, first, second);
    let late = third.slide_within_blocks::<2>(fourth) + blend(0b0011_0011, third, fourth);
    early.slide::<4>(late) + blend(0b0000_1111, early, late)
}

/// Takes the lanes whose bits are set from `set`, and the others from `clear`.
#[inline(always)]
fn blend<S: Simd>(bits: u64, set: f32x8<S>, clear: f32x8<S>) -> f32x8<S> {
    mask32x8::from_bitmask(set.simd, bits).select(set, clear)
}

/// Four `samples` of both ears, or one four times over.
#[inline(always)]
pub fn load_four_pairs<S: Simd>(simd: S, samples: &[[f32; 2]]) -> f32x8<S> {
    match samples {
        [pair] => splat_four_pairs(simd, *pair),
        _ => f32x8::from_slice(simd, samples.as_flattened()),
    }
}

/// Four `rows` of sections, or one four times over.
#[inline(always)]
pub fn load_four_rows<S: Simd>(simd: S, rows: &[[f32; 8]]) -> [f32x8<S>; 4] {
    let mut vectors = [f32x8::splat(simd, 0.0); 4];
    for (index, vector) in vectors.iter_mut().enumerate() {
        *vector = f32x8::load_array_ref(simd, &rows[index % rows.len()]);
    }
    vectors
}

/// Writes up to four `samples` of both ears from the start of `vector`.
#[inline(always)]
pub fn store_four_pairs<S: Simd>(samples: &mut [[f32; 2]], vector: f32x8<S>) {
    let values = samples.as_flattened_mut();
    values.copy_from_slice(&vector.to_array()[..values.len()]);
}
