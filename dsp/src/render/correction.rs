//! Runs the headphone correction, and fades from one to the next.

use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::ears::Ears;
use crate::headphones::{Cascade, Headphones};
use biquad::{Biquad, DirectForm2Transposed};

/// Added before every stage, so that no state decays into denormal numbers.
const BIAS: f64 = 1e-25;

struct Bank {
    id: u64,
    stages: Vec<Ears<DirectForm2Transposed<f64>>>,
}

pub struct Correction {
    /// The one that is asked for, and the one that fades out.
    banks: [Bank; 2],
    /// The share of the one that fades out.
    fading: Spline<1>,
    tail: usize,
    awake_for: usize,
}

impl Correction {
    pub fn new() -> Self {
        let bank = || Bank { id: 0, stages: Vec::with_capacity(Headphones::MAX_STAGES) };
        Self { banks: [bank(), bank()], fading: Spline::ZERO, tail: 0, awake_for: 0 }
    }

    pub fn silence(&mut self) {
        self.banks
            .iter_mut()
            .flat_map(|bank| &mut bank.stages)
            .flat_map(Ears::as_mut)
            .for_each(Biquad::reset_state);
        (self.fading, self.awake_for) = (Spline::ZERO, 0);
    }

    pub fn is_awake(&self) -> bool {
        self.awake_for > 0
    }

    /// Starts a frame that moves towards `cascade`, once the last fade is over.
    pub fn advance(&mut self, cascade: &Cascade) {
        if cascade.id != self.banks[0].id && self.fading.is_zero() {
            self.banks.swap(0, 1);
            self.banks[0].stages.clear();
            self.banks[0]
                .stages
                .extend(cascade.stages.iter().map(|stage| stage.map(DirectForm2Transposed::new)));
            (self.banks[0].id, self.tail, self.fading) =
                (cascade.id, cascade.tail, Spline::constant([1.0]));
        }
        self.fading.push([0.0]);
    }

    /// Corrects a tile in place. `is_sounding` says whether it may hold any sound.
    pub fn filter(&mut self, tile: &Tile, is_sounding: bool, samples: &mut Ears<[f32; TILE]>) {
        if !self.fading.is_zero() {
            let mut old = *samples;
            self.banks[1].filter(tile, &mut old);
            self.banks[0].filter(tile, samples);
            for (new, old) in samples.as_mut().zip(old) {
                (0..TILE)
                    .for_each(|n| new[n] += (old[n] - new[n]) * self.fading.at(0, tile.time(n)));
            }
        } else if !self.banks[0].stages.is_empty() {
            self.banks[0].filter(tile, samples);
        }
        if tile.is_whole {
            self.awake_for =
                if is_sounding { self.tail } else { self.awake_for.saturating_sub(TILE) };
        }
    }
}

impl Bank {
    fn filter(&mut self, tile: &Tile, samples: &mut Ears<[f32; TILE]>) {
        let mut wide = samples.map(|ear| ear.map(f64::from));
        for stage in &mut self.stages {
            let mut running = *stage;
            for (left, right) in wide.left.iter_mut().zip(&mut wide.right) {
                (*left, *right) =
                    (running.left.run(*left + BIAS), running.right.run(*right + BIAS));
            }
            if tile.is_whole {
                *stage = running;
            }
        }
        *samples = wide.map(|ear| ear.map(|sample| sample as f32));
    }
}
