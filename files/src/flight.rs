//! Moves a renderer's source along a path.

use crate::path::SourcePath;
use tragus_dsp::internal::control_period;
use tragus_dsp::{Renderer, Settings};

/// The most turns a second of an orbit.
pub const FASTEST_ORBIT: f64 = 5.0;

/// A path that is being played. It is as safe on an audio thread as the renderer is.
///
/// Positions change on a grid of its own, so that the sound does not depend on the block size.
pub struct Flight {
    path: SourcePath,
    /// Turns a second that are added to it, to the left.
    orbit: f64,
    sample_rate: f64,
    /// The most samples for which the source keeps one position.
    step: u64,
    /// The next sample, and the sample at which the position next changes.
    now: u64,
    next_step: u64,
}

impl Flight {
    /// Starts at the beginning of `path`, which turns around the head `orbit` times a second.
    pub fn new(path: SourcePath, orbit: f64, sample_rate: f64) -> Self {
        Self {
            path,
            orbit,
            sample_rate,
            step: control_period(sample_rate) as u64,
            now: 0,
            next_step: 0,
        }
    }

    /// Goes back to the beginning.
    pub fn rewind(&mut self) {
        (self.now, self.next_step) = (0, 0);
    }

    /// Renders the next block with `settings`, but for their position.
    pub fn process(
        &mut self,
        renderer: &mut Renderer,
        settings: &Settings,
        mut left: &mut [f32],
        mut right: &mut [f32],
    ) {
        while !left.is_empty() {
            if self.now == self.next_step {
                let mut settings = *settings;
                self.next_step = self.end_of_step();
                // The middle of the step, so that the mean position is the path's.
                let time = (self.now + self.next_step - 1) as f64 / 2.0 / self.sample_rate;
                settings.position = self.path.at(time);
                settings.position.azimuth += 360.0 * (self.orbit * time).fract();
                renderer.set(&settings);
            }
            let count = (self.next_step - self.now).min(left.len() as u64) as usize;
            let ((left_now, left_later), (right_now, right_later)) =
                (left.split_at_mut(count), right.split_at_mut(count));
            renderer.process(left_now, right_now);
            (left, right, self.now) = (left_later, right_later, self.now + count as u64);
        }
    }

    /// The first sample stands alone, so that it is exactly at the start, and a jump is on time.
    fn end_of_step(&self) -> u64 {
        let on_grid = if self.now == 0 { 1 } else { (self.now + 1).next_multiple_of(self.step) };
        let next_point = self.path.next_point(self.now as f64 / self.sample_rate);
        next_point.map_or(on_grid, |time| {
            ((time * self.sample_rate).ceil() as u64).clamp(self.now + 1, on_grid)
        })
    }
}
