//! Translations of an expansion along the z axis, by the recurrences of Gumerov and Duraiswami
//! (SIAM J. Sci. Comput. 25(4), 2003). They follow from translation commuting with derivatives.

use super::matrix::PanelMatrix;
use super::rotation::sign;
use crate::waves::{WaveFunctions, bessel, step_up};
use num_complex::Complex64;
use std::f64::consts::PI;
use tragus_math::special::hankel_ratios;

/// What a translation turns into what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TranslationKind {
    /// A child's multipole expansion into its parent's.
    MultipoleToMultipole,
    /// A multipole expansion into a distant box's local one.
    MultipoleToLocal,
    /// A parent's local expansion into its child's.
    LocalToLocal,
}

/// For each order, the matrix over degrees. Its rows are real and imaginary parts in turn.
///
/// Order `m` carries a factor `(-1)^m`. That half turn about z lets one rotation serve both ways.
pub struct Coaxial(pub Vec<PanelMatrix>);

impl Coaxial {
    pub fn new(
        kind: TranslationKind,
        wavenumber: f64,
        distance: f64,
        from: &WaveFunctions,
        to: &WaveFunctions,
    ) -> Self {
        let degrees = from.degrees().max(to.degrees());
        let (x, len) = (wavenumber * distance, 2 * degrees);
        let radial: Vec<Complex64> = match kind {
            TranslationKind::MultipoleToMultipole | TranslationKind::LocalToLocal => {
                bessel(x, len).into_iter().map(Complex64::from).collect()
            }
            // With the factor of Eq. 36.
            TranslationKind::MultipoleToLocal => {
                let mut hankel = Complex64::I * Complex64::cis(x) / (4.0 * PI * distance);
                let next = |ratio: Complex64| {
                    hankel *= ratio;
                    hankel
                };
                hankel_ratios(x).take(len).map(next).collect()
            }
        };
        let (from_scales, to_scales) = (from.scales(), to.scales());
        let scale = |l: usize, n: usize| match kind {
            TranslationKind::MultipoleToMultipole => to_scales[l] / from_scales[n],
            TranslationKind::MultipoleToLocal => 1.0 / (to_scales[l] * from_scales[n]),
            TranslationKind::LocalToLocal => from_scales[n] / to_scales[l],
        };
        let start = |(l, value): (usize, &Complex64)| value * sign(l) * ((2 * l + 1) as f64).sqrt();
        let mut sectorial: Vec<Complex64> = radial.iter().enumerate().map(start).collect();
        let order = |m: usize| {
            let columns = columns(&sectorial, m, degrees);
            sectorial = next_sectorial(&sectorial, m);
            PanelMatrix::new(2 * (to.degrees() - m), from.degrees() - m, |row, column| {
                let (l, n) = (m + row / 2, m + column);
                let value =
                    if l >= n { columns[n - m][l] } else { columns[l - m][n] * sign(l + n) };
                sign(m) * scale(l, n) * if row % 2 == 0 { value.re } else { value.im }
            })
        };
        Self((0..from.degrees().min(to.degrees())).map(order).collect())
    }
}

/// What each degree from `m` on gives to the degrees above it, from what degree `m` gives.
fn columns(sectorial: &[Complex64], m: usize, degrees: usize) -> Vec<Vec<Complex64>> {
    let len = sectorial.len();
    let steps: Vec<f64> = (0..len).map(|n| if n < m { 0.0 } else { step_up(n, m) }).collect();
    let mut columns = vec![sectorial.to_vec()];
    for n in m..degrees - 1 {
        let mut next = vec![Complex64::ZERO; len];
        for l in n + 1..len - n - 1 {
            let current = &columns[n - m];
            let behind = if n > m { columns[n - m - 1][l] * steps[n - 1] } else { Complex64::ZERO };
            next[l] =
                (behind - current[l + 1] * steps[l] + current[l - 1] * steps[l - 1]) / steps[n];
        }
        columns.push(next);
    }
    columns
}

/// What degree and order `m + 1` gives, from what degree and order `m` gives.
fn next_sectorial(sectorial: &[Complex64], m: usize) -> Vec<Complex64> {
    let root = |factor: usize, odd: usize| {
        ((factor * (factor + 1)) as f64 / (odd * (odd + 2)) as f64).sqrt()
    };
    let mut next = vec![Complex64::ZERO; sectorial.len()];
    for l in m + 1..sectorial.len() - 1 {
        let sum =
            sectorial[l - 1] * root(l + m, 2 * l - 1) + sectorial[l + 1] * root(l - m, 2 * l + 1);
        next[l] = sum / root(2 * m + 1, 2 * m + 1);
    }
    next
}
