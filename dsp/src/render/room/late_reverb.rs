//! The room's late reverb: a feedback delay network behind four all-passes.
//!
//! Every line is longer than a frame, so a frame's output is known before its input is. The network
//! therefore takes a whole frame's step at the end of each.

use super::acoustics::Acoustics;
use super::crossover::Crossover;
use super::decay::LossFilters;
use super::network::{LINES, Ring, hadamard};
use crate::ears::Ears;
use crate::render::buffer::Buffer;
use crate::render::control::Spline;
use crate::render::ring_out::RingOut;
use crate::render::span::Span;
use crate::render::timing::{Clock, TILE, Timing};
use fearless_simd::{dispatch, prelude::*};

/// The shortest and the longest line, in seconds. Together they hold enough modes for a hall.
const SHORTEST_LINE: f64 = 0.006;
const LONGEST_LINE: f64 = 0.062;
/// The lengths between lie on a logarithmic scale, at their rank's share to this power. Under 1 it
/// makes more of them long, which gives more modes for the same first echo.
const LENGTH_SKEW: f64 = 0.75;
/// The lines take the ranks in steps of this, which keeps those of like length apart in the matrix.
const RANK_STRIDE: usize = 7;
/// The all-passes turn a click into dense echoes before it reaches the lines. Their lengths in seconds
/// are in no simple ratio.
const ALL_PASS_SECONDS: [f64; 4] = [0.00089, 0.00151, 0.00239, 0.00367];
/// No delay is shorter than a tile. Below this sample rate, all-passes that long would ring on after
/// the room has died away, so there are none.
const LOWEST_ALL_PASS_RATE: f64 = 8000.0;
/// Near the inverse of the golden ratio, at which an all-pass's first two echoes are equally loud.
const ALL_PASS_GAIN: f32 = 0.62;
/// The rows of the mixing matrix that both ears share, and that each has alone. Any three rows are
/// uncorrelated; the first row, which is a plain sum, is avoided.
const SHARED_ROW: usize = 3;
const OWN_ROWS: Ears<usize> = Ears::new(6, 13);
/// The late reverb ends once it is down by 90 dB, which takes this many decay times.
const DECAY_TIMES: f64 = 1.5;
/// And the seconds that sound may take to come out of the all-passes and the longest line first.
const FIRST_PASS_SECONDS: f64 = 0.1;
/// Keeps every state clear of denormal numbers.
const BIAS: f32 = 1e-16;

pub struct LateReverb {
    /// The current frame's input, as far as it has arrived.
    input: Buffer<f32>,
    /// What comes out of each line in the current frame, after the mixing matrix, one line after another.
    mixed: Buffer<f32>,
    /// The ears' part of that.
    output: Ears<Buffer<f32>>,
    all_passes: Vec<Ring>,
    lines: [Ring; LINES],
    losses: LossFilters,
    /// How much of the input each line takes.
    inputs: [f32; LINES],
    crossover: Crossover,
    /// The gain of the input, which gives the late reverb its room's energy. It acts before the lines, so
    /// that a new room does not change the level of what is already ringing.
    send: Spline<1>,
    /// The gain of the output.
    level: Spline<1>,
    ring_out: RingOut,
    sample_rate: f64,
}

impl LateReverb {
    /// The seconds until a room of this `decay` is down by 90 dB.
    pub fn seconds(decay: f64) -> f64 {
        DECAY_TIMES * decay + FIRST_PASS_SECONDS
    }

    pub fn new(timing: &Timing) -> Self {
        let rate = timing.sample_rate;
        let seconds = |rank: usize| {
            let share = (rank as f64 / (LINES - 1) as f64).powf(LENGTH_SKEW);
            SHORTEST_LINE * (LONGEST_LINE / SHORTEST_LINE).powf(share)
        };
        let lines: [Ring; LINES] =
            std::array::from_fn(|line| Ring::new(seconds(RANK_STRIDE * line % LINES), rate));
        // Each line takes the input that keeps the energy coming back at an even rate: it stands for
        // the time up to the next longer line, less what second passes bring by then.
        let lengths = lines.each_ref().map(|line| line.delay as f32);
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
        let all_passes = ALL_PASS_SECONDS.iter().filter(|_| rate >= LOWEST_ALL_PASS_RATE);
        Self {
            all_passes: all_passes.map(|&seconds| Ring::new(seconds, rate)).collect(),
            inputs,
            losses: LossFilters::new(lengths.map(f64::from), inputs, timing),
            lines,
            crossover: Crossover::new(rate),
            input: Buffer::new(timing.frame),
            mixed: Buffer::new(LINES * timing.frame),
            output: Ears::new(Buffer::new(timing.frame), Buffer::new(timing.frame)),
            level: Spline::ZERO,
            send: Spline::ZERO,
            ring_out: RingOut::SILENT,
            sample_rate: rate,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.ring_out.is_ringing()
    }

    /// Forgets all sound.
    pub fn silence(&mut self) {
        if self.is_ringing() {
            self.clear();
        }
    }

    #[cold]
    fn clear(&mut self) {
        self.all_passes.iter_mut().chain(&mut self.lines).for_each(Ring::clear);
        self.crossover = Crossover::new(self.sample_rate);
        self.losses.clear();
        for frame in [&mut self.mixed, &mut self.output.left, &mut self.output.right] {
            frame.fill(0.0);
        }
        self.ring_out = RingOut::SILENT;
    }

    /// Starts a frame that moves towards `room`.
    pub fn advance(&mut self, room: &Acoustics) {
        if !room.is_on() && self.level.is_zero() {
            return;
        }
        self.losses.advance(room.parameters.decay, room.parameters.damping);
        if !self.is_ringing() {
            self.losses.settle();
        }
        let send = (room.shoebox.reverb_energy() / self.losses.energy()).sqrt();
        self.send.push([if room.parameters.amount > 0.0 { send as f32 } else { 0.0 }]);
        self.level = room.amount;
        if self.level.is_zero() {
            self.send = Spline::ZERO;
            self.silence();
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.level.is_zero()
    }

    /// Takes the span off the `bus`, and adds that of the late reverb to `ears`. Both begin with it.
    #[inline(always)]
    pub fn add_to<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        bus: &mut [f32],
        ears: Ears<&mut [f32]>,
    ) {
        let first = span.offset;
        span.write(&mut self.input[first..], span.scaled(span.read(bus), &self.send));
        span.write(bus, [span.splat(0.0); 2]);
        for (ear, output) in [(ears.left, &self.output.left), (ears.right, &self.output.right)] {
            let mut sum = span.read(ear);
            span.add_scaled(&mut sum, span.read(&output[first..]), &self.level);
            span.write(ear, sum);
        }
        if first + LEN == self.input.len() {
            self.end_frame(span.clock);
        }
    }

    #[inline(never)]
    fn end_frame(&mut self, clock: &Clock) {
        if self.input.iter().any(|&sample| sample != 0.0) {
            self.ring_out = RingOut::FULL;
        }
        if self.is_ringing() {
            dispatch!(clock.level, simd => self.step(Span { simd, clock, offset: 0 }));
            let ringing = (Self::seconds(self.losses.decay()) * self.sample_rate) as usize;
            (0..clock.timing.frame / TILE).for_each(|_| self.ring_out.end_tile(ringing));
            if !self.is_ringing() {
                self.clear();
            }
        }
    }

    /// Feeds the lines, and makes the next frame's output. `tile` is the frame's first.
    #[inline(always)]
    fn step<S: Simd>(&mut self, tile: Span<S, TILE>) {
        let frame = self.input.len();
        for samples in self.input.as_chunks_mut::<TILE>().0 {
            let [early, late] = tile.read(samples);
            let mut input = [early + BIAS, late + BIAS];
            for ring in &mut self.all_passes {
                let (delayed, mut fed) = (ring.read(tile, 0), input);
                for n in 0..2 {
                    fed[n] = delayed[n].mul_add(ALL_PASS_GAIN, input[n]);
                    input[n] = fed[n].mul_add(-ALL_PASS_GAIN, delayed[n]);
                }
                ring.write(tile, fed);
            }
            tile.write(samples, input);
        }
        let rows = self.mixed.chunks_exact(frame);
        for ((ring, row), &gain) in self.lines.iter_mut().zip(rows).zip(&self.inputs) {
            for (mixed, input) in
                row.as_chunks::<TILE>().0.iter().zip(self.input.as_chunks::<TILE>().0)
            {
                let (mixed, input) = (tile.read(mixed), tile.read(input));
                ring.write(
                    tile,
                    [input[0].mul_add(gain, mixed[0]), input[1].mul_add(gain, mixed[1])],
                );
            }
        }
        self.losses.filter(tile, &self.lines, &mut self.mixed);
        // The Hadamard matrix of 16 is that of 4, along both sides of a square.
        for four_rows in self.mixed.chunks_exact_mut(4 * frame) {
            hadamard(tile.simd, four_rows);
        }
        hadamard(tile.simd, &mut self.mixed);
        let row = |line: usize| &self.mixed[line * frame..][..frame];
        let output = Ears::new(&mut *self.output.left, &mut *self.output.right);
        self.crossover.filter(tile.simd, row(SHARED_ROW), OWN_ROWS.map(row), output);
    }
}
