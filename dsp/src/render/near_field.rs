//! The near-field kernel: a gain plus four one-pole low-passes, mixed by weights that follow splines.
//!
//! The poles never change and the weights stand behind them, so a change of distance disturbs no state.

use super::control::{Knots, Spline};
use super::lanes::{load_four_pairs, splat_four_pairs, store_four_pairs, sum_sections};
use super::span::{HALF_TILE, Span};
use super::timing::TILE;
use crate::design::near_field_filter::{self, NearFieldWeights, POLES};
use crate::ears::Ears;
use fearless_simd::{f32x8, prelude::*};

/// A number for the first pole's left ear and for its right, then for the second pole's, and so on.
type PoleLanes = [f32; 2 * POLES];

#[repr(C, align(32))]
pub struct NearFieldFilter {
    poles: PoleLanes,
    /// The low-passes' last two outputs. Each new output is made from the older one and the last two
    /// inputs, so that the recursion waits for itself half as often.
    older: PoleLanes,
    newer: PoleLanes,
    /// Within a tile the weights follow a parabola, since a straight line would click when a source
    /// jumps beside the head. These are the weights of the next two samples, the change from each to
    /// the sample after the next, and how that change grows.
    weights: [PoleLanes; 2],
    steps: [PoleLanes; 2],
    bend: PoleLanes,
    knots: Knots<{ 2 * POLES }>,
    direct: Spline<2>,
    last_input: [f32; 2],
}

impl NearFieldFilter {
    pub fn new(sample_rate: f64) -> Self {
        let zero = [0.0; 2 * POLES];
        Self {
            poles: bytemuck::must_cast(near_field_filter::poles(sample_rate).map(|pole| [pole; 2])),
            older: zero,
            newer: zero,
            weights: [zero; 2],
            steps: [zero; 2],
            bend: zero,
            knots: Knots::constant(zero),
            direct: Spline::ZERO,
            last_input: [0.0; 2],
        }
    }

    pub fn clear(&mut self) {
        (self.older, self.newer, self.last_input) = Default::default();
    }

    /// Starts a frame that moves towards `filters`.
    #[inline(always)]
    pub fn steer(&mut self, filters: &Ears<NearFieldWeights>) {
        let pair = |index: usize| [filters.left.weights[index], filters.right.weights[index]];
        self.direct.push(pair(0));
        self.knots.push(bytemuck::must_cast([pair(1), pair(2), pair(3), pair(4)]));
    }

    /// Filters the span at the start of `input`, and adds it to that at the start of `sum`.
    #[inline(always)]
    pub fn add_to<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        input: &[[f32; 2]],
        sum: &mut [[f32; 2]],
    ) {
        let (simd, input, sum) = (span.simd, &input[..LEN], &mut sum[..LEN]);
        if span.starts_tile() {
            self.start_tile(span);
        }
        span.add_scaled_pairs(sum, span.read_pairs(input), &self.direct);

        let load = f32x8::load_array_ref;
        let (poles, bend) = (load(simd, &self.poles), load(simd, &self.bend));
        let (mut older, mut newer) = (load(simd, &self.older), load(simd, &self.newer));
        let mut weights = [load(simd, &self.weights[0]), load(simd, &self.weights[1])];
        let mut steps = [load(simd, &self.steps[0]), load(simd, &self.steps[1])];
        let mut last_input = splat_four_pairs(simd, self.last_input);
        for first in span.groups(4) {
            let (four, sum) = (&input[first..][..LEN.min(4)], &mut sum[first..][..LEN.min(4)]);
            let mut outputs = [newer; 4];
            for (output, &pair) in outputs.iter_mut().zip(four) {
                let input = splat_four_pairs(simd, pair);
                (older, newer) =
                    (newer, older.mul_add(poles * poles, last_input.mul_add(poles, input)));
                (*output, last_input) = (newer * weights[0], input);
                (weights, steps) =
                    ([weights[1], weights[0] + steps[0]], [steps[1], steps[0] + bend]);
            }
            store_four_pairs(sum, load_four_pairs(simd, sum) + sum_sections(outputs));
        }
        (self.older, self.newer, self.last_input) =
            (older.to_array(), newer.to_array(), input[LEN - 1]);
        if LEN < TILE {
            self.weights = [weights[0].to_array(), weights[1].to_array()];
            self.steps = [steps[0].to_array(), steps[1].to_array()];
        }
    }

    /// Lays the parabola through the start, the middle and the end of the tile.
    #[inline(always)]
    fn start_tile<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>) {
        const HALF: f32 = HALF_TILE as f32;
        let begin: f32x8<S> = self.knots.at(span.simd, span.fade(0));
        let middle: f32x8<S> = self.knots.at(span.simd, span.fade(HALF_TILE));
        let end: f32x8<S> = self.knots.at(span.simd, span.fade(TILE));
        // The weight at the sample `n` is `begin + linear n + quadratic n^2`.
        let quadratic = ((end - middle) - (middle - begin)) * (0.5 / (HALF * HALF));
        let linear = quadratic.mul_add(-HALF, (middle - begin) * (1.0 / HALF));
        self.weights = [begin.to_array(), (begin + (linear + quadratic)).to_array()];
        self.steps = [
            quadratic.mul_add(4.0, linear + linear).to_array(),
            quadratic.mul_add(8.0, linear + linear).to_array(),
        ];
        self.bend = (quadratic * 8.0).to_array();
    }
}
