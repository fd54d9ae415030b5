//! Special functions, as endless sequences over their order.

use num_complex::Complex64;

/// The Legendre polynomials `P_0(x)`, `P_1(x)`, ...
pub fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (0_u32..).scan((0.0, 1.0), move |(previous, current), order| {
        let (m, value) = (f64::from(order), *current);
        *current = ((2.0 * m + 1.0) * x * value - m * *previous) / (m + 1.0);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn legendre_matches_the_closed_forms() {
        let values: Vec<_> = legendre(0.3).take(4).collect();
        for (value, expected) in values.iter().zip([1.0, 0.3, -0.365, -0.3825]) {
            assert!((value - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn hankel_ratios_multiply_up_to_the_closed_form() {
        let x = 1.7;
        let wave = Complex64::cis(x) / x;
        let h2 = Complex64::I * wave * Complex64::new(1.0 - 3.0 / (x * x), 3.0 / x);
        assert!((wave * hankel_ratios(x).take(3).product::<Complex64>() - h2).norm() < 1e-14);
    }
}
