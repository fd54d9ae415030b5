//! How large the editor and its window are.

use egui::{Vec2, vec2};

/// The size of a new window, in points.
pub const DEFAULT_SIZE: Vec2 = vec2(1040.0, 600.0);
/// The smallest that a window can be.
pub const SMALLEST_SIZE: Vec2 = vec2(840.0, 500.0);
/// The largest that a window can be.
pub const LARGEST_SIZE: Vec2 = vec2(2560.0, 1440.0);

const SMALLEST_FACTOR: f32 = 0.75;
const LARGEST_FACTOR: f32 = 2.0;
/// The automatic zoom goes in these steps, so that text is not drawn anew for every pixel of a drag.
const STEP: f32 = 0.25;

/// The zoom that the user has chosen. Its methods take a window's size in points at 100 %.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Zoom {
    /// Without this, the editor grows with its window.
    pub percent: Option<u16>,
}

impl Zoom {
    /// Those on offer.
    pub fn all() -> impl Iterator<Item = Self> {
        let fixed = [75, 100, 125, 150, 175, 200].map(Some);
        [None].into_iter().chain(fixed).map(|percent| Self { percent })
    }

    /// What the menu calls it.
    pub fn label(self) -> String {
        self.percent.map_or("Auto".into(), |percent| format!("{percent} %"))
    }

    fn fixed_factor(self) -> Option<f32> {
        Some((f32::from(self.percent?) / 100.0).clamp(SMALLEST_FACTOR, LARGEST_FACTOR))
    }

    /// How much everything is enlarged in `window`. It is less than was chosen if that would not fit.
    pub fn factor(self, window: Vec2) -> f32 {
        let fitting = |size: Vec2| (((window + Vec2::ONE) / size).min_elem() / STEP).floor() * STEP;
        let wanted =
            self.fixed_factor().unwrap_or(fitting(DEFAULT_SIZE).clamp(1.0, LARGEST_FACTOR));
        wanted.min(fitting(SMALLEST_SIZE).max(SMALLEST_FACTOR))
    }

    /// The size of a new window.
    pub fn default_window(self) -> Vec2 {
        DEFAULT_SIZE * self.fixed_factor().unwrap_or(1.0)
    }

    /// The nearest to `window` that the editor can have.
    pub fn limit(self, window: Vec2) -> Vec2 {
        let factor = self.fixed_factor().unwrap_or(1.0);
        window.max(SMALLEST_SIZE * factor).min(LARGEST_SIZE * factor.max(1.0))
    }

    /// The size for a `window` whose zoom changes to this from `before`. It keeps its layout, but one
    /// that is already roomy does not grow.
    pub fn window_after(self, before: Self, window: Vec2) -> Vec2 {
        let same_layout =
            self.fixed_factor().map_or(window, |to| window * to / before.factor(window));
        self.limit(same_layout.min(window.max(self.default_window())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_automatic_zoom_fills_a_large_window_and_a_fixed_one_sizes_the_window() {
        let [auto, small, large] = [None, Some(75), Some(200)].map(|percent| Zoom { percent });
        let windows = [SMALLEST_SIZE, DEFAULT_SIZE, vec2(1920.0, 1080.0), LARGEST_SIZE];
        assert_eq!(windows.map(|window| auto.factor(window)), [1.0, 1.0, 1.75, 2.0]);
        assert_eq!(large.window_after(auto, DEFAULT_SIZE), vec2(2080.0, 1200.0));
        assert_eq!(small.window_after(large, vec2(2080.0, 1200.0)), vec2(780.0, 450.0));
        assert_eq!(large.window_after(small, LARGEST_SIZE), LARGEST_SIZE);
        // A host may refuse to make the window larger.
        assert_eq!(large.factor(vec2(1300.0, 800.0)), 1.5);
    }
}
