//! The fractional delays that give the ears their time difference.

use super::fractional::FractionalDelays;
use super::lanes::Mono;
use super::line::Line;
use super::run::{HalfKernel, Run};
use super::span::Span;
use super::timing::{Clock, Timing};
use crate::design::delay_kernel::{LATENCY, TAPS};
use crate::ears::Ears;
use fearless_simd::Simd;

/// The longest interaural delay in seconds: twice a large head's.
pub const MAX_ITD: f64 = 2e-3;

/// Each ear's delay in samples, beyond the kernel's own, for the right to hear `seconds` later.
#[inline(always)]
pub fn ear_delays(seconds: f64, timing: &Timing) -> Ears<f64> {
    // The further ear takes nearly all of the delay, which keeps the latency low. A hyperbola
    // smooths the switch from one ear to the other in the median plane.
    let half = 0.5 * seconds.clamp(-MAX_ITD, MAX_ITD) * timing.sample_rate;
    let middle = (half * half + f64::from((timing.latency - LATENCY) as i32).powi(2)).sqrt();
    Ears::new(middle - half, middle + half)
}

pub struct ItdDelay {
    line: Line,
    /// The left ear's delay and the right's.
    delays: FractionalDelays<2>,
}

impl ItdDelay {
    pub fn new(timing: &Timing) -> Self {
        Self {
            line: Line::new(
                (MAX_ITD * timing.sample_rate) as usize + timing.latency + TAPS + timing.frame,
            ),
            delays: FractionalDelays::new(timing),
        }
    }

    pub fn clear(&mut self) {
        self.line.clear();
    }

    /// Starts a frame that moves towards the right ear hearing `seconds` after the left.
    #[inline(always)]
    pub fn steer<S: Simd>(&mut self, simd: S, clock: &Clock, seconds: f64) {
        let delays = ear_delays(seconds, &clock.timing);
        self.delays.push(simd, clock, [delays.left as f32, delays.right as f32]);
    }

    #[inline(always)]
    pub fn write<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>, input: Mono<S>) {
        self.line.write(span, input);
    }

    /// Puts what has been written for `run` into `output`, which holds the current frame, as it
    /// reaches each ear.
    #[inline(always)]
    pub fn read<S: Simd, const LEN: usize>(&self, run: Run<S, LEN>, output: &mut [[f32; 2]]) {
        run.each_half(Reader { delay: self, output });
    }
}

struct Reader<'a> {
    delay: &'a ItdDelay,
    output: &'a mut [[f32; 2]],
}

impl<S: Simd> HalfKernel<S> for Reader<'_> {
    #[inline(always)]
    fn run<const LEN: usize>(&mut self, span: Span<S, LEN>) {
        let [left, right] = self.delay.delays.read(span, &self.delay.line);
        span.write_pairs(&mut self.output[span.offset..], span.interleave([left; 2], [right; 2]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::run::for_each_run;
    use crate::render::timing::TILE;
    use num_complex::Complex64;
    use std::f64::consts::TAU;
    use tragus_math::spectrum::spectrum_at;

    #[test]
    fn every_fraction_is_flat_to_16_khz_and_on_time() {
        let clock = Clock::new(Timing::new(44_100.0));
        let omegas: [f64; 32] = std::array::from_fn(|k| TAU * 500.0 * (k + 1) as f64 / 44_100.0);
        let impulse: [f32; TILE] = std::array::from_fn(|n| f32::from(n == 0));
        for step in 0..500 {
            let seconds = f64::from(step) * 0.013 / 44_100.0;
            let (mut delay, mut output) = (ItdDelay::new(&clock.timing), [[0.0; 2]; TILE]);
            for_each_run!(&clock, 0..TILE, run => {
                (0..4).for_each(|_| delay.steer(run.first.simd, &clock, seconds));
                delay.write(run.first, run.first.read(&impulse));
                delay.read(run, &mut output);
            });

            let spectra =
                Ears::new(0, 1).map(|ear| spectrum_at(&output.map(|pair| pair[ear]), omegas));
            for (k, omega) in omegas.into_iter().enumerate() {
                let (left, right) = (spectra.left[k], spectra.right[k]);
                assert!([left, right].iter().all(|bin| (20.0 * bin.norm().log10()).abs() < 0.05));
                let late =
                    (right / left * Complex64::cis(omega * seconds * 44_100.0)).arg() / omega;
                assert!(late.abs() < 0.01, "{late} samples");
            }
        }
    }
}
