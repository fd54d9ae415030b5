//! The one kind of lock in this crate.
//!
//! Taking a mutex that is free leaves no trace outside the program. So each thread counts the locks
//! that it takes, and the real-time guard requires that the audio thread's count stays at zero.
#![expect(clippy::disallowed_types, reason = "this is the counted lock")]

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

thread_local! {
    static TAKEN: Cell<usize> = const { Cell::new(0) };
}

/// How many locks the calling thread has taken in this crate.
pub fn locks_taken() -> usize {
    TAKEN.get()
}

/// A mutex that is counted, and stays usable after a panic.
pub struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        TAKEN.set(TAKEN.get() + 1);
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
