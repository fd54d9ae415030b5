//! Eigenvalues of the small matrices of model reduction.
//!
//! A head has tens of thousands of these problems. A general library spends most of its time on them
//! allocating, and on transformations that are not needed here. The tests compare with one.

use super::wide::{self, LANES};
use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

/// The most rows that a matrix may have.
pub const MOST_ROWS: usize = 24;

/// A square matrix, in the upper left corner of this one.
pub type Matrix = [[f64; MOST_ROWS]; MOST_ROWS];

/// Turns the `basis` in which a symmetric tridiagonal matrix is written, and returns `count` vectors
/// of it that span the eigenvectors whose eigenvalues are largest in size. `beside[k]` lies between
/// `diagonal[k]` and `diagonal[k + 1]`.
///
/// QR steps with Wilkinson's shift split eigenvalues off the end, until the weakest are among them.
/// Returns `None` if that does not converge.
#[inline(always)]
pub fn strongest_subspace<'a, S: Simd, const LEN: usize>(
    simd: S,
    diagonal: &mut [f64],
    beside: &mut [f64],
    basis: &'a mut [[f64; LEN]],
    count: usize,
) -> Option<Vec<&'a [f64; LEN]>> {
    const TOLERANCE: f64 = 1e-7;
    let size = diagonal.len();
    if size <= count {
        return Some(basis.iter().collect());
    }
    // The rows up to `last` are still coupled. The others hold eigenvalues, and are listed by size.
    let (mut last, mut split_off) = (size - 1, Vec::<usize>::with_capacity(size));
    for _ in 0..30 * size {
        let is_split =
            |k: usize| beside[k].abs() <= TOLERANCE * (diagonal[k].abs() + diagonal[k + 1].abs());
        while last == 0 || is_split(last - 1) {
            let place =
                split_off.partition_point(|&row| diagonal[row].abs() < diagonal[last].abs());
            split_off.insert(place, last);
            if let Some(&row) = split_off.get(size - count - 1) {
                let below = |bound: f64| count_below(&diagonal[..last], beside, bound);
                if below(diagonal[row].abs()) == below(-diagonal[row].abs()) {
                    let strongest = (0..last).chain(split_off[size - count..].iter().copied());
                    return Some(strongest.map(|row| &basis[row]).collect());
                }
            }
            last -= 1;
        }
        let first = (0..last).rfind(|&k| is_split(k)).map_or(0, |k| k + 1);
        let (half_gap, square) =
            (0.5 * (diagonal[last - 1] - diagonal[last]), beside[last - 1].powi(2));
        let shift = diagonal[last]
            - square / (half_gap + (half_gap * half_gap + square).sqrt().copysign(half_gap));
        // Each rotation pushes the `bulge`, which lies outside the three diagonals, one row down.
        let (mut pivot, mut bulge) = (diagonal[first] - shift, beside[first]);
        for k in first..last {
            let length = (pivot * pivot + bulge * bulge).sqrt();
            let (cosine, sine) = (pivot / length, bulge / length);
            if k > first {
                beside[k - 1] = length;
            }
            let mixed = sine * (diagonal[k + 1] - diagonal[k]) + 2.0 * cosine * beside[k];
            diagonal[k] += sine * mixed;
            diagonal[k + 1] -= sine * mixed;
            beside[k] = cosine * mixed - beside[k];
            if k + 1 < last {
                (pivot, bulge) = (beside[k], sine * beside[k + 1]);
                beside[k + 1] *= cosine;
            }
            let [upper, lower] = basis[k..].first_chunk_mut()?;
            for (upper, lower) in upper.as_chunks_mut().0.iter_mut().zip(lower.as_chunks_mut().0) {
                let (a, b) = (f64x4::load_array(simd, *upper), f64x4::load_array(simd, *lower));
                (*upper, *lower) = (
                    a.mul_add(cosine, b * sine).to_array(),
                    b.mul_sub(cosine, a * sine).to_array(),
                );
            }
        }
    }
    None
}

/// How many eigenvalues of a symmetric tridiagonal matrix lie below `bound`, by Sturm's sequence.
fn count_below(diagonal: &[f64], beside: &[f64], bound: f64) -> usize {
    let (mut count, mut carried) = (0, 0.0);
    for (own, next) in diagonal.iter().zip(beside) {
        let pivot = own - bound - carried;
        (count, carried) = (count + usize::from(pivot < 0.0), next * next / pivot);
    }
    count
}

/// The eigenvalues of the first `size` rows and columns of `matrix`, as the roots of its
/// characteristic polynomial. That is accurate for values spread over the unit disc, as poles are.
///
/// A real one has an imaginary part of exactly zero, and the others come in conjugate pairs.
#[inline(always)]
pub fn eigenvalues<S: Simd>(simd: S, matrix: &mut Matrix, size: usize) -> Vec<Complex64> {
    reduce_to_hessenberg(simd, matrix, size);
    roots(&mut characteristic_polynomial(simd, matrix, size)[..=size])
}

/// Clears all below the subdiagonal by Gaussian elimination, in a way that keeps the eigenvalues.
#[inline(always)]
fn reduce_to_hessenberg<S: Simd>(simd: S, matrix: &mut Matrix, size: usize) {
    let width = size.next_multiple_of(LANES);
    for next in 1..size.saturating_sub(1) {
        let size_at = |row: usize| matrix[row][next - 1].abs();
        let largest = (next..size)
            .fold(next, |best, row| if size_at(row) > size_at(best) { row } else { best });
        matrix.swap(next, largest);
        matrix[..size].iter_mut().for_each(|row| row.swap(next, largest));
        let (pivot_row, mut factors) = (matrix[next], [0.0; MOST_ROWS]);
        if pivot_row[next - 1] == 0.0 {
            continue;
        }
        for (row, factor) in matrix[next + 1..size].iter_mut().zip(&mut factors[next + 1..]) {
            *factor = row[next - 1] / pivot_row[next - 1];
            wide::add_scaled(simd, row, -*factor, &pivot_row[..width]);
        }
        for row in &mut matrix[..size] {
            row[next] += wide::dot(simd, row, &factors[..width]);
        }
    }
}

/// That of a Hessenberg matrix, from the constant term up, by La Budde's recurrence over the leading
/// submatrices.
#[inline(always)]
fn characteristic_polynomial<S: Simd>(
    simd: S,
    matrix: &Matrix,
    size: usize,
) -> [f64; MOST_ROWS + 1] {
    let mut leading = [[0.0; MOST_ROWS + 1]; MOST_ROWS + 1];
    leading[0][0] = 1.0;
    for column in 0..size {
        let (mut polynomial, mut subdiagonals) = ([0.0; MOST_ROWS + 1], 1.0);
        polynomial[1..].copy_from_slice(&leading[column][..MOST_ROWS]);
        for row in (0..=column).rev() {
            wide::add_scaled(
                simd,
                &mut polynomial,
                -subdiagonals * matrix[row][column],
                &leading[row],
            );
            subdiagonals *= matrix[row][row.saturating_sub(1)];
        }
        leading[column + 1] = polynomial;
    }
    leading[size]
}

/// The roots of a real `polynomial`, from its constant term up. Each is divided out once it is found.
#[inline(always)]
fn roots(mut polynomial: &mut [f64]) -> Vec<Complex64> {
    /// A root this near to the real axis lies on it.
    const REAL: f64 = 1e-7;
    let mut roots = Vec::with_capacity(polynomial.len());
    while polynomial.len() > 1 {
        let root = small_root(polynomial);
        // What remains after the division stands in the upper coefficients.
        if root.im.abs() <= REAL || polynomial.len() == 2 {
            roots.push(root.re.into());
            for k in (2..polynomial.len()).rev() {
                polynomial[k - 1] += root.re * polynomial[k];
            }
            polynomial = &mut polynomial[1..];
        } else {
            roots.extend([root, root.conj()]);
            for k in (2..polynomial.len()).rev() {
                polynomial[k - 1] += 2.0 * root.re * polynomial[k];
                polynomial[k - 2] -= root.norm_sqr() * polynomial[k];
            }
            polynomial = &mut polynomial[2..];
        }
    }
    roots
}

/// Laguerre's method from zero. It tends to the smallest root, which is the safest to divide out.
#[inline(always)]
fn small_root(polynomial: &[f64]) -> Complex64 {
    /// Each step cubes the error, so after one this small none is left.
    const LAST_STEP: f64 = 3e-5;
    let (degree, mut root) = ((polynomial.len() - 1) as f64, Complex64::ZERO);
    for iteration in 1..80 {
        let [mut value, mut slope, mut half_bend] = [Complex64::ZERO; 3];
        for &coefficient in polynomial.iter().rev() {
            (half_bend, slope, value) =
                (half_bend * root + slope, slope * root + value, value * root + coefficient);
        }
        if value == Complex64::ZERO {
            break;
        }
        let spread = square_root(
            (degree - 1.0) * ((degree - 1.0) * slope * slope - 2.0 * degree * value * half_bend),
        );
        let divisor =
            if (slope * spread.conj()).re >= 0.0 { slope + spread } else { slope - spread };
        let step = value * divisor.conj() * (degree / divisor.norm_sqr());
        // No root lies further than the unit disc is wide, and now and then a half step breaks a cycle.
        root -= match step.norm_sqr() {
            square if square < LAST_STEP * LAST_STEP => return root - step,
            ..4.0 if iteration % 8 == 0 => 0.5 * step,
            ..4.0 => step,
            _ => root - 0.7 * Complex64::cis(f64::from(iteration)),
        };
    }
    root
}

/// Either square root, without trigonometry.
#[inline(always)]
fn square_root(value: Complex64) -> Complex64 {
    let larger = (0.5 * (value.norm_sqr().sqrt() + value.re.abs())).sqrt();
    let smaller = 0.5 * value.im / (larger + f64::MIN_POSITIVE);
    if value.re >= 0.0 { Complex64::new(larger, smaller) } else { Complex64::new(smaller, larger) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};
    use nalgebra::DMatrix;

    #[test]
    fn eigenvalues_are_those_of_a_schur_decomposition() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let size = 1 + round % 20;
            let mut matrix = [[0.0; MOST_ROWS]; MOST_ROWS];
            let known = DMatrix::from_fn(size, size, |row, column| {
                matrix[row][column] = 2.5 * (random.f64() - 0.5) / (size as f64).sqrt();
                matrix[row][column]
            });
            let found = dispatch!(Level::new(), simd => eigenvalues(simd, &mut matrix, size));
            assert_eq!(found.len(), size);
            for expected in known.complex_eigenvalues().iter() {
                assert!(found.iter().any(|value| (value - expected).norm() < 1e-6), "{found:?}");
            }
        }
    }

    #[test]
    fn a_pure_delay_has_all_its_poles_at_zero() {
        let mut shift = [[0.0; MOST_ROWS]; MOST_ROWS];
        (1..6).for_each(|row| shift[row][row - 1] = 1.0);
        let found = dispatch!(Level::new(), simd => eigenvalues(simd, &mut shift, 6));
        assert_eq!(found, [Complex64::ZERO; 6]);
    }

    #[test]
    fn the_strongest_subspace_holds_the_strongest_eigenvectors() {
        let mut random = fastrand::Rng::with_seed(2);
        for count in (1..=16).cycle().take(160) {
            let [mut diagonal, mut beside] =
                [[0; 16]; 2].map(|all| all.map(|_| random.f64() - 0.5));
            let known = DMatrix::from_fn(16, 16, |row, column| match row.abs_diff(column) {
                0 => diagonal[row],
                1 => beside[row.min(column)],
                _ => 0.0,
            })
            .symmetric_eigen();
            let mut basis: [[f64; 16]; 16] =
                std::array::from_fn(|row| std::array::from_fn(|column| f64::from(row == column)));
            let found = dispatch!(Level::new(), simd => {
                strongest_subspace(simd, &mut diagonal, &mut beside, &mut basis, count)
            });
            let found =
                DMatrix::from_iterator(16, count, found.unwrap().into_iter().flatten().copied());
            for (value, vector) in known.eigenvalues.iter().zip(known.eigenvectors.column_iter()) {
                let rank =
                    known.eigenvalues.iter().filter(|other| other.abs() > value.abs()).count();
                assert!((found.tr_mul(&vector).norm() - f64::from(rank < count)).abs() < 1e-4);
            }
        }
    }
}
