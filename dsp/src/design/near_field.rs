//! Near-field filters: a rigid sphere's response at the source's distance over its response at the
//! set's distance, for one ear, tabulated over distance and angle of incidence.
//!
//! Each filter's weights are fitted to the magnitude, and a delay makes up the rest of the phase where
//! the ITD is heard.

use super::near_field_filter::{NearFieldWeights, POLES, poles};
use super::noise::NoiseMeter;
use super::sphere_model::{MIN_RHO, SphereModel};
use crate::sphere::{Series, Truncation, mu};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};
use tragus_math::special::legendre;
use tragus_math::{dot, interpolate, least_squares, lerp, split_index};

const DISTANCES: usize = 33;
const ANGLES: usize = 41;
/// The filters are fitted at so many frequencies, over the range of hearing. Their logarithms are
/// evenly spaced once the offset is added, which spaces the bass linearly.
const FREQUENCIES: usize = 40;
const LOWEST_HZ: f64 = 20.0;
const HIGHEST_HZ: f64 = 18_000.0;
const WARP_OFFSET_HZ: f64 = 300.0;
/// Each fit starts from its neighbour's, so it needs few.
const GAUSS_NEWTON_STEPS: usize = 2;
/// Keeps poles that are nearly alike from cancelling each other at large weights.
const RIDGE: f64 = 1e-7;
/// Where the ITD is heard, and measured.
const ITD_BAND_HZ: std::ops::Range<f64> = 300.0..1500.0;

pub struct NearFieldTable {
    /// That of the sphere, in metres.
    pub radius: f64,
    /// A row of angles for each distance, from infinity inwards.
    rows: Vec<[NearFieldWeights; ANGLES]>,
    /// For each distance, the log of the most that any angle and frequency gains relative to a
    /// source at one metre.
    boosts: Vec<f64>,
    pub meter: NoiseMeter,
}

/// A distance, as a fractional row of the table.
#[derive(Clone, Copy)]
pub struct DistanceRow(f64);

impl DistanceRow {
    /// The row for a source `rho` radii from the centre. Rows are even in the log of the gain that
    /// the nearest point of the surface would have in a free field.
    pub fn at(rho: f64) -> Self {
        Self((1.0 - 1.0 / rho.max(MIN_RHO)).ln() / Self::step())
    }

    fn rho(index: usize) -> f64 {
        1.0 / (1.0 - (index as f64 * Self::step()).exp())
    }

    fn step() -> f64 {
        (1.0 - 1.0 / MIN_RHO).ln() / (DISTANCES - 1) as f64
    }
}

impl NearFieldTable {
    pub fn new(sphere: SphereModel, sample_rate: f64) -> Self {
        let fitter = SphereFitter::new(sphere.radius, sample_rate);
        let reference = fitter.responses((sphere.distance / sphere.radius).max(MIN_RHO));
        let mut rows = vec![[NearFieldWeights::IDENTITY; ANGLES]; DISTANCES];
        // Each fit starts from its neighbour's, on the way out from the set's own distance. That
        // keeps all of them minimum-phase, and the table smooth.
        let own =
            (DistanceRow::at(sphere.distance / sphere.radius).0.ceil() as usize).min(DISTANCES);
        for indices in [(own..DISTANCES).collect::<Vec<usize>>(), (0..own).rev().collect()] {
            let mut row = [NearFieldWeights::IDENTITY; ANGLES];
            for index in indices {
                let responses = fitter.responses(DistanceRow::rho(index));
                for angle in 0..ANGLES {
                    let ratio = std::array::from_fn(|k| responses[angle][k] / reference[angle][k]);
                    row[angle] = fitter.fit(&ratio, &row[angle]);
                }
                rows[index] = row;
            }
        }

        let meter = NoiseMeter::new(sample_rate);
        let mut table = Self { radius: sphere.radius, rows, boosts: Vec::new(), meter };
        let metre = DistanceRow::at(1.0 / sphere.radius);
        let at_metre: Vec<[Complex64; FREQUENCIES]> = (0..ANGLES)
            .map(|angle| fitter.response(&table.filter(metre, incidence(angle))))
            .collect();
        let boost = |row: &[NearFieldWeights; ANGLES]| {
            let ratios = row.iter().zip(&at_metre).flat_map(|(filter, at_metre)| {
                fitter
                    .response(filter)
                    .into_iter()
                    .zip(at_metre)
                    .map(|(a, b)| a.norm_sqr() / b.norm_sqr())
            });
            0.5 * ratios.fold(0.0, f64::max).ln()
        };
        table.boosts = table.rows.iter().map(boost).collect();
        table
    }

    /// The filter for an ear at `incidence` radians from the source.
    #[inline(always)]
    pub fn filter(&self, row: DistanceRow, incidence: f64) -> NearFieldWeights {
        let (row, inward) = split_index(row.0, DISTANCES);
        let (column, around) = split_index((incidence / PI).sqrt() * (ANGLES - 1) as f64, ANGLES);
        let along = |row: &[NearFieldWeights; ANGLES]| row[column].mix(&row[column + 1], around);
        along(&self.rows[row]).mix(&along(&self.rows[row + 1]), inward)
    }

    /// The log of the most that any angle and frequency gains at this distance, relative to a source
    /// at one metre.
    pub fn boost(&self, row: DistanceRow) -> f64 {
        interpolate(&self.boosts, row.0)
    }
}

/// The angle of a column. Columns crowd near the ear, where a close source changes fastest.
fn incidence(column: usize) -> f64 {
    PI * (column as f64 / (ANGLES - 1) as f64).powi(2)
}

struct SphereFitter {
    radius: f64,
    frequencies: [f64; FREQUENCIES],
    /// The response of the direct path and of each pole, at each frequency.
    basis: [[Complex64; 1 + POLES]; FREQUENCIES],
}

impl SphereFitter {
    fn new(radius: f64, sample_rate: f64) -> Self {
        let (offset, top) = (WARP_OFFSET_HZ, (0.5 * sample_rate).min(HIGHEST_HZ));
        let frequencies: [f64; FREQUENCIES] = std::array::from_fn(|index| {
            lerp(
                (offset + LOWEST_HZ).ln(),
                (offset + top).ln(),
                index as f64 / (FREQUENCIES - 1) as f64,
            )
            .exp()
                - offset
        });
        let poles = poles(sample_rate);
        let basis = frequencies.map(|hz| {
            let delay = Complex64::cis(-TAU * hz / sample_rate);
            std::array::from_fn(|index| match index {
                0 => Complex64::ONE,
                _ => (1.0 - f64::from(poles[index - 1]) * delay).inv(),
            })
        });
        Self { radius, frequencies, basis }
    }

    /// The sphere's response at each angle and frequency.
    fn responses(&self, rho: f64) -> Vec<[Complex64; FREQUENCIES]> {
        let series =
            self.frequencies.map(|hz| Series::new(rho, mu(hz, self.radius), Truncation::Nmin));
        let terms = series.iter().map(Series::terms).max().unwrap_or(0);
        let at = |angle: usize| {
            let polynomials: Vec<f64> = legendre(incidence(angle).cos()).take(terms).collect();
            series.each_ref().map(|series| series.sum(polynomials.iter().copied()))
        };
        (0..ANGLES).map(at).collect()
    }

    fn response(&self, filter: &NearFieldWeights) -> [Complex64; FREQUENCIES] {
        self.basis.map(|basis| {
            basis.iter().zip(filter.weights).map(|(part, weight)| part * f64::from(weight)).sum()
        })
    }

    /// Gauss-Newton steps from `start` towards the log magnitude of `target`, then the delay.
    fn fit(&self, target: &[Complex64; FREQUENCIES], start: &NearFieldWeights) -> NearFieldWeights {
        let mut filter = *start;
        for _ in 0..GAUSS_NEWTON_STEPS {
            let response = self.response(&filter);
            let errors: [f64; FREQUENCIES] =
                std::array::from_fn(|k| 0.5 * (target[k].norm_sqr() / response[k].norm_sqr()).ln());
            let inverse = response.map(|value| value.inv());
            let slopes: [[f64; FREQUENCIES]; 1 + POLES] = std::array::from_fn(|part| {
                std::array::from_fn(|k| (self.basis[k][part] * inverse[k]).re)
            });
            let step =
                least_squares::solve(slopes.as_flattened(), &errors, RIDGE).unwrap_or_default();
            filter.weights.iter_mut().zip(step).for_each(|(weight, step)| *weight += step as f32);
        }

        // The phase still missing is small, so the delay that best explains it is a plain slope.
        // Weighting by frequency undoes the crowding of the points in the bass.
        let response = self.response(&filter);
        let band = (0..FREQUENCIES).filter(|&k| ITD_BAND_HZ.contains(&self.frequencies[k]));
        let (omegas, (weights, phases)): (Vec<f64>, (Vec<f64>, Vec<f64>)) = band
            .map(|k| {
                let hz = self.frequencies[k];
                (TAU * hz, (hz * (hz + WARP_OFFSET_HZ), (target[k] / response[k]).arg()))
            })
            .unzip();
        filter.delay = (-dot(&weights, &phases) / dot(&weights, &omegas)) as f32;
        filter
    }
}
