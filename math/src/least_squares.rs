//! Linear least-squares problems.

use super::wide::total;
use fearless_simd::{Level, dispatch, f64x4, prelude::*};
use nalgebra::DMatrix;

/// The weights of `columns` whose sum comes nearest to `target`.
///
/// `columns` holds one column after another, each as long as `target`. Each column's energy is
/// raised by the share `ridge`, which keeps nearly equal columns from cancelling at large weights.
/// Returns `None` if the columns are dependent or not finite.
pub fn solve(columns: &[f64], target: &[f64], ridge: f64) -> Option<Vec<f64>> {
    let mut weights = vec![0.0; columns.len() / target.len()];
    dispatch!(Level::new(), simd => solve_normal_equations(simd, columns, target, ridge, &mut weights));
    weights.iter().all(|weight| weight.is_finite()).then_some(weights)
}

/// By Cholesky's method. A head has hundreds of thousands of such small problems, so the factor is
/// made in the same pass as the equations. Dependent columns give weights that are not finite.
#[inline(always)]
fn solve_normal_equations<S: Simd>(
    simd: S,
    columns: &[f64],
    target: &[f64],
    ridge: f64,
    weights: &mut [f64],
) {
    let (len, count) = (target.len(), weights.len());
    // With the target as a last column, the last row of the factor is the forward substitution.
    let column = |index: usize| if index < count { &columns[index * len..][..len] } else { target };
    let stride = (count + 1).next_multiple_of(4);
    let mut factor = vec![0.0; (count + 1) * stride];
    for index in 0..=count {
        let (above, row) = factor.split_at_mut(index * stride);
        for first in (0..=index).step_by(4) {
            let others = [column(first), column(first + 1), column(first + 2), column(first + 3)];
            row[first..first + 4].copy_from_slice(&four_dots(simd, column(index), others));
        }
        // The diagonal holds reciprocals.
        let mut energy = row[index] * (1.0 + ridge);
        for (other, earlier) in above.chunks_exact(stride).enumerate() {
            let known: f64 = row[..other].iter().zip(earlier).map(|(a, b)| a * b).sum();
            row[other] = (row[other] - known) * earlier[other];
            energy -= row[other] * row[other];
        }
        row[index] = energy.sqrt().recip();
    }
    weights.copy_from_slice(&factor[count * stride..][..count]);
    for (index, row) in factor.chunks_exact(stride).take(count).enumerate().rev() {
        let weight = weights[index] * row[index];
        weights[index] = weight;
        super::add_scaled(&mut weights[..index], -weight, row);
    }
}

/// The dot products of `column` with four `others`, for which it is loaded once.
#[inline(always)]
fn four_dots<S: Simd>(simd: S, column: &[f64], others: [&[f64]; 4]) -> [f64; 4] {
    let (vectors, rest) = column.as_chunks::<4>();
    let [a, b, c, d] = others;
    let [a, b, c, d] = [a.as_chunks().0, b.as_chunks().0, c.as_chunks().0, d.as_chunks().0];
    let mut sums = [f64x4::splat(simd, 0.0); 4];
    for ((((&own, &a), &b), &c), &d) in vectors.iter().zip(a).zip(b).zip(c).zip(d) {
        let own = f64x4::load_array(simd, own);
        for (sum, other) in sums.iter_mut().zip([a, b, c, d]) {
            *sum = own.mul_add(f64x4::load_array(simd, other), *sum);
        }
    }
    let mut dots = [total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3])];
    for (row, own) in (4 * vectors.len()..).zip(rest) {
        dots.iter_mut().zip(others).for_each(|(dot, other)| *dot += own * other[row]);
    }
    dots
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
