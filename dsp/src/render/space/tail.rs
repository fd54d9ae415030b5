//! The room's late tail: a feedback delay network behind four all-passes.
//!
//! Every delay is longer than a tile, so a tile's output is known before its input is.

use super::network::{Ring, Row, VECTORS, hadamard, low_pass, row, samples};
use super::room::Room;
use crate::math::ears::Ears;
use crate::render::air::pole;
use crate::render::control::Surroundings;
use crate::render::lanes::{Stereo, add_interleaved, store};
use crate::render::spline::Spline;
use crate::render::timing::{TILE, Tile, Timing};
use biquad::{Biquad, Coefficients, DirectForm2Transposed, Q_BUTTERWORTH_F64, Type};
use fearless_simd::{dispatch, prelude::*};
use std::f64::consts::{LN_10, PI};

const LINES: usize = 16;
/// The shortest and the longest line, in seconds. Together they hold enough modes for a hall.
const LENGTHS: [f64; 2] = [0.006, 0.062];
const ALL_PASS_SECONDS: [f64; 4] = [0.00089, 0.00151, 0.00239, 0.00367];
const ALL_PASS_GAIN: f32 = 0.62;
/// Below about this many hertz, a diffuse field is the same at both ears.
const COHERENT_HZ: f64 = 400.0;
/// At full damping, the tail dies this many times as fast at [`DAMPED_HZ`].
const MOST_DAMPING: f64 = 5.0;
const DAMPED_HZ: f64 = 8000.0;
/// Keeps every state clear of denormal numbers.
const BIAS: f32 = 1e-16;

#[repr(C, align(32))]
pub struct Tail {
    /// What the lines give in the current tile, mixed, and the ears' part of that.
    mixed: [[f32; TILE]; LINES],
    output: Ears<[f32; TILE]>,
    all_passes: [Ring; 4],
    lines: [Ring; LINES],
    /// Each line's low-pass: the gain of its input, the first powers of its pole, and its last output.
    gains: [f32; LINES],
    poles: [[f32; 8]; LINES],
    states: [f32; LINES],
    /// How much of the input each line takes.
    inputs: [f32; LINES],
    /// The low-pass of what both ears share, and the high-pass of what each has alone.
    crossover: [DirectForm2Transposed<f64>; 3],
    level: Spline<1>,
    /// The decay and the damping that the low-passes were made for, and the energy that they leave.
    tuning: ([f64; 2], f64),
    awake_for: usize,
    is_clear: bool,
    sample_rate: f64,
}

impl Tail {
    /// The seconds until a room of this `decay` is down by 90 dB.
    pub fn seconds(decay: f64) -> f64 {
        1.5 * decay + 0.1
    }

    pub fn new(timing: Timing) -> Self {
        let rate = timing.sample_rate;
        let length = |line: usize| {
            LENGTHS[0]
                * (LENGTHS[1] / LENGTHS[0]).powf((line as f64 / (LINES - 1) as f64).powf(0.75))
        };
        // Stepping by 7 keeps lines of like length apart in the mixing matrix.
        let lines: [Ring; LINES] =
            std::array::from_fn(|line| Ring::new(length(7 * line % LINES), rate));
        // Each line takes the input that keeps the energy coming back at an even rate: it stands for
        // the time up to the next longer line, less what second passes bring by then.
        let lengths = lines.each_ref().map(|line| line.samples.len() as f32);
        let shortest = lengths.into_iter().fold(f32::MAX, f32::min);
        let shares = lengths.map(|own| {
            let gap = lengths
                .into_iter()
                .filter(|&other| other != own)
                .map(|other| (other - own).abs())
                .fold(own, f32::min);
            gap * lengths.into_iter().filter(|&other| other > own - shortest).count() as f32
        });
        let total: f32 = shares.iter().sum();
        // A bent function: these signs resemble every row of the matrix equally little.
        let sign = |line: usize| {
            if (line & (line >> 2)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
        };
        let filter = |kind: Type<f64>| {
            let made = Coefficients::from_normalized_params(
                kind,
                2.0 * COHERENT_HZ / rate,
                Q_BUTTERWORTH_F64,
            );
            DirectForm2Transposed::new(made.expect("400 Hz is below half of any sample rate"))
        };
        Self {
            all_passes: ALL_PASS_SECONDS.map(|seconds| Ring::new(seconds, rate)),
            inputs: std::array::from_fn(|line| sign(line) * (shares[line] / total).sqrt()),
            lines,
            gains: [0.0; LINES],
            poles: [[0.0; 8]; LINES],
            states: [0.0; LINES],
            crossover: [Type::LowPass, Type::HighPass, Type::HighPass].map(filter),
            mixed: [[0.0; TILE]; LINES],
            output: Ears::new([0.0; TILE], [0.0; TILE]),
            level: Spline::ZERO,
            tuning: ([0.0; 2], 1.0),
            awake_for: 0,
            is_clear: true,
            sample_rate: rate,
        }
    }

    pub fn is_awake(&self) -> bool {
        self.awake_for > 0
    }

    pub fn silence(&mut self) {
        (self.awake_for, self.level) = (0, Spline::ZERO);
    }

    /// Starts a frame that moves towards `surroundings`, at the output `gain`.
    pub fn advance(&mut self, surroundings: &Surroundings, gain: f64) {
        if surroundings.room == 0.0 || gain == 0.0 {
            self.level.push([0.0]);
            self.awake_for *= usize::from(!self.level.is_zero());
            return;
        }
        if self.tuning.0 != [surroundings.decay, surroundings.damping] {
            self.tune(surroundings.decay, surroundings.damping);
        }
        let level = (Room::new(surroundings).tail_energy() / self.tuning.1).sqrt();
        self.level.push([(gain * surroundings.room * level) as f32]);
    }

    fn tune(&mut self, decay: f64, damping: f64) {
        let sine_squared =
            |hz: f64| (PI * hz.min(0.45 * self.sample_rate) / self.sample_rate).sin().powi(2);
        let (middle, treble) = (sine_squared(1000.0), sine_squared(DAMPED_HZ));
        let (mut first_pass, mut each_pass) = (0.0, 0.0);
        for (index, line) in self.lines.iter().enumerate() {
            // The log of the power that one pass takes at 1 kHz. The bass may not ring much longer.
            let loss = 6.0 * LN_10 * line.samples.len() as f64 / (decay * self.sample_rate);
            let wanted =
                ((MOST_DAMPING - 1.0) * damping * loss).min(20.0).exp_m1() / (treble - middle);
            let strength = wanted.min((0.08 * loss).exp_m1() / middle);
            let (power, pole) = ((-loss).exp(), pole(strength));
            // A quarter makes the matrix lossless.
            self.gains[index] =
                (0.25 * (1.0 - pole) * (power * (1.0 + strength * middle)).sqrt()) as f32;
            self.poles[index] = std::array::from_fn(|n| match pole.powi(n as i32 + 1) {
                power if power > 1e-9 => power as f32,
                _ => 0.0,
            });
            first_pass += f64::from(self.inputs[index].powi(2)) * power / LINES as f64;
            each_pass += power / LINES as f64;
        }
        self.tuning = ([decay, damping], first_pass / (1.0 - each_pass));
    }

    /// Adds this tile of the tail to `sum`, and takes the tile's `input` if there is any.
    pub fn add_to(&mut self, tile: &Tile, input: Option<&[f32; TILE]>, sum: &mut Stereo) {
        if self.level.is_zero() || (input.is_none() && !self.is_awake()) {
            return;
        }
        if !self.is_awake() && !self.is_clear {
            self.all_passes
                .iter_mut()
                .chain(&mut self.lines)
                .for_each(|ring| ring.samples.fill(0.0));
            self.crossover.iter_mut().for_each(Biquad::reset_state);
            (self.states, self.mixed, self.is_clear) = ([0.0; LINES], [[0.0; TILE]; LINES], true);
            self.output = Ears::new([0.0; TILE], [0.0; TILE]);
        }
        add_interleaved(tile, &self.output, &self.level, &mut sum.0);
        if tile.is_whole {
            let ringing = (Self::seconds(self.tuning.0[0]) * self.sample_rate) as usize;
            self.awake_for =
                if input.is_some() { ringing } else { self.awake_for.saturating_sub(TILE) };
            self.is_clear = false;
            dispatch!(tile.level, simd => self.step(simd, input.copied().unwrap_or([BIAS; TILE])));
        }
    }

    /// Feeds the lines, and makes the next tile's output.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, input: [f32; TILE]) {
        let mut input: Row<S> = row(simd, &input);
        for ring in &mut self.all_passes {
            let (delayed, mut fed) = (row(simd, &ring.read()), input);
            for n in 0..VECTORS {
                fed[n] = delayed[n].mul_add(ALL_PASS_GAIN, input[n]);
                input[n] = fed[n].mul_add(-ALL_PASS_GAIN, delayed[n]);
            }
            ring.write(&samples(fed));
        }
        let mut rows = [input; LINES];
        for (line, ring) in self.lines.iter_mut().enumerate() {
            let mut fed = row(simd, &self.mixed[line]);
            for n in 0..VECTORS {
                fed[n] = input[n].mul_add(self.inputs[line], fed[n]);
            }
            ring.write(&samples(fed));
            rows[line] = row(simd, &ring.read());
        }
        for (line, row) in rows.iter_mut().enumerate() {
            low_pass(simd, self.gains[line], &self.poles[line], &mut self.states[line], row);
        }
        // The Hadamard matrix of 16 is that of 4, along both sides of a square.
        for n in 0..VECTORS {
            let mut column = [input[n]; LINES];
            for first in [0, 4, 8, 12] {
                let four = hadamard([
                    rows[first][n],
                    rows[first + 1][n],
                    rows[first + 2][n],
                    rows[first + 3][n],
                ]);
                column[first..first + 4].copy_from_slice(&four);
            }
            for first in 0..4 {
                let four = hadamard([
                    column[first],
                    column[first + 4],
                    column[first + 8],
                    column[first + 12],
                ]);
                for (step, value) in four.into_iter().enumerate() {
                    store(&mut self.mixed[first + 4 * step], 8 * n, value);
                }
            }
        }
        let [mut shared, mut left, mut right] = self.crossover;
        for n in 0..TILE {
            let both = shared.run(self.mixed[3][n].into());
            self.output.left[n] = (both + left.run(self.mixed[6][n].into())) as f32;
            self.output.right[n] = (both + right.run(self.mixed[13][n].into())) as f32;
        }
        self.crossover = [shared, left, right];
    }
}
