//! A click beside the source moves it there, but only once it cannot become a double click.

use egui::{Id, Ui};
use tragus_dsp::Position;

#[derive(Clone, Copy)]
pub struct LateClick {
    position: Position,
    /// In seconds on egui's clock.
    time: f64,
}

/// Whether a press or a click at `time` is too long ago to be part of a double click.
pub fn is_single(ui: &Ui, time: f64) -> bool {
    let delay = ui.ctx().options(|options| options.input_options.max_double_click_delay);
    let left = time + delay - ui.input(|input| input.time);
    if left >= 0.0 {
        ui.ctx().request_repaint_after_secs(left as f32);
    }
    left < 0.0
}

impl LateClick {
    /// Notes a click at `position` in the view `id`.
    pub fn note(ui: &Ui, id: Id, position: Position) {
        let click = Self { position, time: ui.input(|input| input.time) };
        ui.data_mut(|data| data.insert_temp(id, click));
        ui.ctx().request_repaint();
    }

    pub fn forget(ui: &Ui, id: Id) {
        ui.data_mut(|data| data.remove::<Self>(id));
    }

    /// Where the source is to go now, if anywhere.
    pub fn take_due(ui: &Ui, id: Id) -> Option<Position> {
        let click =
            ui.data(|data| data.get_temp::<Self>(id)).filter(|click| is_single(ui, click.time))?;
        Self::forget(ui, id);
        Some(click.position)
    }
}
