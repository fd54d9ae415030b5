//! Spherical harmonics as the modes of a set (Nguyen, Carpentier, Noisternig and Warusfel, 3.1).

use super::modes::{Basis, OrderLimit, RadialFunctions};
use crate::design::analysis::Analysis;
use crate::geometry::{Axes, Direction, Vector};
use std::f64::consts::{PI, SQRT_2};
use tragus_math::special::associated_legendre;

/// Enough for a head up to 18 kHz.
const HIGHEST_ORDER: f64 = 40.0;
/// The regularisation of Eq. 6.
const EPSILON: f64 = 1e-6;
/// Directions whose variance along some axis is less than this (6 degrees RMS) lie in one plane.
const LEAST_VARIANCE: f64 = 0.01;
/// A place lies in a gap if it is this many times further from a measurement than the lower
/// quartile of all places is.
const GAP_RATIO: f64 = 3.0;
/// The fit needs measurements to spare, so that one can be left out to judge it.
const MEASUREMENTS_PER_MODE: f64 = 1.6;
/// The least weight of a measurement, in steradians.
const LEAST_AREA: f64 = 1e-6;

/// The highest order that `directions` resolve where they are, whatever gaps they leave. There is
/// none if they lie in one plane.
pub fn order(directions: &[Direction]) -> Option<usize> {
    const PROBES: usize = 1500;
    let count = directions.len() as f64;
    let mean = directions.iter().map(|d| d.vector()).sum::<Vector>() / count;
    let spread: Axes =
        directions.iter().map(|d| (d.vector() - mean) * (d.vector() - mean).transpose()).sum();
    if (spread / count).symmetric_eigenvalues().min() < LEAST_VARIANCE {
        return None;
    }
    let nearest = |probe: Direction| {
        directions.iter().map(|d| d.vector().dot(&probe.vector())).fold(-1.0, f64::max)
    };
    let mut gaps: Vec<f64> =
        Direction::spiral(PROBES).map(|probe| nearest(probe).min(1.0).acos()).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.truncate(gaps.partition_point(|&gap| gap <= GAP_RATIO * gaps[PROBES / 4]));
    let typical = (gaps.iter().map(|gap| gap * gap).sum::<f64>() / gaps.len() as f64).sqrt();
    // Rings a step apart resolve the orders below half a turn over that step, and leave a typical
    // place a third of a step away.
    let by_count = (count * PROBES as f64 / gaps.len() as f64 / MEASUREMENTS_PER_MODE).sqrt() - 1.0;
    Some((PI / (3.0 * typical)).min(by_count).min(HIGHEST_ORDER) as usize)
}

pub fn basis(analysis: &Analysis, limit: OrderLimit) -> Basis {
    let measured = &analysis.directions[..analysis.measured];
    let order = order(measured).unwrap_or(0) as u32;
    // The made-up directions take the area of a gap, so that its rim does not.
    let areas = &analysis.mesh.areas()[..measured.len()];
    let degrees = (0..=order).flat_map(|m| {
        (m..=order).flat_map(move |n| std::iter::repeat_n(n as usize, 1 + usize::from(m > 0)))
    });
    let degrees: Vec<usize> = degrees.collect();
    Basis {
        members: (0..measured.len()).collect(),
        weights: areas.iter().map(|area| (4.0 * PI * area).max(LEAST_AREA)).collect(),
        penalties: degrees.iter().map(|&n| EPSILON * (1 + n * (n + 1)) as f64).collect(),
        degrees,
        functions: Box::new(move |direction| real_harmonics(order, direction)),
        radial: RadialFunctions::Spherical(limit),
    }
}

/// The real form of Eq. 2: for each `m`, each degree's cosine and sine term.
fn real_harmonics(order: u32, direction: Direction) -> Vec<f64> {
    let height = direction.vector().z;
    let mut values: Vec<f64> = associated_legendre(0, height).take(order as usize + 1).collect();
    for m in 1..=order {
        let (sine, cosine) = (f64::from(m) * direction.azimuth().to_radians()).sin_cos();
        let functions = associated_legendre(m, height).take((order - m) as usize + 1);
        values.extend(functions.flat_map(|value| [cosine, sine].map(|turn| SQRT_2 * value * turn)));
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::gaps::rings;

    #[test]
    fn the_order_follows_the_spacing_and_not_the_gap() {
        let of = |grid: &mut dyn Iterator<Item = Direction>| order(&grid.collect::<Vec<_>>());
        assert_eq!(of(&mut Direction::spiral(5000)), Some(40));
        assert_eq!(of(&mut rings(5).filter(|d| d.elevation().abs() < 1.0)), None);
        let [whole, cut] = [-91.0, -45.0]
            .map(|lowest| of(&mut rings(10).filter(|d| d.elevation() > lowest)).unwrap());
        assert!((13..18).contains(&whole) && whole.abs_diff(cut) <= 2, "{whole}, {cut}");
    }
}
