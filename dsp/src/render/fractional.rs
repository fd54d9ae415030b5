//! The fractional-delay kernel: reads a line at a delay that follows a spline.
//!
//! A table has an interpolation kernel for each of many fractions, and that kernel's slope with
//! respect to the delay. Half a tile shares the nearest kernel, and its slope makes up the difference
//! to each sample's own delay. Where the delay changes fast, each sample has a kernel of its own.

use super::control::{KNOTS, Spline};
use super::lanes::MONO_LANES;
use super::line::{Line, WINDOW};
use super::run::out_of_line;
use super::span::{HALF_TILE, Span, counting};
use super::timing::{Clock, Timing};
use crate::design::delay_kernel::{self, FRACTIONS, Kernel, TAPS};
use fearless_simd::{f32x4, f32x16, i32x16, prelude::*};

/// Half a tile can share a kernel while the delay changes by at most this much from sample to sample.
/// The error is then under -84 dB at 6 kHz. At the fastest ITD of half a turn a second, which is half
/// as fast, it is -80 dB at 15 kHz.
const SHARED_GLIDE: f32 = 0.0035;

/// How one delay is read in each of 16 half tiles.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Plan {
    /// The nearest delay that has a kernel, in the table's fractions of a sample.
    fractions: [i32; MONO_LANES],
    /// How far the first sample's delay is from that, and how much further each next one's is.
    rests: [f32; MONO_LANES],
    glides: [f32; MONO_LANES],
}

/// Reads a line at `N` delays, each beyond the kernels' own latency.
pub struct FractionalDelays<const N: usize> {
    /// Each delay is these whole samples plus its curve, which keeps a long one precise.
    whole: usize,
    curves: Spline<N>,
    /// Whether half tiles share their kernels in this frame, and if so, which.
    is_slow: bool,
    plans: Vec<[Plan; N]>,
    /// While the delays stand still, the kernel for exactly each of them.
    still_kernels: [[f32; TAPS]; N],
    kernels: &'static [Kernel; FRACTIONS],
}

impl<const N: usize> FractionalDelays<N> {
    pub fn new(timing: &Timing) -> Self {
        let plans = vec![[Plan::default(); N]; (timing.frame / HALF_TILE).div_ceil(MONO_LANES)];
        Self {
            whole: 0,
            curves: Spline::ZERO,
            is_slow: true,
            plans,
            still_kernels: [delay_kernel::kernels()[0].value; N],
            kernels: delay_kernel::kernels(),
        }
    }

    /// Starts a frame that moves towards `delays`.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, clock: &Clock, delays: [f32; N]) {
        let was_steady = self.curves.is_steady();
        self.curves.push(delays);
        if !(was_steady && self.curves.is_steady()) {
            self.plan(simd, clock);
        }
    }

    /// Starts a frame in which the delays are `whole` samples plus the curves through `knots`.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        clock: &Clock,
        whole: usize,
        knots: [[f32; N]; KNOTS],
    ) {
        (self.whole, self.curves) = (whole, Spline::through(knots));
        self.plan(simd, clock);
    }

    #[inline(always)]
    fn plan<S: Simd>(&mut self, simd: S, clock: &Clock) {
        let [oldest, early, late, newest] = self.curves.knots();
        let largest_step = SHARED_GLIDE * clock.timing.frame as i32 as f32;
        self.is_slow = true;
        for lane in 0..N {
            let steps =
                [early[lane] - oldest[lane], late[lane] - early[lane], newest[lane] - late[lane]];
            for step in steps {
                self.is_slow &= step.abs() <= largest_step;
            }
            for (index, plans) in self.plans.iter_mut().enumerate() {
                let (mut begin, mut end) =
                    (f32x16::splat(simd, oldest[lane]), f32x16::splat(simd, oldest[lane]));
                for (age, step) in steps.into_iter().enumerate() {
                    let fades = &clock.fades.by_half_tile(age)[index * MONO_LANES..][..=MONO_LANES];
                    begin = f32x16::from_slice(simd, &fades[..MONO_LANES]).mul_add(step, begin);
                    end = f32x16::from_slice(simd, &fades[1..]).mul_add(step, end);
                }
                let fractions: i32x16<S> =
                    (begin + end).mul_add(0.5 * FRACTIONS as f32, 0.5).to_int();
                let tabled: f32x16<S> = fractions.to_float();
                plans[lane] = Plan {
                    fractions: fractions.to_array(),
                    rests: tabled.mul_add(-1.0 / FRACTIONS as f32, begin).to_array(),
                    glides: ((end - begin) * (1.0 / HALF_TILE as f32)).to_array(),
                };
            }
            if self.curves.is_steady() {
                let Plan { fractions, rests, .. } = &self.plans[0][lane];
                let Kernel { value, slope, .. } =
                    &self.kernels[fractions[0] as u32 as usize % FRACTIONS];
                self.still_kernels[lane] =
                    std::array::from_fn(|tap| value[tap] + rests[0] * slope[tap]);
            }
        }
    }

    /// Reads half a tile, or a single sample, at each delay. It has been written to `line`.
    #[inline(always)]
    pub fn read<S: Simd, const LEN: usize>(
        &self,
        span: Span<S, LEN>,
        line: &Line,
    ) -> [f32x16<S>; N] {
        const PLACES: [f32; HALF_TILE] = counting(1);
        if !self.is_slow {
            return out_of_line(
                span.simd,
                #[inline(always)]
                move || self.read_each_sample(span, line),
            );
        }
        let (time, half) = (span.time().wrapping_sub(self.whole), span.offset / HALF_TILE);
        let (plans, half) = (&self.plans[half / MONO_LANES], half % MONO_LANES);
        let mut parts = [self.kernel(plans[0].fractions[half], line, time); N];
        for lane in 1..N {
            parts[lane] = self.kernel(plans[lane].fractions[half], line, time);
        }
        let (mut values, mut slopes) = ([span.splat(0.0); N], [span.splat(0.0); N]);
        if self.curves.is_steady() {
            // Each delay has two sums, which do not wait for each other.
            let mut sums = [values; 2];
            for first in 0..TAPS / 2 {
                for (lane, (_, window)) in parts.into_iter().enumerate() {
                    for tap in [first, first + TAPS / 2] {
                        let sum = &mut sums[first % 2][lane];
                        *sum = span.load(window, tap).mul_add(self.still_kernels[lane][tap], *sum);
                    }
                }
            }
            for (lane, value) in values.iter_mut().enumerate() {
                *value = sums[0][lane] + sums[1][lane];
            }
            return values;
        }
        let mut lone_sums = [f32x4::splat(span.simd, 0.0); N];
        // With vectors of eight, taps that are eight apart share half of their input.
        for first in 0..TAPS / 2 {
            for (lane, (kernel, window)) in parts.into_iter().enumerate() {
                for tap in [first, first + TAPS / 2] {
                    if LEN == 1 {
                        // The first two lanes make a single sample's value and its slope.
                        let taps = f32x4::from_slice(span.simd, &kernel.by_tap[2 * tap..][..4]);
                        lone_sums[lane] = taps.mul_add(window[tap], lone_sums[lane]);
                        (values[lane], slopes[lane]) =
                            (span.splat(lone_sums[lane][0]), span.splat(lone_sums[lane][1]));
                    } else {
                        let samples = span.load(window, tap);
                        values[lane] = samples.mul_add(kernel.value[tap], values[lane]);
                        slopes[lane] = samples.mul_add(kernel.slope[tap], slopes[lane]);
                    }
                }
            }
        }
        let places = span.load(&PLACES, if LEN == 1 { span.offset % HALF_TILE } else { 0 });
        for lane in 0..N {
            let rests = places.mul_add(plans[lane].glides[half], plans[lane].rests[half]);
            values[lane] = slopes[lane].mul_add(rests, values[lane]);
        }
        values
    }

    /// The kernel for a delay of so many `fractions`, and the samples from the oldest that it reads.
    #[inline(always)]
    fn kernel<'a>(
        &self,
        fractions: i32,
        line: &'a Line,
        time: usize,
    ) -> (&'static Kernel, &'a [f32; WINDOW]) {
        let fractions = fractions as u32 as usize;
        (&self.kernels[fractions % FRACTIONS], line.window(time, fractions / FRACTIONS + TAPS - 1))
    }

    /// With a kernel for each sample. The lanes then hold its taps.
    #[inline(always)]
    fn read_each_sample<S: Simd, const LEN: usize>(
        &self,
        span: Span<S, LEN>,
        line: &Line,
    ) -> [f32x16<S>; N] {
        let (simd, time, mut outputs) =
            (span.simd, span.time().wrapping_sub(self.whole), [span.splat(0.0); N]);
        for (lane, output) in outputs.iter_mut().enumerate() {
            let [delays, _] = span.curve(&self.curves, lane);
            let fractions: i32x16<S> = delays.mul_add(FRACTIONS as f32, 0.5).to_int();
            let tabled: f32x16<S> = fractions.to_float();
            let rests = tabled.mul_add(-1.0 / FRACTIONS as f32, delays).to_array();
            let (fractions, mut samples) = (fractions.to_array(), [0.0; MONO_LANES]);
            for index in 0..LEN {
                let (Kernel { value, slope, .. }, window) =
                    self.kernel(fractions[index], line, time.wrapping_add(index));
                let taps = f32x16::load_array_ref(simd, slope)
                    .mul_add(rests[index], f32x16::load_array_ref(simd, value));
                samples[index] = (f32x16::from_slice(simd, &window[..TAPS]) * taps).reduce_sum();
            }
            *output = span.load(&samples, 0);
        }
        outputs
    }
}
