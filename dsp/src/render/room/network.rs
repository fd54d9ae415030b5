//! The parts of a feedback delay network.

use crate::render::buffer::Buffer;
use crate::render::lanes::Mono;
use crate::render::span::Span;
use crate::render::timing::TILE;
use fearless_simd::{f32x4, f32x8, f32x16, prelude::*};

/// The delay lines of the network.
pub const LINES: usize = 16;
/// How many samples before a tile [`Ring::window`] gives too.
const BEFORE: usize = 3;

/// A delay that is read and written a tile at a time.
pub struct Ring {
    /// A whole number of tiles, with the first two repeated after them.
    samples: Buffer<f32>,
    len: usize,
    /// In samples. It is longer than a tile.
    pub delay: usize,
    /// Where the next tile is written.
    now: usize,
}

impl Ring {
    /// A prime delay keeps its echoes from falling on another's.
    pub fn new(seconds: f64, sample_rate: f64) -> Self {
        let is_prime = |n: &usize| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
        let delay = (((seconds * sample_rate) as usize).max(TILE + 1)..usize::MAX)
            .find(is_prime)
            .unwrap_or(TILE);
        let len = (delay + BEFORE).next_multiple_of(TILE);
        Self { samples: Buffer::new(len + 2 * TILE), len, delay, now: 0 }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// The tile that comes out so many samples `ahead` of the next one written, with the samples
    /// before it. It must end within the delay.
    #[inline(always)]
    pub fn window(&self, ahead: usize) -> &[f32; BEFORE + TILE] {
        let start = self.now + self.len + ahead - (self.delay + BEFORE);
        let start = if start < self.len { start } else { start - self.len };
        self.samples[start..].first_chunk().expect("the ring's start is repeated after its end")
    }

    /// That tile alone.
    #[inline(always)]
    pub fn read<S: Simd>(&self, tile: Span<S, TILE>, ahead: usize) -> Mono<S> {
        tile.read(&self.window(ahead)[BEFORE..])
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, tile: Span<S, TILE>, input: Mono<S>) {
        tile.write(&mut self.samples[self.now..], input);
        if self.now < 2 * TILE {
            tile.write(&mut self.samples[self.len + self.now..], input);
        }
        self.now = if self.now + TILE < self.len { self.now + TILE } else { 0 };
    }
}

/// A one-pole low-pass in a form that takes eight samples a step.
///
/// With the pole `p`, `1 / (1 - p z^-1)` is `(1 + p z^-1 + p^2 z^-2 + p^3 z^-3) / (1 - p^4 z^-4)`, and
/// the last of these factors is likewise `(1 + p^4 z^-4) / (1 - p^8 z^-8)`.
#[derive(Clone, Copy)]
pub struct LowPass {
    /// The first factor times the gain, from the tap for the oldest sample on.
    taps: [f32; BEFORE + 1],
    fourth_power: f32,
    eighth_power: f32,
}

impl LowPass {
    /// The one with `gain` at 0 Hz.
    pub fn new(gain: f32, pole: f32) -> Self {
        // Tiny powers would make denormal products.
        let power = |n: i32| Some(pole.powi(n)).filter(|&power| power > 1e-9).unwrap_or(0.0);
        let taps = [3, 2, 1, 0].map(|n| gain * (1.0 - pole) * power(n));
        Self { taps, fourth_power: power(4), eighth_power: power(8) }
    }

    /// The tile in a ring's `window` through the first factor.
    #[inline(always)]
    pub fn feed_forward<S: Simd>(
        &self,
        tile: Span<S, TILE>,
        window: &[f32; BEFORE + TILE],
    ) -> Mono<S> {
        let mut sums = [tile.splat(0.0); 2];
        for (place, tap) in self.taps.into_iter().enumerate() {
            let [early, late] = tile.read(&window[place..]);
            sums = [early.mul_add(tap, sums[0]), late.mul_add(tap, sums[1])];
        }
        sums
    }

    /// Takes a frame of what [`Self::feed_forward`] gave through the rest. `last` holds the last four
    /// outputs, which are all the state that the filter needs.
    #[inline(always)]
    pub fn feed_back<S: Simd>(
        &self,
        simd: S,
        input: &[f32],
        last: &mut [f32; 4],
        output: &mut [f32],
    ) {
        // The first eight take two steps of four.
        let (early, late) = f32x8::from_slice(simd, &input[..8]).split();
        let early = f32x4::load_array(simd, *last).mul_add(self.fourth_power, early);
        let mut eight = early.combine(early.mul_add(self.fourth_power, late));
        eight.store_slice(&mut output[..8]);
        let inputs = input[4..].as_chunks::<8>().0.iter().zip(input[8..].as_chunks::<8>().0);
        for ((earlier, later), output) in inputs.zip(output[8..].as_chunks_mut::<8>().0) {
            let sum = f32x8::load_array_ref(simd, earlier)
                .mul_add(self.fourth_power, f32x8::load_array_ref(simd, later));
            eight = eight.mul_add(self.eighth_power, sum);
            *output = eight.to_array();
        }
        *last = eight.split().1.to_array();
    }
}

/// Mixes the four quarters of `samples` by the Hadamard matrix of 4, unscaled.
#[inline(always)]
pub fn hadamard<S: Simd>(simd: S, samples: &mut [f32]) {
    let vectors = samples.as_chunks_mut::<16>().0;
    let (early, late) = vectors.split_at_mut(vectors.len() / 2);
    let ((first, second), (third, fourth)) =
        (early.split_at_mut(early.len() / 2), late.split_at_mut(late.len() / 2));
    for (((first, second), third), fourth) in first.iter_mut().zip(second).zip(third).zip(fourth) {
        let load = f32x16::load_array_ref;
        let [a, b, c, d] =
            [load(simd, first), load(simd, second), load(simd, third), load(simd, fourth)];
        let [a, b, c, d] = [a + b, a - b, c + d, c - d];
        (*first, *second) = ((a + c).to_array(), (b + d).to_array());
        (*third, *fourth) = ((a - c).to_array(), (b - d).to_array());
    }
}
