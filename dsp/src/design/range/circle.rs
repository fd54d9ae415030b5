//! The modes of a set that was measured on a circle: the scaled band-limited distance-varying
//! filters, whose paper's equations are cited here.

use super::modes::{Basis, Limit, Waves};
use crate::geometry::Direction;
use std::f64::consts::TAU;
use tragus_math::special::legendre;

/// A circle with a wider step than this many degrees is too coarse or not whole.
pub const WIDEST_STEP: f64 = 15.5;
const HIGHEST_ORDER: usize = 64;

/// The directions on the horizon in rising azimuth: the index of each, and the degrees to the next.
fn horizon(directions: &[Direction]) -> Vec<(usize, f64)> {
    let mut circle: Vec<(usize, f64)> = (0..directions.len())
        .filter(|&index| directions[index].elevation().abs() < 1.0)
        .map(|index| (index, directions[index].azimuth()))
        .collect();
    circle.sort_by(|a, b| a.1.total_cmp(&b.1));
    let next = |place: usize| circle.get(place + 1).map_or(circle[0].1 + 360.0, |next| next.1);
    circle
        .iter()
        .enumerate()
        .map(|(place, &(index, azimuth))| (index, next(place) - azimuth))
        .collect()
}

/// The widest step in degrees between the directions on the horizon.
pub fn widest_step(directions: &[Direction]) -> f64 {
    horizon(directions).into_iter().map(|(_, step)| step).reduce(f64::max).unwrap_or(360.0)
}

/// The directions on the horizon with each one's share of the circle, and the orders they resolve.
fn members(directions: &[Direction]) -> Option<(Vec<usize>, Vec<f64>, usize)> {
    let (circle, widest) = (horizon(directions), widest_step(directions));
    let before = circle.iter().cycle().skip(circle.len().checked_sub(1)?);
    let (members, shares) = circle
        .iter()
        .zip(before)
        .map(|(&(index, step), &(_, last))| (index, (step + last) / 720.0))
        .unzip();
    Some((members, shares, ((180.0 / widest - 0.5) as usize).min(HIGHEST_ORDER)))
}

/// Eq. 1: Legendre polynomials of the sine of the lateral angle, in front and behind apart.
pub fn interaural(directions: &[Direction]) -> Option<Basis> {
    let (members, shares, order) = members(directions)?;
    // The transform weighs by the cosine of the lateral angle. A point on the axis must still count.
    let cosine = |member: usize| directions[member].vector().x.abs() + 0.01;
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
    let penalties = vec![1e-8; degrees.len()];
    Some(Basis {
        members,
        weights,
        degrees,
        penalties,
        functions: Box::new(functions),
        waves: Waves::Spherical(Limit::Magnitude),
    })
}

/// Eq. 2: the Fourier series in the azimuth.
pub fn cylindrical(directions: &[Direction]) -> Option<Basis> {
    let (members, weights, order) = members(directions)?;
    let functions = move |direction: Direction| {
        let turns = (1..=order).map(|m| (m as f64 * direction.azimuth().to_radians()).sin_cos());
        [1.0].into_iter().chain(turns.flat_map(<[f64; 2]>::from)).collect()
    };
    let degrees: Vec<usize> = (1..=2 * order + 1).map(|column| column / 2).collect();
    let penalties = vec![1e-8; degrees.len()];
    Some(Basis {
        members,
        weights,
        degrees,
        penalties,
        functions: Box::new(functions),
        waves: Waves::Cylindrical,
    })
}
