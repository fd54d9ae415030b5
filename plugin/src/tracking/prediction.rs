//! Runs ahead of a turning head, to make up for the time until a pose is heard.
//!
//! Packets arrive less evenly than a tracker takes its samples. So speeds are taken per sample, and
//! the times of arrival only give the mean rate.

use super::convention::Rotation;
use super::timed::Timed;
use nalgebra::Vector3;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How much of the renderer's 18 ms of smoothing is made up for, in seconds. The rest is left, since
/// every millisecond also adds to the overshoot and to a tracker's noise.
const SMOOTHING_LEAD: f64 = 0.014;
/// The furthest that is looked ahead, in seconds: a stop from 90 degrees/s is overshot by 2.7.
const MAX_LEAD: f64 = 0.030;
/// About the time over which one speed is taken, in seconds.
const SPAN: f64 = 0.020;
/// Anything faster, in degrees a second, is a jump and no turn of a head.
const MAX_SPEED: f64 = 800.0;
/// After this long without a sample the head is taken to be at rest.
const STALE_AFTER: Duration = Duration::from_millis(100);
/// Samples this soon after the first are its other numbers or a backlog, and would falsify the rate.
const BURST: Duration = Duration::from_micros(900);
/// The rate is the mean over this many samples.
const HISTORY: usize = 128;

#[derive(Default)]
pub struct Predictor {
    /// Poses and when they arrived, the latest first.
    history: VecDeque<Timed<Rotation>>,
}

impl Predictor {
    /// Takes the next sample, and returns the pose to render until the one after it.
    pub fn predict(&mut self, pose: Rotation, now: Instant) -> Rotation {
        let is_first_burst = self.history.back().is_some_and(|first| now - first.time < BURST);
        if is_first_burst || self.deadline().is_some_and(|deadline| now >= deadline) {
            self.forget();
        }
        self.history.truncate(HISTORY - 1);
        self.history.push_front(Timed { value: pose, time: now });
        self.turn_ahead().map_or(pose, |turn| Rotation::from_scaled_axis(turn) * pose)
    }

    /// When the prediction is to be withdrawn, unless another sample comes.
    pub fn deadline(&self) -> Option<Instant> {
        self.history.front().map(|latest| latest.time + STALE_AFTER)
    }

    pub fn forget(&mut self) {
        self.history.clear();
    }

    fn turn_ahead(&self) -> Option<Vector3<f64>> {
        let elapsed = self.history.front()?.time - self.history.back()?.time;
        let period = elapsed.as_secs_f64() / (self.history.len() - 1).max(1) as f64;
        let samples = ((SPAN / period).round() as usize).clamp(1, HISTORY / 2);
        let span = samples as f64 * period;
        let turn = |spans_ago: usize| {
            let [to, from] = [0, 1].map(|more| self.history.get((spans_ago + more) * samples));
            let turn = (to?.value * from?.value.inverse()).scaled_axis();
            (turn.norm().to_degrees() < MAX_SPEED * span).then_some(turn)
        };
        // A pose is held for one period, and so is half a period old on average.
        let lead = (0.5 * period + SMOOTHING_LEAD).min(MAX_LEAD);
        Some(limited_mean(turn(0)?, turn(1)?)? * (lead / span))
    }
}

/// Van Albada's limiter: the mean of two turns that agree, and near the lesser of two that do not.
/// So a stop ends the prediction at once, and a jump or a lost packet sets off none.
fn limited_mean(one: Vector3<f64>, other: Vector3<f64>) -> Option<Vector3<f64>> {
    let (one_square, other_square) = (one.norm_squared(), other.norm_squared());
    (one.dot(&other) > 0.0)
        .then(|| (one * other_square + other * one_square) / (one_square + other_square))
}
