//! The parts of a feedback delay network, each of which works on a whole tile.

use crate::render::lanes::{load, store};
use crate::render::timing::TILE;
use fearless_simd::{f32x8, prelude::*};

/// The delay lines of the network.
pub const LINES: usize = 16;
pub const VECTORS: usize = TILE / 8;

/// A tile of one channel.
pub type Row<S> = [f32x8<S>; VECTORS];

#[inline(always)]
pub fn row<S: Simd>(simd: S, samples: &[f32; TILE]) -> Row<S> {
    [
        load(simd, samples, 0),
        load(simd, samples, 8),
        load(simd, samples, 16),
        load(simd, samples, 24),
    ]
}

#[inline(always)]
pub fn samples<S: Simd>(row: Row<S>) -> [f32; TILE] {
    let mut samples = [0.0; TILE];
    for (n, &vector) in row.iter().enumerate() {
        store(&mut samples, 8 * n, vector);
    }
    samples
}

/// A delay that is read and written a tile at a time.
pub struct Ring {
    pub samples: Vec<f32>,
    now: usize,
}

impl Ring {
    /// A prime length keeps its echoes from falling on another's.
    pub fn new(seconds: f64, sample_rate: f64) -> Self {
        let is_prime = |n: &usize| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
        let len = (((seconds * sample_rate) as usize).max(TILE + 1)..usize::MAX)
            .find(is_prime)
            .unwrap_or(TILE);
        Self { samples: vec![0.0; len], now: 0 }
    }

    #[inline(always)]
    pub fn read(&self) -> [f32; TILE] {
        self.samples[self.now..].first_chunk().copied().unwrap_or_else(|| {
            let (mut tile, before_end) = ([0.0; TILE], self.samples.len() - self.now);
            tile[..before_end].copy_from_slice(&self.samples[self.now..]);
            tile[before_end..].copy_from_slice(&self.samples[..TILE - before_end]);
            tile
        })
    }

    /// Replaces what [`Self::read`] gave, and moves on.
    #[inline(always)]
    pub fn write(&mut self, tile: &[f32; TILE]) {
        let before_end = self.samples.len() - self.now;
        if before_end > TILE {
            self.samples[self.now..][..TILE].copy_from_slice(tile);
            self.now += TILE;
        } else {
            self.samples[self.now..].copy_from_slice(&tile[..before_end]);
            self.now = TILE - before_end;
            self.samples[..self.now].copy_from_slice(&tile[before_end..]);
        }
    }
}

/// A one-pole filter, from the first `powers` of its pole. Each of three steps doubles how far back
/// a sample's sum reaches.
#[inline(always)]
pub fn low_pass<S: Simd>(simd: S, gain: f32, powers: &[f32; 8], state: &mut f32, row: &mut Row<S>) {
    let zero = f32x8::splat(simd, 0.0);
    for vector in row {
        let one = *vector * gain;
        let two = zero.slide::<7>(one).mul_add(powers[0], one);
        let four = zero.slide::<6>(two).mul_add(powers[1], two);
        let eight = zero.slide::<4>(four).mul_add(powers[3], four);
        *vector = load(simd, powers, 0).mul_add(*state, eight);
        *state = powers[7] * *state + eight[7];
    }
}

/// The Hadamard matrix of 4, unscaled.
#[inline(always)]
pub fn hadamard<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [a, b, c, d] = [a + b, a - b, c + d, c - d];
    [a + c, b + d, a - c, b - d]
}
