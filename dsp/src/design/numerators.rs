//! Fits the numerators of the IPTFs that leave one direction to their shared poles. The fit is by
//! least squares, such that the ITD and the loudness come out as the unreduced filters give them.

use bytemuck::{Zeroable, cast_slice};
use fearless_simd::{Level, dispatch, f64x4, prelude::*};
use num_complex::Complex64;
use tragus_math::least_squares::{Basis, products};
use tragus_math::wide::{Bins, LANES, StoredBins, total};
use tragus_math::{add_scaled, dot};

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

pub struct NumeratorFitter {
    pub points: Points<VECTORS>,
    pub bass: Points<BASS_VECTORS>,
}

type Spectrum = [StoredBins; VECTORS];
type BassSpectrum = [StoredBins; BASS_VECTORS];

/// What the IPTFs that leave one direction are sums of: a gain, then each section's two terms.
struct Terms {
    /// What each point's weight is multiplied by. An IPTF is heard behind the initial response, so
    /// its error matters little where that has a notch which its neighbours fill.
    emphasis: [[f64; LANES]; VECTORS],
    /// Each term's spectrum times the weights, and its spectrum across the band of the ITD.
    weighted: Vec<Spectrum>,
    bass: Vec<BassSpectrum>,
}

/// One IPTF's exact response, in the forms that [`Terms`] has.
struct Target {
    weighted: Spectrum,
    bass: BassSpectrum,
    /// The dot products of a response with these are what it adds to the loudness and to the ITD,
    /// halfway to the final direction.
    to_loudness: Spectrum,
    to_itd: BassSpectrum,
}

impl NumeratorFitter {
    /// For each of the `finals`: the direct gain, and then `b1` and `b2` for each of the
    /// `denominators`, that best turn `initial` into it.
    pub fn fit(
        &self,
        denominators: &[[f32; 2]],
        initial: &Smoothed,
        finals: &[&Smoothed],
    ) -> Vec<Option<Vec<f64>>> {
        let terms =
            dispatch!(Level::new(), simd => self.terms(simd, denominators, initial, finals));
        let (weighted, bass) = (cast_slice(&terms.weighted), cast_slice(&terms.bass));
        let basis = Basis::new(weighted, 2 * LANES * VECTORS, RIDGE);
        let fit = |fin: &&Smoothed| {
            let target = dispatch!(Level::new(), simd => self.target(simd, &terms, initial, fin));
            let cue = |columns: &[f64], exact: &[StoredBins], measure: &[StoredBins]| Cue {
                slopes: basis.coordinates(products(columns, cast_slice(measure))),
                exact: dot(cast_slice(exact), cast_slice(measure)),
            };
            let loudness = cue(weighted, &target.weighted, &target.to_loudness);
            let itd = cue(bass, &target.bass, &target.to_itd);
            let nearest = basis.coordinates(products(weighted, cast_slice(&target.weighted)));
            basis.weights(keep_cues(nearest, &loudness, &itd))
        };
        finals.iter().map(fit).collect()
    }

    #[inline(always)]
    fn terms<S: Simd>(
        &self,
        simd: S,
        denominators: &[[f32; 2]],
        initial: &Smoothed,
        finals: &[&Smoothed],
    ) -> Terms {
        let (count, one) = (1 + 2 * denominators.len(), Bins::splat(simd, Complex64::ONE));
        let mut terms = Terms {
            emphasis: [[0.0; LANES]; VECTORS],
            weighted: vec![Spectrum::zeroed(); count],
            bass: vec![[one.store(); BASS_VECTORS]; count],
        };
        for vector in 0..VECTORS {
            let initial = initial.warped[vector].load(simd);
            let mut power = initial.dot(initial);
            for fin in finals {
                let fin = fin.warped[vector].load(simd);
                power += fin.dot(fin);
            }
            // Halfway to the final direction, an IPTF has half the weight.
            let emphasis = (initial.dot(initial) * (1 + finals.len()) as f64 / power).sqrt() * 0.5;
            let weight = emphasis * f64x4::load_array(simd, self.points.weights[vector]);
            terms.emphasis[vector] = emphasis.to_array();
            terms.weighted[0][vector] = one.scaled(weight).store();
            for (pair, &poles) in terms.weighted[1..].chunks_exact_mut(2).zip(denominators) {
                let [first, second] = self.points.section(simd, vector, poles);
                pair[0][vector] = first.scaled(weight).store();
                pair[1][vector] = second.scaled(weight).store();
            }
        }
        for (pair, &poles) in terms.bass[1..].chunks_exact_mut(2).zip(denominators) {
            let [firsts, seconds] = pair else { continue };
            for (vector, bins) in firsts.iter_mut().zip(seconds).enumerate() {
                let [first, second] = self.bass.section(simd, vector, poles);
                (*bins.0, *bins.1) = (first.store(), second.store());
            }
        }
        terms
    }

    #[inline(always)]
    fn target<S: Simd>(
        &self,
        simd: S,
        terms: &Terms,
        initial: &Smoothed,
        fin: &Smoothed,
    ) -> Target {
        let (spectrum, bass) = (Spectrum::zeroed(), BassSpectrum::zeroed());
        let mut target = Target { weighted: spectrum, bass, to_loudness: spectrum, to_itd: bass };
        let mut midway_power = f64x4::splat(simd, 0.0);
        for vector in 0..VECTORS {
            let (initial, fin) = (initial.warped[vector].load(simd), fin.warped[vector].load(simd));
            let weight = f64x4::load_array(simd, self.points.weights[vector]);
            let emphasis = f64x4::load_array(simd, terms.emphasis[vector]);
            let midway = (initial + fin).scaled(weight);
            midway_power += midway.dot(midway);
            target.weighted[vector] = (fin * initial.recip()).scaled(weight * emphasis).store();
            target.to_loudness[vector] = (midway * initial.conj()).scaled(emphasis.recip()).store();
        }
        let scale = f64x4::splat(simd, LOUDNESS_WEIGHT / total(midway_power));
        for bins in &mut target.to_loudness {
            *bins = bins.load(simd).scaled(scale).store();
        }
        for vector in 0..BASS_VECTORS {
            let ratio = fin.bass[vector].load(simd) * initial.bass[vector].load(simd).recip();
            let weight = f64x4::load_array(simd, self.bass.weights[vector]);
            let size = ratio.dot(ratio).sqrt() + 1.0;
            let turned =
                (Bins::splat(simd, Complex64::ONE) + ratio) * Bins::splat(simd, Complex64::I);
            target.bass[vector] = ratio.store();
            target.to_itd[vector] = turned.scaled(weight / (size * size)).store();
        }
        target
    }
}

/// A number that a filter should get right, besides its spectrum.
struct Cue {
    /// What each coordinate of the filter adds to it.
    slopes: Vec<f64>,
    exact: f64,
}

/// Moves the `coordinates` that best fit the spectrum to where the sum of the squares of that move
/// and of both cues' errors is least.
fn keep_cues(mut coordinates: Vec<f64>, first: &Cue, second: &Cue) -> Vec<f64> {
    let [first_error, second_error] =
        [first, second].map(|cue| cue.exact - dot(&cue.slopes, &coordinates));
    let [first_own, second_own] = [first, second].map(|cue| 1.0 + dot(&cue.slopes, &cue.slopes));
    let shared = dot(&first.slopes, &second.slopes);
    let determinant = first_own * second_own - shared * shared;
    let first_step = (second_own * first_error - shared * second_error) / determinant;
    let second_step = (first_own * second_error - shared * first_error) / determinant;
    add_scaled(&mut coordinates, first_step, &first.slopes);
    add_scaled(&mut coordinates, second_step, &second.slopes);
    coordinates
}
