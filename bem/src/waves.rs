//! Spherical wave functions (Eq. 30, 34, 36), at eight points at a time.
//!
//! The harmonics are real, and their mean square is 1. An expansion with `degrees` degrees (the
//! paper's `p`) has `degrees^2` terms. Degree `n` is scaled by `|h_n(ka) / h_0(ka)|` for a radius
//! `a`, which keeps every term in range however low the frequency.

use crate::kernel::{LANES, LayerPotential};
use crate::quadrature;
use crate::triangle::{Triangle, Vector};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use std::array::from_fn;
use tragus_math::special::hankel_ratios;

pub type Lanes = [f64; LANES];

/// Half the length of a dipole, in metres. In double precision a derivative across it is good to
/// seven digits.
const HALF_DIPOLE: f64 = 1e-7;

/// The place of the term with `cos(m azimuth)`.
pub const fn cosine_term(n: usize, m: usize) -> usize {
    n * n + m
}

/// The place of the term with `sin(m azimuth)`, for `m` from 1.
pub const fn sine_term(n: usize, m: usize) -> usize {
    n * n + n + m
}

/// The weight of degree `n + 1` in `cos(colatitude)` times the harmonic of degree `n` and order `m`.
pub fn step_up(n: usize, m: usize) -> f64 {
    (((n + 1 + m) * (n + 1 - m)) as f64 / ((2 * n + 1) * (2 * n + 3)) as f64).sqrt()
}

/// The spherical Bessel functions at `x`, each over the one before times its `growth`.
#[inline(always)]
fn scaled_bessel<S: Simd>(simd: S, x: Lanes, growth: &[f64], values: &mut [Lanes]) {
    // The ratios j_n / j_(n-1) are stable downwards, from where the functions have died away.
    let largest = x.into_iter().fold(0.0, f64::max);
    let start = values.len().max((largest + 4.0 * largest.cbrt()) as usize) + 8;
    let inverse = f64x8::load_array(simd, x).recip();
    let mut ratio = f64x8::splat(simd, 0.0);
    for n in (1..start).rev() {
        ratio = inverse.mul_sub((2 * n + 1) as f64, ratio).recip();
        if let Some(value) = values.get_mut(n) {
            *value = ratio.to_array();
        }
    }
    // sin x = x j_0 and cos x = (1 - x ratio) j_0. Both together hold even at a zero of j_0.
    values[0] = from_fn(|lane| {
        let (x, (sine, cosine)) = (x[lane], x[lane].sin_cos());
        let rest = 1.0 - x * ratio[lane];
        (x * sine + rest * cosine) / (x * x + rest * rest)
    });
    for n in 1..values.len() {
        let ratio = f64x8::load_array(simd, values[n]) * growth[n];
        values[n] = (f64x8::load_array(simd, values[n - 1]) * ratio).to_array();
    }
}

/// The first `count` spherical Bessel functions at `x`.
pub fn bessel(x: f64, count: usize) -> Vec<f64> {
    let mut values = vec![[0.0; LANES]; count];
    dispatch!(Level::new(), simd => scaled_bessel(simd, [x; LANES], &vec![1.0; count], &mut values));
    values.iter().map(|lanes| lanes[0]).collect()
}

/// The wave functions of one wavenumber and scale.
pub struct WaveFunctions {
    wavenumber: f64,
    /// The scale of each degree over that of the one before.
    growth: Vec<f64>,
    /// Each step of the Legendre recurrence, order by order.
    recurrence: Vec<LegendreStep>,
}

/// The factors by which the next degree follows from the present one and from the one before.
#[derive(Clone, Copy)]
struct LegendreStep {
    ahead: f64,
    behind: f64,
}

impl WaveFunctions {
    pub fn new(wavenumber: f64, radius: f64, degrees: usize) -> Self {
        let growth = hankel_ratios(wavenumber * radius).take(degrees).map(|ratio| ratio.norm());
        let step = |n: usize, m: usize| {
            let below = if n > m { step_up(n - 1, m) } else { 0.0 };
            LegendreStep { ahead: 1.0 / step_up(n, m), behind: below / step_up(n, m) }
        };
        let recurrence = (0..degrees).flat_map(|m| (m..degrees).map(move |n| step(n, m)));
        Self { wavenumber, growth: growth.collect(), recurrence: recurrence.collect() }
    }

    pub fn degrees(&self) -> usize {
        self.growth.len()
    }

    pub fn terms(&self) -> usize {
        self.degrees().pow(2)
    }

    /// The scale of each degree.
    pub fn scales(&self) -> Vec<f64> {
        let running = |scale: &mut f64, growth: &f64| {
            *scale *= growth;
            Some(*scale)
        };
        self.growth.iter().scan(1.0, running).collect()
    }

    /// Adds the harmonics of the unit vectors `directions` to `sums`.
    pub fn add_harmonics(&self, directions: [Vector; LANES], sums: &mut [Lanes]) {
        let radial = vec![[1.0; LANES]; self.degrees()];
        dispatch!(Level::new(), simd => self.add_terms(simd, directions, [1.0; LANES], &radial, sums));
    }

    /// Adds the regular wave functions at `points`, times `weights`, to `sums`.
    pub fn add_values(&self, points: [Vector; LANES], weights: Lanes, sums: &mut [Lanes]) {
        let points =
            points.map(|point| if point == Vector::zeros() { Vector::z() * 1e-20 } else { point });
        let radii = points.map(|point| point.norm());
        let directions = from_fn(|lane| points[lane] / radii[lane]);
        let x = radii.map(|radius| radius * self.wavenumber);
        let mut radial = vec![[0.0; LANES]; self.degrees()];
        dispatch!(Level::new(), simd => {
            scaled_bessel(simd, x, &self.growth, &mut radial);
            self.add_terms(simd, directions, weights, &radial, sums);
        });
    }

    /// Adds their derivatives along `normals` likewise.
    pub fn add_slopes(
        &self,
        points: [Vector; LANES],
        normals: [Vector; LANES],
        weights: Lanes,
        sums: &mut [Lanes],
    ) {
        for step in [HALF_DIPOLE, -HALF_DIPOLE] {
            let moved = from_fn(|lane| points[lane] + normals[lane] * step);
            self.add_values(moved, weights.map(|weight| weight / (2.0 * step)), sums);
        }
    }

    /// Sets `sums` to the moments about `centre` of a unit layer on each of up to eight `triangles`:
    /// the integrals of Eq. 35.
    pub fn moments(
        &self,
        layer: LayerPotential,
        triangles: &[Triangle],
        centre: Vector,
        sums: &mut [Lanes],
    ) {
        let members: [Triangle; LANES] = from_fn(|lane| triangles[lane.min(triangles.len() - 1)]);
        let areas: Lanes = from_fn(|lane| triangles.get(lane).map_or(0.0, Triangle::area));
        let normals = members.map(|triangle| triangle.normal());
        let longest = triangles.iter().map(Triangle::longest_edge).fold(0.0, f64::max);
        sums.fill([0.0; LANES]);
        for node in quadrature::rule(self.wavenumber * longest) {
            let points = members.map(|triangle| node.on(&triangle) - centre);
            let weights = areas.map(|area| area * node.weight);
            match layer {
                LayerPotential::Single => self.add_values(points, weights, sums),
                LayerPotential::Double => self.add_slopes(points, normals, weights, sums),
            }
        }
    }

    #[inline(always)]
    fn add_terms<S: Simd>(
        &self,
        simd: S,
        directions: [Vector; LANES],
        weights: Lanes,
        radial: &[Lanes],
        sums: &mut [Lanes],
    ) {
        let x = f64x8::from_fn(simd, |lane| directions[lane].x);
        let y = f64x8::from_fn(simd, |lane| directions[lane].y);
        let z = f64x8::from_fn(simd, |lane| directions[lane].z);
        let zero = f64x8::splat(simd, 0.0);
        // The harmonics whose degree is their order: multiples of (x + iy)^m.
        let (mut cosine, mut sine) = (f64x8::load_array(simd, weights), zero);
        let mut recurrence = self.recurrence.iter();
        for m in 0..radial.len() {
            let (mut previous, mut current) = (zero, zero + 1.0);
            for (n, &LegendreStep { ahead, behind }) in (m..radial.len()).zip(&mut recurrence) {
                let value = current * f64x8::load_array_ref(simd, &radial[n]);
                let sum = &mut sums[cosine_term(n, m)];
                *sum = value.mul_add(cosine, f64x8::load_array_ref(simd, sum)).to_array();
                if m > 0 {
                    let sum = &mut sums[sine_term(n, m)];
                    *sum = value.mul_add(sine, f64x8::load_array_ref(simd, sum)).to_array();
                }
                (previous, current) = (current, (z * ahead).mul_sub(current, previous * behind));
            }
            let gain = if m == 0 { 3.0 } else { (2 * m + 3) as f64 / (2 * m + 2) as f64 }.sqrt();
            (cosine, sine) = ((cosine * x - sine * y) * gain, (sine * x + cosine * y) * gain);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;
    use tragus_math::special::associated_legendre;

    #[test]
    fn harmonics_match_the_plain_recurrence_to_high_degrees() {
        let waves = WaveFunctions::new(1.0, 1.0, 220);
        let directions: [Vector; LANES] = from_fn(|lane| {
            Vector::new(0.1 * lane as f64, -0.2, 0.9 - 0.3 * lane as f64).normalize()
        });
        let mut sums = vec![[0.0; LANES]; waves.terms()];
        waves.add_harmonics(directions, &mut sums);
        let (height, azimuth) = (directions[5].z, directions[5].y.atan2(directions[5].x));
        for m in [0, 1, 2, 77, 219] {
            let norm = (if m == 0 { 4.0 } else { 8.0 } * PI).sqrt();
            for (n, legendre) in (m..220).zip(associated_legendre(m as u32, height)) {
                let (sine, cosine) = (m as f64 * azimuth).sin_cos();
                assert!((sums[cosine_term(n, m)][5] - norm * legendre * cosine).abs() < 1e-10);
                assert!(
                    m == 0 || (sums[sine_term(n, m)][5] - norm * legendre * sine).abs() < 1e-10
                );
            }
        }
    }

    #[test]
    fn bessel_functions_match_the_closed_form_even_at_a_zero_of_the_first() {
        for x in [0.05, 1.7, PI, 150.0] {
            let expected = (3.0 / (x * x) - 1.0) * x.sin() / x - 3.0 * x.cos() / (x * x);
            assert!((bessel(x, 3)[2] / expected - 1.0).abs() < 1e-6, "at {x}");
        }
    }
}
