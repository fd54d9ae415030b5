//! Fits a minimum-phase cascade of second-order sections to a graphic equaliser's curve.
//!
//! The fit is made to an analogue filter over the warped frequency tan(πf / fs), which the bilinear
//! transform turns into a digital one with exactly the same levels. Each pair of poles or zeros is
//! held as the logarithms of its frequency and its damping, so every fit is stable and of minimum
//! phase. Sections are added where the error is largest, and then all of them are moved by the
//! Levenberg-Marquardt method, until the curve is met.

use super::curve::{Curve, total_db};
use crate::lock::Lock;
use biquad::Coefficients;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::{LN_2, PI};
use std::ops::RangeInclusive;
use std::sync::Arc;
use tragus_math::NEPERS_PER_DB;

pub const MAX_SECTIONS: usize = 64;
/// The fit ends at this error, which is the step in which AutoEq writes its levels.
const TOLERANCE_DB: f64 = 0.1;
const AUDIBLE_HZ: RangeInclusive<f64> = 20.0..=20_000.0;
/// How much an error counts at other frequencies.
const INAUDIBLE_WEIGHT: f64 = 0.25;
/// An error counts for less where the curve is more than this far below its top.
const FULL_DEPTH_DB: f64 = 30.0;
/// Where poles and zeros may lie.
const SECTION_HZ: RangeInclusive<f64> = 5.0..=40_000.0;
/// The highest frequency that is fitted, as a share of the sample rate.
const NEAR_NYQUIST: f64 = 0.495;
const SAMPLES_PER_OCTAVE: f64 = 32.0;
/// The reciprocal of Q. A narrower resonance could hide between two samples.
const DAMPING: RangeInclusive<f64> = 0.035..=8.0;
/// Every pole decays by at least this many nepers a second, which is 100 dB in under 2 s.
const SLOWEST_DECAY: f64 = 6.0;
/// A curve with more corners than this is sampled on the even grid alone.
const MAX_CORNERS: usize = 400;
/// The most steps of the method after each addition of sections.
const STEPS: usize = 12;
/// Once no section may be added, this many more rounds still even the error out.
const SPARE_ROUNDS: usize = 4;
/// Each round keeps this share of a sample's emphasis, and adds at least [`LEAST_EMPHASIS`].
const EMPHASIS_KEPT: f64 = 0.7;
const LEAST_EMPHASIS: f64 = 0.05;
/// A new bell starts with at most this gain either way.
const MOST_BELL_DB: f64 = 12.0;

/// A cascade that follows a curve.
pub struct Fit {
    pub sections: Vec<Coefficients<f64>>,
    /// The gain that goes with them.
    pub gain_db: f64,
    /// The largest weighted error.
    pub error_db: f64,
    /// What it was made for.
    curves: Vec<Curve>,
    sample_rate: f64,
}

impl Fit {
    /// The fit to `curves` in series. The last few are kept, since both ears and all the renderers
    /// of a process mostly ask for the same one.
    pub fn of(curves: &[Curve], sample_rate: f64) -> Arc<Self> {
        const KEPT: usize = 4;
        static RECENT: Lock<Vec<Arc<Fit>>> = Lock::new(Vec::new());
        let is_same = |fit: &&Arc<Fit>| fit.curves == curves && fit.sample_rate == sample_rate;
        let known = RECENT.lock().iter().find(is_same).cloned();
        known.unwrap_or_else(|| {
            let (AnalogueFilter { sections, gain_db }, error_db) =
                TargetCurve::new(curves, sample_rate).fit();
            let (sections, curves) =
                (sections.iter().map(AnalogueSection::coefficients).collect(), curves.into());
            let fit = Arc::new(Self { sections, gain_db, error_db, curves, sample_rate });
            let mut recent = RECENT.lock();
            recent.insert(0, Arc::clone(&fit));
            recent.truncate(KEPT);
            fit
        })
    }
}

/// The polynomial s² + dws + w², with the warped frequency w and the damping d.
#[derive(Clone, Copy)]
struct Quadratic {
    frequency: f64,
    damping: f64,
}

impl Quadratic {
    /// Its squared magnitude at the warped frequency `at`.
    fn power(self, at: f64) -> f64 {
        (self.frequency.powi(2) - at * at).powi(2) + (self.damping * self.frequency * at).powi(2)
    }

    /// The derivatives of its level in decibels by the logarithms of its frequency and damping.
    fn slopes(self, at: f64) -> [f64; 2] {
        let (square, scale) = (self.frequency.powi(2), (NEPERS_PER_DB * self.power(at)).recip());
        let loss = (self.damping * self.frequency * at).powi(2);
        [scale * (2.0 * square * (square - at * at) + loss), scale * loss]
    }

    /// Its coefficients after the bilinear transform.
    fn digital(self) -> [f64; 3] {
        let (square, loss) = (self.frequency.powi(2), self.damping * self.frequency);
        [1.0 + loss + square, 2.0 * (square - 1.0), 1.0 - loss + square]
    }
}

#[derive(Clone, Copy)]
struct AnalogueSection {
    zeros: Quadratic,
    poles: Quadratic,
}

impl AnalogueSection {
    /// The frequency and the damping of the zeros, and then those of the poles.
    const PARAMETERS: usize = 4;

    fn coefficients(&self) -> Coefficients<f64> {
        let ([b0, b1, b2], [a0, a1, a2]) = (self.zeros.digital(), self.poles.digital());
        Coefficients { a1: a1 / a0, a2: a2 / a0, b0: b0 / a0, b1: b1 / a0, b2: b2 / a0 }
    }
}

#[derive(Clone)]
struct AnalogueFilter {
    sections: Vec<AnalogueSection>,
    gain_db: f64,
}

impl AnalogueFilter {
    fn level_db(&self, at: f64) -> f64 {
        // One logarithm serves several sections, whose product cannot overflow.
        let log_power = |sections: &[AnalogueSection]| -> f64 {
            let ratio =
                |section: &AnalogueSection| section.zeros.power(at) / section.poles.power(at);
            sections.iter().map(ratio).product::<f64>().ln()
        };
        self.gain_db + self.sections.chunks(8).map(log_power).sum::<f64>() / (2.0 * NEPERS_PER_DB)
    }
}

struct TargetPoint {
    /// The warped frequency.
    at: f64,
    level_db: f64,
    weight: f64,
}

/// The curve at one sample rate.
struct TargetCurve {
    /// In order of frequency.
    samples: Vec<TargetPoint>,
    /// The warped frequencies that poles and zeros may have.
    frequencies: RangeInclusive<f64>,
    /// The least distance of a root from the axis of warped frequency.
    least_decay: f64,
}

impl TargetCurve {
    fn new(curves: &[Curve], sample_rate: f64) -> Self {
        let warped = |hz: f64| (PI * (hz / sample_rate).min(NEAR_NYQUIST)).tan();
        let (lowest, highest) = (warped(*SECTION_HZ.start()), warped(*SECTION_HZ.end()));
        let mut grid: Vec<f64> = curves.iter().flat_map(Curve::corners).map(warped).collect();
        if grid.len() > MAX_CORNERS {
            grid.clear();
        }
        let even = (0..).map(|step| lowest * (f64::from(step) * LN_2 / SAMPLES_PER_OCTAVE).exp());
        grid.extend(even.take_while(|&at| at < highest));
        // A few samples further out hold the levels at 0 Hz and at half the sample rate.
        grid.extend([1.1, 1.4, 2.0, 4.0, 100.0].iter().flat_map(|by| [lowest / by, highest * by]));
        grid.sort_by(f64::total_cmp);
        grid.dedup();

        let hz = |at: f64| at.atan() / PI * sample_rate;
        let top_db = grid.iter().map(|&at| total_db(curves, hz(at))).fold(f64::MIN, f64::max);
        let audible = warped(*AUDIBLE_HZ.start())..=warped(*AUDIBLE_HZ.end());
        let sample = |at: f64| {
            let level_db = total_db(curves, hz(at));
            let depth_db = (top_db - level_db - FULL_DEPTH_DB).max(0.0);
            let weight = if audible.contains(&at) { 1.0 } else { INAUDIBLE_WEIGHT };
            TargetPoint { at, level_db, weight: weight * (-0.5 * depth_db * NEPERS_PER_DB).exp() }
        };
        Self {
            samples: grid.into_iter().map(sample).collect(),
            frequencies: lowest..=highest,
            least_decay: SLOWEST_DECAY / (2.0 * sample_rate),
        }
    }

    /// The best filter that is found, and its largest weighted error.
    fn fit(&self) -> (AnalogueFilter, f64) {
        let middle = &self.samples[self.samples.len() / 2];
        let mut filter = AnalogueFilter { sections: Vec::new(), gain_db: middle.level_db };
        let mut emphasis = DVector::repeat(self.samples.len(), 1.0);
        let mut errors = self.errors(&filter);
        let (mut best, mut error_db) = (filter.clone(), errors.amax());
        let mut spare_rounds = SPARE_ROUNDS;
        while error_db > TOLERANCE_DB && spare_rounds > 0 {
            let count = filter.sections.len();
            let wanted = (1 + count / 4).min(MAX_SECTIONS - count);
            filter.sections.extend(self.bells(&errors).into_iter().take(wanted));
            spare_rounds -= usize::from(filter.sections.len() == count);
            filter = self.refined(filter, &emphasis);
            errors = self.errors(&filter);
            let worst = errors.amax();
            if worst < error_db {
                (best, error_db) = (filter.clone(), worst);
            }
            // Least squares neglect a sharp corner. Stressing the largest errors, as in Lawson's
            // algorithm, leads towards the fit whose worst error is least.
            emphasis.zip_apply(&errors, |emphasis, error| {
                *emphasis = EMPHASIS_KEPT * *emphasis + (error / worst).powi(2) + LEAST_EMPHASIS;
            });
        }
        (best, error_db)
    }

    /// How far the curve is above `filter` at each sample, weighted.
    fn errors(&self, filter: &AnalogueFilter) -> DVector<f64> {
        let error =
            |sample: &TargetPoint| sample.weight * (sample.level_db - filter.level_db(sample.at));
        DVector::from_iterator(self.samples.len(), self.samples.iter().map(error))
    }

    /// A bell for each run of `errors` with one sign that exceeds the tolerance, the worst first.
    fn bells(&self, errors: &DVector<f64>) -> Vec<AnalogueSection> {
        let errors: Vec<(&TargetPoint, f64)> =
            self.samples.iter().zip(errors.iter().copied()).collect();
        let bell = |run: &[(&TargetPoint, f64)]| {
            let &(peak, error) = run.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            let mut high = run.iter().filter(|(_, other)| other / error >= 0.5);
            let first = high.next()?.0.at;
            let width = (high.next_back().map_or(first, |(last, _)| last.at) / first).ln();
            let damping = width.clamp(2.0 * DAMPING.start(), 2.0);
            let root_gain =
                (0.5 * (error / peak.weight).clamp(-MOST_BELL_DB, MOST_BELL_DB) * NEPERS_PER_DB)
                    .exp();
            let [zeros, poles] = [damping * root_gain, damping / root_gain]
                .map(|damping| self.bounded(peak.at, damping));
            (error.abs() > TOLERANCE_DB).then_some((error.abs(), AnalogueSection { zeros, poles }))
        };
        let mut bells: Vec<(f64, AnalogueSection)> =
            errors.chunk_by(|a, b| (a.1 > 0.0) == (b.1 > 0.0)).filter_map(bell).collect();
        bells.sort_by(|a, b| b.0.total_cmp(&a.0));
        bells.into_iter().map(|(_, bell)| bell).collect()
    }

    fn bounded(&self, frequency: f64, damping: f64) -> Quadratic {
        let frequency = frequency.clamp(*self.frequencies.start(), *self.frequencies.end());
        // Too little damping rings, and too much leaves a slow real root.
        let decay_headroom = frequency.min(frequency.recip()) / self.least_decay;
        let damping = damping.max(2.0 / decay_headroom).min(decay_headroom.max(2.0));
        Quadratic { frequency, damping: damping.clamp(*DAMPING.start(), *DAMPING.end()) }
    }

    /// `filter` after some Levenberg-Marquardt steps on its errors times `emphasis`.
    fn refined(&self, mut filter: AnalogueFilter, emphasis: &DVector<f64>) -> AnalogueFilter {
        // Marquardt's lambda falls after a step that helps, and rises until one does.
        const LAMBDA: RangeInclusive<f64> = 1e-4..=1e7;
        let mut errors = self.errors(&filter).component_mul(emphasis);
        let mut lambda = errors.norm_squared().clamp(*LAMBDA.start(), *LAMBDA.end());
        for _ in 0..STEPS {
            let mut slopes = self.slopes(&filter, emphasis);
            // A parameter that presses against its bound is left out, or it would spoil the step.
            let descent = &slopes * &errors;
            let quadratics = filter.sections.iter().flat_map(|one| [one.zeros, one.poles]);
            for (row, Quadratic { frequency, damping }) in (0..).step_by(2).zip(quadratics) {
                let nudge = |row: usize| 1.0 + 1e-9_f64.copysign(descent[row]);
                if self.bounded(frequency * nudge(row), damping).frequency == frequency {
                    slopes.fill_row(row, 0.0);
                }
                if self.bounded(frequency, damping * nudge(row + 1)).damping == damping {
                    slopes.fill_row(row + 1, 0.0);
                }
            }
            let (normal, gradient) = (&slopes * slopes.transpose(), &slopes * &errors);
            loop {
                let mut damped = normal.clone();
                damped.set_diagonal(&normal.diagonal().add_scalar(lambda));
                let moved = damped
                    .cholesky()
                    .map(|factors| self.moved(&filter, &factors.solve(&gradient)))
                    .map(|moved| (self.errors(&moved).component_mul(emphasis), moved));
                if let Some(better) = moved.filter(|(new, _)| new.norm() < errors.norm()) {
                    (errors, filter) = better;
                    lambda = (lambda / 3.0).max(*LAMBDA.start());
                    break;
                }
                lambda *= 5.0;
                if !LAMBDA.contains(&lambda) {
                    return filter;
                }
            }
        }
        filter
    }

    /// The weighted derivatives of the level: a column for each sample, and a row for each
    /// parameter. The gain comes last.
    fn slopes(&self, filter: &AnalogueFilter, emphasis: &DVector<f64>) -> DMatrix<f64> {
        let count = AnalogueSection::PARAMETERS * filter.sections.len() + 1;
        let mut slopes = Vec::with_capacity(count * self.samples.len());
        for (sample, emphasis) in self.samples.iter().zip(emphasis) {
            let weight = sample.weight * emphasis;
            for AnalogueSection { zeros, poles } in &filter.sections {
                slopes.extend(zeros.slopes(sample.at).map(|slope| weight * slope));
                slopes.extend(poles.slopes(sample.at).map(|slope| -weight * slope));
            }
            slopes.push(weight);
        }
        DMatrix::from_vec(count, self.samples.len(), slopes)
    }

    fn moved(&self, filter: &AnalogueFilter, step: &DVector<f64>) -> AnalogueFilter {
        let moved = |from: Quadratic, by: &[f64]| {
            self.bounded(from.frequency * by[0].exp(), from.damping * by[1].exp())
        };
        let steps = step.as_slice().chunks(AnalogueSection::PARAMETERS);
        let sections = filter.sections.iter().zip(steps).map(|(section, by)| AnalogueSection {
            zeros: moved(section.zeros, &by[..2]),
            poles: moved(section.poles, &by[2..]),
        });
        AnalogueFilter {
            sections: sections.collect(),
            gain_db: filter.gain_db + step[step.len() - 1],
        }
    }
}
