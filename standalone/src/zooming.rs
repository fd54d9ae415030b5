//! Zooms the whole window, bar and editor alike, and gives it the size that suits its zoom.

use egui::{Context, Vec2, ViewportCommand, vec2};
use tragus_gui::{DEFAULT_SIZE, SMALLEST_SIZE, Zoom};
use tragus_standalone::BAR_HEIGHT;

/// What the smallest editor takes at the smallest zoom, in points at 100 %.
pub const SMALLEST_WINDOW: Vec2 =
    vec2(0.75 * SMALLEST_SIZE.x, 0.75 * (SMALLEST_SIZE.y + BAR_HEIGHT));
/// A window's size over that of the editor in it.
const WITH_BAR: Vec2 = vec2(1.0, 1.0 + BAR_HEIGHT / DEFAULT_SIZE.y);
/// The desktop has so many seconds to give the window a size that was asked for.
const PATIENCE: f64 = 1.0;

pub struct Zooming {
    zoom: Zoom,
    /// egui's zoom in the last frame.
    factor: f32,
    /// The size that has been asked for, and when.
    wanted: Option<(Vec2, f64)>,
}

impl Zooming {
    pub fn new(zoom: Zoom) -> Self {
        Self { zoom, factor: 1.0, wanted: None }
    }

    /// The size to open with, where the window has had the size `last` before.
    pub fn first_size(&self, last: Option<[f32; 2]>) -> Vec2 {
        let editor = last.map_or(self.zoom.default_window(), |last| Vec2::from(last) / WITH_BAR);
        (self.zoom.limit(editor) * WITH_BAR).round()
    }

    /// Starts a frame of a `window` of this size, in points at 100 %.
    pub fn follow(&mut self, context: &Context, zoom: Zoom, window: Vec2) {
        let (now, before) =
            (context.input(|input| input.time), std::mem::replace(&mut self.zoom, zoom));
        if zoom != before {
            self.wanted =
                Some(((zoom.window_after(before, window / WITH_BAR) * WITH_BAR).round(), now));
        }
        self.wanted.take_if(|(_, then)| now - *then > PATIENCE);
        let size = self.wanted.map_or(window, |(size, _)| size);
        context.set_zoom_factor(zoom.factor(size / WITH_BAR));
        // egui-baseview resizes the window by itself when the zoom changes, unless it is given a size.
        let factor = context.zoom_factor();
        if std::mem::replace(&mut self.factor, factor) != factor || zoom != before {
            context.send_viewport_cmd(ViewportCommand::InnerSize(size / factor));
        }
        if self.wanted.is_some() {
            context.request_repaint_after_secs(PATIENCE as f32);
        }
    }
}
