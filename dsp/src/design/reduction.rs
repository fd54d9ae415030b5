//! Balanced model reduction (Freeland, Biscainho and Diniz, section 4.1).
//!
//! The system is taken as the shift register that holds its impulse response. Its controllability
//! grammian is then the identity and its observability grammian the square of the Hankel matrix
//! (Eq. 31), which is symmetric. So the balancing transformation (Eq. 37) is that matrix's
//! eigenvectors, scaled, and truncation (Eq. 44) keeps those of the largest singular values.

use fearless_simd::{Level, Simd, dispatch};
use num_complex::Complex64;
use tragus_math::eigen::{self, MOST_ROWS};
use tragus_math::wide::{add_scaled, dot};

/// Lanczos steps beyond the order, which let the vectors that are kept converge.
const SPARE_STEPS: usize = 3;

/// How many samples of the impulse response the reduction sees, after the first.
const LEN: usize = 48;

type Vector = [f64; LEN];

/// The poles of the balanced truncation of `impulse_response` to at most `order` states.
///
/// There are fewer if the response is of lower order, and none if the iteration fails.
pub fn poles(impulse_response: &[f64], order: usize) -> Vec<Complex64> {
    // The Markov parameters (Eq. 32). With zeros after them, each row of the Hankel matrix is a slice.
    let mut markov = [0.0; 2 * LEN];
    markov[..LEN].iter_mut().zip(&impulse_response[1..]).for_each(|(kept, &sample)| *kept = sample);
    dispatch!(Level::new(), simd => truncate(simd, &markov, order)).unwrap_or_default()
}

#[inline(always)]
fn truncate<S: Simd>(simd: S, markov: &[f64; 2 * LEN], order: usize) -> Option<Vec<Complex64>> {
    // The states span the Hankel matrix's eigenvectors with the largest singular values (Eq. 33).
    let Lanczos { mut basis, mut diagonal, mut beside } =
        Lanczos::of(simd, markov, (order + SPARE_STEPS).min(MOST_ROWS));
    let states = eigen::strongest_subspace(simd, &mut diagonal, &mut beside, &mut basis, order)?;

    // A11 of Eq. 44: the shift, seen from the states that are kept. No change of their basis moves a pole.
    let mut transition = [[0.0; MOST_ROWS]; MOST_ROWS];
    for (row, state) in transition.iter_mut().zip(&states) {
        let mut shifted = [0.0; LEN];
        shifted[..LEN - 1].copy_from_slice(&state[1..]);
        for (entry, other) in row.iter_mut().zip(&states) {
            *entry = dot(simd, &shifted, *other);
        }
    }
    Some(eigen::eigenvalues(simd, &mut transition, states.len()))
}

/// An orthonormal basis that holds the Hankel matrix's strongest eigenvectors, and the tridiagonal
/// form that the matrix has in it.
struct Lanczos {
    basis: Vec<Vector>,
    diagonal: Vec<f64>,
    beside: Vec<f64>,
}

impl Lanczos {
    #[inline(always)]
    fn of<S: Simd>(simd: S, markov: &[f64; 2 * LEN], steps: usize) -> Self {
        let (mut basis, mut diagonal, mut beside) = (
            Vec::<Vector>::with_capacity(steps),
            Vec::with_capacity(steps),
            Vec::with_capacity(steps),
        );
        let mut next: Vector = std::array::from_fn(|n| markov[n]);
        let mut length = dot(simd, &next, &next).sqrt();
        let negligible = 1e-9 * length.max(1e-3);
        while basis.len() < steps && length > negligible {
            let mut vector = [0.0; LEN];
            add_scaled(simd, &mut vector, length.recip(), &next);
            next = hankel_product(simd, markov, &vector);
            let own = dot(simd, &vector, &next);
            add_scaled(simd, &mut next, -own, &vector);
            if let Some(before) = basis.last() {
                add_scaled(simd, &mut next, -length, before);
            }
            basis.push(vector);
            // Rounding lets the earlier vectors back in, so they are taken out once more.
            let unclean = next;
            for earlier in &basis {
                add_scaled(simd, &mut next, -dot(simd, earlier, &unclean), earlier);
            }
            length = dot(simd, &next, &next).sqrt();
            diagonal.push(own);
            beside.push(length);
        }
        Self { basis, diagonal, beside }
    }
}

#[inline(always)]
fn hankel_product<S: Simd>(simd: S, markov: &[f64; 2 * LEN], vector: &Vector) -> Vector {
    const HALF: usize = LEN / 2;
    // The lower right quarter of the matrix is zero.
    let (mut upper, mut lower) = ([0.0; HALF], [0.0; HALF]);
    for column in 0..LEN {
        add_scaled(simd, &mut upper, vector[column], &markov[column..][..HALF]);
    }
    for column in 0..HALF {
        add_scaled(simd, &mut lower, vector[column], &markov[HALF + column..][..HALF]);
    }
    bytemuck::must_cast([upper, lower])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strongest_modes_are_kept() {
        let (resonance, decay) = (Complex64::from_polar(0.8, 1.0), Complex64::from(-0.5));
        let faint = Complex64::from_polar(0.7, 2.0);
        let response: Vec<_> = (0..=LEN as i32)
            .map(|n| (resonance.powi(n) + decay.powi(n) + 1e-5 * faint.powi(n)).re)
            .collect();
        let found = poles(&response, 3);
        assert_eq!(found.len(), 3);
        for expected in [resonance, resonance.conj(), decay] {
            assert!(found.iter().any(|pole| (pole - expected).norm() < 1e-3), "{found:?}");
        }
    }

    #[test]
    fn any_response_reduces_to_a_stable_model() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let response: Vec<_> = (0..64).map(|_| random.f64() - 0.5).collect();
            let found = poles(&response, 12);
            assert_eq!(found.len(), 12);
            assert!(found.iter().all(|pole| pole.norm() < 1.0));
        }
    }

    #[test]
    fn a_plain_gain_has_no_poles() {
        assert!(poles(&[2.0, 0.0, 0.0, 0.0], 12).is_empty());
    }
}
