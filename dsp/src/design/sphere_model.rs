//! The rigid sphere that stands in for a measured head: its size, and what it predicts.

use crate::heads::AVERAGE_RADIUS;
use crate::math::geometry::Direction;
use crate::math::{interpolate, lerp, split_index};
use crate::measures::{ITD_BINS, itd_frequencies, lag};
use crate::sphere::{Series, Truncation, mu};
use std::f64::consts::PI;

/// The nearest that a source comes to a sphere's centre, in radii.
pub const MIN_RHO: f64 = 1.1;

/// Predictions are tabulated at this many angles of incidence.
const ANGLES: usize = 61;

/// The radii that an estimate may have, in metres: from an infant's to beyond any adult's.
const PLAUSIBLE_RADIUS: (f64, f64) = (0.04, 0.14);

#[derive(Clone, Copy, Debug)]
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
            let lateral = directions.iter().zip(itds).filter(|(d, _)| d.vector().y.abs() > 0.3);
            let mut ratios: Vec<f64> = lateral.map(|(&d, itd)| (itd / predict(d)).abs()).collect();
            ratios.sort_by(f64::total_cmp);
            match ratios.get(ratios.len() / 2).map(|ratio| ratio * model.radius) {
                Some(radius) if radius > PLAUSIBLE_RADIUS.0 => {
                    model.radius = radius.min(PLAUSIBLE_RADIUS.1)
                }
                _ => return Self { radius: AVERAGE_RADIUS, distance },
            }
        }
        model
    }

    fn series(self, hz: f64) -> Series {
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

    /// The log magnitude at `bins` frequencies `step_hz` apart, as a function of the incidence.
    pub fn log_magnitudes(self, step_hz: f64, bins: usize) -> impl Fn(f64) -> Vec<f64> {
        let series: Vec<Series> = (0..bins).map(|bin| self.series(bin as f64 * step_hz)).collect();
        let table: Vec<Vec<f64>> = angles()
            .map(|angle| series.iter().map(|series| series.response(angle).norm().ln()).collect())
            .collect();
        move |incidence| {
            let (below, share) = split_index(angle_index(incidence), ANGLES);
            table[below].iter().zip(&table[below + 1]).map(|(&a, &b)| lerp(a, b, share)).collect()
        }
    }
}

fn angles() -> impl Iterator<Item = f64> {
    (0..ANGLES).map(|index| PI * index as f64 / (ANGLES - 1) as f64)
}

fn angle_index(incidence: f64) -> f64 {
    incidence / PI * (ANGLES - 1) as f64
}
