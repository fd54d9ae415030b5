//! Air absorption after ISO 9613-1, as a cascade of equal one-pole low-passes.

use super::spline::Spline;
use super::timing::{TILE, Tile};
use std::f64::consts::{LN_10, PI};

/// An HRTF is measured through about this many metres of air.
const FREE_METRES: f64 = 2.0;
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

/// Dulls one channel, or two.
pub struct Air<const CHANNELS: usize> {
    pole: Spline<1>,
    state: [[f32; CHANNELS]; STAGES],
    /// Where the cascade meets the standard: the loss there in decibels a metre, and
    /// `sin^2(omega / 2)`.
    absorption: f64,
    sine_squared: f64,
}

impl<const CHANNELS: usize> Air<CHANNELS> {
    pub fn new(sample_rate: f64) -> Self {
        let hz = (0.4 * sample_rate).min(9000.0);
        let sine_squared = (PI * hz / sample_rate).sin().powi(2);
        Self {
            pole: Spline::ZERO,
            state: [[0.0; CHANNELS]; STAGES],
            absorption: absorption(hz),
            sine_squared,
        }
    }

    pub fn clear(&mut self) {
        (self.state, self.pole) = ([[0.0; CHANNELS]; STAGES], Spline::ZERO);
    }

    /// Starts a frame that moves towards the loss of so many `metres`.
    pub fn steer(&mut self, metres: f64) {
        let loss = metres * self.absorption * LN_10 / 10.0 / STAGES as f64;
        self.pole.push([if metres > 0.0 {
            pole(loss.exp_m1() / self.sine_squared) as f32
        } else {
            0.0
        }]);
    }

    /// Filters the first channels of a tile in place. One channel goes to both places.
    #[inline(always)]
    pub fn filter(&mut self, tile: &Tile, samples: &mut [[f32; 2]; TILE]) {
        if self.pole.is_zero() {
            return;
        }
        let mut state = self.state;
        let mut poles = [0.0; TILE];
        for (n, pole) in poles.iter_mut().enumerate() {
            *pole = self.pole.at(0, tile.time(n));
        }
        for (pair, pole) in samples.iter_mut().zip(poles) {
            let mut values: [f32; CHANNELS] = std::array::from_fn(|channel| pair[channel]);
            for stage in &mut state {
                values = std::array::from_fn(|channel| {
                    (1.0 - pole) * values[channel] + pole * stage[channel]
                });
                *stage = values;
            }
            *pair = [values[0], values[CHANNELS - 1]];
        }
        if tile.is_whole {
            self.state = state;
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
