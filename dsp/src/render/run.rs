//! Cuts a block into runs of spans, and takes a kernel through them.

use super::span::{HALF_TILE, Span};
use super::timing::{Clock, TILE};
use fearless_simd::Simd;
use std::ops::Range;

/// Spans that follow one another within a frame. Only tiles come more than one at a time.
///
/// Each kernel goes through all of them before the next kernel begins. Its input has then long been
/// written, which the processor would otherwise wait for.
#[derive(Clone, Copy)]
pub struct Run<'a, S, const LEN: usize> {
    pub first: Span<'a, S, LEN>,
    pub count: usize,
}

/// Runs `$body` for each [`Run`] that the `$samples` of the current frame of `$clock` are cut into.
macro_rules! for_each_run {
    ($clock:expr, $samples:expr, $run:ident => $body:expr) => {{
        use $crate::render::{span::HALF_TILE, timing::TILE};
        let clock = $clock;
        let std::ops::Range::<usize> { start: mut offset, end } = $samples;
        fearless_simd::dispatch!(clock.level, simd => while offset < end {
            let fits = |len: usize| offset.is_multiple_of(len) && offset + len <= end;
            offset += if !fits(HALF_TILE) {
                let $run = $crate::render::run::Run::<_, 1>::new(simd, clock, offset, 1);
                $body;
                1
            } else if !fits(TILE) {
                let $run = $crate::render::run::Run::<_, HALF_TILE>::new(simd, clock, offset, 1);
                $body;
                HALF_TILE
            } else {
                let count = (end - offset) / TILE;
                let $run = $crate::render::run::Run::<_, TILE>::new(simd, clock, offset, count);
                $body;
                count * TILE
            };
        })
    }};
}
pub(super) use for_each_run;

/// A kernel that takes no more than half a tile at once.
pub trait HalfKernel<S: Simd> {
    fn run<const LEN: usize>(&mut self, span: Span<S, LEN>);
}

/// Runs `work` as a function of its own, which is compiled for `simd`.
#[inline(never)]
pub fn out_of_line<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

impl<'a, S: Simd, const LEN: usize> Run<'a, S, LEN> {
    #[inline(always)]
    pub fn new(simd: S, clock: &'a Clock, offset: usize, count: usize) -> Self {
        Self { first: Span { simd, clock, offset }, count }
    }

    /// Where it lies in the frame.
    #[inline(always)]
    pub fn samples(self) -> Range<usize> {
        self.first.offset..self.first.offset + LEN * self.count()
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        if LEN == TILE { self.count } else { 1 }
    }

    #[inline(always)]
    pub fn span(self, index: usize) -> Span<'a, S, LEN> {
        Span { offset: self.first.offset + index * LEN, ..self.first }
    }

    /// Runs `kernel` on each half of a tile, or on the single sample.
    #[inline(always)]
    pub fn each_half(self, mut kernel: impl HalfKernel<S>) {
        let Span { simd, clock, offset } = self.first;
        match LEN {
            1 => kernel.run(Span::<S, 1> { simd, clock, offset }),
            _ => out_of_line(
                simd,
                #[inline(always)]
                move || {
                    for offset in self.samples().step_by(HALF_TILE) {
                        kernel.run(Span::<S, HALF_TILE> { simd, clock, offset });
                    }
                },
            ),
        }
    }

    /// Runs `kernel` on each span. That is a function of its own, with all the registers to itself.
    /// For a single sample the call would cost more than it saves.
    #[inline(always)]
    pub fn each(self, mut kernel: impl FnMut(Span<'a, S, LEN>)) {
        if LEN > 1 { self.each_apart(kernel) } else { kernel(self.first) }
    }

    /// Likewise for a kernel that is large or rarely needed, which is always a function of its own.
    #[inline(always)]
    pub fn each_apart(self, mut kernel: impl FnMut(Span<'a, S, LEN>)) {
        out_of_line(
            self.first.simd,
            #[inline(always)]
            move || {
                for index in 0..self.count() {
                    kernel(self.span(index));
                }
            },
        );
    }
}
