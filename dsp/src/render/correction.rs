//! Runs the headphone correction, and fades from one to the next.

use super::control::Spline;
use super::ring_out::RingOut;
use super::span::Span;
use super::timing::TILE;
use crate::ears::Ears;
use crate::headphones::{Cascade, Headphones};
use biquad::{Biquad, DirectForm2Transposed};
use fearless_simd::Simd;

/// A state under this becomes zero, long before it would decay into denormal numbers.
const QUIETEST_STATE: f64 = 1e-40;

/// A [`Cascade`] with its state.
struct Equaliser {
    id: u64,
    stages: Vec<Ears<DirectForm2Transposed<f64>>>,
}

pub struct Correction {
    /// The one that is asked for, and the one before it.
    current: Equaliser,
    fading: Equaliser,
    /// The share of the output that the one before still has.
    fading_share: Spline<1>,
    /// The samples for which the current one rings.
    ringing: usize,
    ring_out: RingOut,
}

impl Correction {
    pub fn new() -> Self {
        let flat = || Equaliser { id: 0, stages: Vec::with_capacity(Headphones::MAX_STAGES) };
        Self {
            current: flat(),
            fading: flat(),
            fading_share: Spline::ZERO,
            ringing: 0,
            ring_out: RingOut::SILENT,
        }
    }

    pub fn silence(&mut self) {
        self.clear();
        (self.fading_share, self.ring_out) = (Spline::ZERO, RingOut::SILENT);
    }

    fn clear(&mut self) {
        let stages = self.current.stages.iter_mut().chain(&mut self.fading.stages);
        stages.flat_map(Ears::as_mut).for_each(Biquad::reset_state);
    }

    pub fn is_ringing(&self) -> bool {
        self.ring_out.is_ringing()
    }

    /// Starts a frame that moves towards `cascade`, once the last fade is over.
    pub fn advance(&mut self, cascade: &Cascade) {
        if cascade.id != self.current.id && self.fading_share.is_zero() {
            std::mem::swap(&mut self.current, &mut self.fading);
            self.current.stages.clear();
            let stages = cascade.stages.iter().map(|stage| stage.map(DirectForm2Transposed::new));
            self.current.stages.extend(stages);
            (self.current.id, self.ringing) = (cascade.id, cascade.tail);
            self.fading_share = Spline::constant([1.0]);
        }
        self.fading_share.push([0.0]);
        if !self.is_on() {
            self.ring_out = RingOut::SILENT;
        }
    }

    /// Whether it changes the sound in this frame.
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.current.stages.is_empty() || !self.fading_share.is_zero()
    }

    /// Corrects the span at the start of `ears` in place.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        ears: Ears<&mut [f32]>,
    ) {
        let input = Ears::new(&ears.left[..LEN], &ears.right[..LEN]);
        if input.left.iter().chain(input.right).any(|&sample| sample != 0.0) {
            self.ring_out = RingOut::FULL;
        } else if !self.ring_out.is_ringing() {
            return;
        }
        let new = self.current.filter(input, span.ends_tile());
        let old = if self.fading_share.is_zero() {
            new
        } else {
            self.fading.filter(input, span.ends_tile())
        };
        for (ear, new, old) in
            [(ears.left, &new.left, &old.left), (ears.right, &new.right, &old.right)]
        {
            let (mut sum, old) = (span.read(new), span.read(old));
            let difference = [old[0] - sum[0], old[1] - sum[1]];
            span.add_scaled(&mut sum, difference, &self.fading_share);
            span.write(ear, sum);
        }
        if span.ends_tile() {
            self.ring_out.end_tile(self.ringing);
            if !self.ring_out.is_ringing() {
                self.clear();
            }
        }
    }
}

impl Equaliser {
    /// Filters up to a tile of `samples`.
    fn filter(&mut self, samples: Ears<&[f32]>, ends_tile: bool) -> Ears<[f32; TILE]> {
        let (len, mut wide) = (samples.left.len(), Ears::new([0.0; TILE], [0.0; TILE]));
        for (wide, samples) in wide.as_mut().zip(samples) {
            wide.iter_mut().zip(samples).for_each(|(wide, &sample)| *wide = f64::from(sample));
        }
        for stage in &mut self.stages {
            let mut running = *stage;
            for (left, right) in wide.left[..len].iter_mut().zip(&mut wide.right) {
                (*left, *right) = (running.left.run(*left), running.right.run(*right));
            }
            for filter in running.as_mut() {
                if ends_tile && filter.s1.abs() + filter.s2.abs() < QUIETEST_STATE {
                    filter.reset_state();
                }
            }
            *stage = running;
        }
        wide.map(|ear| ear.map(|sample| sample as f32))
    }
}
