//! Interpositional transfer functions (Freeland, Biscainho and Diniz, Eq. 3 and section 4.3).
//!
//! An IPTF turns one direction's response into a neighbour's. Balanced model reduction of the ratio
//! of their smoothed minimum-phase spectra gives its poles. It is done on a warped frequency axis,
//! which spends the poles where hearing resolves most and costs the same at every sample rate. The
//! poles are then held within a radius, and the numerators fitted to them by least squares, such
//! that the ITD and the loudness come out as the unreduced filters give them.

use super::analysis::{RESOLUTION_HZ, log_magnitude};
use super::{reduction, smoothing};
use crate::math::spectrum::{Fourier, spectrum_at};
use crate::math::{interpolate, least_squares};
use crate::measures::{erb, itd_frequencies};
use biquad::Coefficients;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The second-order sections in each IPTF that is rendered: half its order.
pub const SECTIONS: usize = 6;

/// No pole takes longer than this many seconds to decay by 1/e, so that a short run on past input
/// brings a new filter's state close to what it would have been.
pub const SLOWEST_DECAY: f64 = 0.7e-3;

/// The frequency in hertz that warping moves to the middle of the axis, at a rate far above it.
const WARP_HZ: f64 = 2800.0;
const WARPED_LEN: usize = 256;
/// How much of the warped impulse response the reduction sees.
const HANKEL_LEN: usize = 49;
const BASS_POINTS: usize = 12;
/// Make errors in the ITD and in loudness outweigh all others in the fit.
const ITD_WEIGHT: f64 = 3e-4;
const LOUDNESS_WEIGHT: f64 = 3.0;

/// A filter in parallel form: a gain, plus sections whose outputs add.
#[derive(Clone, Debug)]
pub struct Iptf {
    pub direct: f32,
    /// Each has `b0 = 0`, as in the state-space form (Eq. 26).
    pub sections: Vec<Coefficients<f32>>,
}

impl Iptf {
    /// Proves, by Jury's criterion on the coefficients as they are stored, that every pole lies
    /// inside the unit circle.
    pub fn is_stable(&self) -> bool {
        let holds = |a1: f64, a2: f64| a2.abs() < 1.0 && a1.abs() < 1.0 + a2;
        self.sections.iter().all(|section| holds(section.a1.into(), section.a2.into()))
    }
}

/// What the design needs of one response.
pub struct Smoothed {
    /// Its smoothed minimum-phase spectrum, on the warped axis.
    warped: Vec<Complex64>,
    /// Its own spectrum, across the band of the ITD.
    bass: [Complex64; BASS_POINTS],
}

/// Eq. 3.
fn ratio(initial: &Smoothed, fin: &Smoothed) -> impl Iterator<Item = Complex64> {
    fin.warped.iter().zip(&initial.warped).map(|(fin, initial)| fin / initial)
}

pub struct Designer {
    sample_rate: f64,
    linear: Fourier,
    warped: Fourier,
    /// The coefficient of the all-pass that warps the axis.
    lambda: f64,
    points: Vec<Point>,
    /// Frequencies across the band of the ITD.
    bass: [Point; BASS_POINTS],
}

/// A frequency at which filters are fitted.
struct Point {
    /// Where it lies on the true axis, in radians per sample.
    omega: f64,
    /// One sample's delay there.
    delay: Complex64,
    /// How much an error there matters: the square root of its share of the ear's bands.
    weight: f64,
}

impl Point {
    fn new(omega: f64, weight: f64) -> Self {
        Self { omega, delay: Complex64::cis(-omega), weight }
    }
}

impl Designer {
    pub fn new(sample_rate: f64) -> Self {
        let stretch = (sample_rate / (PI * WARP_HZ)).max(1.0);
        let warped = Fourier::new(WARPED_LEN);
        let points = (0..warped.bins()).map(|bin| {
            let (sine, cosine) = (PI * bin as f64 / WARPED_LEN as f64).sin_cos();
            let omega = 2.0 * sine.atan2(stretch * cosine);
            let spacing = stretch / (sine * sine + (stretch * cosine).powi(2));
            let hz = omega * sample_rate / TAU;
            let audibility = 1.0 / (1.0 + (hz / 19_000.0).powi(8)) + 0.02;
            Point::new(omega, (audibility * spacing / erb(hz)).sqrt())
        });
        Self {
            sample_rate,
            linear: Fourier::resolving(RESOLUTION_HZ, sample_rate, 0),
            lambda: (stretch - 1.0) / (stretch + 1.0),
            points: points.collect(),
            bass: itd_frequencies().map(|hz| Point::new(TAU * hz / sample_rate, ITD_WEIGHT * hz)),
            warped,
        }
    }

    pub fn smooth(&self, response: &[f32]) -> Smoothed {
        let len = self.linear.len() as f64;
        let smoothed =
            smoothing::smooth(&log_magnitude(&self.linear.power(response)), self.sample_rate / len);
        let warped: Vec<f64> = self
            .points
            .iter()
            .map(|point| interpolate(&smoothed, point.omega / TAU * len))
            .collect();
        Smoothed {
            warped: self.warped.spectrum(&self.warped.minimum_phase(&warped, WARPED_LEN / 2)),
            bass: spectrum_at(response, self.bass.each_ref().map(|point| point.omega)),
        }
    }

    /// The stable filter of at most `sections` sections that best turns `initial` into `fin`.
    pub fn reduce(&self, initial: &Smoothed, fin: &Smoothed, sections: usize) -> Iptf {
        let impulse_response = self.warped.signal(ratio(initial, fin));
        let warped_poles = reduction::poles(&impulse_response[..HANKEL_LEN], 2 * sections);
        self.refit(&self.denominators(&warped_poles), initial, fin)
    }

    /// The best such filter that has these `denominators`, each `[a1, a2]`.
    pub fn refit(&self, denominators: &[[f32; 2]], initial: &Smoothed, fin: &Smoothed) -> Iptf {
        let ratio: Vec<Complex64> = ratio(initial, fin).collect();
        let fitted =
            self.fit_numerators(denominators, initial, fin, &ratio).filter(Iptf::is_stable);
        // Should the arithmetic fail, the nearest response stands for its neighbour too.
        fitted.unwrap_or(Iptf { direct: 1.0, sections: Vec::new() })
    }

    /// Unwarps and limits the poles, and pairs them into `[a1, a2]`.
    fn denominators(&self, warped_poles: &[Complex64]) -> Vec<[f32; 2]> {
        let max_radius = (-1.0 / (SLOWEST_DECAY * self.sample_rate)).exp();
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
        resonant.chain(damped).map(|section| section.map(|a| a as f32)).collect()
    }

    fn fit_numerators(
        &self,
        denominators: &[[f32; 2]],
        initial: &Smoothed,
        fin: &Smoothed,
        ratio: &[Complex64],
    ) -> Option<Iptf> {
        // An IPTF is heard mixed with 1, so its error counts relative to that sum.
        let weights: Vec<f64> = self
            .points
            .iter()
            .zip(ratio)
            .map(|(point, ratio)| point.weight / (1.0 + ratio.norm_sqr().sqrt()))
            .collect();
        let bass_ratio: [Complex64; BASS_POINTS] =
            std::array::from_fn(|k| fin.bass[k] / initial.bass[k]);
        let bass_weights: [Complex64; BASS_POINTS] = std::array::from_fn(|k| {
            (1.0 + bass_ratio[k].conj()) * self.bass[k].weight
                / (1.0 + bass_ratio[k].norm_sqr().sqrt()).powi(2)
        });
        let midway = || self.points.iter().zip(initial.warped.iter().zip(&fin.warped));
        let power: f64 =
            midway().map(|(point, (i, f))| (i + f).norm_sqr() * point.weight.powi(2)).sum();
        let loudness_weights: Vec<Complex64> = midway()
            .map(|(point, (i, f))| {
                (i + f).conj() * i * (LOUDNESS_WEIGHT * point.weight.powi(2) / power)
            })
            .collect();

        // A column holds the weighted spectrum, then what it adds to the ITD and to the loudness.
        let mut columns: Vec<[f64; 2]> =
            Vec::with_capacity((2 + 2 * denominators.len()) * (weights.len() + 1));
        let mut push = |spectrum: &[Complex64], bass: &[Complex64]| {
            columns.extend(
                spectrum
                    .iter()
                    .zip(&weights)
                    .map(|(value, weight)| [value.re * weight, value.im * weight]),
            );
            let delay =
                bass.iter().zip(bass_weights).map(|(value, weight)| (value * weight).im).sum();
            let loudness = spectrum
                .iter()
                .zip(&loudness_weights)
                .map(|(value, weight)| (value * weight).re)
                .sum();
            columns.push([delay, loudness]);
        };
        push(ratio, &bass_ratio);
        let points = || self.points.iter().chain(&self.bass);
        let mut values = vec![Complex64::ONE; ratio.len() + BASS_POINTS];
        push(&values, &values[ratio.len()..]);
        for [a1, a2] in denominators.iter().map(|section| section.map(f64::from)) {
            for (value, point) in values.iter_mut().zip(points()) {
                *value = (1.0 + (a1 + a2 * point.delay) * point.delay).inv();
            }
            for _ in ["b1", "b2"] {
                values.iter_mut().zip(points()).for_each(|(value, point)| *value *= point.delay);
                push(&values, &values[ratio.len()..]);
            }
        }
        let (target, columns) = columns.split_at(weights.len() + 1);
        let solution = least_squares::solve(columns.as_flattened(), target.as_flattened(), 1e-10)?;

        let numerators = solution[1..].as_chunks::<2>().0.iter().map(|b| b.map(|b| b as f32));
        let sections = denominators
            .iter()
            .zip(numerators)
            .map(|(&[a1, a2], [b1, b2])| Coefficients { a1, a2, b0: 0.0, b1, b2 });
        Some(Iptf { direct: solution[0] as f32, sections: sections.collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            let designer = Designer::new(sample_rate);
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
            let designer = Designer::new(sample_rate);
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
        let with = |a1, a2| Iptf {
            direct: 0.0,
            sections: vec![Coefficients { a1, a2, b0: 1.0, b1: 0.0, b2: 0.0 }],
        };
        assert!(with(-1.8, 0.9).is_stable());
        assert!(
            !with(-1.5, 0.5).is_stable()
                && !with(0.0, 1.0).is_stable()
                && !with(f32::NAN, 0.0).is_stable()
        );
    }
}
