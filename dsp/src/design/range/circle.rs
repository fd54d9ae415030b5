//! The modes of a set that was measured on a circle: the scaled band-limited distance-varying
//! filters, whose paper's equations are cited here.

use super::modes::{Basis, OrderLimit, RadialFunctions};
use crate::geometry::Direction;
use std::f64::consts::TAU;
use tragus_math::special::legendre;

/// A circle with a wider step than this many degrees is too coarse or not whole.
pub const WIDEST_STEP: f64 = 15.5;
const HIGHEST_ORDER: usize = 64;
/// A direction within this many degrees of elevation lies on the horizon.
const HORIZON_TOLERANCE: f64 = 1.0;
/// The regularisation of every mode. It only keeps the fit from being singular.
const PENALTY: f64 = 1e-8;
/// Added to the cosine of the lateral angle, so that a point on the interaural axis still counts.
const AXIS_WEIGHT: f64 = 0.01;

/// A direction on the horizon.
struct HorizonPoint {
    index: usize,
    /// The degrees of azimuth to the next one.
    step: f64,
}

/// The directions on the horizon, as a quadrature rule around the circle.
struct Circle {
    members: Vec<usize>,
    /// Each member's share of the circle.
    shares: Vec<f64>,
    /// The highest order that they resolve.
    order: usize,
}

/// The directions on the horizon in rising azimuth.
fn horizon(directions: &[Direction]) -> Vec<HorizonPoint> {
    let azimuth = |index: usize| directions[index].azimuth();
    let mut circle: Vec<usize> = (0..directions.len())
        .filter(|&index| directions[index].elevation().abs() < HORIZON_TOLERANCE)
        .collect();
    circle.sort_by(|&a, &b| azimuth(a).total_cmp(&azimuth(b)));
    let next = |place: usize| {
        circle.get(place + 1).map_or(azimuth(circle[0]) + 360.0, |&next| azimuth(next))
    };
    circle
        .iter()
        .enumerate()
        .map(|(place, &index)| HorizonPoint { index, step: next(place) - azimuth(index) })
        .collect()
}

/// The widest step in degrees between the directions on the horizon.
pub fn widest_step(directions: &[Direction]) -> f64 {
    horizon(directions).into_iter().map(|point| point.step).reduce(f64::max).unwrap_or(360.0)
}

impl Circle {
    fn of(directions: &[Direction]) -> Option<Self> {
        let (circle, widest) = (horizon(directions), widest_step(directions));
        let before = circle.iter().cycle().skip(circle.len().checked_sub(1)?);
        // Each point stands for half of the step on either side of it.
        let (members, shares) = circle
            .iter()
            .zip(before)
            .map(|(point, before)| (point.index, (point.step + before.step) / (2.0 * 360.0)))
            .unzip();
        Some(Self { members, shares, order: ((180.0 / widest - 0.5) as usize).min(HIGHEST_ORDER) })
    }
}

/// Eq. 1: Legendre polynomials of the sine of the lateral angle, in front and behind apart.
pub fn interaural(directions: &[Direction]) -> Option<Basis> {
    let Circle { members, shares, order } = Circle::of(directions)?;
    // The transform weighs by the cosine of the lateral angle.
    let cosine = |member: usize| directions[member].vector().x.abs() + AXIS_WEIGHT;
    let weights =
        members.iter().zip(shares).map(|(&member, share)| TAU * share * cosine(member)).collect();
    let functions = move |direction: Direction| {
        let polynomials = || legendre(direction.vector().y).take(order + 1);
        let in_front = if direction.vector().x.abs() < 1e-9 {
            0.5
        } else {
            f64::from(direction.vector().x > 0.0)
        };
        [in_front, 1.0 - in_front]
            .into_iter()
            .flat_map(|share| polynomials().map(move |value| share * value))
            .collect()
    };
    let degrees: Vec<usize> = (0..=order).chain(0..=order).collect();
    let penalties = vec![PENALTY; degrees.len()];
    Some(Basis {
        members,
        weights,
        degrees,
        penalties,
        functions: Box::new(functions),
        radial: RadialFunctions::Spherical(OrderLimit::Magnitude),
    })
}

/// Eq. 2: the Fourier series in the azimuth.
pub fn cylindrical(directions: &[Direction]) -> Option<Basis> {
    let Circle { members, shares: weights, order } = Circle::of(directions)?;
    let functions = move |direction: Direction| {
        let turns = (1..=order).map(|m| (m as f64 * direction.azimuth().to_radians()).sin_cos());
        [1.0].into_iter().chain(turns.flat_map(<[f64; 2]>::from)).collect()
    };
    let degrees: Vec<usize> = (1..=2 * order + 1).map(|column| column / 2).collect();
    let penalties = vec![PENALTY; degrees.len()];
    Some(Basis {
        members,
        weights,
        degrees,
        penalties,
        functions: Box::new(functions),
        radial: RadialFunctions::Cylindrical,
    })
}
