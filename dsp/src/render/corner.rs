//! The IPTF kernel: the filters along both edges that leave one corner of a triangle.

use super::lanes::{Cubic, PAIRS, Stereo, add_halves, add_neighbours, splat_pair, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::iptf::SECTIONS;
use crate::design::layer::EdgeFilters;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// A vector holds two sections of two edges for two ears.
const VECTORS: usize = SECTIONS / 2;

/// Four IPTFs, without their direct gains.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Corner {
    /// `-a1`, `-a2`, `b1` and `b2`, with the first edge in the low half.
    coefficients: [[[f32; 8]; 4]; VECTORS],
    /// The last two outputs of each section's recursion.
    state: [[[f32; 8]; 2]; VECTORS],
    /// The weight of each edge: beta and gamma in Eq. 16.
    pub weights: Spline<2>,
}

impl Corner {
    /// A corner at rest, with no weight yet.
    pub fn new(edges: [&EdgeFilters; 2]) -> Self {
        let both = |vector: usize, part: usize| -> [f32; 8] {
            bytemuck::must_cast(edges.map(|edge| edge.sections[vector][part]))
        };
        Self {
            coefficients: std::array::from_fn(|vector| {
                std::array::from_fn(|part| both(vector, part))
            }),
            state: [[[0.0; 8]; 2]; VECTORS],
            weights: Spline::ZERO,
        }
    }

    /// Filters `input`, and adds the weighted result to `sum`.
    pub fn filter(&mut self, tile: &Tile, input: &Stereo, sum: &mut Stereo) {
        dispatch!(tile.level, simd => self.kernel(simd, tile, input, sum));
    }

    #[inline(always)]
    fn kernel<S: Simd>(&mut self, simd: S, tile: &Tile, input: &Stereo, sum: &mut Stereo) {
        const OFFSETS: [f32; 8] = [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0];
        let zero = f32x8::splat(simd, 0.0);
        let weights = Cubic::spread(simd, &self.weights.terms, [0, 0, 0, 0, 1, 1, 1, 1]);
        let mut state = [[zero; 2]; VECTORS];
        for (state, [newer, older]) in state.iter_mut().zip(&self.state) {
            *state = [f32x8::load_array_ref(simd, newer), f32x8::load_array_ref(simd, older)];
        }

        for start in (0..TILE).step_by(PAIRS) {
            let mut outputs = [zero; PAIRS];
            for (output, &sample) in outputs.iter_mut().zip(&input.0[start..]) {
                let sample = splat_pair(simd, sample);
                for (vector, [a1, a2, b1, b2]) in self.coefficients.iter().enumerate() {
                    let [newer, older] = state[vector];
                    let next = newer.mul_add(*a1, older.mul_add(*a2, sample));
                    let earlier = if vector == 0 {
                        older * f32x8::load_array_ref(simd, b2)
                    } else {
                        older.mul_add(*b2, *output)
                    };
                    *output = newer.mul_add(*b1, earlier);
                    state[vector] = [next, newer];
                }
            }
            let early = add_neighbours(simd, outputs[0], outputs[1])
                * weights.at(times(simd, tile, start, OFFSETS));
            let late = add_neighbours(simd, outputs[2], outputs[3])
                * weights.at(times(simd, tile, start + 2, OFFSETS));
            sum.store(start, sum.load(simd, start) + add_halves(simd, early, late));
        }

        if tile.is_whole {
            for (stored, [newer, older]) in self.state.iter_mut().zip(state) {
                *stored = [newer.to_array(), older.to_array()];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ears;
    use crate::design::iptf::Designer;
    use biquad::{Biquad, DirectForm2Transposed};
    use fearless_simd::Level;

    #[test]
    fn the_kernel_matches_plain_biquads_with_and_without_wide_vectors() {
        let mut random = fastrand::Rng::with_seed(4);
        let designer = Designer::new(48_000.0);
        let mut response =
            || designer.smooth(&[1.0, random.f32() - 0.5, random.f32() - 0.5, 0.3 * random.f32()]);
        let iptfs = [0; 2]
            .map(|_| Ears::new(0, 1).map(|_| designer.reduce(&response(), &response(), SECTIONS)));
        let packed = iptfs.clone().map(EdgeFilters::new);

        for level in [Level::new(), Level::baseline()] {
            let mut corner = Corner::new([&packed[0], &packed[1]]);
            let weights = [0.4, 0.1];
            (0..4).for_each(|_| corner.weights.push(weights));
            let mut plain = Vec::new();
            for (edge, weight) in iptfs.iter().zip(weights) {
                for (ear, iptf) in edge.as_ref().into_iter().enumerate() {
                    plain.extend(
                        iptf.sections.iter().map(|&section| {
                            (ear, weight, DirectForm2Transposed::<f32>::new(section))
                        }),
                    );
                }
            }
            for offset in [0, TILE, 2 * TILE] {
                let input = Stereo([0; TILE].map(|_| [random.f32() - 0.5, random.f32() - 0.5]));
                let mut sum = Stereo::SILENCE;
                corner.filter(
                    &Tile { level, offset, step: 1.0 / 192.0, is_whole: true },
                    &input,
                    &mut sum,
                );
                for (input, mut rest) in input.0.into_iter().zip(sum.0) {
                    plain.iter_mut().for_each(|(ear, weight, biquad)| {
                        rest[*ear] -= *weight * biquad.run(input[*ear])
                    });
                    assert!(rest[0].abs().max(rest[1].abs()) < 1e-5);
                }
            }
        }
    }
}
