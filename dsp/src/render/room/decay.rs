//! The low-pass in each line of the late reverb, which sets how fast each frequency dies away.

use super::network::{LINES, LowPass, Ring};
use crate::render::air::pole;
use crate::render::buffer::Buffer;
use crate::render::control::Spline;
use crate::render::span::Span;
use crate::render::timing::{TILE, Timing};
use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::{LN_10, PI};

/// The decay time is that at this many hertz.
const MIDDLE_HZ: f64 = 1000.0;
/// At full damping, the late reverb dies this many times as fast at [`DAMPED_HZ`].
const MOST_DAMPING: f64 = 5.0;
const DAMPED_HZ: f64 = 8000.0;
/// However strong the damping, the bass loses at most this share less than the middle does.
const MOST_BASS_RISE: f64 = 0.08;
/// The gain that makes the Hadamard matrix of 16 lossless.
const MATRIX_GAIN: f64 = 0.25;

/// The filters for one decay time and damping.
struct Tuning {
    decay: f64,
    damping: f64,
    /// Each line's gain at 0 Hz, and its pole.
    gains: [f32; LINES],
    poles: [f32; LINES],
    filters: [LowPass; LINES],
    /// The energy that the late reverb gives back for a unit of input.
    energy: f64,
}

pub struct LossFilters {
    /// Each line's length in samples, and its gain for the late reverb's input.
    lengths: [f64; LINES],
    inputs: [f32; LINES],
    sample_rate: f64,
    tuning: Tuning,
    /// The gains and poles on their way to the tuning's. A step in them would click, and the click
    /// would ring on in the late reverb.
    gains: Spline<LINES>,
    poles: Spline<LINES>,
    is_gliding: bool,
    /// Each filter's last four outputs, and room for a frame of one.
    last: [[f32; 4]; LINES],
    spare: Buffer<f32>,
}

impl Tuning {
    fn new(
        decay: f64,
        damping: f64,
        lengths: &[f64; LINES],
        inputs: &[f32; LINES],
        rate: f64,
    ) -> Self {
        // At low rates both frequencies stay under half the rate, and apart.
        let sine_squared = |hz: f64, most: f64| (PI * (hz / rate).min(most)).sin().powi(2);
        let (middle, treble) = (sine_squared(MIDDLE_HZ, 0.25), sine_squared(DAMPED_HZ, 0.45));
        let (mut gains, mut poles) = ([0.0; LINES], [0.0; LINES]);
        let (mut first_pass, mut each_pass) = (0.0, 0.0);
        for line in 0..LINES {
            // The log of the power that one pass takes in the middle. In the decay time, 60 dB go.
            let loss = 6.0 * LN_10 * lengths[line] / (decay * rate);
            let wanted = ((MOST_DAMPING - 1.0) * damping * loss).exp_m1() / (treble - middle);
            let strength = wanted.min((MOST_BASS_RISE * loss).exp_m1() / middle);
            let power = (-loss).exp();
            gains[line] = (MATRIX_GAIN * (power * (1.0 + strength * middle)).sqrt()) as f32;
            poles[line] = pole(strength) as f32;
            first_pass += f64::from(inputs[line].powi(2)) * power / LINES as f64;
            each_pass += power / LINES as f64;
        }
        let filters = std::array::from_fn(|line| LowPass::new(gains[line], poles[line]));
        Self { decay, damping, gains, poles, filters, energy: first_pass / (1.0 - each_pass) }
    }
}

impl LossFilters {
    /// The filters for lines of these `lengths` in samples, which take the input at the gains `inputs`.
    pub fn new(lengths: [f64; LINES], inputs: [f32; LINES], timing: &Timing) -> Self {
        let sample_rate = timing.sample_rate;
        let tuning = Tuning::new(1.0, 0.0, &lengths, &inputs, sample_rate);
        Self {
            lengths,
            inputs,
            sample_rate,
            gains: Spline::constant(tuning.gains),
            poles: Spline::constant(tuning.poles),
            tuning,
            is_gliding: false,
            last: [[0.0; 4]; LINES],
            spare: Buffer::new(timing.frame),
        }
    }

    /// The decay time in seconds that was last asked for.
    pub fn decay(&self) -> f64 {
        self.tuning.decay
    }

    /// The energy that the late reverb then gives back for a unit of input.
    pub fn energy(&self) -> f64 {
        self.tuning.energy
    }

    pub fn clear(&mut self) {
        self.last = [[0.0; 4]; LINES];
    }

    /// Ends any glide at once, which is inaudible while the lines are empty.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.is_gliding) {
            self.gains = Spline::constant(self.tuning.gains);
            self.poles = Spline::constant(self.tuning.poles);
        }
    }

    /// Starts a frame that moves towards a `decay` time and a `damping`.
    pub fn advance(&mut self, decay: f64, damping: f64) {
        if (decay, damping) != (self.tuning.decay, self.tuning.damping) {
            self.tuning =
                Tuning::new(decay, damping, &self.lengths, &self.inputs, self.sample_rate);
        } else if !self.is_gliding {
            return;
        }
        self.gains.push(self.tuning.gains);
        self.poles.push(self.tuning.poles);
        self.is_gliding = !(self.gains.is_steady() && self.poles.is_steady());
    }

    /// Filters the next frame of each of the `lines` into `rows`, one after another. `tile` is the
    /// first of a frame.
    #[inline(always)]
    pub fn filter<S: Simd>(
        &mut self,
        tile: Span<S, TILE>,
        lines: &[Ring; LINES],
        rows: &mut [f32],
    ) {
        if self.is_gliding {
            return self.glide(tile, lines, rows);
        }
        for (line, row) in rows.chunks_exact_mut(self.spare.len()).enumerate() {
            let filter = self.tuning.filters[line];
            for (index, samples) in self.spare.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                tile.write(samples, filter.feed_forward(tile, lines[line].window(index * TILE)));
            }
            filter.feed_back(tile.simd, &self.spare, &mut self.last[line], row);
        }
    }

    /// The slower way, with another gain and pole at every sample. The lanes then hold the lines.
    #[inline(always)]
    fn glide<S: Simd>(&mut self, tile: Span<S, TILE>, lines: &[Ring; LINES], rows: &mut [f32]) {
        let (simd, frame) = (tile.simd, self.spare.len());
        for (line, row) in lines.iter().zip(rows.chunks_exact_mut(frame)) {
            for start in (0..frame).step_by(TILE) {
                tile.write(&mut row[start..], line.read(tile, start));
            }
        }
        let mut state = f32x16::from_fn(simd, |line| self.last[line][3]);
        for n in 0..frame {
            let fade = tile.clock.fades.at(n);
            let (gains, poles): (f32x16<S>, f32x16<S>) =
                (self.gains.at(simd, fade), self.poles.at(simd, fade));
            let input = gains * f32x16::from_fn(simd, |line| rows[line * frame + n]);
            state = poles.mul_add(state - input, input);
            for (line, value) in state.to_array().into_iter().enumerate() {
                rows[line * frame + n] = value;
            }
        }
        for (last, row) in self.last.iter_mut().zip(rows.chunks_exact(frame)) {
            last.copy_from_slice(&row[frame - 4..]);
        }
    }
}
