//! The delay line that a source's reflections are read from, at twice the sample rate.
//!
//! Twelve reads share one line, so it pays to interpolate halfway once, with a long filter. Each read
//! then needs only a cubic B-spline through four of those samples. Of all such curves that is the one
//! whose response depends least on the fraction, so a gliding delay stays clean. It dulls the treble a
//! little, which the decoder makes up for.

use crate::render::buffer::Buffer;
use crate::render::lanes::{MONO_LANES, Mono};
use crate::render::span::Span;
use crate::render::timing::TILE;
use fearless_simd::{f32x16, i32x16, prelude::*};

/// The outer half of a symmetric filter that gives the value halfway between its two middle samples.
/// It is a least-squares fit, whose images are under -80 dB at 6 kHz and -60 dB at 15 kHz.
const HALFWAY: [f32; 6] = [-0.002_004, 0.010_126, -0.030_832, 0.075_383, -0.176_717, 0.623_986];
/// The half samples by which it is late. No read may reach nearer than that.
const HALFWAY_DELAY: i32 = 2 * HALFWAY.len() as i32 - 1;
/// The start of a ring is repeated after its end for this many samples, so that a read is in one piece.
const REPEATED: usize = 2 * TILE;

pub struct OversampledLine {
    /// A ring of the input, then one of the values halfway between. Their length is a power of two.
    /// Both are halved, which saves the B-spline a multiplication.
    samples: Buffer<f32>,
    mask: usize,
    is_clear: bool,
}

/// How 16 delays are read within one tile, in which they go in a straight line.
#[derive(Clone, Copy)]
pub struct Reads {
    /// A delay lies between a near and a far sample, which are in different rings. These are where the
    /// tile's samples begin in each: one before the near ones, and at the far ones.
    near_starts: [u32; 16],
    far_starts: [u32; 16],
    /// The share of the way from near to far at the tile's first sample, and its change with each.
    fractions: [f32; 16],
    slopes: [f32; 16],
}

impl Reads {
    pub const NONE: Self =
        Self { near_starts: [0; 16], far_starts: [0; 16], fractions: [0.0; 16], slopes: [0.0; 16] };
}

impl OversampledLine {
    pub fn new(longest_delay: usize) -> Self {
        let len = (longest_delay + TILE).next_power_of_two().max(REPEATED);
        Self { samples: Buffer::new(2 * (len + REPEATED)), mask: len - 1, is_clear: true }
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_clear, true) {
            self.samples.fill(0.0);
        }
    }

    /// Where the second ring begins.
    #[inline(always)]
    fn second(&self) -> usize {
        self.mask + 1 + REPEATED
    }

    #[inline(always)]
    fn write_ring<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        ring: usize,
        input: Mono<S>,
    ) {
        let start = span.time() & self.mask;
        span.write(&mut self.samples[ring + start..], input);
        if start < REPEATED {
            span.write(&mut self.samples[ring + self.mask + 1 + start..], input);
        }
    }

    #[inline(always)]
    pub fn write<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>, [early, late]: Mono<S>) {
        self.write_ring(span, 0, [early * 0.5, late * 0.5]);
        self.is_clear = false;
    }

    /// Works out the halfway values for a span that has been written.
    #[inline(always)]
    pub fn interpolate<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>) {
        const LAST: usize = HALFWAY_DELAY as usize;
        let window = &self.samples[span.time().wrapping_sub(LAST) & self.mask..][..LEN + LAST];
        let mut sums = [span.splat(0.0); 2];
        for (tap, weight) in HALFWAY.into_iter().enumerate() {
            for (index, sum) in sums.iter_mut().enumerate().take(Span::<S, LEN>::MONO_VECTORS) {
                let first = index * MONO_LANES;
                let pair = span.load(window, first + tap) + span.load(window, first + LAST - tap);
                *sum = pair.mul_add(weight, *sum);
            }
        }
        self.write_ring(span, self.second(), sums);
    }

    /// For a tile that begins at `time`, in which the delays go `from` and `to` so many samples. All
    /// are at least six samples, which the halfway filter needs.
    #[inline(always)]
    pub fn reads<S: Simd>(&self, time: usize, from: f32x16<S>, to: f32x16<S>) -> Reads {
        let near = (from + to).floor();
        let half_samples: i32x16<S> = near.to_int();
        Reads {
            near_starts: self.starts(time, half_samples + 2),
            far_starts: self.starts(time, half_samples + 1),
            fractions: (from + from - near).to_array(),
            slopes: ((to - from) * (2.0 / TILE as f32)).to_array(),
        }
    }

    /// Where the samples lie that are so many `half_samples` before `time`.
    #[inline(always)]
    fn starts<S: Simd>(&self, time: usize, half_samples: i32x16<S>) -> [u32; 16] {
        let is_halfway = -(half_samples & 1);
        let delays = (half_samples - (is_halfway & HALFWAY_DELAY)) >> 1;
        let places = (-delays + (time & self.mask) as i32) & self.mask as i32;
        (places + (is_halfway & self.second() as i32)).cast_unsigned().to_array()
    }

    /// The span at the delay in one `lane` of `reads`.
    #[inline(always)]
    pub fn read<S: Simd, const LEN: usize>(
        &self,
        span: Span<S, LEN>,
        reads: &Reads,
        lane: usize,
    ) -> Mono<S> {
        let window = |starts: &[u32; 16]| {
            let start = starts[lane] as usize + span.within_tile();
            &self.samples[start..start + LEN + 1]
        };
        let (nears, fars) = (window(&reads.near_starts), window(&reads.far_starts));
        let mut output = [span.splat(0.0); 2];
        for (index, output) in output.iter_mut().enumerate().take(Span::<S, LEN>::MONO_VECTORS) {
            let first = index * MONO_LANES;
            let (furthest, near) = (span.load(nears, first), span.load(nears, first + 1));
            let (far, nearest) = (span.load(fars, first), span.load(fars, first + 1));
            let fraction = span.places(index).mul_add(reads.slopes[lane], reads.fractions[lane]);
            let quadratic = (nearest + far) - (near + near);
            let cubic = (furthest - nearest).mul_add(1.0 / 3.0, near - far);
            let constant = quadratic.mul_add(1.0 / 3.0, near + near);
            let slope = cubic.mul_add(fraction, quadratic).mul_add(fraction, far - nearest);
            *output = slope.mul_add(fraction, constant);
        }
        output
    }
}
