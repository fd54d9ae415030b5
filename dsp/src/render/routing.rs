//! A renderer's way in and out: what its two sources play of a stereo input, and the bypass.

use super::buffer::Buffer;
use super::control::{Average, Spline};
use super::lanes::{clean, crossfade};
use super::run::Run;
use super::timing::{Clock, TILE, Timing};
use crate::ears::Ears;
use crate::settings::{Input, Settings};
use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Shares {
    /// The left channel's share of the first source's input. The right channel has the rest.
    left: f64,
    /// The bypassed input's share of the output.
    dry: f64,
}

impl Shares {
    fn of(settings: &Settings) -> Self {
        let left = match settings.input {
            Input::Mono => 0.5,
            Input::Left | Input::Stereo => 1.0,
            Input::Right => 0.0,
        };
        Self { left, dry: settings.bypass.into() }
    }
}

pub struct Routing {
    shares: Average<Shares>,
    left_share: Spline<1>,
    dry_share: Spline<1>,
    /// Each channel's input: a tile before the frame, which the bypass needs, then the frame.
    channels: Ears<Buffer<f32>>,
    /// The first source's input in the frame.
    mixed: Buffer<f32>,
    timing: Timing,
    has_started: bool,
}

impl Routing {
    pub fn new(timing: Timing, settings: &Settings) -> Self {
        Self {
            shares: Average::new(Shares::of(settings)),
            left_share: Spline::ZERO,
            dry_share: Spline::ZERO,
            channels: Ears::new(0, 1).map(|_| Buffer::new(TILE + timing.frame)),
            mixed: Buffer::new(timing.frame),
            timing,
            has_started: false,
        }
    }

    /// Changes to `settings` when the share `phase` of this frame has passed.
    pub fn set(&mut self, settings: &Settings, phase: f64) {
        self.shares.set(Shares::of(settings), phase);
    }

    /// Forgets all sound. The next frame begins at the settings, without a fade.
    pub fn reset(&mut self) {
        self.channels.as_mut().map(|channel| channel.fill(0.0));
        self.has_started = false;
    }

    /// Whether no input is still on its way through the bypass.
    pub fn is_silent(&self, clock: &Clock) -> bool {
        let latest = self.channels.as_ref().map(|channel| &channel[clock.offset..][..TILE]);
        latest.into_iter().flatten().all(|&sample| sample == 0.0)
    }

    /// Starts a frame.
    #[inline(never)]
    fn advance(&mut self) {
        if !std::mem::replace(&mut self.has_started, true) {
            let shares = *self.shares.target();
            self.shares = Average::new(shares);
            self.left_share = Spline::constant([shares.left as f32]);
            self.dry_share = Spline::constant([shares.dry as f32]);
        }
        let shares = self.shares.advance();
        self.left_share.push([shares.left as f32]);
        self.dry_share.push([shares.dry as f32]);
        for channel in self.channels.as_mut() {
            let (before, frame) = channel.split_at_mut(self.timing.frame);
            before[..TILE].copy_from_slice(&frame[..TILE]);
        }
    }

    /// Takes `run` of the `input`, and gives what each source plays. All begin with its first sample.
    #[inline(always)]
    pub fn receive<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        input: Ears<&[f32]>,
    ) -> [&[f32]; 2] {
        let start = run.first.offset;
        if start == 0 {
            self.advance();
        }
        for index in 0..run.count() {
            let span = run.span(index);
            let (left, _) = clean(span.read(&input.left[index * LEN..]));
            let (right, _) = clean(span.read(&input.right[index * LEN..]));
            span.write(&mut self.channels.left[TILE + span.offset..], left);
            span.write(&mut self.channels.right[TILE + span.offset..], right);
            let shares = span.curve(&self.left_share, 0);
            span.write(&mut self.mixed[span.offset..], crossfade(right, left, shares));
        }
        [&self.mixed[start..], &self.channels.right[TILE + start..]]
    }

    /// Mixes the bypass into `run` of the `ears`, which begin with its first sample.
    #[inline(always)]
    pub fn send<S: Simd, const LEN: usize>(&self, run: Run<S, LEN>, ears: Ears<&mut [f32]>) {
        if self.dry_share.is_zero() {
            return;
        }
        for (channel, ear) in self.channels.as_ref().zip(ears) {
            run.each_apart(
                #[inline(always)]
                |span| {
                    let ear = &mut ear[span.offset - run.first.offset..];
                    let dry = span.read(&channel[TILE + span.offset - self.timing.latency..]);
                    let mixed = crossfade(span.read(ear), dry, span.curve(&self.dry_share, 0));
                    span.write(ear, mixed);
                },
            );
        }
    }
}
