//! The room's late tail: a feedback delay network behind four all-passes.
//!
//! Every delay is longer than a tile, so a tile's output is known before its input is.

use super::acoustics::Acoustics;
use super::crossover::Crossover;
use super::decay::LossFilters;
use super::network::{LINES, Ring, hadamard};
use crate::ears::Ears;
use crate::render::control::Spline;
use crate::render::lanes::MONO_LANES;
use crate::render::ring_out::RingOut;
use crate::render::span::Span;
use crate::render::timing::{Clock, TILE, Timing};
use fearless_simd::{dispatch, f32x16, prelude::*};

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
/// The tail ends once it is down by 90 dB, which takes this many decay times.
const DECAY_TIMES: f64 = 1.5;
/// And the seconds that sound may take to come out of the all-passes and the longest line first.
const FIRST_PASS_SECONDS: f64 = 0.1;
/// Keeps every state clear of denormal numbers.
const BIAS: f32 = 1e-16;

#[repr(C, align(64))]
pub struct Tail {
    /// What the lines give in the current tile, that after the matrix, and the ears' part of it.
    filtered: [[f32; TILE]; LINES],
    mixed: [[f32; TILE]; LINES],
    output: Ears<[f32; TILE]>,
    /// The input of the current tile, as far as it has arrived.
    input: [f32; TILE],
    all_passes: Vec<Ring>,
    lines: [Ring; LINES],
    losses: LossFilters,
    /// How much of the input each line takes.
    inputs: [f32; LINES],
    crossover: Crossover,
    /// The gain of the input, which gives the tail its room's energy. It acts before the lines, so
    /// that a new room does not change the level of what is already ringing.
    send: Spline<1>,
    /// The gain of the output.
    level: Spline<1>,
    ring_out: RingOut,
    sample_rate: f64,
}

impl Tail {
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
            losses: LossFilters::new(lengths.map(f64::from), inputs, rate),
            lines,
            crossover: Crossover::new(rate),
            input: [0.0; TILE],
            filtered: [[0.0; TILE]; LINES],
            mixed: [[0.0; TILE]; LINES],
            output: Ears::new([0.0; TILE], [0.0; TILE]),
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
        self.input = [0.0; TILE];
        if self.is_ringing() {
            self.clear();
        }
    }

    #[cold]
    fn clear(&mut self) {
        self.all_passes.iter_mut().chain(&mut self.lines).for_each(Ring::clear);
        self.crossover = Crossover::new(self.sample_rate);
        (self.filtered, self.ring_out) = ([[0.0; TILE]; LINES], RingOut::SILENT);
        (self.mixed, self.output) = ([[0.0; TILE]; LINES], Ears::new([0.0; TILE], [0.0; TILE]));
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
        let send = (room.shoebox.tail_energy() / self.losses.energy()).sqrt();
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

    /// Takes the span off the `bus`, and adds that of the tail to `ears`. Both begin with it.
    #[inline(always)]
    pub fn add_to<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        bus: &mut [f32],
        ears: Ears<&mut [f32]>,
    ) {
        let first = span.within_tile();
        span.write(&mut self.input[first..], span.scaled(span.read(bus), &self.send));
        span.write(bus, [span.splat(0.0); 2]);
        for (ear, output) in [(ears.left, &self.output.left), (ears.right, &self.output.right)] {
            let mut sum = span.read(ear);
            span.add_scaled(&mut sum, span.read(&output[first..]), &self.level);
            span.write(ear, sum);
        }
        if span.ends_tile() {
            self.end_tile(span.clock, span.offset - first);
        }
    }

    /// Ends the tile that began at `offset` in the frame.
    #[inline(never)]
    fn end_tile(&mut self, clock: &Clock, offset: usize) {
        if self.input != [0.0; TILE] {
            self.ring_out = RingOut::FULL;
        }
        if self.is_ringing() {
            dispatch!(clock.level, simd => self.step(Span { simd, clock, offset }));
            self.ring_out
                .end_tile((Self::seconds(self.losses.decay()) * self.sample_rate) as usize);
            if !self.is_ringing() {
                self.clear();
            }
        }
    }

    /// Feeds the lines, and makes the next tile's output.
    #[inline(always)]
    fn step<S: Simd>(&mut self, tile: Span<S, TILE>) {
        let mut input = tile.read(&self.input);
        input = [input[0] + BIAS, input[1] + BIAS];
        for ring in &mut self.all_passes {
            let (delayed, mut fed) = (ring.read(tile), input);
            for n in 0..2 {
                fed[n] = delayed[n].mul_add(ALL_PASS_GAIN, input[n]);
                input[n] = fed[n].mul_add(-ALL_PASS_GAIN, delayed[n]);
            }
            ring.write(tile, fed);
        }
        for ((ring, mixed), &gain) in self.lines.iter_mut().zip(&self.mixed).zip(&self.inputs) {
            let [early, late] = tile.read(mixed);
            ring.write(tile, [input[0].mul_add(gain, early), input[1].mul_add(gain, late)]);
        }
        self.losses.filter(tile, &self.lines, &mut self.filtered, &mut self.mixed);
        // The Hadamard matrix of 16 is that of 4, along both sides of a square.
        for start in [0, MONO_LANES] {
            for first in [0, 4, 8, 12] {
                let rows = [first, first + 1, first + 2, first + 3];
                store_rows(
                    tile,
                    &mut self.mixed,
                    rows,
                    start,
                    hadamard(load_rows(tile, &self.filtered, rows, start)),
                );
            }
            for first in 0..4 {
                let rows = [first, first + 4, first + 8, first + 12];
                let mixed = hadamard(load_rows(tile, &self.mixed, rows, start));
                store_rows(tile, &mut self.mixed, rows, start, mixed);
            }
        }
        let own = Ears::new(&self.mixed[OWN_ROWS.left], &self.mixed[OWN_ROWS.right]);
        self.crossover.filter(tile.simd, &self.mixed[SHARED_ROW], own, &mut self.output);
    }
}

/// The vector at `start` in each of four `rows` of `lines`.
#[inline(always)]
fn load_rows<S: Simd>(
    tile: Span<S, TILE>,
    lines: &[[f32; TILE]; LINES],
    rows: [usize; 4],
    start: usize,
) -> [f32x16<S>; 4] {
    let mut vectors = [tile.splat(0.0); 4];
    for (vector, row) in vectors.iter_mut().zip(rows) {
        *vector = tile.load(&lines[row], start);
    }
    vectors
}

#[inline(always)]
fn store_rows<S: Simd>(
    tile: Span<S, TILE>,
    lines: &mut [[f32; TILE]; LINES],
    rows: [usize; 4],
    start: usize,
    vectors: [f32x16<S>; 4],
) {
    for (vector, row) in vectors.into_iter().zip(rows) {
        tile.store(&mut lines[row], start, vector);
    }
}
