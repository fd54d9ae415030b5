//! The rigid sphere that stands in for a measured head: its size, and what it predicts.

use super::cues::Cues;
use crate::geometry::Direction;
use crate::measures::{ITD_BINS, itd_frequencies, lag};
use crate::sphere::{AVERAGE_RADIUS, Series, Truncation, mu};
use std::f64::consts::PI;
use std::ops::Range;
use tragus_math::special::legendre;
use tragus_math::{interpolate, split_index};

/// The nearest that a source comes to a sphere's centre, in radii.
pub const MIN_RHO: f64 = 1.1;

/// Predictions are tabulated at this many angles of incidence.
const ANGLES: usize = 121;

/// The radii that an estimate may have, in metres: from an infant's to beyond any adult's.
const PLAUSIBLE_RADIUS: Range<f64> = 0.04..0.14;
/// Directions count in the estimate if the sine of their lateral angle exceeds this (17 degrees).
const LEAST_LATERAL: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SphereModel {
    pub radius: f64,
    /// Where the sources are, in metres.
    pub distance: f64,
}

impl SphereModel {
    /// The sphere whose ITDs best match `itds`, or an average head if they say too little.
    pub fn fit(directions: &[Direction], itds: &[f64], distance: f64) -> Self {
        let mut model = Self { radius: AVERAGE_RADIUS, distance };
        // The ITD is nearly proportional to the radius, so rescaling converges at once.
        for _ in 0..3 {
            let predict = model.itds();
            // Directions near the median plane hold mostly noise. The median shrugs off outliers.
            let lateral =
                directions.iter().zip(itds).filter(|(d, _)| d.vector().y.abs() > LEAST_LATERAL);
            let mut ratios: Vec<f64> = lateral.map(|(&d, itd)| (itd / predict(d)).abs()).collect();
            ratios.sort_by(f64::total_cmp);
            match ratios.get(ratios.len() / 2).map(|ratio| ratio * model.radius) {
                Some(radius) if radius > PLAUSIBLE_RADIUS.start => {
                    model.radius = radius.min(PLAUSIBLE_RADIUS.end)
                }
                _ => return Self { radius: AVERAGE_RADIUS, distance },
            }
        }
        model
    }

    /// The same sphere with its sources at `distance`.
    pub fn at(self, distance: f64) -> Self {
        Self { distance, ..self }
    }

    pub fn series(self, hz: f64) -> Series {
        Series::new(
            (self.distance / self.radius).max(MIN_RHO),
            mu(hz, self.radius),
            Truncation::Nmin,
        )
    }

    /// The ITD as a function of direction.
    pub fn itds(self) -> impl Fn(Direction) -> f64 {
        let series = itd_frequencies::<ITD_BINS>().map(|hz| self.series(hz));
        let at = |angle: f64| -> f64 {
            let cross =
                |bin: usize| series[bin].response(angle) * series[bin].response(PI - angle).conj();
            lag(&std::array::from_fn::<_, ITD_BINS, _>(cross))
        };
        let table: Vec<f64> = angles().map(at).collect();
        move |direction| interpolate(&table, angle_index(direction.incidence().left))
    }

    /// The cues at `bins` frequencies `step_hz` apart, as a function of direction.
    pub fn cues(self, step_hz: f64, bins: usize) -> impl Fn(Direction) -> Cues + Sync {
        let series: Vec<Series> = (0..bins).map(|bin| self.series(bin as f64 * step_hz)).collect();
        let table = ByIncidence::new(&series, |series, polynomials, angle| match series.terms() {
            0 => series.response(angle).norm().ln() as f32,
            _ => 0.5 * series.sum(polynomials.iter().copied()).norm_sqr().ln() as f32,
        });
        let itd = self.itds();
        move |direction| {
            let between =
                |(below, above, share): (&f32, &f32, f64)| below + (above - below) * share as f32;
            let log_magnitudes =
                direction.incidence().map(|angle| table.around(angle).map(between).collect());
            Cues { log_magnitudes, itd: itd(direction) }
        }
    }
}

/// A value for each of many series, tabulated over the angle of incidence.
pub struct ByIncidence<T>(Vec<Vec<T>>);

impl<T> ByIncidence<T> {
    /// `value` gets an item, the Legendre polynomials at an angle, and that angle.
    pub fn new<S>(items: &[S], value: impl Fn(&S, &[f64], f64) -> T) -> Self {
        const MOST_TERMS: usize = 256;
        let row = |angle: f64| {
            let polynomials: Vec<f64> = legendre(angle.cos()).take(MOST_TERMS).collect();
            items.iter().map(|item| value(item, &polynomials, angle)).collect()
        };
        Self(angles().map(row).collect())
    }

    /// For each item, its values on either side of `incidence` and the share of the second.
    pub fn around(&self, incidence: f64) -> impl Iterator<Item = (&T, &T, f64)> {
        let (below, share) = split_index(angle_index(incidence), ANGLES);
        self.0[below]
            .iter()
            .zip(&self.0[below + 1])
            .map(move |(below, above)| (below, above, share))
    }
}

fn angles() -> impl Iterator<Item = f64> {
    (0..ANGLES).map(|index| PI * index as f64 / (ANGLES - 1) as f64)
}

fn angle_index(incidence: f64) -> f64 {
    incidence / PI * (ANGLES - 1) as f64
}
