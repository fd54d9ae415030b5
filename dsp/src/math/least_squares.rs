//! Linear least-squares problems.

use super::dot;
use nalgebra::{DMatrix, DVector};

/// The weights of `columns` whose sum comes nearest to `target`.
///
/// `columns` holds one column after another, each as long as `target`. Each column's energy is
/// raised by the share `ridge`, which keeps nearly equal columns from cancelling at large weights.
/// Returns `None` if the columns are dependent or not finite.
pub fn solve(columns: &[f64], target: &[f64], ridge: f64) -> Option<Vec<f64>> {
    let column = |index: usize| &columns[index * target.len()..][..target.len()];
    let count = columns.len() / target.len();
    // The Cholesky factorisation reads only the lower triangle.
    let mut normal = DMatrix::zeros(count, count);
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => {
        for row in 0..count {
            for other in 0..=row {
                normal[(row, other)] = dot(column(row), column(other));
            }
            normal[(row, row)] *= 1.0 + ridge;
        }
    });
    let mut weights = DVector::from_fn(count, |row, _| dot(column(row), target));
    normal.cholesky()?.solve_mut(&mut weights);
    weights.iter().all(|weight| weight.is_finite()).then(|| weights.data.into())
}

/// The inverse of the Cholesky factor of `matrix`, unless it is not positive definite.
///
/// Halving turns nearly all the work into matrix products, which are many times faster.
pub fn inverse_cholesky(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (size, half) = (matrix.nrows(), matrix.nrows() / 2);
    if size <= 48 {
        return matrix.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(size, size));
    }
    let upper = inverse_cholesky(matrix.view_range(..half, ..half).into())?;
    let side = matrix.view_range(half.., ..half) * upper.transpose();
    let lower = inverse_cholesky(matrix.view_range(half.., half..) - &side * side.transpose())?;
    let mut inverse = DMatrix::zeros(size, size);
    inverse.view_range_mut(half.., ..half).copy_from(&-(&lower * side * &upper));
    inverse.view_range_mut(..half, ..half).copy_from(&upper);
    inverse.view_range_mut(half.., half..).copy_from(&lower);
    Some(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_regression_line() {
        let line = solve(&[1.0, 1.0, 1.0, 0.0, 1.0, 2.0], &[1.0, 2.0, 6.0], 0.0).unwrap();
        assert!((line[0] - 0.5).abs() < 1e-12 && (line[1] - 2.5).abs() < 1e-12);
    }

    #[test]
    fn the_inverse_factor_whitens_its_matrix() {
        let mut random = fastrand::Rng::with_seed(1);
        let root = DMatrix::from_fn(131, 200, |_, _| random.f64() - 0.5);
        let matrix = &root * root.transpose();
        let inverse = inverse_cholesky(matrix.clone()).unwrap();
        assert!((&inverse * matrix * inverse.transpose()).is_identity(1e-10));
    }

    #[test]
    fn refuses_a_target_that_is_not_finite() {
        assert_eq!(solve(&[1.0, 1.0], &[f64::NAN, 0.0], 0.0), None);
    }
}
