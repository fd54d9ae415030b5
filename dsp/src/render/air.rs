//! Air absorption after ISO 9613-1, as a cascade of equal one-pole low-passes.

use super::control::Spline;
use super::lanes::flush;
use super::span::Span;
use super::timing::TILE;
use fearless_simd::{f32x4, f32x16, prelude::*};
use std::f64::consts::{LN_10, PI};

/// An HRTF is measured through about this many metres of air.
const FREE_METRES: f64 = 2.0;
/// The cascade has the standard's loss at this many hertz, or at this share of a lower sample rate.
const MATCHED_HZ: f64 = 9000.0;
const MATCHED_SHARE: f64 = 0.4;
/// Enough to follow the standard's curve to 10 kHz.
const STAGES: usize = 4;

/// The loss in decibels a metre at 20 degrees Celsius, 50 % relative humidity and one atmosphere,
/// at which the standard's ratios of temperature and pressure are 1.
fn absorption(hz: f64) -> f64 {
    const KELVIN: f64 = 293.15;
    let humidity = 50.0 * 10_f64.powf(4.6151 - 6.8346 * (273.16 / KELVIN).powf(1.261));
    let oxygen = 24.0 + 4.04e4 * humidity * (0.02 + humidity) / (0.391 + humidity);
    let nitrogen = 9.0 + 280.0 * humidity;
    let relaxation = |strength: f64, kelvin: f64, relaxation_hz: f64| {
        strength * (-kelvin / KELVIN).exp() / (relaxation_hz + hz * hz / relaxation_hz)
    };
    8.686
        * hz
        * hz
        * (1.84e-11 + relaxation(0.01275, 2239.1, oxygen) + relaxation(0.1068, 3352.0, nitrogen))
}

/// The metres of air that count for a source at `distance`.
pub fn metres(distance: f64) -> f64 {
    (distance - FREE_METRES).max(0.0)
}

/// The pole of a one-pole low-pass that divides the power by `1 + strength sin^2(omega / 2)`.
pub fn pole(strength: f64) -> f64 {
    strength / (1.0 + (1.0 + strength).sqrt()).powi(2)
}

/// The gain with which the cascade leaves the bass as it is.
#[inline(always)]
fn cascade_gain<S: Simd>(poles: f32x16<S>) -> f32x16<S> {
    let (stage, mut gain) = (-poles + 1.0, f32x16::splat(poles.simd, 1.0));
    for _ in 0..STAGES {
        gain *= stage;
    }
    gain
}

/// Dulls one channel, or two.
pub struct Air<const CHANNELS: usize> {
    pole: Spline<1>,
    /// The last output of each stage. The first lanes are the channels.
    state: [[f32; 4]; STAGES],
    /// Where the cascade meets the standard: the loss there in decibels a metre, and
    /// `sin^2(omega / 2)`.
    absorption: f64,
    sine_squared: f64,
}

impl<const CHANNELS: usize> Air<CHANNELS> {
    pub fn new(sample_rate: f64) -> Self {
        let hz = (MATCHED_SHARE * sample_rate).min(MATCHED_HZ);
        let sine_squared = (PI * hz / sample_rate).sin().powi(2);
        Self {
            pole: Spline::ZERO,
            state: [[0.0; 4]; STAGES],
            absorption: absorption(hz),
            sine_squared,
        }
    }

    pub fn clear(&mut self) {
        self.state = [[0.0; 4]; STAGES];
    }

    /// Takes it out at once, for a sound that has ended.
    pub fn switch_off(&mut self) {
        self.clear();
        self.pole = Spline::ZERO;
    }

    /// Starts a frame that moves towards the loss of so many `metres`.
    #[inline(always)]
    pub fn steer(&mut self, metres: f64) {
        let loss = metres * self.absorption * LN_10 / 10.0 / STAGES as f64;
        self.pole.push([if metres > 0.0 {
            pole(loss.exp_m1() / self.sine_squared) as f32
        } else {
            0.0
        }]);
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.pole.is_zero()
    }

    /// Filters the span at the start of `samples` in place.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        samples: &mut [[f32; CHANNELS]],
    ) {
        let (simd, mut poles, mut gains) = (span.simd, [0.0; TILE], [0.0; TILE]);
        let [early, late] = span.curve(&self.pole, 0);
        span.write(&mut poles, [early, late]);
        span.write(&mut gains, [cascade_gain(early), cascade_gain(late)]);
        let mut state = [f32x4::splat(simd, 0.0); STAGES];
        for (stage, kept) in state.iter_mut().zip(&self.state) {
            *stage = f32x4::load_array_ref(simd, kept);
        }
        for (channels, (&pole, &gain)) in samples[..LEN].iter_mut().zip(poles.iter().zip(&gains)) {
            let mut values = f32x4::from_fn(simd, |lane| channels[lane % CHANNELS]) * gain;
            for stage in &mut state {
                values = stage.mul_add(pole, values);
                *stage = values;
            }
            channels.copy_from_slice(&values.to_array()[..CHANNELS]);
        }
        for (kept, stage) in self.state.iter_mut().zip(state) {
            *kept = if span.ends_tile() { flush(stage) } else { stage }.to_array();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_gives_the_standards_table() {
        // In decibels a kilometre, at exact third-octave frequencies.
        for (hz, expected) in [(1000.0, 4.66), (3981.0, 29.4), (10_000.0, 159.0)] {
            assert!((1000.0 * absorption(hz) / expected - 1.0).abs() < 0.005, "{hz}");
        }
    }
}
