//! The editor's window in a host.

use super::Panel;
use crate::parameters::Parameters;
use egui::{Context, Ui, Vec2, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::*;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor,
};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Duration;
use tragus_gui::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE, theme};

/// How often a window looks whether the audio thread has anything new to show.
pub const FRAME: Duration = Duration::from_millis(33);

pub struct Window {
    panel: Panel,
    parameters: Arc<Parameters>,
    /// The size that the window has or has been asked to take, once it has been drawn.
    size: Option<Vec2>,
}

pub fn create(parameters: Arc<Parameters>) -> Option<EguiEditor<Window>> {
    let logical = |size: Vec2| LogicalSize::new(size.x, size.y);
    let hint = ResizeHint::resizable()
        .with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)));
    create_egui_editor(
        EguiEditorState::from_size(logical(DEFAULT_SIZE), 1.0),
        parameters.monitor.repaint.clone(),
        EguiNiceSettings::new()
            .with_tile("Tragus")
            .with_resize_hint(hint)
            .with_repaint_poll_interval(FRAME),
        Window { panel: Panel::new(Arc::clone(&parameters)), parameters, size: None },
    )
}

impl Window {
    fn stored_size(&self) -> MutexGuard<'_, Option<[f32; 2]>> {
        self.parameters.window.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&mut self, ui: &mut Ui) {
        // The editor is made before the project's state arrives, so its size follows here.
        let size = *self.size.get_or_insert(ui.ctx().content_rect().size());
        let stored = self
            .stored_size()
            .map(|stored| Vec2::from(stored).max(SMALLEST_SIZE).min(LARGEST_SIZE));
        if let Some(stored) = stored.filter(|&stored| (stored - size).length() > 2.0) {
            ui.send_viewport_cmd(ViewportCommand::InnerSize(stored));
            self.size = Some(stored);
        }
        ResizableWindow::new("window")
            .min_size(SMALLEST_SIZE)
            .max_size(LARGEST_SIZE)
            .show(ui, |ui| self.panel.show(ui, ui.max_rect()));
    }
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        self.panel.open(host);
        self.size = None;
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        // A fault here costs one frame, and never the host.
        let _ = catch_unwind(AssertUnwindSafe(|| self.draw(ui)));
    }

    fn resized(&mut self, WindowSize { logical, .. }: WindowSize) {
        let size = Vec2::new(logical.width as f32, logical.height as f32);
        if self.size.is_some() {
            (self.size, *self.stored_size()) = (Some(size), Some(size.into()));
        }
    }

    fn editor_closed(&mut self) {
        self.panel.close();
    }
}
