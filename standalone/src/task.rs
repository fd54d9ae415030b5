//! Work on another thread, whose result a window picks up.

use anyhow::{Result, anyhow};
use std::thread::JoinHandle;

pub struct BackgroundTask<T>(Option<JoinHandle<Result<T>>>);

impl<T: Send + 'static> BackgroundTask<T> {
    pub const NONE: Self = Self(None);

    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self(Some(std::thread::spawn(work)))
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once. Until it is there, `ui` is drawn again and again.
    pub fn poll(&mut self, ui: &egui::Ui) -> Option<Result<T>> {
        if self.is_running() {
            ui.ctx().request_repaint_after_secs(0.03);
        }
        let thread = self.0.take_if(|thread| thread.is_finished())?;
        Some(thread.join().unwrap_or_else(|_| {
            Err(anyhow!("a file is damaged in a way that could not be handled"))
        }))
    }
}
