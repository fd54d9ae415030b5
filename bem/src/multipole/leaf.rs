//! From a leaf's elements to its multipole expansion, and from its local expansion to its receivers.

use super::matrix::single;
use crate::integrals::{Receiver, SplitComplex, product, split};
use crate::kernel::{LANES, LayerPotential};
use crate::triangle::{Triangle, Vector};
use crate::waves::WaveFunctions;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use num_complex::Complex32;

/// The expansion of each element of a leaf. They are real.
#[derive(Default)]
pub struct Moments {
    terms: usize,
    rows: Vec<[f32; LANES]>,
}

impl Moments {
    pub fn new(
        waves: &WaveFunctions,
        layer: LayerPotential,
        triangles: &[Triangle],
        centre: Vector,
    ) -> Self {
        let (terms, width) = (waves.terms(), waves.terms().div_ceil(LANES));
        let mut rows = Vec::with_capacity(width * triangles.len());
        let mut sums = vec![[0.0; LANES]; width * LANES];
        for group in triangles.chunks(LANES) {
            waves.moments(layer, group, centre, &mut sums);
            for lane in 0..group.len() {
                rows.extend(sums.as_chunks::<LANES>().0.iter().map(|terms| lane_of(terms, lane)));
            }
        }
        Self { terms, rows }
    }

    pub fn expand(&self, strengths: &[Complex32]) -> Vec<Complex32> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        let mut sums = vec![SplitComplex::default(); self.terms.div_ceil(LANES)];
        dispatch!(Level::new(), simd => self.add(simd, strengths, &mut sums));
        let term = |index: usize| {
            Complex32::new(
                sums[index / LANES][0][index % LANES],
                sums[index / LANES][1][index % LANES],
            )
        };
        (0..self.terms).map(term).collect()
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, strengths: &[Complex32], sums: &mut [SplitComplex]) {
        for (row, strength) in self.rows.chunks(sums.len()).zip(strengths) {
            for ([real, imaginary], moments) in sums.iter_mut().zip(row) {
                let moments = f32x8::load_array_ref(simd, moments);
                *real = moments.mul_add(strength.re, f32x8::load_array_ref(simd, real)).to_array();
                *imaginary =
                    moments.mul_add(strength.im, f32x8::load_array_ref(simd, imaginary)).to_array();
            }
        }
    }
}

/// What each receiver of a leaf takes from each term.
#[derive(Default)]
pub struct LocalEvaluation(Vec<SplitComplex>);

impl LocalEvaluation {
    pub fn new(waves: &WaveFunctions, receivers: &[Receiver], centre: Vector) -> Self {
        let width = waves.terms().div_ceil(LANES);
        let mut rows = Vec::with_capacity(width * receivers.len());
        for group in receivers.chunks(LANES) {
            let members: [Receiver; LANES] =
                std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
            let points = members.map(|receiver| receiver.point - centre);
            let [mut values, mut slopes] = [(); 2].map(|()| vec![[0.0; LANES]; width * LANES]);
            waves.add_values(points, [1.0; LANES], &mut values);
            let normals =
                members.map(|receiver| receiver.slope.try_normalize(0.0).unwrap_or_default());
            waves.add_slopes(
                points,
                normals,
                members.map(|receiver| receiver.slope.norm()),
                &mut slopes,
            );
            for lane in 0..group.len() {
                let parts = values.as_chunks::<LANES>().0.iter().zip(slopes.as_chunks::<LANES>().0);
                rows.extend(
                    parts.map(|(values, slopes)| [lane_of(values, lane), lane_of(slopes, lane)]),
                );
            }
        }
        Self(rows)
    }

    pub fn read(&self, expansion: &[Complex32]) -> Vec<Complex32> {
        let mut terms = Vec::with_capacity(expansion.len().div_ceil(LANES));
        split(expansion.iter().copied(), &mut terms);
        self.0.chunks(terms.len()).map(|row| product(row, &terms)).collect()
    }
}

fn lane_of(terms: &[[f64; LANES]; LANES], lane: usize) -> [f32; LANES] {
    std::array::from_fn(|term| single(terms[term][lane]))
}
