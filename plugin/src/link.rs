//! How the parts of an instance reach its host and its window, whatever the plugin format.

use nice_plug_egui::RepaintNotifier;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The editor's width and height in points, once the user has changed them.
pub type WindowSize = Mutex<Option<[f32; 2]>>;

type Waker = Box<dyn Fn() + Send>;

/// It may outlive the instance, and then reaches nobody.
pub struct HostLink {
    /// Has the window drawn again. Safe on the audio thread.
    pub repaint: RepaintNotifier,
    pub window_size: Arc<WindowSize>,
    /// Whether the host has yet to hear that the project has changed.
    has_changed: AtomicBool,
    /// Asks a CLAP host for a turn on its UI thread. In VST3 a timer gives those turns.
    waker: Mutex<Option<Waker>>,
}

/// Locks data that stays usable even if a thread has panicked over it.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl HostLink {
    pub fn new(repaint: RepaintNotifier) -> Self {
        Self {
            repaint,
            window_size: Arc::default(),
            has_changed: AtomicBool::new(false),
            waker: Mutex::new(None),
        }
    }

    /// Has the host mark its project as changed. For any thread but the audio thread, with or
    /// without an editor.
    pub fn mark_changed(&self) {
        self.has_changed.store(true, SeqCst);
        self.wake_host();
    }

    /// Whether `mark_changed` has been called since the last call of this.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, SeqCst)
    }

    /// Says that there is something to tell the host on its UI thread.
    pub fn wake_host(&self) {
        lock(&self.waker).iter().for_each(|wake| wake());
    }

    /// Once this returns, the waker before is not running and will never run again.
    pub fn set_waker(&self, waker: Option<Waker>) {
        *lock(&self.waker) = waker;
    }
}
