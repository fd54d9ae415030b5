//! Which stimulus of a trial is heard.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The stimulus that the listener wants to hear, shared with the audio thread.
#[derive(Clone, Default)]
pub struct Selection(Arc<AtomicUsize>);

impl Selection {
    pub fn get(&self) -> Option<usize> {
        self.0.load(Relaxed).checked_sub(1)
    }

    pub fn set(&self, stimulus: Option<usize>) {
        self.0.store(stimulus.map_or(0, |stimulus| stimulus + 1), Relaxed);
    }
}
