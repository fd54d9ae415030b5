//! Balanced model reduction (Freeland, Biscainho and Diniz, section 4.1).
//!
//! All the IPTFs that leave one direction are reduced together, as one system with one input and an
//! output for each. They all divide by the same response, so they need much the same poles.
//!
//! The system is taken as the shift register that holds its impulse responses. Its controllability
//! grammian is then the identity, and its observability grammian is the sum of the squares of the
//! outputs' Hankel matrices (Eq. 31). So the balancing transformation (Eq. 37) is that sum's
//! eigenvectors, scaled, and truncation (Eq. 44) keeps those of the largest singular values.

use fearless_simd::{Level, Simd, dispatch};
use num_complex::Complex64;
use tragus_math::eigen::{self, MOST_ROWS};
use tragus_math::wide::{add_scaled, dot};

/// Lanczos steps beyond the order, which let the vectors that are kept converge.
const SPARE_STEPS: usize = 3;

/// How many samples of the impulse response the reduction sees, after the first.
const LEN: usize = 48;

type State = [f64; LEN];

/// The poles of the balanced truncation of `impulse_responses` to at most `order` states.
///
/// There are fewer if the responses are of lower order, and none if the iteration fails.
pub fn poles(impulse_responses: &[Vec<f64>], order: usize) -> Vec<Complex64> {
    dispatch!(Level::new(), simd => truncate(simd, &grammian(simd, impulse_responses), order))
        .unwrap_or_default()
}

/// The observability grammian.
#[inline(always)]
fn grammian<S: Simd>(simd: S, impulse_responses: &[Vec<f64>]) -> [State; LEN] {
    let mut grammian = [[0.0; LEN]; LEN];
    for response in impulse_responses {
        let mut markov = [0.0; LEN]; // Eq. 32
        markov.iter_mut().zip(&response[1..]).for_each(|(kept, &sample)| *kept = sample);
        for (row, &parameter) in grammian.iter_mut().zip(&markov) {
            add_scaled(simd, row, parameter, &markov);
        }
    }
    // Each entry of a Hankel matrix's square is the sum of these products down its diagonal.
    for row in (0..LEN - 1).rev() {
        let below = grammian[row + 1];
        grammian[row].iter_mut().zip(&below[1..]).for_each(|(entry, below)| *entry += below);
    }
    grammian
}

#[inline(always)]
fn truncate<S: Simd>(simd: S, grammian: &[State; LEN], order: usize) -> Option<Vec<Complex64>> {
    // The states span the eigenvectors with the largest singular values (Eq. 33).
    let Lanczos { mut basis, mut diagonal, mut beside } =
        Lanczos::of(simd, grammian, (order + SPARE_STEPS).min(MOST_ROWS));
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

/// An orthonormal basis that holds the grammian's strongest eigenvectors, and the tridiagonal
/// form that the matrix has in it.
struct Lanczos {
    basis: Vec<State>,
    diagonal: Vec<f64>,
    beside: Vec<f64>,
}

impl Lanczos {
    #[inline(always)]
    fn of<S: Simd>(simd: S, grammian: &[State; LEN], steps: usize) -> Self {
        let (mut basis, mut diagonal, mut beside) = (
            Vec::<State>::with_capacity(steps),
            Vec::with_capacity(steps),
            Vec::with_capacity(steps),
        );
        let mut next: State = grammian[0];
        let mut length = dot(simd, &next, &next).sqrt();
        let negligible = 1e-13 * length.max(1e-6);
        while basis.len() < steps && length > negligible {
            let mut vector = [0.0; LEN];
            add_scaled(simd, &mut vector, length.recip(), &next);
            next = [0.0; LEN];
            for (row, &entry) in grammian.iter().zip(&vector) {
                add_scaled(simd, &mut next, entry, row);
            }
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
        let found = poles(&[response], 3);
        assert_eq!(found.len(), 3);
        for expected in [resonance, resonance.conj(), decay] {
            assert!(found.iter().any(|pole| (pole - expected).norm() < 1e-3), "{found:?}");
        }
    }

    #[test]
    fn the_modes_of_every_output_are_kept() {
        let responses = [0.7_f64, -0.6].map(|pole| (0..64).map(|n| pole.powi(n)).collect());
        let found = poles(&responses, 2);
        assert!([0.7, -0.6].iter().all(|pole| found.iter().any(|p| (p - pole).norm() < 1e-4)));
    }

    #[test]
    fn any_response_reduces_to_a_stable_model() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let responses = [0; 3].map(|_| (0..64).map(|_| random.f64() - 0.5).collect());
            let found = poles(&responses, 16);
            assert_eq!(found.len(), 16);
            assert!(found.iter().all(|pole| pole.norm() < 1.0));
        }
    }

    #[test]
    fn a_plain_gain_has_no_poles() {
        assert!(poles(&[vec![2.0, 0.0, 0.0, 0.0]], 12).is_empty());
    }
}
