//! The filters that take Ambisonics to the ears, by magnitude least squares (Schörkhuber, Zaunschirm
//! and Höldrich, 2018).
//!
//! A few harmonics cannot follow how the phase at an ear changes with direction in the treble, and a
//! plain fit loses the treble with it. But that phase is not heard. So above a cut-on frequency only
//! the magnitudes are fitted, and each direction keeps the phase that it had in the bin before.

use super::field_targets::FieldTargets;
use super::fir::{TAP_MULTIPLE, max_taps};
use super::near_field::NearFieldTable;
use super::prepared::PreparedHead;
use super::progress::Progress;
use crate::error::Error;
use crate::geometry::Direction;
use nalgebra::DMatrix;
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use tragus_math::harmonics;
use tragus_math::smoothstep;
use tragus_math::spectrum::Fourier;

/// The fit is made at this many evenly spread directions. A prepared head has a response for each,
/// however sparse or partial its set is, so the fit is always well conditioned.
const DIRECTIONS: usize = 1000;
/// Each order holds the phase around a head for this many more hertz: `c / (2 pi r)`.
const CUT_ON_HZ_PER_ORDER: f64 = 624.0;
/// Above this many hertz the phase between the ears is not heard, whatever the order.
const HIGHEST_CUT_ON_HZ: f64 = 1500.0;
/// Above this many hertz the fit is only kept as it is.
const HIGHEST_HZ: f64 = 24_000.0;
const RESOLUTION_HZ: f64 = 190.0;
/// How often phases and filters are found from each other in each bin.
const ROUNDS: usize = 3;
/// A direction's weight is one over its magnitude, which brings the fit nearer to one in decibels.
/// This share of the mean power is added first, so that no notch takes over.
const WEIGHT_FLOOR: f64 = 0.02;
/// The seconds by which the filters delay the centre of the head. The nearer ear hears sooner.
const DELAY_SECONDS: f64 = 0.55e-3;
const SHORTEST_DELAY: usize = 8;
/// The share of a filter's length over which it fades out.
const FADE_SHARE: f64 = 1.0 / 6.0;

/// The samples by which a sound field comes out late.
pub fn latency(sample_rate: f64) -> usize {
    ((DELAY_SECONDS * sample_rate).round() as usize).max(SHORTEST_DELAY)
}

/// The most taps that a filter has at `sample_rate`.
pub fn most_taps(sample_rate: f64) -> usize {
    taps_for(max_taps(sample_rate), sample_rate)
}

fn taps_for(head_taps: usize, sample_rate: f64) -> usize {
    (head_taps + latency(sample_rate)).next_multiple_of(TAP_MULTIPLE)
}

/// What decoders are made from, besides a head and its near-field table.
#[derive(Clone, PartialEq)]
pub struct FieldRecipe {
    pub orders: RangeInclusive<usize>,
    pub has_near_field: bool,
    pub sample_rate: f64,
}

/// One head's decoders for some orders.
pub struct FieldDecoders {
    /// Differs from that of all others in this process.
    pub id: u64,
    pub taps: usize,
    lowest_order: usize,
    /// For each order, the filters of one channel after another, from the tap for the oldest sample on.
    filters: Vec<Vec<[f32; 2]>>,
}

impl FieldDecoders {
    pub fn new(
        head: &PreparedHead,
        near_field: &NearFieldTable,
        recipe: &FieldRecipe,
        progress: &Progress,
    ) -> Result<Self, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let FieldRecipe { ref orders, has_near_field, sample_rate } = *recipe;
        let taps = taps_for(head.taps(), sample_rate);
        let fourier = Fourier::resolving(RESOLUTION_HZ, sample_rate, 2 * taps);
        let directions = Vec::from_iter(Direction::spiral(DIRECTIONS));
        let targets = FieldTargets::new(head, near_field, has_near_field, &fourier, sample_rate);
        let spectra = progress.map(DIRECTIONS, |index| targets.spectra(directions[index]))?;
        progress.run_up_to(1.0);
        let ears = progress.map(2 * orders.clone().count(), |job| {
            let order = orders.start() + job / 2;
            let fit = Fit { harmonics: harmonics_at(&directions, order), order, sample_rate };
            let spectra =
                spectra.iter().map(|ears| if job % 2 == 0 { &ears.left } else { &ears.right });
            fit.filters(&Vec::from_iter(spectra), &fourier, taps)
        })?;
        let both = |[left, right]: &[Vec<f32>; 2]| {
            left.iter().zip(right).map(|(&left, &right)| [left, right]).collect()
        };
        let filters = ears.as_chunks().0.iter().map(both).collect();
        Ok(Self { id: NEXT_ID.fetch_add(1, Relaxed), taps, lowest_order: *orders.start(), filters })
    }

    /// The filters for `order`, if it is one of the recipe's.
    pub fn filters(&self, order: usize) -> Option<&[[f32; 2]]> {
        self.filters.get(order.checked_sub(self.lowest_order)?).map(Vec::as_slice)
    }
}

/// A row for each direction, and a column for each channel.
fn harmonics_at(directions: &[Direction], order: usize) -> DMatrix<f64> {
    let mut columns = DMatrix::zeros(harmonics::count(order), directions.len());
    let values = columns.as_mut_slice().chunks_exact_mut(harmonics::count(order));
    values.zip(directions).for_each(|(values, d)| harmonics::evaluate(d.to_cartesian(), values));
    columns.transpose()
}

/// The fit of one order to one ear. Its matrices have a column for the real parts of their numbers,
/// and one for the imaginary parts.
struct Fit {
    harmonics: DMatrix<f64>,
    order: usize,
    sample_rate: f64,
}

impl Fit {
    /// The `taps` of each channel in turn, for the `spectra` at each direction.
    fn filters(&self, spectra: &[&Vec<Complex64>], fourier: &Fourier, taps: usize) -> Vec<f32> {
        let cut_on_hz = (CUT_ON_HZ_PER_ORDER * self.order as f64).min(HIGHEST_CUT_ON_HZ);
        let (mut gains, mut bins) = (DMatrix::zeros(self.harmonics.ncols(), 2), Vec::new());
        for bin in 0..fourier.bins() {
            let target = DMatrix::from_fn(spectra.len(), 2, |row, part| {
                if part == 0 { spectra[row][bin].re } else { spectra[row][bin].im }
            });
            match bin as f64 * self.sample_rate / fourier.len() as f64 {
                hz if hz < cut_on_hz => gains = self.solver(|_| 1.0)(&target),
                hz if hz <= HIGHEST_HZ => gains = self.fit_magnitudes(&target, gains),
                _ => (),
            }
            // A diffuse field is as loud as through the responses themselves.
            let heard = (&self.harmonics * &gains).norm();
            bins.push(&gains * (target.norm() / heard.max(f64::MIN_POSITIVE)));
        }
        let delay = latency(self.sample_rate) as f64 / fourier.len() as f64;
        let filter = |channel: usize| {
            let response = fourier.signal(bins.iter().enumerate().map(|(bin, gains)| {
                let gain = Complex64::new(gains[(channel, 0)], gains[(channel, 1)]);
                gain * Complex64::cis(-TAU * delay * bin as f64)
            }));
            let fade =
                move |tap: usize| smoothstep(0.0, FADE_SHARE, 1.0 - tap as f64 / taps as f64);
            (0..taps).rev().map(move |tap| (response[tap] * fade(tap)) as f32)
        };
        (0..self.harmonics.ncols()).flat_map(filter).collect()
    }

    /// Improves `gains` towards the magnitudes of `target`.
    fn fit_magnitudes(&self, target: &DMatrix<f64>, mut gains: DMatrix<f64>) -> DMatrix<f64> {
        let powers = Vec::from_iter(target.row_iter().map(|row| row.norm_squared()));
        let floor = WEIGHT_FLOOR * target.norm_squared() / powers.len() as f64 + f64::MIN_POSITIVE;
        let solve = self.solver(|row| (floor / (powers[row] + floor)).sqrt());
        for _ in 0..ROUNDS {
            let mut heard = &self.harmonics * &gains;
            for (mut row, power) in heard.row_iter_mut().zip(&powers) {
                row *= (power / row.norm_squared().max(1e-200)).sqrt();
            }
            gains = solve(&heard);
        }
        gains
    }

    /// What finds the gains that come nearest to a target, where each direction has a `weight`.
    fn solver<F: Fn(usize) -> f64>(
        &self,
        weight: F,
    ) -> impl Fn(&DMatrix<f64>) -> DMatrix<f64> + use<F> {
        let mut weighted = self.harmonics.transpose();
        weighted.column_iter_mut().enumerate().for_each(|(row, mut column)| column *= weight(row));
        let factors = (&weighted * &self.harmonics).cholesky();
        let factors = factors.expect("harmonics are independent over the sphere");
        move |target| factors.solve(&(&weighted * target))
    }
}
