//! The LFE channel, which is low-passed and goes to both ears alike.

use super::inputs::Inputs;
use crate::render::buses::Buses;
use crate::render::context::FrameContext;
use crate::render::control::{Average, SourceParameters, Spline};
use crate::render::lanes::clean;
use crate::render::propagation::Propagation;
use crate::render::ring_out::RingOut;
use crate::render::run::{Run, for_each_run};
use crate::render::timing::{TILE, Timing};
use crate::settings::layout::MOST_LOUDSPEAKERS;
use crate::settings::surround::SurroundSettings;
use biquad::{Coefficients, Type};
use fearless_simd::{f64x2, prelude::*};
use std::f64::consts::PI;
use std::ops::Range;
use tragus_math::NEPERS_PER_DB;

/// The channel's band ends here. The filter is a Butterworth low-pass of the fourth order.
const CUTOFF_HZ: f64 = 120.0;
/// The seconds in which that falls by 140 dB.
pub const RINGING_SECONDS: f64 = 0.06;
/// Keeps the filters clear of denormal numbers while a sound is on its way.
const BIAS: f64 = 1e-30;

/// The two sections of the low-pass, in the lanes of a vector. The second takes what the first gave
/// two samples earlier, so that it does not wait for it. So far below half the sample rate, the poles
/// alone are enough.
struct LowPass {
    gains: [f64; 2],
    minus_a1: [f64; 2],
    minus_a2: [f64; 2],
    /// The last two outputs.
    newer: [f64; 2],
    older: [f64; 2],
}

impl LowPass {
    fn new(sample_rate: f64) -> Self {
        let sections = [PI / 8.0, 3.0 * PI / 8.0].map(|pole_angle| {
            let (cutoff, q) = (2.0 * CUTOFF_HZ / sample_rate, 0.5 / pole_angle.cos());
            Coefficients::from_normalized_params(Type::LowPass, cutoff, q)
                .expect("every rate is above twice the cutoff")
        });
        Self {
            gains: sections.map(|section| 1.0 + section.a1 + section.a2),
            minus_a1: sections.map(|section| -section.a1),
            minus_a2: sections.map(|section| -section.a2),
            newer: [0.0; 2],
            older: [0.0; 2],
        }
    }

    fn clear(&mut self) {
        (self.newer, self.older) = Default::default();
    }

    /// Filters `input`, and adds it to both `ears`.
    #[inline(always)]
    fn add_to<S: Simd>(&mut self, simd: S, input: &[f32], ears: &mut [[f32; 2]]) {
        let load = f64x2::load_array;
        let (gains, minus_a1, minus_a2) =
            (load(simd, self.gains), load(simd, self.minus_a1), load(simd, self.minus_a2));
        let (mut newer, mut older) = (load(simd, self.newer), load(simd, self.older));
        for (&sample, [left, right]) in input.iter().zip(ears) {
            let inputs = f64x2::splat(simd, f64::from(sample) + BIAS).zip_low(older);
            (newer, older) =
                (newer.mul_add(minus_a1, inputs.mul_add(gains, older * minus_a2)), newer);
            (*left, *right) = (*left + newer[1] as f32, *right + newer[1] as f32);
        }
        (self.newer, self.older) = (newer.to_array(), older.to_array());
    }
}

pub struct Lfe {
    /// How much of each input it takes. Which of them is the LFE channel can change during a sound.
    shares: Average<[f64; MOST_LOUDSPEAKERS]>,
    gains: [Spline<1>; MOST_LOUDSPEAKERS],
    /// With Doppler on, it is as late as the loudspeakers are.
    propagation: Propagation,
    low_pass: LowPass,
    ring_out: RingOut,
    /// Whether it runs in this frame.
    is_on: bool,
}

fn shares_of(settings: &SurroundSettings) -> [f64; MOST_LOUDSPEAKERS] {
    let mut shares = [0.0; MOST_LOUDSPEAKERS];
    for (channel, loudspeaker) in settings.layout.loudspeakers(settings.channel_order).enumerate() {
        if loudspeaker.is_lfe() && !settings.muted[channel] {
            shares[channel] = settings.lfe_db.map_or(0.0, |level| (level * NEPERS_PER_DB).exp());
        }
    }
    shares
}

impl Lfe {
    pub fn new(timing: &Timing, settings: &SurroundSettings) -> Self {
        Self {
            shares: Average::new(shares_of(settings)),
            gains: [Spline::ZERO; MOST_LOUDSPEAKERS],
            propagation: Propagation::new(timing),
            low_pass: LowPass::new(timing.sample_rate),
            ring_out: RingOut::SILENT,
            is_on: false,
        }
    }

    /// Changes to `settings` when the share `phase` of this frame has passed.
    pub fn set(&mut self, settings: &SurroundSettings, phase: f64) {
        self.shares.set(shares_of(settings), phase);
    }

    /// Forgets all sound, and ends the glides of the controls.
    pub fn reset(&mut self) {
        self.shares = Average::new(*self.shares.target());
        self.propagation.stop();
        self.low_pass.clear();
        self.ring_out = RingOut::SILENT;
    }

    /// Starts a frame that moves towards the gain `level`, and the distance of the `ring`.
    pub fn advance(&mut self, context: &FrameContext, ring: &SourceParameters, level: f64) {
        for (gain, share) in self.gains.iter_mut().zip(self.shares.advance()) {
            gain.push([(level * share) as f32]);
        }
        let is_ringing = self.ring_out.is_ringing();
        self.propagation.advance(context.clock, ring.distance.log_metres, ring.doppler, is_ringing);
        self.is_on = is_ringing || !self.gains.iter().all(Spline::is_zero);
        if !self.is_on {
            self.propagation.clear();
        }
    }

    /// Adds these `samples` of the frame to the `buses`.
    pub fn render(
        &mut self,
        context: &FrameContext,
        samples: Range<usize>,
        inputs: &Inputs,
        buses: &mut Buses,
    ) {
        if self.is_on {
            for_each_run!(context.clock, samples, run => self.render_run(run, inputs, buses));
        }
    }

    #[inline(always)]
    fn render_run<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        inputs: &Inputs,
        buses: &mut Buses,
    ) {
        let (mono, timing) = (&mut *buses.scratch.mono, &run.first.clock.timing);
        for index in 0..run.count() {
            let span = run.span(index);
            let mut sum = [span.splat(0.0); 2];
            for (channel, gain) in self.gains.iter().enumerate().take(inputs.count()) {
                if !gain.is_zero() {
                    span.add_scaled(&mut sum, clean(inputs.read(span, channel)).0, gain);
                }
            }
            if clean(sum).1 {
                self.ring_out = RingOut::FULL;
            }
            span.write(&mut mono[span.offset..], sum);
            if self.propagation.is_on() {
                self.propagation.filter(Run { first: span, count: 1 }, mono);
            }
            if !self.ring_out.is_ringing() {
                continue;
            }
            self.low_pass.add_to(
                span.simd,
                &mono[span.offset..][..LEN],
                &mut buses.ears[span.offset..],
            );
            buses.is_fed[span.offset / TILE] = true;
            if span.ends_tile() {
                let own = (RINGING_SECONDS * timing.sample_rate) as usize;
                self.ring_out.end_tile(own + self.propagation.ringing(timing));
                if !self.ring_out.is_ringing() {
                    self.low_pass.clear();
                }
            }
        }
    }
}
