//! Runs the filter that takes the head's colour out of both ears, and fades from one to the next.

use super::control::KNOTS;
use super::lanes::{MONO_LANES, Mono};
use super::ring_out::RingOut;
use super::span::Span;
use super::timing::Timing;
use crate::design::flattening::{Flattening, MOST_FRAMES};
use crate::ears::Ears;
use fearless_simd::prelude::*;

pub struct Colour {
    frame: usize,
    /// The filters of the last frames, the oldest first. Each fades into the next as the knots of a
    /// spline do, and has the capacity for the longest.
    filters: [Vec<f32>; KNOTS],
    /// Room for the filter of the frame that starts.
    next: Vec<f32>,
    /// For how many more frames the filters differ, this one included.
    moving_for: usize,
    /// The input of the frames before this one, and then of this one. It is kept only while the
    /// filter is on.
    history: Ears<Vec<f32>>,
    /// How many samples before the next frame the history will be right for.
    known: usize,
    is_on: bool,
    ring_out: RingOut,
}

/// The filter that changes nothing.
const NEUTRAL: [f32; 1] = [1.0];

impl Colour {
    pub fn new(timing: &Timing) -> Self {
        let (frame, longest) = (timing.frame, MOST_FRAMES * timing.frame);
        let neutral = || {
            let mut taps = Vec::with_capacity(longest);
            taps.extend(NEUTRAL);
            taps
        };
        Self {
            frame,
            filters: std::array::from_fn(|_| neutral()),
            next: neutral(),
            moving_for: 0,
            history: Ears::new((), ()).map(|()| vec![0.0; longest + frame]),
            known: longest,
            is_on: false,
            ring_out: RingOut::SILENT,
        }
    }

    pub fn silence(&mut self) {
        self.history.as_mut().map(|ear| ear.fill(0.0));
        (self.known, self.ring_out) = (self.longest(), RingOut::SILENT);
    }

    fn longest(&self) -> usize {
        MOST_FRAMES * self.frame
    }

    pub fn is_ringing(&self) -> bool {
        self.ring_out.is_ringing()
    }

    /// Whether it has to see this frame's sound.
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Starts a frame that moves towards taking out a `share` of the colour.
    #[inline]
    pub fn advance(&mut self, flattening: &Flattening, share: f64) {
        self.is_on = share > 0.0 || self.moving_for > 0 || self.filters[KNOTS - 1] != NEUTRAL;
        if !self.is_on {
            (self.known, self.ring_out) = (0, RingOut::SILENT);
            return;
        }
        self.history.as_mut().map(|ear| ear.copy_within(self.frame.., 0));
        self.next.clear();
        // A filter must wait until the history reaches as far back as it does.
        if share > 0.0 && self.known >= flattening.taps() {
            self.next.resize(flattening.taps(), 0.0);
            flattening.blend(share, &mut self.next);
        } else {
            self.next.extend(NEUTRAL);
        }
        self.known = self.longest().min(self.known + self.frame);
        if self.next != self.filters[KNOTS - 1] {
            self.moving_for = KNOTS;
        }
        if self.moving_for > 0 {
            self.filters.rotate_left(1);
            std::mem::swap(&mut self.filters[KNOTS - 1], &mut self.next);
            self.moving_for -= 1;
        }
    }

    /// Filters the span at the start of `ears` in place.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        ears: Ears<&mut [f32]>,
    ) {
        let longest = self.longest();
        for (history, ear) in self.history.as_mut().zip(ears.as_ref()) {
            history[longest + span.offset..][..LEN].copy_from_slice(&ear[..LEN]);
            if ear[..LEN].iter().any(|&sample| sample != 0.0) {
                self.ring_out = RingOut::FULL;
            }
        }
        if !self.ring_out.is_ringing() {
            return;
        }
        let mut last = self.convolve(span, 0);
        let mut sums = last;
        for step in 0..if self.moving_for > 0 { KNOTS - 1 } else { 0 } {
            let next = self.convolve(span, step + 1);
            let fade = span.read(span.clock.fades.mono(step, span.offset));
            for ear in 0..2 {
                for vector in 0..Span::<S, LEN>::MONO_VECTORS {
                    let change = next[ear][vector] - last[ear][vector];
                    sums[ear][vector] = change.mul_add(fade[vector], sums[ear][vector]);
                }
            }
            last = next;
        }
        span.write(ears.left, sums[0]);
        span.write(ears.right, sums[1]);
        if span.ends_tile() {
            self.ring_out.end_tile(longest);
        }
    }

    /// Both ears through the filter of one `knot`.
    #[inline(always)]
    fn convolve<S: Simd, const LEN: usize>(&self, span: Span<S, LEN>, knot: usize) -> [Mono<S>; 2] {
        let (taps, mut sums) = (&self.filters[knot], [[span.splat(0.0); 2]; 2]);
        let Ears { left, right } = &self.history;
        let start = self.longest() + span.offset + 1 - taps.len();
        let (left, right) = (&left[start..], &right[start..]);
        for (oldest, &tap) in taps.iter().rev().enumerate() {
            let (inputs, tap) =
                ([&left[oldest..][..LEN], &right[oldest..][..LEN]], span.splat(tap));
            for ear in 0..2 {
                for (sum, first) in sums[ear].iter_mut().zip(span.groups(MONO_LANES)) {
                    *sum = span.load(inputs[ear], first).mul_add(tap, *sum);
                }
            }
        }
        sums
    }
}
