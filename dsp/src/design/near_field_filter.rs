//! The form of a near-field filter: a gain plus four one-pole low-passes, whose poles are fixed.
//!
//! So filters can be mixed sample by sample with no state to disturb.

use std::f64::consts::TAU;

pub const POLES: usize = 4;
/// Each is about three times the last, over the range in which a head shadows.
const POLE_HZ: [f64; POLES] = [250.0, 800.0, 2400.0, 7000.0];
/// Below this sample rate the poles move down with it, or the upper ones would all be alike.
const LOWEST_FULL_RATE: f64 = 8000.0;

/// The feedback coefficient of each one-pole filter.
pub fn poles(sample_rate: f64) -> [f32; POLES] {
    POLE_HZ.map(|hz| (-TAU * hz / sample_rate.max(LOWEST_FULL_RATE)).exp() as f32)
}

/// One ear's near-field filter.
#[derive(Clone, Copy, Debug)]
pub struct NearFieldWeights {
    /// The direct gain, then the weight of each `1 / (1 - pole z^-1)`.
    pub weights: [f32; 1 + POLES],
    /// The seconds of delay that go with it.
    pub delay: f32,
}

impl NearFieldWeights {
    pub const IDENTITY: Self = Self { weights: [1.0, 0.0, 0.0, 0.0, 0.0], delay: 0.0 };

    /// The same filter, `gain` times as loud.
    #[inline(always)]
    pub fn scaled(self, gain: f32) -> Self {
        Self { weights: self.weights.map(|weight| weight * gain), ..self }
    }

    /// The filter `share` of the way to `other`.
    #[inline(always)]
    pub fn mix(&self, other: &Self, share: f64) -> Self {
        let mix = |from: f32, to: f32| from + (to - from) * share as f32;
        let mut mixed = Self { delay: mix(self.delay, other.delay), ..*self };
        for (weight, &other) in mixed.weights.iter_mut().zip(&other.weights) {
            *weight = mix(*weight, other);
        }
        mixed
    }
}
