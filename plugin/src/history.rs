//! Undo and redo, and the two sides of an A/B comparison.
//!
//! A step holds only the settings that an edit has changed, as they were before it. So undoing an edit
//! leaves alone what the host has automated meanwhile.

use crate::snapshot::Snapshot;
use tragus_gui::HistoryStatus;

const MOST_STEPS: usize = 200;

#[derive(Default)]
pub struct History {
    /// What the edit that is under way has changed so far.
    pub open_step: Snapshot,
    steps: Steps,
    /// The side that is not heard, once there is one, and its own steps.
    other_side: Option<Snapshot>,
    other_steps: Steps,
    is_on_b: bool,
}

/// The latest last.
#[derive(Default)]
struct Steps {
    undo: Vec<Snapshot>,
    redo: Vec<Snapshot>,
}

impl History {
    pub fn status(&self) -> HistoryStatus {
        let Steps { undo, redo } = &self.steps;
        HistoryStatus {
            can_undo: !undo.is_empty(),
            can_redo: !redo.is_empty(),
            is_on_b: self.is_on_b,
        }
    }

    /// Notes the settings as they were `before` an edit.
    pub fn record(&mut self, before: Snapshot) {
        let Steps { undo, redo } = &mut self.steps;
        undo.push(before);
        undo.drain(..undo.len().saturating_sub(MOST_STEPS));
        redo.clear();
    }

    /// Ends the edit that is under way, if there is one.
    pub fn close_step(&mut self) {
        let step = std::mem::take(&mut self.open_step);
        if step != Snapshot::default() {
            self.record(step);
        }
    }

    /// Has `restore` restore the last step. It gives back what it has replaced, or nothing if the step
    /// changes nothing, as after a file that was refused.
    pub fn undo(&mut self, mut restore: impl FnMut(&Snapshot) -> Option<Snapshot>) {
        let Steps { undo, redo } = &mut self.steps;
        redo.extend(std::iter::from_fn(|| undo.pop()).find_map(|step| restore(&step)));
    }

    /// Likewise for the last step that was undone.
    pub fn redo(&mut self, mut restore: impl FnMut(&Snapshot) -> Option<Snapshot>) {
        let Steps { undo, redo } = &mut self.steps;
        undo.extend(std::iter::from_fn(|| redo.pop()).find_map(|step| restore(&step)));
    }

    /// Puts away the side that is `heard`, and returns the other. B begins as a copy of A.
    pub fn switch_sides(&mut self, heard: Snapshot) -> Option<Snapshot> {
        self.is_on_b = !self.is_on_b;
        std::mem::swap(&mut self.steps, &mut self.other_steps);
        self.other_side.replace(heard)
    }

    /// On the other side, this is an edit that can be undone.
    pub fn copy_to_other_side(&mut self, heard: Snapshot) {
        self.other_steps.undo.extend(self.other_side.replace(heard));
        self.other_steps.redo.clear();
    }
}
