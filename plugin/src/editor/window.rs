//! The editor's window in a host.

use super::Panel;
use super::closing::ClosingEditor;
use crate::parameters::Parameters;
use egui::{Context, Ui, Vec2, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::*;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tragus_gui::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE, theme};

/// How often a window looks whether the audio thread has anything new to show.
pub const FRAME: Duration = Duration::from_millis(33);

/// The longest that a host is kept waiting for a window's thread to end.
const LONGEST_CLOSING: Duration = Duration::from_secs(5);

/// The window, for its own thread and for the host's.
#[derive(Clone)]
pub struct Shared(Arc<Mutex<Window>>);

struct Window {
    panel: Panel,
    parameters: Arc<Parameters>,
    /// The size that the window has or has been asked to take, once it has been drawn.
    size: Option<Vec2>,
    /// The thread that draws it.
    thread: Option<PathBuf>,
}

pub fn create(parameters: Arc<Parameters>) -> Option<ClosingEditor> {
    let logical = |size: Vec2| LogicalSize::new(size.x, size.y);
    let hint = ResizeHint::resizable()
        .with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)));
    let (panel, repaint) = (Panel::new(Arc::clone(&parameters)), parameters.repaint_notifier());
    let shared = Shared(Arc::new(Window { panel, parameters, size: None, thread: None }.into()));
    let inner = create_egui_editor(
        EguiEditorState::from_size(logical(DEFAULT_SIZE), 1.0),
        repaint,
        EguiNiceSettings::new()
            .with_tile("Tragus")
            .with_resize_hint(hint)
            .with_repaint_poll_interval(FRAME),
        shared.clone(),
    )?;
    Some(ClosingEditor { inner, shared })
}

/// A folder that Linux keeps until the calling thread has wholly ended. Other systems draw on the
/// host's own thread.
fn this_thread() -> Option<PathBuf> {
    Path::new("/proc/thread-self").canonicalize().ok()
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

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Window> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the thread of a window that has been told to close, and closes the panel.
    pub fn close(&self) {
        let (thread, start) = (self.lock().thread.take(), Instant::now());
        if let Some(thread) = thread.filter(|thread| Some(thread) != this_thread().as_ref()) {
            while thread.exists() && start.elapsed() < LONGEST_CLOSING {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        // The framework panics at a gesture's end if the host is already destroying the plugin.
        let _ = catch_unwind(|| self.lock().panel.close());
    }
}

impl NiceEguiApp for Shared {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        let mut window = self.lock();
        window.panel.open(host);
        (window.size, window.thread) = (None, this_thread());
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        // A fault here costs one frame, and never the host.
        let _ = catch_unwind(AssertUnwindSafe(|| self.lock().draw(ui)));
    }

    fn resized(&mut self, WindowSize { logical, .. }: WindowSize) {
        let (mut window, size) =
            (self.lock(), Vec2::new(logical.width as f32, logical.height as f32));
        if window.size.is_some() {
            window.size = Some(size);
            *window.stored_size() = Some(size.into());
        }
    }
}
