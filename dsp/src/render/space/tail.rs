//! The room's late tail: a feedback delay network behind four all-passes.
//!
//! Every delay is longer than a tile, so a tile's output is known before its input is.

use super::decay::LossFilters;
use super::network::{LINES, Ring, Row, VECTORS, hadamard, row, samples};
use super::room::Room;
use crate::ears::Ears;
use crate::render::control::Surroundings;
use crate::render::lanes::{Cubic, MONO_OFFSETS, Stereo, add_interleaved, store, times};
use crate::render::spline::Spline;
use crate::render::timing::{TILE, Tile, Timing};
use biquad::{Biquad, Coefficients, DirectForm2Transposed, Q_BUTTERWORTH_F64, Type};
use fearless_simd::{dispatch, prelude::*};

/// The shortest and the longest line, in seconds. Together they hold enough modes for a hall.
const LENGTHS: [f64; 2] = [0.006, 0.062];
const ALL_PASS_SECONDS: [f64; 4] = [0.00089, 0.00151, 0.00239, 0.00367];
/// No delay is shorter than a tile. Below this sample rate, all-passes that long would ring on after
/// the room has died away, so there are none.
const LOWEST_ALL_PASS_RATE: f64 = 8000.0;
const ALL_PASS_GAIN: f32 = 0.62;
/// Below about this many hertz, a diffuse field is the same at both ears.
const COHERENT_HZ: f64 = 400.0;
/// Keeps every state clear of denormal numbers.
const BIAS: f32 = 1e-16;

#[repr(C, align(32))]
pub struct Tail {
    /// What the lines give in the current tile, mixed, and the ears' part of that.
    mixed: [[f32; TILE]; LINES],
    output: Ears<[f32; TILE]>,
    all_passes: Vec<Ring>,
    lines: [Ring; LINES],
    losses: LossFilters,
    /// How much of the input each line takes.
    inputs: [f32; LINES],
    /// The low-pass of what both ears share, and the high-pass of what each has alone.
    crossover: [DirectForm2Transposed<f64>; 3],
    /// The gain of the input, which gives the tail its room's energy. It acts before the lines, so
    /// that a new room does not change the level of what is already ringing.
    send: Spline<1>,
    /// The gain of the output.
    level: Spline<1>,
    /// How much of its way down to silence the sound in the lines has yet to go, from 1 to 0.
    ringing: f64,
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
        let inputs: [f32; LINES] =
            std::array::from_fn(|line| sign(line) * (shares[line] / total).sqrt());
        let filter = |kind: Type<f64>| {
            let made = Coefficients::from_normalized_params(
                kind,
                2.0 * COHERENT_HZ / rate,
                Q_BUTTERWORTH_F64,
            );
            DirectForm2Transposed::new(made.expect("400 Hz is below half of any sample rate"))
        };
        let all_passes = ALL_PASS_SECONDS.iter().filter(|_| rate >= LOWEST_ALL_PASS_RATE);
        Self {
            all_passes: all_passes.map(|&seconds| Ring::new(seconds, rate)).collect(),
            inputs,
            losses: LossFilters::new(lengths.map(f64::from), inputs, rate),
            lines,
            crossover: [Type::LowPass, Type::HighPass, Type::HighPass].map(filter),
            mixed: [[0.0; TILE]; LINES],
            output: Ears::new([0.0; TILE], [0.0; TILE]),
            level: Spline::ZERO,
            send: Spline::ZERO,
            ringing: 0.0,
            is_clear: true,
            sample_rate: rate,
        }
    }

    pub fn is_awake(&self) -> bool {
        self.ringing > 0.0
    }

    pub fn silence(&mut self) {
        (self.ringing, self.send, self.level) = (0.0, Spline::ZERO, Spline::ZERO);
    }

    /// Starts a frame that moves towards `surroundings`, at the output `gain`.
    pub fn advance(&mut self, surroundings: &Surroundings, gain: f64) {
        self.losses.advance(surroundings.decay, surroundings.damping);
        if !self.is_awake() {
            self.losses.settle();
        }
        let level = gain * surroundings.room;
        let energy = if level > 0.0 { Room::new(surroundings).tail_energy() } else { 0.0 };
        self.send.push([(energy / self.losses.energy()).sqrt() as f32]);
        self.level.push([level as f32]);
        if self.level.is_zero() {
            self.ringing = 0.0;
        }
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
            self.losses.clear();
            (self.mixed, self.is_clear) = ([[0.0; TILE]; LINES], true);
            self.output = Ears::new([0.0; TILE], [0.0; TILE]);
        }
        add_interleaved(tile, &self.output, &self.level, &mut sum.0);
        if tile.is_whole {
            let fall = TILE as f64 / (Self::seconds(self.losses.decay()) * self.sample_rate);
            self.ringing = if input.is_some() { 1.0 } else { self.ringing - fall };
            self.is_clear = false;
            dispatch!(tile.level, simd => self.step(simd, tile, input.unwrap_or(&[0.0; TILE])));
        }
    }

    /// Feeds the lines, and makes the next tile's output.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, tile: &Tile, input: &[f32; TILE]) {
        let (mut input, send) = (row(simd, input), Cubic::spread(simd, &self.send.terms, [0; 8]));
        for (n, vector) in input.iter_mut().enumerate() {
            *vector = vector.mul_add(send.at(times(simd, tile, 8 * n, MONO_OFFSETS)), BIAS);
        }
        for ring in &mut self.all_passes {
            let (delayed, mut fed) = (row(simd, &ring.read()), input);
            for n in 0..VECTORS {
                fed[n] = delayed[n].mul_add(ALL_PASS_GAIN, input[n]);
                input[n] = fed[n].mul_add(-ALL_PASS_GAIN, delayed[n]);
            }
            ring.write(&samples(fed));
        }
        let mut rows: [Row<S>; LINES] = [input; LINES];
        for (line, ring) in self.lines.iter_mut().enumerate() {
            let mut fed = row(simd, &self.mixed[line]);
            for n in 0..VECTORS {
                fed[n] = input[n].mul_add(self.inputs[line], fed[n]);
            }
            ring.write(&samples(fed));
            rows[line] = row(simd, &ring.read());
        }
        self.losses.filter(simd, tile, &mut rows);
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
