//! A copy of the input, since the output takes its place, and the bypass that plays it.

use crate::render::buffer::Buffer;
use crate::render::control::{Average, Spline};
use crate::render::lanes::{Mono, clean, crossfade};
use crate::render::run::for_each_run;
use crate::render::span::Span;
use crate::render::timing::{Clock, TILE, Timing};
use fearless_simd::Simd;
use std::ops::Range;

pub struct Inputs {
    /// For each, a tile before the frame, which the bypass needs, then the frame.
    channels: Vec<Buffer<f32>>,
    /// The bypassed input's share of the output.
    pub bypass: Average<f64>,
    dry_share: Spline<1>,
}

impl Inputs {
    pub fn new(timing: &Timing, channels: usize, is_bypassed: bool) -> Self {
        Self {
            channels: vec![Buffer::new(TILE + timing.frame); channels],
            bypass: Average::new(is_bypassed.into()),
            dry_share: Spline::ZERO,
        }
    }

    pub fn count(&self) -> usize {
        self.channels.len()
    }

    /// Forgets all sound, and ends the bypass's glide.
    pub fn reset(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.fill(0.0));
        self.bypass = Average::new(*self.bypass.target());
    }

    /// Whether no input is still on its way through the bypass.
    pub fn is_silent(&self, clock: &Clock) -> bool {
        let mut latest = self.channels.iter().flat_map(|channel| &channel[clock.offset..][..TILE]);
        latest.all(|&sample| sample == 0.0)
    }

    /// Starts a frame.
    pub fn advance(&mut self, timing: &Timing) {
        self.dry_share.push([self.bypass.advance() as f32]);
        for channel in &mut self.channels {
            channel.copy_within(timing.frame..timing.frame + TILE, 0);
        }
    }

    /// Takes these `samples` of the frame from the start of `input`. What that lacks is silence.
    #[inline]
    pub fn write(&mut self, channel: usize, samples: Range<usize>, input: &[f32]) {
        let len = input.len().min(samples.len());
        let (given, missing) = self.channels[channel][TILE..][samples].split_at_mut(len);
        given.copy_from_slice(&input[..len]);
        missing.fill(0.0);
    }

    /// One channel's current frame.
    #[inline(always)]
    pub fn frame(&self, channel: usize) -> &[f32] {
        &self.channels[channel][TILE..]
    }

    #[inline(always)]
    pub fn read<S: Simd, const LEN: usize>(&self, span: Span<S, LEN>, channel: usize) -> Mono<S> {
        span.read(&self.frame(channel)[span.offset..])
    }

    /// Mixes the bypass of one channel into `output`, which holds these `samples` of the frame.
    pub fn mix_bypass(
        &self,
        clock: &Clock,
        channel: usize,
        samples: Range<usize>,
        output: &mut [f32],
    ) {
        let Some(input) = self.channels.get(channel).filter(|_| !self.dry_share.is_zero()) else {
            return;
        };
        let (delayed, start) = (&input[TILE - clock.timing.latency..], samples.start);
        for_each_run!(clock, samples, run => run.each(
            #[inline(always)]
            |span| {
                let (output, (dry, _)) =
                    (&mut output[span.offset - start..], clean(span.read(&delayed[span.offset..])));
                span.write(output, crossfade(span.read(output), dry, span.curve(&self.dry_share, 0)));
            },
        ));
    }
}
