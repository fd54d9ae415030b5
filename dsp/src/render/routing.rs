//! The way in and out: cleaning the input, feeding the sources, and the bypass.

use super::control::Feeds;
use super::lanes::{Cubic, MONO_OFFSETS, load, store, times};
use super::spline::Spline;
use super::timing::{TILE, Tile};
use crate::ears::Ears;
use fearless_simd::{dispatch, f32x8, prelude::*};

/// Input outside these magnitudes is taken as silence, as is NaN: it is denormal dust or garbage.
const QUIETEST_INPUT: f32 = 1e-20;
const LOUDEST_INPUT: f32 = 1e12;

/// Added to what the filters see, so that no state ever decays into slow denormal numbers.
const BIAS: f32 = 1e-16;
/// Rendered samples under this become zero, which takes the bias out again.
const QUIETEST_OUTPUT: f32 = 1e-12;

#[repr(C, align(64))]
pub struct Routing {
    /// For each channel, the last tile and the current one.
    input: Ears<[[f32; TILE]; 2]>,
    /// The tiles for which input is still heard in the bypass: 2 if the current one has any.
    sounding: u32,
    /// For each source, the gains of the left channel and the right.
    feeds: [Spline<2>; 2],
    /// Which sources have any gain in this frame.
    fed: [bool; 2],
    dry: Spline<1>,
    is_dry_heard: bool,
    /// Whether no gain changes in this frame.
    is_steady: bool,
    asked: Option<Feeds>,
    latency: usize,
}

/// One source's share of the current tile.
pub struct Feed<'a> {
    routing: &'a Routing,
    source: usize,
}

impl Routing {
    /// `latency` is at most a tile.
    pub fn new(latency: usize) -> Self {
        Self {
            input: Ears::new([[0.0; TILE]; 2], [[0.0; TILE]; 2]),
            sounding: 0,
            feeds: [Spline::ZERO; 2],
            fed: [false; 2],
            dry: Spline::ZERO,
            is_dry_heard: false,
            is_steady: false,
            asked: None,
            latency,
        }
    }

    /// Starts a frame that moves towards `feeds`.
    pub fn advance(&mut self, feeds: &Feeds) {
        if self.asked.replace(*feeds) == Some(*feeds) && self.is_steady {
            return;
        }
        for source in 0..2 {
            self.feeds[source].push(feeds.sources[source].map(|gain| gain as f32));
            self.fed[source] = !self.feeds[source].is_zero();
        }
        self.dry.push([feeds.dry as f32]);
        self.is_dry_heard = !self.dry.is_zero();
        self.is_steady = self.dry.is_steady() && self.feeds.iter().all(Spline::is_steady);
    }

    /// Takes the current tile's input.
    #[inline(always)]
    pub fn receive(&mut self, tile: &Tile, input: Ears<&[f32; TILE]>) {
        dispatch!(tile.level, simd => self.clean(simd, input));
    }

    /// Whether the output can only be zero unless a source is still ringing.
    pub fn is_silent(&self) -> bool {
        self.sounding == 0
    }

    pub fn feed(&self, source: usize) -> Feed<'_> {
        Feed { routing: self, source }
    }

    /// Writes `rendered` and the bypass to `output`.
    #[inline(always)]
    pub fn send(
        &mut self,
        tile: &Tile,
        rendered: &Ears<[f32; TILE]>,
        output: Ears<&mut [f32; TILE]>,
    ) {
        dispatch!(tile.level, simd => self.mix(simd, tile, rendered, output));
        if tile.is_whole {
            self.input.as_mut().map(|tiles| tiles[0] = tiles[1]);
            self.sounding = self.sounding.saturating_sub(1);
        }
    }

    #[inline(always)]
    fn clean<S: Simd>(&mut self, simd: S, input: Ears<&[f32; TILE]>) {
        let zero = f32x8::splat(simd, 0.0);
        let mut any = zero.simd_ne(zero);
        for (input, cleaned) in
            [(input.left, &mut self.input.left[1]), (input.right, &mut self.input.right[1])]
        {
            for sample in (0..TILE).step_by(8) {
                let values = load(simd, input, sample);
                let valid =
                    values.abs().simd_gt(QUIETEST_INPUT) & values.abs().simd_lt(LOUDEST_INPUT);
                any |= valid;
                store(cleaned, sample, valid.select(values, zero));
            }
        }
        if any.any_true() {
            self.sounding = 2;
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        rendered: &Ears<[f32; TILE]>,
        output: Ears<&mut [f32; TILE]>,
    ) {
        let zero = f32x8::splat(simd, 0.0);
        let dry = Cubic::spread(simd, &self.dry.terms, [0; 8]);
        for (input, rendered, output) in [
            (&self.input.left, &rendered.left, output.left),
            (&self.input.right, &rendered.right, output.right),
        ] {
            for sample in (0..TILE).step_by(8) {
                let wet = load(simd, rendered, sample);
                let mut sum = wet.abs().simd_gt(QUIETEST_OUTPUT).select(wet, zero);
                if self.is_dry_heard {
                    let delayed = load(simd, input.as_flattened(), TILE + sample - self.latency);
                    sum = delayed.mul_add(dry.at(times(simd, tile, sample, MONO_OFFSETS)), sum);
                }
                store(output, sample, sum);
            }
        }
    }
}

impl Feed<'_> {
    pub fn is_sounding(&self) -> bool {
        self.routing.sounding == 2 && self.routing.fed[self.source]
    }

    /// Writes each sample twice, once for each ear.
    #[inline(always)]
    pub fn write(&self, tile: &Tile, output: &mut [[f32; 2]; TILE]) {
        dispatch!(tile.level, simd => self.kernel(simd, tile, output.as_flattened_mut()));
    }

    #[inline(always)]
    fn kernel<S: Simd>(&self, simd: S, tile: &Tile, output: &mut [f32]) {
        let Routing { input, feeds, .. } = self.routing;
        let terms = &feeds[self.source].terms;
        let mut gains = [
            [f32x8::splat(simd, terms[0][0]); TILE / 8],
            [f32x8::splat(simd, terms[0][1]); TILE / 8],
        ];
        if !self.routing.is_steady {
            let time = times(simd, tile, 0, MONO_OFFSETS);
            gains = [
                Cubic::spread(simd, terms, [0; 8]).along(time, 8.0 * tile.step),
                Cubic::spread(simd, terms, [1; 8]).along(time, 8.0 * tile.step),
            ];
        }
        for sample in (0..TILE).step_by(8) {
            let left = load(simd, &input.left[1], sample).mul_add(gains[0][sample / 8], BIAS);
            let mixed = load(simd, &input.right[1], sample).mul_add(gains[1][sample / 8], left);
            let (early, late) = mixed.interleave(mixed);
            store(output, 2 * sample, early);
            store(output, 2 * sample + 8, late);
        }
    }
}
