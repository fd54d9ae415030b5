//! The user's gestures, on their way from the editor to the host.

use super::edit_queue::ParameterEdit;
use super::insert::{EditorView, Insert};
use super::instance::Instance;
use crate::editor::window::{Content, FRAME};
use crate::parameters::{Automation, Handle};
use egui::{Rect, Ui};
use std::sync::Arc;
use tragus_gui::Gesture;

/// What a host does with the values that it is told.
#[derive(Clone, Copy)]
pub enum Echo {
    /// It sends them back with a block, as in VST3.
    WithBlocks,
    /// It takes them to be in effect already, as in CLAP.
    Never,
}

struct EditSender<I: Insert> {
    instance: Arc<Instance<I>>,
    echo: Echo,
}

impl<I: Insert> Automation for EditSender<I> {
    fn pass(&mut self, handle: Handle, gesture: Gesture) {
        match (gesture, self.echo) {
            (Gesture::Set(value), Echo::WithBlocks) => self.instance.values.offer(handle, value),
            (Gesture::Set(value), Echo::Never) => handle.set(value),
            _ => {}
        }
        self.instance.edits.push(ParameterEdit { index: handle.index, gesture });
        self.instance.insert.link().wake_host();
    }
}

/// An instance's editor, with its gestures going to the host.
pub struct HostedView<I: Insert> {
    instance: Arc<Instance<I>>,
    /// Gone once it has been closed.
    view: Option<I::View>,
}

impl<I: Insert> HostedView<I> {
    pub fn new(instance: &Arc<Instance<I>>, echo: Echo) -> Self {
        let mut view = Arc::clone(&instance.insert).view();
        view.open(EditSender { instance: Arc::clone(instance), echo });
        Self { instance: Arc::clone(instance), view: Some(view) }
    }
}

impl<I: Insert> Content for HostedView<I> {
    fn show(&mut self, ui: &mut Ui, rect: Rect) {
        let values = &self.instance.values;
        if values.is_idle() {
            values.release_unautomated();
        }
        if values.holds_any() {
            ui.ctx().request_repaint_after(FRAME);
        }
        self.view.iter_mut().for_each(|view| view.show(ui, rect));
    }

    fn close(&mut self) {
        if let Some(mut view) = self.view.take() {
            view.close();
        }
    }
}
