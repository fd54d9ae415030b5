//! Balanced model reduction (Freeland, Biscainho and Diniz, section 4.1).
//!
//! The system is taken as the shift register that holds its impulse response. Its controllability
//! grammian is then the identity and its observability grammian the square of the Hankel matrix
//! (Eq. 31), which is symmetric. So the balancing transformation (Eq. 37) is that matrix's
//! eigenvectors, scaled, and truncation (Eq. 44) keeps those of the largest singular values.

use crate::math::{add_scaled, dot};
use nalgebra::{DMatrix, Schur, SymmetricEigen};
use num_complex::Complex64;

/// Lanczos steps beyond the order, which let the vectors that are kept converge.
const SPARE_STEPS: usize = 3;

/// The poles of the balanced truncation of `impulse_response` to at most `order` states.
///
/// There are fewer if the response is of lower order, and none if the iteration fails.
pub fn poles(impulse_response: &[f64], order: usize) -> Vec<Complex64> {
    let markov = &impulse_response[1..];
    let Some(states) = dominant_states(markov, order) else { return Vec::new() };
    // A11 of Eq. 44: the shift, seen from the states that are kept. Their scaling moves no pole.
    let transition = DMatrix::from_fn(states.len(), states.len(), |row, column| {
        dot(&states[row][1..], &states[column])
    });
    Schur::try_new(transition, 1e-7, 40 * order)
        .map_or_else(Vec::new, |schur| schur.complex_eigenvalues().data.into())
}

/// The eigenvectors of the Hankel matrix of `markov` with the `count` largest singular values
/// (Eq. 33), by the Lanczos method.
fn dominant_states(markov: &[f64], count: usize) -> Option<Vec<Vec<f64>>> {
    let steps = (count + SPARE_STEPS).min(markov.len());
    let negligible = 1e-9 * dot(markov, markov).sqrt().max(1e-3);
    let mut basis: Vec<Vec<f64>> = Vec::with_capacity(steps);
    let mut projected = DMatrix::zeros(steps, steps);
    let mut next = markov.to_vec();
    while basis.len() < steps {
        let (step, length) = (basis.len(), dot(&next, &next).sqrt());
        if length.is_nan() || length <= negligible {
            break;
        }
        next.iter_mut().for_each(|value| *value /= length);
        let product = (0..markov.len()).map(|row| dot(&markov[row..], &next)).collect();
        basis.push(std::mem::replace(&mut next, product));
        for (index, vector) in basis.iter().enumerate().rev() {
            projected[(step, index)] = dot(vector, &next);
            add_scaled(&mut next, -projected[(step, index)], vector);
        }
    }
    if basis.is_empty() {
        return None;
    }

    let projected = projected.resize(basis.len(), basis.len(), 0.0);
    let eigen = SymmetricEigen::try_new(projected, 1e-7, 40 * steps)?;
    let mut by_size: Vec<usize> = (0..basis.len()).collect();
    by_size.sort_by(|&a, &b| eigen.eigenvalues[b].abs().total_cmp(&eigen.eigenvalues[a].abs()));
    let state = |&index: &usize| {
        let mut state = vec![0.0; markov.len()];
        for (vector, &weight) in basis.iter().zip(eigen.eigenvectors.column(index).iter()) {
            add_scaled(&mut state, weight, vector);
        }
        state
    };
    Some(by_size.iter().take(count).map(state).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strongest_modes_are_kept() {
        let (resonance, decay) = (Complex64::from_polar(0.8, 1.0), Complex64::from(-0.5));
        let faint = Complex64::from_polar(0.7, 2.0);
        let response: Vec<_> = (0..96)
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
