//! The reflection kernel: reads a source's delay line for six walls and both ears, and pans each
//! reflection into the bus of principal components.

use super::decoder::ReflectionBus;
use super::oversampled::{OversampledLine, Reads};
use super::shoebox::WALLS;
use crate::design::reflection_basis::LANES;
use crate::ears::Ears;
use crate::render::control::{Knots, Spline};
use crate::render::lanes::{MONO_LANES, splat_pair};
use crate::render::span::Span;
use crate::render::timing::TILE;
use fearless_simd::{f32x16, prelude::*};

/// Where and how loud each reflection is in one frame.
#[derive(Clone, Copy)]
pub struct TapTargets {
    /// In samples: the first wall's for the left ear and for the right, then the second's, and so on.
    /// The last lanes are not used.
    delays: [f32; MONO_LANES],
    /// For each wall, its gain into each lane of the bus.
    pub gains: [[f32; LANES]; WALLS],
}

impl TapTargets {
    pub const SILENT: Self = Self { delays: [0.0; MONO_LANES], gains: [[0.0; LANES]; WALLS] };

    #[inline(always)]
    pub fn set_delays(&mut self, wall: usize, samples: Ears<f32>) {
        self.delays.as_chunks_mut().0[wall] = [samples.left, samples.right];
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Taps {
    /// Within a tile everything goes in a straight line. These are the gains, and their change from
    /// one sample to the next.
    gains: [[f32; LANES]; WALLS],
    gain_slopes: [[f32; LANES]; WALLS],
    reads: Reads,
    delay_knots: Knots<MONO_LANES>,
    gain_knots: [Knots<LANES>; WALLS],
    /// The gain of all of them, which fades them in and out.
    pub level: Spline<1>,
}

impl Taps {
    pub const SILENT: Self = Self::at(&TapTargets::SILENT);

    /// Taps that have always been at `targets`, and have no level yet.
    pub const fn at(targets: &TapTargets) -> Self {
        let (mut gain_knots, mut wall) = ([Knots::constant([0.0; LANES]); WALLS], 0);
        while wall < WALLS {
            gain_knots[wall] = Knots::constant(targets.gains[wall]);
            wall += 1;
        }
        Self {
            gains: targets.gains,
            gain_slopes: [[0.0; LANES]; WALLS],
            reads: Reads::NONE,
            delay_knots: Knots::constant(targets.delays),
            gain_knots,
            level: Spline::ZERO,
        }
    }

    /// The most, in samples, that either ear's delay for a `wall` would change on the way to `targets`.
    #[inline(always)]
    pub fn distance_to(&self, targets: &TapTargets, wall: usize) -> f32 {
        let (from, to) = (self.delay_knots.newest(), &targets.delays);
        let [left, right] = [2 * wall, 2 * wall + 1];
        (to[left] - from[left]).abs().max((to[right] - from[right]).abs())
    }

    /// Starts a frame that moves towards `targets`.
    #[inline(always)]
    pub fn steer(&mut self, targets: &TapTargets) {
        self.delay_knots.push(targets.delays);
        for (knots, gains) in self.gain_knots.iter_mut().zip(&targets.gains) {
            knots.push(*gains);
        }
    }

    /// Likewise, except that the reflections from the walls that are `held` come to rest.
    pub fn steer_except(&mut self, held: [bool; WALLS], mut targets: TapTargets) {
        for wall in (0..WALLS).filter(|&wall| held[wall]) {
            let lanes = 2 * wall..2 * wall + 2;
            targets.delays[lanes.clone()].copy_from_slice(&self.delay_knots.newest()[lanes]);
            targets.gains[wall] = self.gain_knots[wall].newest();
        }
        self.steer(&targets);
    }

    /// Puts the reflection from a `wall` at its last target at once.
    pub fn settle(&mut self, wall: usize) {
        self.delay_knots.settle(2 * wall..2 * wall + 2);
        self.gain_knots[wall].settle(0..LANES);
    }

    /// Adds the span's reflections to the `bus`. The span has been written to `line`, and
    /// `reflections` is room for each wall's.
    #[inline(always)]
    pub fn send<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        line: &OversampledLine,
        reflections: &mut [[[f32; 2]; TILE]],
        bus: &mut ReflectionBus,
    ) {
        /// The gains of this many walls, and their slopes, fit into the registers of AVX2.
        const AT_ONCE: usize = 3;
        if span.starts_tile() {
            self.start_tile(span, line);
        }
        let (simd, reflections) = (span.simd, &mut reflections[..WALLS]);
        for (wall, samples) in reflections.iter_mut().enumerate() {
            let (left, right) = (
                line.read(span, &self.reads, 2 * wall),
                line.read(span, &self.reads, 2 * wall + 1),
            );
            span.write_pairs(samples, span.interleave(left, right));
        }
        if !self.level.stays_at(1.0) {
            let levels = span.pair_curve(&self.level);
            for samples in &mut *reflections {
                let mut stereo = span.read_pairs(samples);
                for (vector, level) in stereo.iter_mut().zip(levels) {
                    *vector *= level;
                }
                span.write_pairs(samples, stereo);
            }
        }
        let rows = bus.rows(span);
        for first in (0..WALLS).step_by(AT_ONCE) {
            let (mut gains, mut slopes) = ([span.splat(0.0); AT_ONCE], [span.splat(0.0); AT_ONCE]);
            for wall in 0..AT_ONCE {
                gains[wall] = f32x16::load_array_ref(simd, &self.gains[first + wall]);
                slopes[wall] = f32x16::load_array_ref(simd, &self.gain_slopes[first + wall]);
            }
            for (n, row) in rows.iter_mut().enumerate() {
                let mut sum = f32x16::load_array_ref(simd, row);
                for wall in 0..AT_ONCE {
                    sum = splat_pair(simd, reflections[first + wall][n]).mul_add(gains[wall], sum);
                    gains[wall] += slopes[wall];
                }
                *row = sum.to_array();
            }
            if LEN < TILE {
                for (kept, gains) in self.gains[first..].iter_mut().zip(gains) {
                    *kept = gains.to_array();
                }
            }
        }
    }

    #[inline(always)]
    fn start_tile<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        line: &OversampledLine,
    ) {
        let (simd, begin, end) = (span.simd, span.fade(0), span.fade(TILE));
        self.reads = line.reads(
            span.time(),
            self.delay_knots.at(simd, begin),
            self.delay_knots.at(simd, end),
        );
        for (wall, knots) in self.gain_knots.iter().enumerate() {
            let (from, to): (f32x16<S>, f32x16<S>) = (knots.at(simd, begin), knots.at(simd, end));
            self.gains[wall] = from.to_array();
            self.gain_slopes[wall] = ((to - from) * (1.0 / TILE as f32)).to_array();
        }
    }
}
