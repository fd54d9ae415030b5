//! How the parts of an instance reach its host and its window, whatever the plugin format.

use crate::preferences::PreferencesFile;
use nice_plug_egui::RepaintNotifier;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tragus_gui::Zoom;

/// The editor's width and height in points, once the user has changed them.
pub type WindowSize = Mutex<Option<[f32; 2]>>;

type Waker = Box<dyn Fn() + Send>;

/// It may outlive the instance, and then reaches nobody.
pub struct HostLink {
    /// Has the window drawn again. Safe on the audio thread.
    pub repaint: RepaintNotifier,
    pub window_size: Arc<WindowSize>,
    zoom: Mutex<Zoom>,
    preferences: PreferencesFile,
    /// Whether the host has yet to hear that the project has changed.
    has_changed: AtomicBool,
    /// Likewise for parameters that have changed without a gesture.
    has_new_values: AtomicBool,
    /// Asks a CLAP host for a turn on its UI thread. In VST3 a timer gives those turns.
    waker: Mutex<Option<Waker>>,
}

/// Locks data that stays usable even if a thread has panicked over it.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl HostLink {
    pub fn new(repaint: RepaintNotifier, preferences: PreferencesFile) -> Self {
        Self {
            repaint,
            window_size: Arc::default(),
            zoom: Mutex::default(),
            preferences,
            has_changed: AtomicBool::new(false),
            has_new_values: AtomicBool::new(false),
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

    /// As `mark_changed`, and has it read the parameters again.
    pub fn mark_values_changed(&self) {
        self.has_new_values.store(true, SeqCst);
        self.repaint.request_repaint();
        self.mark_changed();
    }

    /// Whether `mark_values_changed` has been called since the last call of this.
    pub fn take_new_values(&self) -> bool {
        self.has_new_values.swap(false, SeqCst)
    }

    pub fn zoom(&self) -> Zoom {
        *lock(&self.zoom)
    }

    /// Zooms this editor, and all that are opened later.
    pub fn set_zoom(&self, zoom: Zoom) -> anyhow::Result<()> {
        *lock(&self.zoom) = zoom;
        self.preferences.update(|preferred| preferred.zoom = zoom.percent)
    }

    /// Takes the zoom that the user has last chosen in any editor.
    pub fn read_zoom(&self) -> Zoom {
        *lock(&self.zoom) = Zoom { percent: self.preferences.read().zoom };
        self.zoom()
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
