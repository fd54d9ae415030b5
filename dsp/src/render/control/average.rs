//! The mean of some controls over the last 20 ms, sample by sample.
//!
//! So automation counts from the very sample at which it arrives, and the steps of a host that sends
//! a position with each block, or of a head tracker at 50 Hz, become a steady movement.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// How many frames the mean is taken over.
const FRAMES: usize = 5;

/// `T` consists of `f64`s. While it stays as it is, this does no work.
pub struct Average<T> {
    target: T,
    /// The target at the start of this frame.
    earlier: T,
    /// The sum of this frame's changes, each times the share of the frame that had passed by then.
    phase_weighted_change: T,
    /// For this frame and each of the next: how far the mean is from the target at its end.
    lags: [T; FRAMES],
    /// The frames until the mean is the target.
    moving_for: usize,
}

#[inline(always)]
fn add<T: Pod>(sum: &mut T, weight: f64, values: &T) {
    let sums: &mut [f64] = cast_slice_mut(std::slice::from_mut(sum));
    let values: &[f64] = cast_slice(std::slice::from_ref(values));
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

impl<T: Pod + PartialEq> Average<T> {
    /// Controls that have always been at `target`.
    pub fn new(target: T) -> Self {
        let zero = T::zeroed();
        Self {
            target,
            earlier: target,
            phase_weighted_change: zero,
            lags: [zero; FRAMES],
            moving_for: 0,
        }
    }

    pub fn target(&self) -> &T {
        &self.target
    }

    /// Whether the mean has reached the target.
    pub fn is_settled(&self) -> bool {
        self.moving_for == 0
    }

    /// Changes to `target` when the share `phase` of this frame has passed.
    #[inline(always)]
    pub fn set(&mut self, target: T, phase: f64) {
        if target != self.target {
            let mut change = target;
            add(&mut change, -1.0, &std::mem::replace(&mut self.target, target));
            add(&mut self.phase_weighted_change, phase, &change);
            self.moving_for = FRAMES;
        }
    }

    /// Ends this frame, and gives the mean.
    #[inline(always)]
    pub fn advance(&mut self) -> T {
        let mut mean = self.target;
        if self.moving_for > 0 {
            let mut change = self.target;
            add(&mut change, -1.0, &std::mem::replace(&mut self.earlier, self.target));
            let phase_weighted_change =
                std::mem::replace(&mut self.phase_weighted_change, T::zeroed());
            for (later, lag) in self.lags.iter_mut().enumerate() {
                add(lag, -((FRAMES - 1 - later) as f64 / FRAMES as f64), &change);
                add(lag, -1.0 / FRAMES as f64, &phase_weighted_change);
            }
            add(&mut mean, 1.0, &self.lags[0]);
            self.lags =
                std::array::from_fn(|n| self.lags.get(n + 1).copied().unwrap_or(T::zeroed()));
            self.moving_for -= 1;
        }
        mean
    }
}
