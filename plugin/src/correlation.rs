//! Tells from a stereo input's correlation whether a mono sum loses much of it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each verdict is on so many seconds of sound.
const SECONDS: f64 = 0.5;
/// Quieter blocks, of under -60 dB, do not count.
const QUIETEST_POWER: f32 = 1e-6;
/// Under this correlation, a sum keeps little more than half of the power. The verdict changes back
/// only over the second, so that a hint does not flicker.
const WIDE: f32 = 0.15;
const NARROW: f32 = 0.4;
/// A sound that is 10 dB louder in one channel is only panned, and nothing cancels.
const MOST_IMBALANCE: f32 = 10.0;

/// The audio thread's sums.
#[derive(Default)]
pub struct Correlation {
    left: f32,
    right: f32,
    product: f32,
    samples: usize,
}

impl Correlation {
    /// Takes a block, and now and then renews the verdict `is_wide`. Returns whether that has changed.
    pub fn hear(
        &mut self,
        left: &[f32],
        right: &[f32],
        sample_rate: f64,
        is_wide: &AtomicBool,
    ) -> bool {
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let (own_left, own_right) = (dot(left, left), dot(right, right));
        if (QUIETEST_POWER * left.len() as f32..f32::MAX).contains(&(own_left + own_right)) {
            (self.left, self.right) = (self.left + own_left, self.right + own_right);
            (self.product, self.samples) =
                (self.product + dot(left, right), self.samples + left.len());
        }
        if (self.samples as f64) < SECONDS * sample_rate {
            return false;
        }
        let Self { left, right, product, .. } = std::mem::take(self);
        let bound = if is_wide.load(Relaxed) { NARROW } else { WIDE };
        let verdict = product < bound * (left * right).sqrt()
            && left.max(right) < MOST_IMBALANCE * left.min(right);
        is_wide.swap(verdict, Relaxed) != verdict
    }
}
