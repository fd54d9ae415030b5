//! Rotations of an expansion about the y axis.

use super::matrix::PanelMatrix;
use std::f64::consts::FRAC_1_SQRT_2;

/// `(-1)^power`.
pub fn sign(power: usize) -> f64 {
    if power.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// For each degree, the matrices for the cosine terms and for the sine terms, which do not mix.
pub struct ExpansionRotation(pub Vec<[PanelMatrix; 2]>);

impl ExpansionRotation {
    /// The change to the frame whose z axis is tilted towards x by `tilt` radians.
    pub fn new(tilt: f64, degrees: usize) -> Self {
        // Wigner's d for the orders (high, low) and (high, -low), at this degree and the one before.
        let mut tables = [(); 2].map(|()| vec![[0.0; 2]; degrees * degrees]);
        let mut matrices = Vec::with_capacity(degrees);
        for n in 0..degrees {
            advance(&mut tables, degrees, n, tilt);
            let entry = |row: usize, column: usize, parity: f64| {
                let (high, low) = (row.max(column), row.min(column));
                let [same, opposite] = [0, 1].map(|table| tables[table][high * degrees + low][0]);
                let turn = if column > row { sign(row + column) } else { 1.0 };
                let zonal = |m: usize| if m == 0 { FRAC_1_SQRT_2 } else { 1.0 };
                turn * zonal(row) * zonal(column) * (same + parity * sign(low) * opposite)
            };
            matrices.push([
                PanelMatrix::new(n + 1, n + 1, |row, column| entry(row, column, 1.0)),
                PanelMatrix::new(n, n, |row, column| entry(row + 1, column + 1, -1.0)),
            ]);
        }
        Self(matrices)
    }
}

/// Takes the tables to degree `n`, by the three-term recurrence of the Jacobi polynomials.
fn advance(tables: &mut [Vec<[f64; 2]>; 2], degrees: usize, n: usize, tilt: f64) {
    let (cosine, (half_sine, half_cosine)) = (tilt.cos(), (tilt / 2.0).sin_cos());
    let (degree, below) = (n as f64, n as f64 - 1.0);
    let roots =
        |of: f64| -> Vec<f64> { (0..n).map(|m| (of * of - (m * m) as f64).sqrt()).collect() };
    let (roots, roots_below) = (roots(degree), roots(below));
    for (table, direction) in tables.iter_mut().zip([1.0, -1.0]) {
        for high in 0..n {
            for low in 0..=high {
                let [current, previous] = table[high * degrees + low];
                let shift = direction * (high * low) as f64 / (degree * below).max(1.0);
                let behind = roots_below[high] * roots_below[low] / below.max(1.0);
                let next = (2.0 * degree - 1.0) * (cosine - shift) * current - behind * previous;
                table[high * degrees + low] = [next * degree / (roots[high] * roots[low]), current];
            }
        }
    }
    // Where an order equals the degree there is a closed form.
    let mut binomial: f64 = 1.0;
    for low in (0..=n).rev() {
        let (more, fewer) = ((n + low) as i32, (n - low) as i32);
        for (table, (cosines, sines)) in tables.iter_mut().zip([(more, fewer), (fewer, more)]) {
            table[n * degrees + low][0] =
                binomial.sqrt() * half_cosine.powi(cosines) * (-half_sine).powi(sines);
        }
        binomial *= f64::from(more) / f64::from(fewer + 1);
    }
}
