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
    /// For this frame and each of the next: how far the mean is from the target at its end.
    lags: [T; FRAMES],
    /// The frames until the mean is the target.
    moving_for: usize,
    /// One sample, as a share of a frame.
    step: f64,
}

fn add<T: Pod>(sum: &mut T, weight: f64, values: &T) {
    let sums: &mut [f64] = cast_slice_mut(std::slice::from_mut(sum));
    let values: &[f64] = cast_slice(std::slice::from_ref(values));
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

impl<T: Pod + PartialEq> Average<T> {
    /// Controls that have always been at `target`, for frames of `frame` samples.
    pub fn new(target: T, frame: usize) -> Self {
        Self { target, lags: [T::zeroed(); FRAMES], moving_for: 0, step: 1.0 / frame as f64 }
    }

    /// Changes to `target` at `sample` of this frame.
    pub fn set(&mut self, target: T, sample: usize) {
        if target != self.target {
            let mut change = std::mem::replace(&mut self.target, target);
            add(&mut change, -1.0, &target);
            for (later, lag) in self.lags.iter_mut().enumerate() {
                let frames_before = (FRAMES - 1 - later) as f64 + sample as f64 * self.step;
                add(lag, frames_before * (1.0 / FRAMES as f64), &change);
            }
            self.moving_for = FRAMES;
        }
    }

    /// Ends this frame, and gives the mean.
    pub fn advance(&mut self) -> T {
        let mut mean = self.target;
        if self.moving_for > 0 {
            add(&mut mean, 1.0, &self.lags[0]);
            self.lags =
                std::array::from_fn(|n| self.lags.get(n + 1).copied().unwrap_or(T::zeroed()));
            self.moving_for -= 1;
        }
        mean
    }
}
