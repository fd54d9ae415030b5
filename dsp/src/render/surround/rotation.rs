//! The matrix that turns a sound field.
//!
//! Turning mixes each degree's harmonics only with one another. A degree's matrix is found from how
//! its harmonics change at a few probing directions, so it needs nothing but the harmonics themselves.

use crate::geometry::{Axes, Direction, Vector};
use crate::settings::layout::HIGHEST_ORDER;
use nalgebra::DMatrix;
use std::ops::Range;
use tragus_math::harmonics;

/// The channels of one `degree`.
pub fn channels_of(degree: usize) -> Range<usize> {
    degree * degree..harmonics::count(degree)
}

/// Where the rows of a `degree`'s matrix lie, after those of the lower degrees.
pub fn entries_of(degree: usize) -> Range<usize> {
    let before = |degree: usize| (4 * degree * degree * degree - degree) / 3;
    before(degree)..before(degree + 1)
}

pub struct Rotation {
    order: usize,
    probes: Vec<Probe>,
    /// By [`entries_of`].
    entries: Vec<f64>,
}

struct Probe {
    direction: Vector,
    /// What a function's value here adds to each of its channels, if it has only that channel's degree.
    weights: Vec<f64>,
}

impl Rotation {
    pub fn new(order: usize) -> Self {
        // About twice as many as the highest degree has channels.
        let directions = Vec::from_iter(Direction::spiral(4 * order + 4));
        let mut values = DMatrix::zeros(harmonics::count(order), directions.len());
        let columns = values.as_mut_slice().chunks_exact_mut(harmonics::count(order));
        columns
            .zip(&directions)
            .for_each(|(column, d)| harmonics::evaluate(d.to_cartesian(), column));
        for degree in 0..=order {
            let mut rows = values.rows_range_mut(channels_of(degree));
            let factors = (&rows * rows.transpose()).cholesky();
            factors.expect("the probes tell the harmonics apart").solve_mut(&mut rows);
        }
        let probes = directions.iter().zip(values.column_iter()).map(|(direction, weights)| {
            Probe { direction: direction.vector(), weights: weights.iter().copied().collect() }
        });
        Self { order, probes: probes.collect(), entries: vec![0.0; entries_of(order).end] }
    }

    /// The matrices that move a sound from each direction to `turn` times that direction.
    ///
    /// `turn` may be the mean of two rotations, which shrinks vectors. The higher degrees then fade.
    pub fn matrices(&mut self, turn: &Axes) -> &[f64] {
        // One step of Newton's towards the nearest rotation undoes the shrinking of a steady movement.
        let turn = turn * (Axes::identity() * 1.5 - turn.tr_mul(turn) * 0.5);
        let values = &mut [0.0; harmonics::count(HIGHEST_ORDER)][..harmonics::count(self.order)];
        self.entries.fill(0.0);
        for probe in &self.probes {
            harmonics::evaluate((turn * probe.direction).into(), values);
            for degree in 0..=self.order {
                let rows = self.entries[entries_of(degree)].chunks_exact_mut(2 * degree + 1);
                for (row, value) in rows.zip(&values[channels_of(degree)]) {
                    let weights = &probe.weights[channels_of(degree)];
                    row.iter_mut()
                        .zip(weights)
                        .for_each(|(entry, weight)| *entry += value * weight);
                }
            }
        }
        &self.entries
    }
}
