//! Decodes the reflections of all sources, and adds them to the direct sounds.

use super::buses::Buses;
use super::lanes::Mono;
use super::ring_out::RingOut;
use super::room::{Acoustics, ReflectionDecoder};
use super::run::{Run, out_of_line};
use super::span::Span;
use super::timing::{TILE, Timing};
use crate::design::prepared::PreparedHead;
use crate::ears::Ears;
use fearless_simd::prelude::*;

pub struct Mixdown {
    pub buses: Buses,
    reflections: ReflectionDecoder,
    ring_out: RingOut,
}

impl Mixdown {
    pub fn new(timing: &Timing) -> Self {
        Self {
            buses: Buses::new(timing),
            reflections: ReflectionDecoder::new(timing),
            ring_out: RingOut::SILENT,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.ring_out.is_ringing()
    }

    /// Forgets all sound.
    pub fn silence(&mut self) {
        self.reflections.clear();
        self.buses.reflections.clear();
        self.ring_out = RingOut::SILENT;
    }

    /// Starts a frame.
    pub fn advance(&mut self, head: &PreparedHead, room: &Acoustics) {
        self.buses.is_fed.fill(false);
        match room.is_on() && self.is_ringing() {
            true => self.buses.reflections.advance(),
            false => self.buses.reflections.clear(),
        }
        self.reflections.advance(head, room, self.ring_out.is_ringing());
    }

    /// Writes `run` to `output`, which begins with its first sample.
    #[inline(always)]
    pub fn render<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        output: Ears<&mut [f32]>,
    ) {
        for index in 0..run.count() {
            let (span, ears) = (run.span(index), self.render_span(run.span(index)));
            span.write(&mut output.left[index * LEN..], ears.left);
            span.write(&mut output.right[index * LEN..], ears.right);
        }
    }

    #[inline(always)]
    fn render_span<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>) -> Ears<Mono<S>> {
        let (Buses { ears, reflections, is_fed, .. }, silence) = (&mut self.buses, span.splat(0.0));
        if is_fed[span.offset / TILE] {
            self.ring_out = RingOut::FULL;
        } else if !self.ring_out.is_ringing() {
            return Ears::new([silence; 2], [silence; 2]);
        }
        if self.reflections.is_on() {
            out_of_line(
                span.simd,
                #[inline(always)]
                || self.reflections.add_to(span, reflections, ears),
            );
        }
        let sum = span.read_pairs(&ears[span.offset..]);
        span.write_pairs(&mut ears[span.offset..], [silence; 4]);
        if span.ends_tile() {
            self.ring_out.end_tile(reflections.past());
            if !self.ring_out.is_ringing() {
                // The bus is left as it is, since a source that wakes later in this run has written to it.
                self.reflections.clear();
            }
        }
        span.deinterleave(sum)
    }
}
