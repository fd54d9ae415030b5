//! Chooses which frequencies to solve, and interpolates between them.
//!
//! A head has the same resonances from all directions, so its responses are close to rational functions
//! with one denominator. That is found by minimal rational interpolation (Pradovera and Nobile): the
//! barycentric weights are those whose sum of the solved responses is least. The spectrum is cut into
//! stretches. In each, the frequency that is least certain is predicted and then solved, until a
//! prediction proves right. Frequencies are counted by their places in an evenly spaced list.

use crate::spectrum::double;
use nalgebra::{DMatrix, DVector};
use num_complex::{Complex32, Complex64};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// At first one frequency in this many is solved, and these in the bass.
const FIRST_STEP: usize = 6;
const BASS: [usize; 3] = [0, 1, 3];
/// A stretch has about this many frequencies.
const STRETCH: usize = 22;
/// A prediction is right if the median of its complex error is under this share, which is 0.2 dB.
const TOLERANCE: f64 = 0.023;
/// A frequency is interpolated from this many solved ones around it.
const NODES: usize = 20;
/// This keeps the weights from following the solver's own error.
const RIDGE: f64 = 1e-6;

/// The places of solved frequencies, and what each one's responses are multiplied by.
pub type Blend = Vec<(usize, Complex64)>;

pub struct Sweep {
    count: usize,
    /// For each solved frequency, its responses in a fixed set of directions.
    solved: BTreeMap<usize, Vec<Complex32>>,
    /// The stretches in which no prediction has been right yet.
    open: Vec<Range<usize>>,
    /// What is to be solved next.
    wanted: BTreeSet<usize>,
}

impl Sweep {
    /// One that solves all of `count` frequencies.
    pub fn complete(count: usize) -> Self {
        Self { count, solved: BTreeMap::new(), open: Vec::new(), wanted: (0..count).collect() }
    }

    pub fn adaptive(count: usize) -> Self {
        let stretches = (count + STRETCH / 2) / STRETCH;
        if stretches == 0 {
            return Self::complete(count);
        }
        let open =
            (0..stretches).map(|index| index * count / stretches..(index + 1) * count / stretches);
        let wanted = (0..count).step_by(FIRST_STEP).chain(BASS).chain([count - 1]).collect();
        Self { count, solved: BTreeMap::new(), open: open.collect(), wanted }
    }

    /// The frequencies to solve next. There are none once the sweep is done.
    pub fn wanted(&self) -> impl Iterator<Item = usize> {
        self.wanted.iter().copied()
    }

    pub fn solved(&self) -> impl Iterator<Item = usize> {
        self.solved.keys().copied()
    }

    /// Takes the responses at the wanted frequencies, in their order.
    pub fn take(&mut self, responses: Vec<Vec<Complex32>>) {
        let new: BTreeMap<_, _> =
            std::mem::take(&mut self.wanted).into_iter().zip(responses).collect();
        if !self.solved.is_empty() {
            let checks = new.iter().filter(|&(&place, truth)| self.error(place, truth) < TOLERANCE);
            let passed = Vec::from_iter(checks.map(|(place, _)| *place));
            self.open.retain(|stretch| !passed.iter().any(|place| stretch.contains(place)));
        }
        self.solved.extend(new);
        let least_certain = |stretch: &Range<usize>| {
            let unsolved = stretch.clone().filter(|place| !self.solved.contains_key(place));
            unsolved.map(|place| (self.fit(place).1, place)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        self.wanted = self.open.iter().filter_map(least_certain).map(|(_, place)| place).collect();
    }

    /// How each frequency is made of the solved ones.
    pub fn blends(&self) -> Vec<Blend> {
        let blend = |place: usize| match self.solved.contains_key(&place) {
            true => vec![(place, Complex64::ONE)],
            false => self.fit(place).0,
        };
        (0..self.count).map(blend).collect()
    }

    fn error(&self, place: usize, truth: &[Complex32]) -> f64 {
        let predicted = blended(&self.fit(place).0, &self.solved);
        let mut errors =
            Vec::from_iter(predicted.iter().zip(truth).map(|(a, b)| (a / b - 1.0).norm()));
        errors.sort_by(f32::total_cmp);
        errors[errors.len() / 2].into()
    }

    /// The blend for an unsolved frequency, and a measure that grows with its error.
    fn fit(&self, place: usize) -> (Blend, f64) {
        let mut nodes = Vec::from_iter(self.solved());
        nodes.sort_by_key(|node| node.abs_diff(place));
        nodes.truncate(NODES);
        let directions = self.solved[&nodes[0]].len();
        let mut columns = DMatrix::from_fn(directions, nodes.len(), |row, column| {
            double(self.solved[&nodes[column]][row])
        });
        // Directions in the head's shadow count as much as the loud ones.
        columns.row_iter_mut().for_each(|mut row| _ = row.try_normalize_mut(0.0));
        let sizes =
            Vec::from_iter(columns.column_iter_mut().map(|mut column| column.normalize_mut()));
        let kernel = DVector::from_fn(nodes.len(), |row, _| {
            Complex64::from(1.0 / (place as f64 - nodes[row] as f64) / sizes[row])
        });
        let products =
            columns.ad_mul(&columns) + DMatrix::identity(nodes.len(), nodes.len()).scale(RIDGE);
        let weights = products.lu().solve(&kernel).unwrap_or_else(|| kernel.clone());
        let terms = weights.component_mul(&kernel);
        let shares = &terms / terms.sum();
        let level =
            (&columns * DVector::from_fn(nodes.len(), |row, _| shares[row] * sizes[row])).norm();
        (
            nodes.into_iter().zip(shares.iter().copied()).collect(),
            1.0 / (terms.sum().norm().sqrt() * level),
        )
    }
}

/// The responses that `blend` makes of the `solved` ones.
pub fn blended(blend: &Blend, solved: &BTreeMap<usize, Vec<Complex32>>) -> Vec<Complex32> {
    let at = |position: usize| {
        blend.iter().map(|(node, share)| double(solved[node][position]) * share).sum()
    };
    (0..solved[&blend[0].0].len()).map(at).map(crate::spectrum::single).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f32::consts::TAU;

    /// Sound with an echo up to `echo` seconds late, through two resonances that all directions share.
    fn responses(place: usize, echo: f32) -> Vec<Complex32> {
        let (hz, mut random) = (150.0 * (place + 1) as f32, fastrand::Rng::with_seed(1));
        let resonance =
            |centre: f32| 1.0 / Complex32::new(1.0 - (hz / centre).powi(2), hz / centre / 12.0);
        let response = |_| {
            let [arrival, late] = [6e-4 * random.f32() - 3e-4, echo * random.f32()]
                .map(|seconds| Complex32::cis(-TAU * hz * seconds));
            arrival
                * (1.0 + 0.3 * late)
                * (1.0
                    + random.f32() * resonance(4400.0)
                    + 0.3 * random.f32() * resonance(11_800.0))
        };
        (0..200).map(response).collect()
    }

    #[test]
    fn a_sweep_solves_more_for_later_echoes_and_is_right_between_its_frequencies() {
        let [head, bust] = [3e-4, 2e-3].map(|echo| {
            let mut sweep = Sweep::adaptive(134);
            while sweep.wanted().count() > 0 {
                sweep.take(sweep.wanted().map(|place| responses(place, echo)).collect());
            }
            for (place, blend) in sweep.blends().iter().enumerate() {
                let pairs = blended(blend, &sweep.solved).into_iter().zip(responses(place, echo));
                let close = pairs.filter(|(found, truth)| (found / truth - 1.0).norm() < 0.03);
                assert!(close.count() > 100, "{echo} s, frequency {place}");
            }
            sweep.solved().count()
        });
        assert!(head < 134 / 3 && head < bust && bust < 100, "{head} and {bust}");
    }
}
