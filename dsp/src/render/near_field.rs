//! The near-field kernel: fixed one-pole filters, mixed by weights that follow splines.

use super::lanes::{
    Cubic, PAIRS, STEREO_OFFSETS, Stereo, add_halves, add_neighbours, splat_pair, store, times,
};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::near_field::{self, Filter, POLES};
use crate::ears::Ears;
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

    #[inline(always)]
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
        // A straight line through each tile would click when a source jumps beside the head.
        let [mut weights, mut slopes, bend] =
            Cubic::spread(simd, &self.weights.terms, [0, 1, 2, 3, 4, 5, 6, 7]).parabola(simd, tile);
        let direct: [_; TILE / PAIRS] = Cubic::of_pair(simd, &self.direct.terms)
            .along(times(simd, tile, 0, STEREO_OFFSETS), PAIRS as f32 * tile.step);
        let poles = f32x8::load_array(simd, self.poles);
        let mut state = f32x8::load_array(simd, self.state);

        for start in (0..TILE).step_by(2 * PAIRS) {
            let mut mixed = [state; 2];
            for (mixed, start) in mixed.iter_mut().zip([start, start + PAIRS]) {
                let mut sums = [state; 2];
                // Two samples a step, so that the recursion waits half as often.
                for (sum, start) in sums.iter_mut().zip([start, start + 2]) {
                    let (first, second) =
                        (splat_pair(simd, input.0[start]), splat_pair(simd, input.0[start + 1]));
                    let between = state.mul_add(poles, first);
                    state = state.mul_add(poles * poles, first.mul_add(poles, second));
                    *sum = add_neighbours(simd, between * weights, state * (weights + slopes));
                    weights += slopes + slopes;
                    slopes += bend;
                }
                *mixed = input
                    .load(simd, start)
                    .mul_add(direct[start / PAIRS], add_halves(simd, sums[0], sums[1]));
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
