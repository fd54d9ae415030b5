//! A long delay line, and the taps that read it.

use crate::design::delay_kernel::{self, FRACTIONS, Kernel, LATENCY, TAPS};
use crate::ears::Ears;
use crate::render::buffer::Aligned;
use crate::render::fractional;
use crate::render::lanes::add_interleaved;
use crate::render::spline::{SPAN, Spline};
use crate::render::timing::{TILE, Tile};

pub struct Line {
    /// The ring twice over, so that its whole past lies in one piece before any tile.
    samples: Vec<f32>,
    /// Where the current tile begins in the first copy.
    now: usize,
    is_clear: bool,
    kernels: &'static [Kernel; FRACTIONS],
}

impl Line {
    pub fn new(longest_delay: usize) -> Self {
        let len = (longest_delay + 2 * TILE + TAPS).next_multiple_of(TILE);
        Self {
            samples: vec![0.0; 2 * len],
            now: 0,
            is_clear: true,
            kernels: delay_kernel::kernels(),
        }
    }

    /// The samples that it remembers.
    pub fn len(&self) -> usize {
        self.samples.len() / 2
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_clear, true) {
            self.samples.fill(0.0);
        }
    }

    /// Writes the current tile, which may be written again.
    #[inline(always)]
    pub fn write(&mut self, input: &[f32; TILE]) {
        for start in [self.now, self.now + self.len()] {
            self.samples[start..][..TILE].copy_from_slice(input);
        }
        self.is_clear = false;
    }

    /// Moves on to the next tile.
    pub fn step(&mut self) {
        self.now = if self.now + TILE < self.len() { self.now + TILE } else { 0 };
    }

    /// All that it remembers, up to the end of the tile that began `delay` samples ago.
    fn until(&self, delay: usize) -> &[f32] {
        &self.samples
            [self.now + TILE..self.now + self.len() + TILE - delay.min(self.len() - TILE - TAPS)]
    }
}

/// Reads a line for each ear at a delay that glides.
#[derive(Clone, Copy)]
struct Tap {
    /// The last delays in samples, the oldest first.
    knots: [Ears<f64>; SPAN],
    /// The splines hold what is left after these whole samples, which keeps them precise.
    whole: usize,
    rest: Spline<2>,
    gain: Spline<1>,
}

impl Tap {
    const SILENT: Self = Self {
        knots: [Ears::new(0.0, 0.0); SPAN],
        whole: 0,
        rest: Spline::ZERO,
        gain: Spline::ZERO,
    };

    /// A silent tap that has been gliding by `glide` a frame, and comes to `delays` with the next.
    fn before(delays: Ears<f64>, glide: f64) -> Self {
        Self {
            knots: [4.0, 3.0, 2.0, 1.0].map(|frames| delays.map(|delay| delay - frames * glide)),
            ..Self::SILENT
        }
    }

    fn push(&mut self, delays: Ears<f64>, gain: f64) {
        self.knots = [self.knots[1], self.knots[2], self.knots[3], delays];
        let beyond_kernel =
            self.knots.map(|ears| ears.map(|delay| (delay - LATENCY as f64).max(0.0)));
        self.whole =
            beyond_kernel.iter().fold(f64::MAX, |least, ears| least.min(ears.left).min(ears.right))
                as usize;
        self.rest =
            Spline::through(beyond_kernel.map(|ears| {
                [ears.left, ears.right].map(|delay| (delay - self.whole as f64) as f32)
            }));
        self.gain.push([gain as f32]);
    }
}

/// Follows a delay by gliding, or by fading from one tap to another where that would sweep.
#[derive(Clone, Copy)]
pub struct Reader {
    /// The one that follows, and the one that fades out.
    taps: [Tap; 2],
}

impl Reader {
    pub const SILENT: Self = Self { taps: [Tap::SILENT; 2] };

    /// Starts a frame that moves towards `delays`, in samples. It glides there if that is within
    /// `slack` of the `expected` change.
    pub fn steer(&mut self, delays: Ears<f64>, gain: f64, expected: f64, slack: f64) {
        let last = self.taps[0].knots[SPAN - 1];
        let is_near =
            delays.zip(last).into_iter().all(|(to, from)| (to - from - expected).abs() <= slack);
        let mut next = delays;
        if self.taps[0].gain.is_zero() {
            self.taps[0] = Tap::before(delays, expected);
        } else if !is_near && self.taps[1].gain.is_zero() {
            self.taps = [Tap::before(delays, expected), self.taps[0]];
        } else if !is_near {
            next = last.map(|delay| delay + expected);
        }
        self.taps[0].push(next, gain);
        if !self.taps[1].gain.is_zero() {
            self.taps[1].push(self.taps[1].knots[SPAN - 1].map(|delay| delay + expected), 0.0);
        }
    }

    /// Starts a frame in which the taps fade out. They follow no delay, so a jump cannot sweep them.
    pub fn fade_out(&mut self) {
        for tap in self.taps.iter_mut().filter(|tap| !tap.gain.is_zero()) {
            tap.push(tap.knots[SPAN - 1], 0.0);
        }
    }

    /// The current tile for both ears.
    #[inline(always)]
    pub fn read(&self, tile: &Tile, line: &Line, output: &mut [[f32; 2]; TILE]) {
        *output = [[0.0; 2]; TILE];
        for tap in self.taps.iter().filter(|tap| !tap.gain.is_zero()) {
            let (past, mut read) =
                (line.until(tap.whole), Aligned(Ears::new([0.0; TILE], [0.0; TILE])));
            fractional::add(tile, line.kernels, Ears::new(past, past), &tap.rest, &mut read.0);
            add_interleaved(tile, &read.0, &tap.gain, output);
        }
    }

    /// Adds the current tile for the left ear to `sum`.
    #[inline(always)]
    pub fn add_left(&self, tile: &Tile, line: &Line, sum: &mut [f32; TILE]) {
        for tap in self.taps.iter().filter(|tap| !tap.gain.is_zero()) {
            let mut read = [0.0; TILE];
            fractional::add_one(tile, line.kernels, line.until(tap.whole), &tap.rest, &mut read);
            (0..TILE).for_each(|n| sum[n] += read[n] * tap.gain.at(0, tile.time(n)));
        }
    }
}
