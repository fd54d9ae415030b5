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
    let basis = Basis::new(columns, target.len(), ridge);
    basis.weights(basis.coordinates(products(columns, target)))
}

/// The dot product of each of the `columns` with `target`.
pub fn products(columns: &[f64], target: &[f64]) -> Vec<f64> {
    let mut products = vec![0.0; columns.len() / target.len()];
    dispatch!(Level::new(), simd => write_products(simd, columns, target, &mut products));
    products
}

/// An orthonormal basis for what some columns span, by Cholesky's method. Problems that share their
/// columns share it too.
pub struct Basis {
    /// The lower triangular factor, row by row, with reciprocals on its diagonal.
    factor: Vec<f64>,
    count: usize,
}

impl Basis {
    /// That of `columns` of `len` numbers each, with a `ridge` as in [`solve`].
    pub fn new(columns: &[f64], len: usize, ridge: f64) -> Self {
        let count = columns.len() / len;
        let mut factor = vec![0.0; count * count];
        dispatch!(Level::new(), simd => {
            for (index, column) in columns.chunks_exact(len).enumerate() {
                let (above, row) = factor.split_at_mut(index * count);
                write_products(simd, columns, column, &mut row[..=index]);
                substitute_forward(above, count, &mut row[..index]);
                let known: f64 = row[..index].iter().map(|part| part * part).sum();
                row[index] = (row[index] * (1.0 + ridge) - known).sqrt().recip();
            }
        });
        Self { factor, count }
    }

    /// The coordinates of a vector, from its [`products`] with the columns.
    pub fn coordinates(&self, mut products: Vec<f64>) -> Vec<f64> {
        substitute_forward(&self.factor, self.count, &mut products);
        products
    }

    /// The weights of the columns whose sum has these `coordinates`, unless they are not finite.
    pub fn weights(&self, mut coordinates: Vec<f64>) -> Option<Vec<f64>> {
        for index in (0..self.count).rev() {
            let row = &self.factor[index * self.count..];
            let weight = coordinates[index] * row[index];
            coordinates[index] = weight;
            super::add_scaled(&mut coordinates[..index], -weight, row);
        }
        coordinates.iter().all(|weight| weight.is_finite()).then_some(coordinates)
    }
}

/// Solves the first rows of the lower triangular `factor` for `values`, in place.
#[inline(always)]
fn substitute_forward(factor: &[f64], stride: usize, values: &mut [f64]) {
    for index in 0..values.len() {
        let row = &factor[index * stride..];
        let known: f64 = values[..index].iter().zip(row).map(|(a, b)| a * b).sum();
        values[index] = (values[index] - known) * row[index];
    }
}

/// Fills `products` with those of the first `columns` and `target`.
#[inline(always)]
fn write_products<S: Simd>(simd: S, columns: &[f64], target: &[f64], products: &mut [f64]) {
    let (len, last) = (target.len(), products.len().saturating_sub(1));
    let column = |index: usize| &columns[index.min(last) * len..][..len];
    for (group, products) in products.chunks_mut(4).enumerate() {
        let first = 4 * group;
        let others = [column(first), column(first + 1), column(first + 2), column(first + 3)];
        let dots = four_dots(simd, target, others);
        products.iter_mut().zip(dots).for_each(|(product, dot)| *product = dot);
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
