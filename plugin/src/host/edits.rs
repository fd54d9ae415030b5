//! The user's gestures, on their way from the editor to the host.

use super::instance::Instance;
use super::{Insert, View};
use crate::editor::window::{Content, FRAME};
use crate::parameters::{Automation, Handle};
use egui::{Rect, Ui};
use std::collections::VecDeque;
use std::sync::Arc;
use tragus_gui::Gesture;
use try_lock::TryLock;

#[derive(Clone, Copy)]
pub struct Edit {
    /// The parameter's place in the list.
    pub index: usize,
    pub gesture: Gesture,
}

/// In CLAP the audio thread takes them. It never waits for its turn, and taking one frees nothing.
#[derive(Default)]
pub struct Edits(TryLock<VecDeque<Edit>>);

impl Edits {
    fn push(&self, edit: Edit) {
        let mut queue = loop {
            match self.0.try_lock() {
                Some(queue) => break queue,
                None => std::thread::yield_now(),
            }
        };
        // A host that takes no edits for a while needs only the last value of a drag.
        let is_set = |edit: &Edit| matches!(edit.gesture, Gesture::Set(_));
        let mut values = queue.iter_mut().rev().take_while(|queued| is_set(queued));
        match values.find(|queued| queued.index == edit.index && is_set(&edit)) {
            Some(queued) => *queued = edit,
            None => queue.push_back(edit),
        }
    }

    /// The oldest edit, unless the editor is just adding one and will wake the host again.
    pub fn pop(&self) -> Option<Edit> {
        self.0.try_lock()?.pop_front()
    }

    /// Whether there may be any.
    pub fn are_waiting(&self) -> bool {
        self.0.try_lock().is_none_or(|queue| !queue.is_empty())
    }
}

/// What a host does with the values that it is told.
#[derive(Clone, Copy)]
pub enum Echo {
    /// It sends them back with a block, as in VST3.
    WithBlocks,
    /// It takes them to be in effect already, as in CLAP.
    Never,
}

struct Sender<I: Insert> {
    instance: Arc<Instance<I>>,
    echo: Echo,
}

impl<I: Insert> Automation for Sender<I> {
    fn pass(&mut self, handle: Handle, gesture: Gesture) {
        match (gesture, self.echo) {
            (Gesture::Set(value), Echo::WithBlocks) => self.instance.values.offer(handle, value),
            (Gesture::Set(value), Echo::Never) => handle.set(value),
            _ => {}
        }
        self.instance.edits.push(Edit { index: handle.index, gesture });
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
        view.open(Sender { instance: Arc::clone(instance), echo });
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
