//! Real spherical harmonics as Ambisonics has them: in ACN order, with SN3D normalisation.

use crate::special::associated_legendre;
use num_complex::Complex64;
use std::f64::consts::PI;

/// How many harmonics there are up to the degree `order`.
pub const fn count(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// Fills `values`, whose length is a [`count`], with the harmonics at the direction of a vector.
///
/// Each is multiplied by the vector's length to the power of its degree. That makes it a polynomial,
/// which is smooth even where the vector passes through zero.
pub fn evaluate([x, y, z]: [f64; 3], values: &mut [f64]) {
    let (order, level) = (values.len().isqrt() - 1, x.hypot(y));
    let radius = level.hypot(z);
    let height = if radius > 0.0 { z / radius } else { 0.0 };
    let turn = if level > 0.0 { Complex64::new(x, y) / level } else { Complex64::ONE };
    let mut phase = Complex64::ONE;
    for m in 0..=order {
        for (degree, legendre) in (m..=order).zip(associated_legendre(m as u32, height)) {
            let power = if m == 0 { 4.0 * PI } else { 8.0 * PI } / (2 * degree + 1) as f64;
            let size = legendre * power.sqrt() * radius.powi(degree as i32);
            let middle = degree * (degree + 1);
            values[middle - m] = size * phase.im;
            values[middle + m] = size * phase.re;
        }
        phase *= turn;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_nine_are_the_polynomials_of_the_ambix_format() {
        let ([x, y, z], root, mut values) = ([0.3, -0.5, 0.7], 3_f64.sqrt(), [0.0; 9]);
        evaluate([x, y, z], &mut values);
        let second = [
            root * x * y,
            root * y * z,
            z * z - (x * x + y * y) / 2.0,
            root * x * z,
            root / 2.0 * (x * x - y * y),
        ];
        let expected = [1.0, y, z, x].into_iter().chain(second);
        assert!(expected.zip(values).all(|(a, b)| (a - b).abs() < 1e-12), "{values:?}");
    }
}
