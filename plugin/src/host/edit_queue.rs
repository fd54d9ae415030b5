//! The user's gestures, while they wait for the host to take them.

use std::collections::VecDeque;
use tragus_gui::Gesture;
use try_lock::TryLock;

#[derive(Clone, Copy)]
pub struct ParameterEdit {
    /// The parameter's place in the list.
    pub index: usize,
    pub gesture: Gesture,
}

/// In CLAP the audio thread takes them. It never waits for its turn, and taking one frees nothing.
#[derive(Default)]
pub struct EditQueue(TryLock<VecDeque<ParameterEdit>>);

impl EditQueue {
    pub fn push(&self, edit: ParameterEdit) {
        let mut queue = loop {
            match self.0.try_lock() {
                Some(queue) => break queue,
                None => std::thread::yield_now(),
            }
        };
        // A host that takes no edits for a while needs only the last value of a drag.
        let is_set = |edit: &ParameterEdit| matches!(edit.gesture, Gesture::Set(_));
        let mut values = queue.iter_mut().rev().take_while(|queued| is_set(queued));
        match values.find(|queued| queued.index == edit.index && is_set(&edit)) {
            Some(queued) => *queued = edit,
            None => queue.push_back(edit),
        }
    }

    /// The oldest edit, unless the editor is just adding one and will wake the host again.
    pub fn pop(&self) -> Option<ParameterEdit> {
        self.0.try_lock()?.pop_front()
    }

    /// Whether there may be any.
    pub fn are_waiting(&self) -> bool {
        self.0.try_lock().is_none_or(|queue| !queue.is_empty())
    }
}
