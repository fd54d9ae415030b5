//! Special functions, as endless sequences over their order.

use num_complex::Complex64;
use std::f64::consts::PI;

/// The Legendre polynomials `P_0(x)`, `P_1(x)`, ...
pub fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (0_u32..).scan((0.0, 1.0), move |(previous, current), order| {
        let (m, value) = (f64::from(order), *current);
        *current = ((2.0 * m + 1.0) * x * value - m * *previous) / (m + 1.0);
        *previous = value;
        Some(value)
    })
}

/// The associated Legendre functions of order `m` at `x`, for the degrees `m`, `m + 1`, ...
///
/// They lack the factor `(-1)^m`, and are scaled so that times `exp(i m azimuth)` they are
/// orthonormal on the sphere.
pub fn associated_legendre(m: u32, x: f64) -> impl Iterator<Item = f64> {
    let sine = (1.0 - x * x).max(0.0).sqrt();
    let first = (1..=m)
        .map(f64::from)
        .fold(0.5 / PI.sqrt(), |value, k| value * sine * (1.0 + 0.5 / k).sqrt());
    let step = move |n: f64| ((n * n - f64::from(m * m)) / (4.0 * n * n - 1.0)).abs().sqrt();
    (m..).map(f64::from).scan((0.0, first), move |(previous, current), n| {
        let value = *current;
        *current = (x * value - step(n) * *previous) / step(n + 1.0);
        *previous = value;
        Some(value)
    })
}

/// The ratios `h_m(x) / h_(m-1)(x)` of spherical Hankel functions of the first kind, from `m = 0`.
///
/// The functions themselves overflow at high orders; their ratios cannot. `x` may be infinite.
pub fn hankel_ratios(x: f64) -> impl Iterator<Item = Complex64> {
    (0_u32..).scan(-Complex64::I, move |ratio, order| {
        let value = *ratio;
        *ratio = f64::from(2 * order + 1) / x - value.inv();
        Some(value)
    })
}

/// The ratios `H_m(x) / H_(m-1)(x)` of cylindrical Hankel functions of the first kind, from `m = 1`.
pub fn cylindrical_hankel_ratios(x: f64) -> impl Iterator<Item = Complex64> {
    let first = Complex64::new(libm::j1(x), libm::y1(x)) / cylindrical_hankel(x);
    (1_u32..).scan(first, move |ratio, order| {
        let value = *ratio;
        *ratio = f64::from(2 * order) / x - value.inv();
        Some(value)
    })
}

/// The cylindrical Hankel function `H_0(x)` of the first kind.
pub fn cylindrical_hankel(x: f64) -> Complex64 {
    Complex64::new(libm::j0(x), libm::y0(x))
}

/// The sine and the cosine of an angle of up to 1e15 `degrees`, within 1e-11, and exactly at right
/// angles.
#[inline(always)]
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    /// Adding this rounds a number, and leaves it in the lowest bits of the sum.
    const ROUNDING: f64 = 1.5 * (1_u64 << 52) as f64;
    let quadrant = degrees * (1.0 / 90.0) + ROUNDING;
    let x = (degrees - 90.0 * (quadrant - ROUNDING)).to_radians();
    // Taylor's series, in pairs of terms that do not wait for each other.
    let (x2, x4) = (x * x, (x * x) * (x * x));
    let series =
        |[a, b, c, d, e, f]: [f64; 6]| (a + b * x2) + x4 * ((c + d * x2) + x4 * (e + f * x2));
    let sine = x * series([
        1.0,
        -1.0 / 6.0,
        1.0 / 120.0,
        -1.0 / 5040.0,
        1.0 / 362_880.0,
        -1.0 / 39_916_800.0,
    ]);
    let cosine = 1.0
        - x2 * series([
            0.5,
            -1.0 / 24.0,
            1.0 / 720.0,
            -1.0 / 40_320.0,
            1.0 / 3_628_800.0,
            -1.0 / 479_001_600.0,
        ]);
    let (odd, opposite) = (quadrant.to_bits() & 1 != 0, quadrant.to_bits() & 2 != 0);
    let (sine, cosine) = if odd { (cosine, -sine) } else { (sine, cosine) };
    if opposite { (-sine, -cosine) } else { (sine, cosine) }
}

/// The Kaiser window of shape `beta`, at `x` from -1 to 1. It is not scaled: its ends are at 1.
pub fn kaiser(beta: f64, x: f64) -> f64 {
    // The modified Bessel function `I0`, by its power series.
    let quarter_square = 0.25 * beta * beta * (1.0 - x * x);
    let terms = (1..60).scan(1.0, |term: &mut f64, k: i32| {
        *term *= quarter_square / f64::from(k * k);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sines_and_cosines_of_degrees_are_those_of_the_standard_library() {
        for degrees in (-3000..3000).map(|step| 0.37 * f64::from(step)) {
            let ((sine, cosine), exact) =
                (sin_cos_degrees(degrees), degrees.to_radians().sin_cos());
            assert!((sine - exact.0).hypot(cosine - exact.1) < 1e-11, "{degrees}");
        }
        assert_eq!(sin_cos_degrees(-90.0 + 360e9), (-1.0, 0.0));
    }

    #[test]
    fn legendre_matches_the_closed_forms() {
        let values: Vec<_> = legendre(0.3).take(4).collect();
        for (value, expected) in values.iter().zip([1.0, 0.3, -0.365, -0.3825]) {
            assert!((value - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn spherical_harmonics_obey_the_addition_theorem() {
        let (degree, x, y, azimuth) = (40, 0.3, -0.8, 1.1_f64);
        let at = |m: u32, x| associated_legendre(m, x).nth((degree - m) as usize).unwrap();
        let term = |m: u32| at(m, x) * at(m, y) * (f64::from(m) * azimuth).cos();
        let sum = term(0) + 2.0 * (1..=degree).map(term).sum::<f64>();
        let cosine = x * y + ((1.0 - x * x) * (1.0 - y * y)).sqrt() * azimuth.cos();
        let expected = 81.0 / (4.0 * PI) * legendre(cosine).nth(40).unwrap();
        assert!((sum - expected).abs() < 1e-12);
    }

    #[test]
    fn cylindrical_ratios_multiply_up_to_the_bessel_functions() {
        let product =
            cylindrical_hankel(2.5) * cylindrical_hankel_ratios(2.5).take(6).product::<Complex64>();
        assert!(
            (product / Complex64::new(libm::jn(6, 2.5), libm::yn(6, 2.5)) - 1.0).norm() < 1e-12
        );
    }

    #[test]
    fn hankel_ratios_multiply_up_to_the_closed_form() {
        let x = 1.7;
        let wave = Complex64::cis(x) / x;
        let h2 = Complex64::I * wave * Complex64::new(1.0 - 3.0 / (x * x), 3.0 / x);
        assert!((wave * hankel_ratios(x).take(3).product::<Complex64>() - h2).norm() < 1e-14);
    }
}
