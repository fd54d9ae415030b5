//! The near-field kernel: fixed one-pole filters, mixed by weights that follow splines.

use super::lanes::{
    Cubic, PAIRS, STEREO_OFFSETS, Stereo, add_halves, add_neighbours, splat_pair, store, times,
};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::near_field::{self, Filter, POLES};
use crate::math::ears::Ears;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// Lanes hold each pole for the left ear and then the right.
pub struct NearFieldFilter {
    poles: [f32; 2 * POLES],
    state: [f32; 2 * POLES],
    weights: Spline<{ 2 * POLES }>,
    direct: Spline<2>,
}

impl NearFieldFilter {
    pub fn new(sample_rate: f64) -> Self {
        let poles = bytemuck::must_cast(near_field::poles(sample_rate).map(|pole| [pole; 2]));
        Self { poles, state: [0.0; 2 * POLES], weights: Spline::ZERO, direct: Spline::ZERO }
    }

    pub fn clear(&mut self) {
        self.state = [0.0; 2 * POLES];
    }

    /// Starts a frame that moves towards `filters`.
    pub fn steer(&mut self, filters: &Ears<Filter>) {
        let pair = |index: usize| [filters.left.weights[index], filters.right.weights[index]];
        self.direct.push(pair(0));
        self.weights.push(bytemuck::must_cast([pair(1), pair(2), pair(3), pair(4)]));
    }

    pub fn filter(&mut self, tile: &Tile, input: &Stereo, output: Ears<&mut [f32; TILE]>) {
        dispatch!(tile.level, simd => self.kernel(simd, tile, input, output));
    }

    #[inline(always)]
    fn kernel<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        input: &Stereo,
        output: Ears<&mut [f32; TILE]>,
    ) {
        let weights = Cubic::spread(simd, &self.weights.terms, [0, 1, 2, 3, 4, 5, 6, 7]);
        let direct = Cubic::of_pair(simd, &self.direct.terms);
        let poles = f32x8::load_array(simd, self.poles);
        let mut state = f32x8::load_array(simd, self.state);
        let mut time = f32x8::splat(simd, tile.time(0));

        for start in (0..TILE).step_by(2 * PAIRS) {
            let mut mixed = [state; 2];
            for (mixed, start) in mixed.iter_mut().zip([start, start + PAIRS]) {
                let mut parts = [state; PAIRS];
                for (part, &sample) in parts.iter_mut().zip(&input.0[start..]) {
                    state = state.mul_add(poles, splat_pair(simd, sample));
                    *part = state * weights.at(time);
                    time += tile.step;
                }
                let (early, late) = (
                    add_neighbours(simd, parts[0], parts[1]),
                    add_neighbours(simd, parts[2], parts[3]),
                );
                let direct = direct.at(times(simd, tile, start, STEREO_OFFSETS));
                *mixed = input.load(simd, start).mul_add(direct, add_halves(simd, early, late));
            }
            let (left, right) = mixed[0].deinterleave(mixed[1]);
            store(output.left, start, left);
            store(output.right, start, right);
        }
        if tile.is_whole {
            self.state = state.to_array();
        }
    }
}
