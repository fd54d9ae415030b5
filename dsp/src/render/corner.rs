//! The IPTF kernel: the filters along both edges that leave one corner of a triangle.

use super::lanes::{Cubic, PAIRS, Stereo, add_halves, add_neighbours, load, splat_pair, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::design::iptf::SECTIONS;
use crate::design::layer::EdgeFilters;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// Four IPTFs, without their direct gains.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Corner {
    vectors: [Sections<[f32; 8]>; SECTIONS / 2],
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
            vectors: std::array::from_fn(|vector| Sections {
                coefficients: std::array::from_fn(|part| both(vector, part)),
                state: [[0.0; 8]; 2],
            }),
            weights: Spline::ZERO,
        }
    }

    /// The denominator `[a1, a2]` and the last two outputs of each section's recursion, with its ear.
    #[cfg(test)]
    pub fn recursions(&self) -> impl Iterator<Item = (usize, [f32; 2], [f32; 2])> {
        self.vectors.iter().flat_map(|Sections { coefficients: [a1, a2, ..], state }| {
            (0..8).map(|lane| (lane % 2, [-a1[lane], -a2[lane]], [state[0][lane], state[1][lane]]))
        })
    }

    /// Filters `input`, and adds the weighted result to `sum`.
    #[inline(always)]
    pub fn filter(&mut self, tile: &Tile, input: &Stereo, sum: &mut Stereo) {
        dispatch!(tile.level, simd => self.kernel(simd, tile, input, sum));
    }

    #[inline(always)]
    fn kernel<S: Simd>(&mut self, simd: S, tile: &Tile, input: &Stereo, sum: &mut Stereo) {
        const OFFSETS: [f32; 8] = [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0];
        let weights: [f32x8<S>; TILE / 2] =
            Cubic::spread(simd, &self.weights.terms, [0, 0, 0, 0, 1, 1, 1, 1])
                .along(times(simd, tile, 0, OFFSETS), 2.0 * tile.step);
        // All three vectors at once would not fit into the registers, and one alone would wait for
        // its own recursion. So two go first, and the third shares its loop with the sums.
        let [first, second, third] = &mut self.vectors;
        let mut running = [first.load(simd), second.load(simd)];
        let mut outputs = [f32x8::splat(simd, 0.0); TILE / 2];
        for (output, &[early, late]) in outputs.iter_mut().zip(input.0.as_chunks::<2>().0) {
            let (early, late) = (splat_pair(simd, early), splat_pair(simd, late));
            let early = running[0].step(early) + running[1].step(early);
            *output = add_neighbours(simd, early, running[0].step(late) + running[1].step(late));
        }
        first.keep(tile, &running[0]);
        second.keep(tile, &running[1]);

        let mut running = third.load(simd);
        for start in (0..TILE).step_by(PAIRS) {
            let mut halves = [weights[start / 2], weights[start / 2 + 1]];
            for (half, start) in halves.iter_mut().zip([start, start + 2]) {
                let early = running.step(splat_pair(simd, input.0[start]));
                let late = running.step(splat_pair(simd, input.0[start + 1]));
                *half *= outputs[start / 2] + add_neighbours(simd, early, late);
            }
            sum.store(start, sum.load(simd, start) + add_halves(simd, halves[0], halves[1]));
        }
        third.keep(tile, &running);
    }
}

/// Two sections of two edges for two ears, with the first edge in the low half.
#[derive(Clone, Copy)]
struct Sections<V> {
    /// `-a1`, `-a2`, `b1` and `b2`.
    coefficients: [V; 4],
    /// The last two outputs of the recursion.
    state: [V; 2],
}

impl Sections<[f32; 8]> {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Sections<f32x8<S>> {
        let ([a1, a2, b1, b2], [newer, older]) = (&self.coefficients, &self.state);
        Sections {
            coefficients: [
                load(simd, a1, 0),
                load(simd, a2, 0),
                load(simd, b1, 0),
                load(simd, b2, 0),
            ],
            state: [load(simd, newer, 0), load(simd, older, 0)],
        }
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, tile: &Tile, running: &Sections<f32x8<S>>) {
        if tile.is_whole {
            self.state = [running.state[0].to_array(), running.state[1].to_array()];
        }
    }
}

impl<S: Simd> Sections<f32x8<S>> {
    #[inline(always)]
    fn step(&mut self, input: f32x8<S>) -> f32x8<S> {
        let ([a1, a2, b1, b2], [newer, older]) = (self.coefficients, self.state);
        self.state = [newer.mul_add(a1, older.mul_add(a2, input)), newer];
        newer.mul_add(b1, older * b2)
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
        let packed = iptfs.each_ref().map(|ears| EdgeFilters::new(ears.as_ref()));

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
