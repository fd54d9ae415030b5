//! Interpositional transfer functions (Freeland, Biscainho and Diniz, Eq. 3 and section 4.3).
//!
//! An IPTF turns one direction's response into a neighbour's. Balanced model reduction of the ratios
//! of their smoothed minimum-phase spectra gives the poles. It is done on a warped frequency axis,
//! which spends the poles where hearing resolves most and costs the same at every sample rate. The
//! poles are then held within a radius, and the numerators are fitted to them.
//!
//! Unlike in the paper, all the IPTFs that leave one direction share their poles. The weighted sum of
//! two of them is then a single filter, whose state stays valid from one triangle to the next. They are
//! of order 16, where the paper's are of order 10.

use super::analysis::{RESOLUTION_HZ, log_magnitude};
use super::numerators::{BASS_VECTORS, NumeratorFitter, Points, Smoothed, VECTORS};
use super::reduction;
use super::smoothing::Smoother;
use crate::measures::{erb, itd_frequencies};
use biquad::Coefficients;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use tragus_math::Resampler;
use tragus_math::spectrum::{Fourier, Goertzel};
use tragus_math::wide::{LANES, StoredBins};

/// The second-order sections in each IPTF that is rendered: half its order.
pub const SECTIONS: usize = 8;

/// No pole takes longer than this many seconds to decay by 1/e, so that a short run on past input
/// brings a new filter's state close to what it would have been.
pub const SLOWEST_DECAY: f64 = 0.7e-3;

/// The frequency in hertz that warping moves to the middle of the axis, at a rate far above it.
const WARP_HZ: f64 = 2800.0;
const WARPED_LEN: usize = 256;
/// The bins of the warped axis, and a few without weight that fill the last vector.
const POINTS: usize = LANES * VECTORS;
const BASS_POINTS: usize = LANES * BASS_VECTORS;
/// Above this many hertz an error is not heard, and has only the weight that keeps it bounded.
const HIGHEST_HZ: f64 = 19_000.0;
const INAUDIBLE_WEIGHT: f64 = 0.02;
/// Below this many hertz the phase between the ears is heard too, which gives an error this much more
/// weight.
const PHASE_HZ: f64 = 1200.0;
const PHASE_WEIGHT: f64 = 5.0;
/// Model reduction spends its poles on the treble, where neighbouring responses differ most. So one
/// section always resonates at this many hertz, which halves the error of the phase between the ears.
const BASS_SECTION_HZ: f64 = 650.0;
/// Makes an error in the ITD outweigh the errors at single frequencies.
const ITD_WEIGHT: f64 = 3e-4;

/// A filter in parallel form: a gain, plus sections whose outputs add.
#[derive(Clone, Debug)]
pub struct Iptf {
    pub direct: f32,
    /// Each has `b0 = 0`, as in the state-space form (Eq. 26).
    pub sections: Vec<Coefficients<f32>>,
}

/// Proves, by Jury's criterion on the coefficients as they are stored, that both poles of a section
/// lie inside the unit circle.
fn is_stable(section: &[f32; 2]) -> bool {
    let [a1, a2] = section.map(f64::from);
    a2.abs() < 1.0 && a1.abs() < 1.0 + a2
}

pub struct IptfDesigner {
    sample_rate: f64,
    linear: Fourier,
    smoother: Smoother,
    /// Reads a spectrum on the linear axis at the bins of the warped one.
    warper: Resampler,
    warped: Fourier,
    /// The coefficient of the all-pass that warps the axis.
    lambda: f64,
    bass: Goertzel<BASS_POINTS>,
    fitter: NumeratorFitter,
}

impl IptfDesigner {
    pub fn new(sample_rate: f64) -> Self {
        let stretch = (sample_rate / (PI * WARP_HZ)).max(1.0);
        let (linear, warped) =
            (Fourier::resolving(RESOLUTION_HZ, sample_rate, 0), Fourier::new(WARPED_LEN));
        let half_angle =
            |bin: usize| (PI * bin.min(WARPED_LEN / 2) as f64 / WARPED_LEN as f64).sin_cos();
        // Where each bin of the warped axis lies on the true one, in radians per sample.
        let omegas: [f64; POINTS] = std::array::from_fn(|bin| {
            let (sine, cosine) = half_angle(bin);
            2.0 * sine.atan2(stretch * cosine)
        });
        // A bin's weight is the square root of its share of the ear's bands.
        let weight = |bin: usize| {
            let ((sine, cosine), hz) = (half_angle(bin), omegas[bin] * sample_rate / TAU);
            let spacing = stretch / (sine * sine + (stretch * cosine).powi(2));
            let audibility = 1.0 / (1.0 + (hz / HIGHEST_HZ).powi(8))
                + INAUDIBLE_WEIGHT
                + PHASE_WEIGHT / (1.0 + (hz / PHASE_HZ).powi(4));
            if bin < warped.bins() { (audibility * spacing / erb(hz)).sqrt() } else { 0.0 }
        };
        let bass_hz: [f64; BASS_POINTS] = itd_frequencies();
        let bass_omegas = bass_hz.map(|hz| TAU * hz / sample_rate);
        Self {
            sample_rate,
            smoother: Smoother::new(linear.bins(), sample_rate / linear.len() as f64),
            warper: Resampler::new(
                omegas.map(|omega| omega / TAU * linear.len() as f64),
                linear.bins(),
            ),
            lambda: (stretch - 1.0) / (stretch + 1.0),
            bass: Goertzel::new(bass_omegas),
            fitter: NumeratorFitter {
                points: Points::new(&omegas, weight),
                bass: Points::new(&bass_omegas, |point| ITD_WEIGHT * bass_hz[point]),
            },
            linear,
            warped,
        }
    }

    pub fn smooth(&self, response: &[f32]) -> Smoothed {
        let smoothed = self.smoother.smooth(&log_magnitude(&self.linear.power(response)));
        let levels: Vec<f64> = self.warper.read(&smoothed).collect();
        let mut warped = self.warped.spectrum(&self.warped.minimum_phase(&levels, WARPED_LEN / 2));
        warped.resize(POINTS, Complex64::ONE);
        let bass = self.bass.spectrum(response);
        Smoothed {
            warped: StoredBins::spectrum(|bin| warped[bin]),
            bass: StoredBins::spectrum(|bin| bass[bin]),
        }
    }

    /// The `[a1, a2]` of at most `sections` sections that best turn `initial` into all the `finals`.
    pub fn poles(
        &self,
        initial: &Smoothed,
        finals: &[&Smoothed],
        sections: usize,
    ) -> Vec<[f32; 2]> {
        let impulse_response = |fin: &&Smoothed| {
            let mut ratio = [[Complex64::ZERO; LANES]; VECTORS];
            dispatch!(Level::new(), simd => {
                for (ratio, (initial, fin)) in ratio.iter_mut().zip(initial.warped.iter().zip(&fin.warped)) {
                    *ratio = (fin.load(simd) * initial.load(simd).recip()).store().values(); // Eq. 3
                }
            });
            self.warped.signal(ratio.as_flattened().iter().copied())
        };
        let responses: Vec<Vec<f64>> = finals.iter().map(impulse_response).collect();
        let mut denominators = self.denominators(&reduction::poles(&responses, 2 * (sections - 1)));
        let omega = (TAU * BASS_SECTION_HZ / self.sample_rate).min(FRAC_PI_2);
        let pole = Complex64::from_polar(self.max_radius(), omega);
        denominators.push([-2.0 * pole.re, pole.norm_sqr()].map(|a| a as f32));
        denominators
    }

    /// The filter with these `poles` that best turns `initial` into each of the `finals`.
    pub fn fit(&self, poles: &[[f32; 2]], initial: &Smoothed, finals: &[&Smoothed]) -> Vec<Iptf> {
        let iptf =
            |solution: Vec<f64>| {
                let numerators =
                    solution[1..].as_chunks::<2>().0.iter().map(|b| b.map(|b| b as f32));
                let sections = poles
                    .iter()
                    .zip(numerators)
                    .map(|(&[a1, a2], [b1, b2])| Coefficients { a1, a2, b0: 0.0, b1, b2 });
                Iptf { direct: solution[0] as f32, sections: sections.collect() }
            };
        // Should the arithmetic fail, the nearest response stands for its neighbour too.
        let unity = || Iptf { direct: 1.0, sections: Vec::new() };
        let solutions = self.fitter.fit(poles, initial, finals).into_iter();
        solutions.map(|solution| solution.map_or_else(unity, iptf)).collect()
    }

    fn max_radius(&self) -> f64 {
        (-1.0 / (SLOWEST_DECAY * self.sample_rate)).exp()
    }

    /// Unwarps and limits the poles, and pairs them into `[a1, a2]`.
    fn denominators(&self, warped_poles: &[Complex64]) -> Vec<[f32; 2]> {
        let max_radius = self.max_radius();
        let poles = warped_poles.iter().map(|warped| {
            let pole = (warped + self.lambda) / (1.0 + self.lambda * warped);
            pole * (max_radius / pole.norm_sqr().sqrt()).min(1.0)
        });
        let resonant = poles
            .clone()
            .filter(|pole| pole.im > 0.0)
            .map(|pole| [-2.0 * pole.re, pole.norm_sqr()]);
        let mut real: Vec<f64> = poles.filter(|pole| pole.im == 0.0).map(|pole| pole.re).collect();
        // Real poles that lie far apart make the best-conditioned sections.
        real.resize(real.len().next_multiple_of(2), 0.0);
        real.sort_by(f64::total_cmp);
        let (low, high) = real.split_at(real.len() / 2);
        let damped = low.iter().zip(high).map(|(a, b)| [-(a + b), a * b]);
        resonant.chain(damped).map(|section| section.map(|a| a as f32)).filter(is_stable).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl IptfDesigner {
        fn reduce(&self, initial: &Smoothed, fin: &Smoothed, sections: usize) -> Iptf {
            self.fit(&self.poles(initial, &[fin], sections), initial, &[fin]).remove(0)
        }
    }

    impl Iptf {
        /// The response at the frequency where one sample's delay is `delay`.
        fn response(&self, delay: Complex64) -> Complex64 {
            let section = |section: &Coefficients<f32>| {
                let [a1, a2, b1, b2] =
                    [section.a1, section.a2, section.b1, section.b2].map(f64::from);
                (b1 + b2 * delay) * delay / (1.0 + (a1 + a2 * delay) * delay)
            };
            f64::from(self.direct) + self.sections.iter().map(section).sum::<Complex64>()
        }
    }

    #[test]
    fn the_ratio_of_two_short_filters_is_found_at_any_rate() {
        for sample_rate in [16_000.0, 48_000.0] {
            let designer = IptfDesigner::new(sample_rate);
            let (initial, fin) = (designer.smooth(&[1.0, -0.4]), designer.smooth(&[0.5, 0.2, 0.1]));
            let iptf = designer.reduce(&initial, &fin, SECTIONS);
            for omega in [0.01, 0.3, 1.0, 2.0] {
                let z = Complex64::cis(-omega);
                let exact = (0.5 + 0.2 * z + 0.1 * z * z) / (1.0 - 0.4 * z);
                let error = (iptf.response(z) / exact - 1.0).norm();
                assert!(error < 0.01, "{error} at {omega}, {sample_rate} Hz");
            }
        }
    }

    #[test]
    fn every_pole_decays_within_the_limit() {
        let mut random = fastrand::Rng::with_seed(3);
        for sample_rate in [16_000.0, 48_000.0, 192_000.0] {
            let designer = IptfDesigner::new(sample_rate);
            let mut noise =
                || designer.smooth(&(0..128).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
            for _ in 0..50 {
                let iptf = designer.reduce(&noise(), &noise(), SECTIONS);
                assert_eq!(iptf.sections.len(), SECTIONS);
                for section in iptf.sections {
                    let (a1, a2) = (f64::from(section.a1), f64::from(section.a2));
                    let root = Complex64::from(a1 * a1 / 4.0 - a2).sqrt();
                    let radius = (root - a1 / 2.0).norm().max((root + a1 / 2.0).norm());
                    assert!(radius.powf(SLOWEST_DECAY * sample_rate) < 0.37);
                }
            }
        }
    }

    #[test]
    fn a_pole_on_the_unit_circle_is_not_stable() {
        assert!(is_stable(&[-1.8, 0.9]));
        assert!(![[-1.5, 0.5], [0.0, 1.0], [f32::NAN, 0.0]].iter().any(is_stable));
    }
}
