//! One vertex's FIR filters, with or without IPTFs behind them, and the gain at which they are heard.

use super::fir;
use super::interpolation::FilterTarget;
use super::iptf::IptfFilter;
use crate::design::iptf_bank::Numerators;
use crate::render::buffer::Buffer;
use crate::render::control::Spline;
use crate::render::run::Run;
use crate::render::span::Span;
use crate::render::timing::{Clock, TILE};
use fearless_simd::{dispatch, prelude::*};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum BranchKind {
    /// The FIR filters alone.
    #[default]
    Fir,
    /// An anchor's FIR filters, and the IPTFs behind them.
    Iptf,
}

/// Tells one branch's filters from every other's.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct BranchKey {
    head: u64,
    layer_step: usize,
    vertex: usize,
    kind: BranchKind,
}

impl BranchKey {
    #[inline(always)]
    pub fn new(target: &FilterTarget, vertex: usize, kind: BranchKind) -> Self {
        Self { head: target.head.id, layer_step: target.layers.step, vertex, kind }
    }
}

#[derive(Clone)]
pub struct Branch {
    pub key: BranchKey,
    /// The vertex's weight. With IPTFs it goes between 0 and 1, and they carry the weights.
    pub gain: Spline<1>,
    /// Copied out of the tables, which may be gone before the branch has faded out. The first `len`
    /// are in use, from the one for the oldest sample on.
    taps: Buffer<[f32; 2]>,
    len: usize,
    iptfs: IptfFilter,
}

impl Branch {
    pub fn new(max_taps: usize) -> Self {
        let (taps, iptfs) = (Buffer::new(max_taps), IptfFilter::silent());
        Self { key: BranchKey::default(), gain: Spline::ZERO, taps, len: 0, iptfs }
    }

    pub fn taps(&self) -> &[[f32; 2]] {
        &self.taps[..self.len]
    }

    /// Takes the filters that `key` names, at rest and with no gain yet.
    #[inline(always)]
    pub fn restart(
        &mut self,
        key: BranchKey,
        target: &FilterTarget,
        numerators: Option<&Numerators>,
    ) {
        (self.key, self.gain, self.len) = (key, Spline::ZERO, target.head.taps());
        let taps = &mut self.taps[..self.len];
        taps.fill([0.0; 2]);
        target.layers.add_taps(key.vertex, 1.0, taps);
        taps.reverse();
        if let Some(numerators) = numerators {
            self.iptfs = IptfFilter::new(&target.head.poles[key.vertex], numerators);
        }
    }

    /// The paper's redundant filter states: runs new filters on the last 2 ms of the `past` input
    /// before they are heard.
    #[inline(never)]
    pub fn warm_up(&mut self, clock: &Clock, past: &[[f32; 2]]) {
        dispatch!(clock.level, simd => {
            let (span, mut filtered) = (Span::<_, TILE> { simd, clock, offset: 0 }, [[0.0; 2]; TILE]);
            for tiles_behind in (0..clock.timing.warm_up / TILE).rev() {
                let input = &past[past.len() + 1 - (tiles_behind + 1) * TILE - self.len..];
                span.write_pairs(&mut filtered, fir::filter(span, input, self.taps()));
                self.iptfs.warm_up(simd, &filtered);
            }
        });
    }

    /// Starts a frame that moves towards `gain`, and towards `numerators` if there are any.
    #[inline(always)]
    pub fn steer(&mut self, gain: f32, numerators: Option<&Numerators>) {
        self.gain.push([gain]);
        match numerators {
            Some(numerators) => self.iptfs.steer(numerators),
            None if self.key.kind == BranchKind::Iptf => self.iptfs.hold(),
            None => (),
        }
    }

    /// Filters `run` without the gain. `output` holds the current frame, and `input` ends with it.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        input: &[[f32; 2]],
        output: &mut [[f32; 2]],
        sections: &mut [[f32; 8]],
    ) {
        let (taps, past) = (&self.taps[..self.len], input.len() - output.len());
        let (input, output) = (&input[past - taps.len()..], &mut output[run.samples()]);
        let (start, filtered) = (run.first.offset, &mut *output);
        run.each(
            #[inline(always)]
            move |span| {
                let vectors = fir::filter(span, &input[span.offset + 1..], taps);
                span.write_pairs(&mut filtered[span.offset - start..], vectors);
            },
        );
        if self.key.kind == BranchKind::Iptf {
            let Self { iptfs, gain, .. } = self;
            run.each(
                #[inline(always)]
                move |span| iptfs.filter(span, gain, &mut output[span.offset - start..], sections),
            );
        }
    }

    #[cfg(test)]
    pub fn iptfs(&self) -> &IptfFilter {
        &self.iptfs
    }
}
