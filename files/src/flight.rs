//! Moves a source along a path.

use crate::path::SourcePath;
use std::ops::Range;
use std::sync::Arc;
use tragus_dsp::internal::control_period;
use tragus_dsp::{Position, Renderer, Settings};

/// The most turns a second of an orbit.
pub const FASTEST_ORBIT: f64 = 5.0;

/// A path and an orbit, cut into steps in each of which the source keeps one position.
///
/// The steps lie on a grid of their own, so that the sound does not depend on the block size.
pub struct Course {
    path: Arc<SourcePath>,
    /// Turns a second that are added to it, to the left.
    orbit: f64,
    sample_rate: f64,
    /// The samples between two lines of the grid.
    period: u64,
    /// The samples by which the path begins after a line of the grid.
    offset: u64,
    next_step: u64,
}

impl Course {
    /// Starts at the beginning of `path`, which turns around the head `orbit` times a second. The
    /// renderer has by then rendered `offset` samples, and the grid is that of its controls.
    pub fn new(path: Arc<SourcePath>, orbit: f64, sample_rate: f64, offset: u64) -> Self {
        let period = control_period(sample_rate) as u64;
        Self { path, orbit, sample_rate, period, offset, next_step: 0 }
    }

    /// The sample at which the next step begins, counted from the beginning of the path.
    pub fn next_step(&self) -> u64 {
        self.next_step
    }

    /// Takes that step, and gives its position.
    pub fn step(&mut self) -> Position {
        let start = self.next_step;
        self.next_step = self.end_of_step(start);
        // The middle of the step, so that the mean position is the path's.
        let time = (start + self.next_step - 1) as f64 / 2.0 / self.sample_rate;
        let mut position = self.path.at(time);
        position.azimuth += 360.0 * (self.orbit * time).fract();
        position
    }

    /// The first sample stands alone, so that it is exactly at the start, and a jump is on time.
    fn end_of_step(&self, start: u64) -> u64 {
        let on_grid = match start {
            0 => 1,
            _ => (self.offset + start + 1).next_multiple_of(self.period) - self.offset,
        };
        let next_point = self.path.next_point(start as f64 / self.sample_rate);
        next_point.map_or(on_grid, |time| {
            ((time * self.sample_rate).ceil() as u64).clamp(start + 1, on_grid)
        })
    }
}

/// A renderer's source on a [`Course`]. It is as safe on an audio thread as the renderer is.
pub struct Flight {
    course: Course,
    /// The next sample.
    now: u64,
}

impl Flight {
    /// Starts at the beginning of `path`, which turns around the head `orbit` times a second.
    pub fn new(path: SourcePath, orbit: f64, sample_rate: f64) -> Self {
        Self { course: Course::new(Arc::new(path), orbit, sample_rate, 0), now: 0 }
    }

    /// Goes back to the beginning.
    pub fn rewind(&mut self) {
        (self.now, self.course.next_step) = (0, 0);
    }

    /// Renders the next block with `settings`, but for their position.
    pub fn process(
        &mut self,
        renderer: &mut Renderer,
        settings: &Settings,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.step_through(0..left.len(), |position, samples| {
            if let Some(position) = position {
                let mut settings = *settings;
                settings.position = position;
                renderer.set(&settings);
            }
            renderer.process(&mut left[samples.clone()], &mut right[samples]);
        });
    }

    /// Cuts the next `samples` at the steps. `render` gets each part, with the position if it is new.
    pub fn step_through(
        &mut self,
        mut samples: Range<usize>,
        mut render: impl FnMut(Option<Position>, Range<usize>),
    ) {
        while !samples.is_empty() {
            let position = (self.now == self.course.next_step()).then(|| self.course.step());
            let count = (self.course.next_step() - self.now).min(samples.len() as u64) as usize;
            render(position, samples.start..samples.start + count);
            (samples.start, self.now) = (samples.start + count, self.now + count as u64);
        }
    }
}
