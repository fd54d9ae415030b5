//! The piece of time that a kernel works on: a tile, half a tile or a single sample.
//!
//! A block is cut into the longest such spans that fit. A kernel is written once for all three
//! lengths, and does the same arithmetic for a sample in whichever span it lies. That is how every
//! block size gives the same samples, with no added latency.

use super::control::{Fade, Spline};
use super::lanes::{MONO_LANES, Mono, STEREO_LANES, Stereo, load_four_pairs, splat_pair};
use super::timing::{Clock, TILE};
use crate::ears::Ears;
use fearless_simd::{f32x8, f32x16, prelude::*};

pub const HALF_TILE: usize = TILE / 2;

/// `LEN` samples, and the instruction set to render them with.
///
/// A single sample stands in every lane of a vector, and only the first lane of a result is kept.
#[derive(Clone, Copy)]
pub struct Span<'a, S, const LEN: usize> {
    pub simd: S,
    pub clock: &'a Clock,
    /// The samples from the start of the frame, a multiple of `LEN`.
    pub offset: usize,
}

impl<S: Simd, const LEN: usize> Span<'_, S, LEN> {
    /// How many vectors of a [`Mono`] and of a [`Stereo`] it fills.
    pub const MONO_VECTORS: usize = LEN.div_ceil(MONO_LANES);
    pub const STEREO_VECTORS: usize = LEN.div_ceil(STEREO_LANES);

    /// The samples since rendering began, which wrap around.
    #[inline(always)]
    pub fn time(self) -> usize {
        self.clock.frame_start.wrapping_add(self.offset)
    }

    /// The samples from the start of its tile.
    #[inline(always)]
    pub fn within_tile(self) -> usize {
        if LEN == TILE { 0 } else { self.offset % TILE }
    }

    #[inline(always)]
    pub fn starts_tile(self) -> bool {
        self.within_tile() == 0
    }

    #[inline(always)]
    pub fn ends_tile(self) -> bool {
        self.within_tile() + LEN == TILE
    }

    /// The first sample of each group of `size`. Kernels index with these, because the compiler does not
    /// always inline a zip of two slices' chunks, which then costs two divisions.
    #[inline(always)]
    pub fn groups(self, size: usize) -> impl Iterator<Item = usize> {
        (0..LEN.div_ceil(size)).map(move |group| group * size)
    }

    /// How far fades have come at `sample` of its tile, which may be the tile's end.
    #[inline(always)]
    pub fn fade(self, sample: usize) -> Fade {
        self.clock.fades.at(self.offset - self.within_tile() + sample)
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> f32x16<S> {
        f32x16::splat(self.simd, value)
    }

    /// The samples of one channel from `first` on.
    #[inline(always)]
    pub fn load(self, samples: &[f32], first: usize) -> f32x16<S> {
        match LEN {
            1 => self.splat(samples[first]),
            _ => f32x16::from_slice(self.simd, &samples[first..][..MONO_LANES]),
        }
    }

    #[inline(always)]
    pub fn store(self, samples: &mut [f32], first: usize, vector: f32x16<S>) {
        match LEN {
            1 => samples[first] = vector.to_array()[0],
            _ => vector.store_slice(&mut samples[first..][..MONO_LANES]),
        }
    }

    /// The samples of both ears from `first` on.
    #[inline(always)]
    pub fn load_pairs(self, samples: &[[f32; 2]], first: usize) -> f32x16<S> {
        match LEN {
            1 => splat_pair(self.simd, samples[first]),
            _ => f32x16::from_slice(self.simd, samples[first..][..STEREO_LANES].as_flattened()),
        }
    }

    #[inline(always)]
    pub fn store_pairs(self, samples: &mut [[f32; 2]], first: usize, vector: f32x16<S>) {
        match LEN {
            1 => samples[first] = [vector.to_array()[0], vector.to_array()[1]],
            _ => vector.store_slice(samples[first..][..STEREO_LANES].as_flattened_mut()),
        }
    }

    /// The first `LEN` of `samples`.
    #[inline(always)]
    pub fn read(self, samples: &[f32]) -> Mono<S> {
        let (samples, mut mono) = (&samples[..LEN], [self.splat(0.0); 2]);
        for (index, vector) in mono.iter_mut().enumerate().take(Self::MONO_VECTORS) {
            *vector = self.load(samples, index * MONO_LANES);
        }
        mono
    }

    #[inline(always)]
    pub fn write(self, samples: &mut [f32], mono: Mono<S>) {
        let samples = &mut samples[..LEN];
        for (index, &vector) in mono.iter().enumerate().take(Self::MONO_VECTORS) {
            self.store(samples, index * MONO_LANES, vector);
        }
    }

    #[inline(always)]
    pub fn read_pairs(self, samples: &[[f32; 2]]) -> Stereo<S> {
        let (samples, mut stereo) = (&samples[..LEN], [self.splat(0.0); 4]);
        for (index, vector) in stereo.iter_mut().enumerate().take(Self::STEREO_VECTORS) {
            *vector = self.load_pairs(samples, index * STEREO_LANES);
        }
        stereo
    }

    #[inline(always)]
    pub fn write_pairs(self, samples: &mut [[f32; 2]], stereo: Stereo<S>) {
        let samples = &mut samples[..LEN];
        for (index, &vector) in stereo.iter().enumerate().take(Self::STEREO_VECTORS) {
            self.store_pairs(samples, index * STEREO_LANES, vector);
        }
    }

    /// Each sample's place in its tile, in the vector `index` of a [`Mono`].
    #[inline(always)]
    pub fn places(self, index: usize) -> f32x16<S> {
        const PLACES: [f32; TILE] = counting(1);
        self.load(&PLACES, self.within_tile() + index * MONO_LANES)
    }

    /// Likewise for both ears, in the `group`th four samples.
    #[inline(always)]
    pub fn four_places(self, group: usize) -> f32x8<S> {
        const PLACES: [f32; 2 * TILE] = counting(2);
        load_four_pairs(
            self.simd,
            &PLACES.as_chunks().0[self.within_tile() + 4 * group..][..LEN.min(4)],
        )
    }

    /// The values of one of a spline's curves.
    #[inline(always)]
    pub fn curve<const N: usize>(self, spline: &Spline<N>, lane: usize) -> Mono<S> {
        let [oldest, early, late, newest] = spline.knots();
        let [oldest, early, late, newest] = [oldest[lane], early[lane], late[lane], newest[lane]];
        let mut values = [self.splat(oldest); 2];
        if !spline.is_steady() {
            for (age, step) in [early - oldest, late - early, newest - late].into_iter().enumerate()
            {
                let fade = self.read(self.clock.fades.mono(age, self.offset));
                values = [fade[0].mul_add(step, values[0]), fade[1].mul_add(step, values[1])];
            }
        }
        values
    }

    /// The values of a curve for the left ear and one for the right. One curve serves both.
    #[inline(always)]
    pub fn pair_curve<const N: usize>(self, spline: &Spline<N>) -> Stereo<S> {
        let knots = spline.knots();
        let mut earlier = splat_pair(self.simd, [knots[0][0], knots[0][N - 1]]);
        let mut values = [earlier; 4];
        if !spline.is_steady() {
            for (age, knot) in knots[1..].iter().enumerate() {
                let later = splat_pair(self.simd, [knot[0], knot[N - 1]]);
                let fade = self.read_pairs(self.clock.fades.stereo(age, self.offset));
                for (value, fade) in values.iter_mut().zip(fade) {
                    *value = fade.mul_add(later - earlier, *value);
                }
                earlier = later;
            }
        }
        values
    }

    /// `mono` times the curve of `gain`.
    #[inline(always)]
    pub fn scaled(self, mono: Mono<S>, gain: &Spline<1>) -> Mono<S> {
        let gains = self.curve(gain, 0);
        [mono[0] * gains[0], mono[1] * gains[1]]
    }

    /// Adds `mono` times the curve of `gain` to `sum`.
    #[inline(always)]
    pub fn add_scaled(self, sum: &mut Mono<S>, mono: Mono<S>, gain: &Spline<1>) {
        let gains = self.curve(gain, 0);
        *sum = [mono[0].mul_add(gains[0], sum[0]), mono[1].mul_add(gains[1], sum[1])];
    }

    /// Adds `stereo` times [`Self::pair_curve`] of `gain` to the first `LEN` of `sum`.
    #[inline(always)]
    pub fn add_scaled_pairs<const N: usize>(
        self,
        sum: &mut [[f32; 2]],
        stereo: Stereo<S>,
        gain: &Spline<N>,
    ) {
        let (gains, mut sums) = (self.pair_curve(gain), self.read_pairs(sum));
        for index in 0..Self::STEREO_VECTORS {
            sums[index] = stereo[index].mul_add(gains[index], sums[index]);
        }
        self.write_pairs(sum, sums);
    }

    /// Both ears' samples in turn.
    #[inline(always)]
    pub fn interleave(self, left: Mono<S>, right: Mono<S>) -> Stereo<S> {
        let (first, second) = left[0].interleave(right[0]);
        let (third, fourth) = left[1].interleave(right[1]);
        [first, second, third, fourth]
    }

    #[inline(always)]
    pub fn deinterleave(self, stereo: Stereo<S>) -> Ears<Mono<S>> {
        let (early, late) = (stereo[0].deinterleave(stereo[1]), stereo[2].deinterleave(stereo[3]));
        Ears::new([early.0, late.0], [early.1, late.1])
    }
}

/// The numbers from zero up, each `repeats` times.
pub const fn counting<const N: usize>(repeats: usize) -> [f32; N] {
    let (mut numbers, mut index) = ([0.0; N], 0);
    while index < N {
        numbers[index] = (index / repeats) as f32;
        index += 1;
    }
    numbers
}
