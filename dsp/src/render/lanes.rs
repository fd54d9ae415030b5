//! The SIMD vocabulary of the kernels.
//!
//! Between kernels the ears are interleaved, so a vector holds four samples of both. Inside a
//! recursive filter a vector holds one sample of four sections of both.

use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::ears::Ears;
use fearless_simd::{dispatch, f32x8, f64x4, prelude::*};

/// The samples in a vector of both ears.
pub const PAIRS: usize = 4;

/// A tile of both ears.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Stereo(pub [[f32; 2]; TILE]);

impl Stereo {
    pub const SILENCE: Self = Self([[0.0; 2]; TILE]);

    /// The four samples from `sample` on.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, sample: usize) -> f32x8<S> {
        load(simd, self.0.as_flattened(), 2 * sample)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, sample: usize, value: f32x8<S>) {
        store(self.0.as_flattened_mut(), 2 * sample, value);
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], start: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[start..start + 8])
}

#[inline(always)]
pub fn store<S: Simd>(values: &mut [f32], start: usize, value: f32x8<S>) {
    value.store_slice(&mut values[start..start + 8]);
}

/// A left and a right value, four times over.
#[inline(always)]
pub fn splat_pair<S: Simd>(simd: S, pair: [f32; 2]) -> f32x8<S> {
    f64x4::splat(simd, bytemuck::must_cast(pair)).bitcast()
}

/// The times of the samples `offsets` after `sample`, as shares of the frame.
#[inline(always)]
pub fn times<S: Simd>(simd: S, tile: &Tile, sample: usize, offsets: [f32; 8]) -> f32x8<S> {
    (f32x8::load_array(simd, offsets) + sample as f32).mul_add(tile.step, tile.time(0))
}

/// Offsets for [`times`] in a vector of one channel, and in a vector of both ears.
pub const MONO_OFFSETS: [f32; 8] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
pub const STEREO_OFFSETS: [f32; 8] = [0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0];

/// The polynomials of a spline, one in each lane.
#[derive(Clone, Copy)]
pub struct Cubic<S: Simd>(pub [f32x8<S>; 4]);

impl<S: Simd> Cubic<S> {
    /// Spreads a spline's `terms` over the lanes: each lane takes the curve that `curves` names.
    #[inline(always)]
    pub fn spread<const N: usize>(simd: S, terms: &[[f32; N]; 4], curves: [usize; 8]) -> Self {
        let mut lanes = [f32x8::splat(simd, 0.0); 4];
        for (lanes, term) in lanes.iter_mut().zip(terms) {
            *lanes = f32x8::from_fn(simd, |lane| term[curves[lane]]);
        }
        Self(lanes)
    }

    /// A left and a right curve, four times over.
    #[inline(always)]
    pub fn of_pair(simd: S, [a, b, c, d]: &[[f32; 2]; 4]) -> Self {
        Self([
            splat_pair(simd, *a),
            splat_pair(simd, *b),
            splat_pair(simd, *c),
            splat_pair(simd, *d),
        ])
    }

    #[inline(always)]
    pub fn at(&self, time: f32x8<S>) -> f32x8<S> {
        let [a, b, c, d] = self.0;
        d.mul_add(time, c).mul_add(time, b).mul_add(time, a)
    }

    /// The parabola that meets it at the start, the middle and the end of `tile`, in steps of two
    /// samples: its first value, its change a sample in the first step, and how that grows a step.
    #[inline(always)]
    pub fn parabola(&self, simd: S, tile: &Tile) -> [f32x8<S>; 3] {
        const HALF: usize = TILE / 2;
        const STEPS: f32 = (HALF / 2) as f32;
        let begin = self.at(f32x8::splat(simd, tile.time(0)));
        let middle = self.at(f32x8::splat(simd, tile.time(HALF)));
        let end = self.at(f32x8::splat(simd, tile.time(TILE)));
        let early = (middle - begin) * (1.0 / HALF as f32);
        let bend = ((end - middle) * (1.0 / HALF as f32) - early) * (1.0 / STEPS);
        [begin, bend.mul_add(0.5 * (1.0 - STEPS), early), bend]
    }

    /// Its values at `N` times that are `step` apart. Forward differences need only additions,
    /// which leaves the multipliers to the filters.
    #[inline(always)]
    pub fn along<const N: usize>(&self, time: f32x8<S>, step: f32) -> [f32x8<S>; N] {
        let [_, b, c, d] = self.0;
        let bend = (d * 3.0).mul_add(time, c);
        let (slope, cube) = ((bend + c).mul_add(time, b), d * (step * step * step));
        let (mut first, mut second) =
            (slope.mul_add(step, bend.mul_add(step * step, cube)), bend * (2.0 * step * step));
        let (third, mut values) = (cube * 6.0, [self.at(time); N]);
        for n in 1..N {
            values[n] = values[n - 1] + first;
            second += third;
            first += second;
        }
        values
    }
}

/// Adds each ear's tile times `gain` to `sum`, which has the ears interleaved.
pub fn add_interleaved(
    tile: &Tile,
    ears: &Ears<[f32; TILE]>,
    gain: &Spline<1>,
    sum: &mut [[f32; 2]; TILE],
) {
    dispatch!(tile.level, simd => {
        let (gain, sum) = (Cubic::spread(simd, &gain.terms, [0; 8]), sum.as_flattened_mut());
        for sample in (0..TILE).step_by(8) {
            let gain = gain.at(times(simd, tile, sample, MONO_OFFSETS));
            let (early, late) = (load(simd, &ears.left, sample) * gain).interleave(load(simd, &ears.right, sample) * gain);
            let totals = [load(simd, sum, 2 * sample) + early, load(simd, sum, 2 * sample + 8) + late];
            store(sum, 2 * sample, totals[0]);
            store(sum, 2 * sample + 8, totals[1]);
        }
    });
}

/// Adds neighbouring sections. Each half of the result holds that half's sum for the sample
/// `first`, then for the sample `second`.
#[inline(always)]
pub fn add_neighbours<S: Simd>(simd: S, first: f32x8<S>, second: f32x8<S>) -> f32x8<S> {
    first.slide_within_blocks::<2>(second) + blend(simd, 0b0011_0011, first, second)
}

/// Adds the halves of two results of [`add_neighbours`], which leaves four samples of both ears.
#[inline(always)]
pub fn add_halves<S: Simd>(simd: S, early: f32x8<S>, late: f32x8<S>) -> f32x8<S> {
    early.slide::<4>(late) + blend(simd, 0b0000_1111, early, late)
}

/// Takes the lanes whose bits are set from `set`, and the others from `clear`.
#[inline(always)]
fn blend<S: Simd>(simd: S, bits: u64, set: f32x8<S>, clear: f32x8<S>) -> f32x8<S> {
    fearless_simd::mask32x8::from_bitmask(simd, bits).select(set, clear)
}
