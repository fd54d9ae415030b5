//! GMRES (Saad and Schultz, 1986), restarted.

use anyhow::{Result, bail};
use num_complex::{Complex32, Complex64};

/// The most vectors kept before a restart.
const BASIS: usize = 250;

/// When to stop.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    /// The residual to reach, over the right-hand side.
    pub tolerance: f64,
    pub iterations: usize,
}

/// Solves `product(x) = right`. An error of `product` ends the work.
pub fn solve(
    mut product: impl FnMut(&[Complex32]) -> Result<Vec<Complex32>>,
    right: &[Complex32],
    limits: StoppingRule,
) -> Result<Vec<Complex32>> {
    let goal = limits.tolerance * norm(right);
    let (mut solution, mut residual) = (vec![Complex32::ZERO; right.len()], right.to_vec());
    let mut iterations = 0;
    // Only the true residual ends the loop, because the estimate from the recurrence drifts in
    // single precision.
    loop {
        let size = norm(&residual);
        if size <= goal {
            return Ok(solution);
        }
        if iterations >= limits.iterations || !size.is_finite() {
            let share = size / norm(right);
            bail!(
                "the solver did not converge: the residual is {share:.1e} after {iterations} iterations"
            );
        }
        let steps = BASIS.min(limits.iterations - iterations);
        iterations += cycle(&mut product, residual, 0.9 * goal, steps, &mut solution)?;
        residual =
            product(&solution)?.iter().zip(right).map(|(left, right)| right - left).collect();
    }
}

/// Improves `solution` within one Krylov space, and returns that space's dimension.
fn cycle(
    product: &mut impl FnMut(&[Complex32]) -> Result<Vec<Complex32>>,
    residual: Vec<Complex32>,
    goal: f64,
    steps: usize,
    solution: &mut [Complex32],
) -> Result<usize> {
    let (mut next, mut basis) = (residual, Vec::new());
    let mut length = norm(&next);
    // The Hessenberg matrix, made triangular by Givens rotations, and the right side turned with it.
    let mut columns: Vec<Vec<Complex64>> = Vec::new();
    let mut rotations: Vec<(Complex64, f64)> = Vec::new();
    let mut turned = vec![Complex64::from(length)];
    while basis.len() < steps && turned[basis.len()].norm() > goal {
        let step = basis.len();
        basis.push(next.iter().map(|value| value / length as f32).collect::<Vec<_>>());
        next = product(&basis[step])?;
        let mut column = Vec::with_capacity(step + 1);
        for vector in &basis {
            let share = inner(vector, &next);
            add(&mut next, -share, vector);
            column.push(share);
        }
        length = norm(&next);
        for (row, &(cosine, sine)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) =
                (cosine.conj() * upper + sine * lower, cosine * lower - sine * upper);
        }
        let diagonal = column[step].norm().hypot(length);
        let (cosine, sine) = (column[step] / diagonal, length / diagonal);
        column[step] = diagonal.into();
        turned.push(-sine * turned[step]);
        turned[step] *= cosine.conj();
        rotations.push((cosine, sine));
        columns.push(column);
    }
    for (step, column) in columns.iter().enumerate().rev() {
        let weight = turned[step] / column[step];
        turned.iter_mut().zip(column).for_each(|(value, entry)| *value -= weight * entry);
        add(solution, weight, &basis[step]);
    }
    Ok(basis.len())
}

fn inner(a: &[Complex32], b: &[Complex32]) -> Complex64 {
    let part = |(a, b): (&[Complex32], &[Complex32])| {
        let sum: Complex32 = a.iter().zip(b).map(|(a, b)| a.conj() * b).sum();
        Complex64::new(sum.re.into(), sum.im.into())
    };
    a.chunks(64).zip(b.chunks(64)).map(part).sum()
}

pub fn norm(vector: &[Complex32]) -> f64 {
    inner(vector, vector).re.sqrt()
}

fn add(sum: &mut [Complex32], weight: Complex64, vector: &[Complex32]) {
    let weight = Complex32::new(weight.re as f32, weight.im as f32);
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += weight * value);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cyclic shift, on which GMRES makes no progress until its last step.
    fn shift(vector: &[Complex32]) -> Result<Vec<Complex32>> {
        Ok((0..vector.len())
            .map(|index| vector[(index + 1) % vector.len()] * Complex32::I)
            .collect())
    }

    #[test]
    fn a_result_comes_only_once_the_residual_is_small() {
        let mut right = vec![Complex32::ZERO; 20];
        right[3] = Complex32::ONE;
        let limits = |iterations| StoppingRule { tolerance: 1e-5, iterations };
        let solution = solve(shift, &right, limits(20)).unwrap();
        assert!((solution[4] + Complex32::I).norm() < 1e-5);
        assert!(
            solve(shift, &right, limits(19)).unwrap_err().to_string().contains("did not converge")
        );
        let broken = |vector: &[Complex32]| Ok(vec![Complex32::from(f32::NAN); vector.len()]);
        assert!(solve(broken, &right, limits(20)).is_err());
    }
}
