//! Fits the numerators of an IPTF to given poles by least squares, such that the ITD and the loudness
//! come out as the unreduced filters give them.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, f64x4, prelude::*};
use num_complex::Complex64;
use tragus_math::least_squares;
use tragus_math::wide::{Bins, LANES, StoredBins, total};

/// The vectors of frequencies across the whole spectrum, and across the band of the ITD.
pub const VECTORS: usize = 33;
pub const BASS_VECTORS: usize = 3;
/// Makes an error in loudness outweigh the errors at single frequencies.
const LOUDNESS_WEIGHT: f64 = 3.0;
/// Keeps sections with nearly the same poles from cancelling each other at large gains.
const RIDGE: f64 = 1e-10;

/// What the design needs of one response.
pub struct Smoothed {
    /// Its smoothed minimum-phase spectrum, on the warped axis.
    pub warped: [StoredBins; VECTORS],
    /// Its own spectrum, across the band of the ITD.
    pub bass: [StoredBins; BASS_VECTORS],
}

/// `N` vectors of frequencies at which filters are fitted.
pub struct Points<const N: usize> {
    /// One sample's delay at each.
    delays: [StoredBins; N],
    /// How much an error there matters.
    weights: [[f64; LANES]; N],
}

impl<const N: usize> Points<N> {
    /// The points at `omegas` radians per sample.
    pub fn new(omegas: &[f64], weight: impl Fn(usize) -> f64) -> Self {
        Self {
            delays: StoredBins::spectrum(|point| Complex64::cis(-omegas[point])),
            weights: std::array::from_fn(|vector| {
                std::array::from_fn(|lane| weight(LANES * vector + lane))
            }),
        }
    }

    /// The responses of a section's two terms, `z^-1` and `z^-2` over `1 + a1 z^-1 + a2 z^-2`.
    #[inline(always)]
    fn section<S: Simd>(&self, simd: S, vector: usize, [a1, a2]: [f32; 2]) -> [Bins<S>; 2] {
        let (delay, a1, a2) = (self.delays[vector].load(simd), f64::from(a1), f64::from(a2));
        let first = Bins { re: delay.re.mul_add(a2 + 1.0, a1), im: delay.im * (a2 - 1.0) }.recip();
        [first, first * delay]
    }
}

/// One response as a column of the least-squares problem.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Column {
    weighted_spectrum: [StoredBins; VECTORS],
    /// What the response adds to the ITD and to the loudness.
    itd: f64,
    loudness: f64,
    padding: [f64; LANES - 2],
}

pub struct Fitter {
    pub points: Points<VECTORS>,
    pub bass: Points<BASS_VECTORS>,
}

impl Fitter {
    /// The direct gain, and then `b1` and `b2` for each of the `denominators`, that best turn `initial`
    /// into `fin`.
    pub fn fit(
        &self,
        denominators: &[[f32; 2]],
        initial: &Smoothed,
        fin: &Smoothed,
    ) -> Option<Vec<f64>> {
        let mut columns = vec![Column::zeroed(); 2 + 2 * denominators.len()];
        dispatch!(Level::new(), simd => self.fill(simd, denominators, initial, fin, &mut columns));
        let (target, columns) = columns.split_at(1);
        least_squares::solve(bytemuck::cast_slice(columns), bytemuck::cast_slice(target), RIDGE)
    }

    /// Makes the `columns` of the target, of the direct gain, and of each section's two terms.
    #[inline(always)]
    fn fill<S: Simd>(
        &self,
        simd: S,
        denominators: &[[f32; 2]],
        initial: &Smoothed,
        fin: &Smoothed,
        columns: &mut [Column],
    ) {
        let (zero, one) = (f64x4::splat(simd, 0.0), Bins::splat(simd, Complex64::ONE));
        let (pairs, _) = columns.as_chunks_mut::<2>();
        // The first pair of columns, each point's weight, and what gives a response's sums.
        let (mut first_pair, mut weights) = ([[one; 2]; VECTORS], [zero; VECTORS]);
        let (mut to_loudness, mut midway_power) = ([one; VECTORS], zero);
        for vector in 0..VECTORS {
            let (initial, fin) = (initial.warped[vector].load(simd), fin.warped[vector].load(simd));
            let (target, weight) =
                (fin * initial.recip(), f64x4::load_array(simd, self.points.weights[vector]));
            // An IPTF is heard mixed with 1, so its error counts relative to that sum.
            (first_pair[vector][0], weights[vector]) =
                (target, weight / (target.dot(target).sqrt() + 1.0));
            let midway = (initial + fin).scaled(weight);
            midway_power += midway.dot(midway);
            to_loudness[vector] = (midway * initial.conj()).scaled(weight);
        }
        let (mut first_bass, mut to_itd) = ([[one; 2]; BASS_VECTORS], [one; BASS_VECTORS]);
        for vector in 0..BASS_VECTORS {
            let target = fin.bass[vector].load(simd) * initial.bass[vector].load(simd).recip();
            let (weight, size) = (
                f64x4::load_array(simd, self.bass.weights[vector]),
                target.dot(target).sqrt() + 1.0,
            );
            first_bass[vector][0] = target;
            to_itd[vector] =
                ((one + target) * Bins::splat(simd, Complex64::I)).scaled(weight / (size * size));
        }

        let loudness_scale = LOUDNESS_WEIGHT / total(midway_power);
        for (index, pair) in pairs.iter_mut().enumerate() {
            let denominator = index.checked_sub(1).map(|section| denominators[section]);
            let (mut loudness, mut itd) = ([zero; 2], [zero; 2]);
            for vector in 0..VECTORS {
                let responses = match denominator {
                    Some(denominator) => self.points.section(simd, vector, denominator),
                    None => first_pair[vector],
                };
                for term in 0..2 {
                    pair[term].weighted_spectrum[vector] =
                        responses[term].scaled(weights[vector]).store();
                    loudness[term] += responses[term].dot(to_loudness[vector]);
                }
            }
            for vector in 0..BASS_VECTORS {
                let responses = match denominator {
                    Some(denominator) => self.bass.section(simd, vector, denominator),
                    None => first_bass[vector],
                };
                for term in 0..2 {
                    itd[term] += responses[term].dot(to_itd[vector]);
                }
            }
            for term in 0..2 {
                (pair[term].itd, pair[term].loudness) =
                    (total(itd[term]), loudness_scale * total(loudness[term]));
            }
        }
    }
}
