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
use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};
use fearless_simd::Simd;
use std::f64::consts::PI;
use std::ops::Range;
use tragus_math::NEPERS_PER_DB;

/// The channel's band ends here. The filter is a Butterworth low-pass of the fourth order.
const CUTOFF_HZ: f64 = 120.0;
/// The seconds in which that falls by 140 dB.
pub const RINGING_SECONDS: f64 = 0.06;
/// Keeps the filters clear of denormal numbers while a sound is on its way.
const BIAS: f64 = 1e-30;

pub struct Lfe {
    /// How much of each input it takes. Which of them is the LFE channel can change during a sound.
    shares: Average<[f64; MOST_LOUDSPEAKERS]>,
    gains: [Spline<1>; MOST_LOUDSPEAKERS],
    /// With Doppler on, it is as late as the loudspeakers are.
    propagation: Propagation,
    low_pass: [DirectForm2Transposed<f64>; 2],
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
        let section = |pole_angle: f64| {
            let (cutoff, q) = (2.0 * CUTOFF_HZ / timing.sample_rate, 0.5 / pole_angle.cos());
            let coefficients = Coefficients::from_normalized_params(Type::LowPass, cutoff, q);
            DirectForm2Transposed::new(coefficients.expect("every rate is above twice the cutoff"))
        };
        Self {
            shares: Average::new(shares_of(settings)),
            gains: [Spline::ZERO; MOST_LOUDSPEAKERS],
            propagation: Propagation::new(timing),
            low_pass: [PI / 8.0, 3.0 * PI / 8.0].map(section),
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
        self.low_pass.iter_mut().for_each(Biquad::reset_state);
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
            let [mut first, mut second] = self.low_pass;
            for (ears, &sample) in
                buses.ears[span.offset..][..LEN].iter_mut().zip(&mono[span.offset..])
            {
                let bass = second.run(first.run(f64::from(sample) + BIAS)) as f32;
                *ears = ears.map(|ear| ear + bass);
            }
            (self.low_pass, buses.is_fed[span.offset / TILE]) = ([first, second], true);
            if span.ends_tile() {
                let own = (RINGING_SECONDS * timing.sample_rate) as usize;
                self.ring_out.end_tile(own + self.propagation.ringing(timing));
                if !self.ring_out.is_ringing() {
                    self.low_pass.iter_mut().for_each(Biquad::reset_state);
                }
            }
        }
    }
}
