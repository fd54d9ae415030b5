//! A delay line for one channel.

use super::buffer::Buffer;
use super::lanes::Mono;
use super::span::{HALF_TILE, Span};
use super::timing::TILE;
use crate::design::delay_kernel::TAPS;
use fearless_simd::Simd;

/// The most samples that are read in one piece: half a tile, and what interpolation needs around it.
pub const WINDOW: usize = HALF_TILE + TAPS;

pub struct Line {
    /// A ring whose length is a power of two. Its start is repeated after its end, so that every
    /// window lies in one piece.
    samples: Buffer<f32>,
    mask: usize,
    is_clear: bool,
}

impl Line {
    /// A silent line in which a window can begin `longest_delay` samples ago.
    pub fn new(longest_delay: usize) -> Self {
        let len = (longest_delay + TILE).next_power_of_two().max(2 * TILE);
        Self { samples: Buffer::new(len + WINDOW), mask: len - 1, is_clear: true }
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_clear, true) {
            self.samples.fill(0.0);
        }
    }

    #[inline(always)]
    pub fn write<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>, input: Mono<S>) {
        let start = span.time() & self.mask;
        span.write(&mut self.samples[start..], input);
        if start < WINDOW {
            span.write(&mut self.samples[self.mask + 1 + start..], input);
        }
        self.is_clear = false;
    }

    /// The samples from `delay` before `time` on.
    #[inline(always)]
    pub fn window(&self, time: usize, delay: usize) -> &[f32; WINDOW] {
        let start = time.wrapping_sub(delay) & self.mask;
        self.samples[start..].first_chunk().expect("the ring's start is repeated after its end")
    }
}
