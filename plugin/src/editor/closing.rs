//! Gives a window's thread a definite end.
//!
//! On X11 baseview lets that thread run on after the window is dropped, which crashes a host that
//! opens another window or quits while OpenGL is being unloaded.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The longest that a host is kept waiting for a window's thread to end.
const LONGEST_CLOSING: Duration = Duration::from_secs(5);

/// A folder that Linux keeps until a thread has wholly ended.
#[derive(PartialEq)]
pub struct WindowThread(PathBuf);

impl WindowThread {
    /// The calling thread, on Linux. Other systems draw on the host's own thread.
    pub fn current() -> Option<Self> {
        Path::new("/proc/thread-self").canonicalize().ok().map(Self)
    }

    /// Waits for the end of a thread whose window has been dropped.
    pub fn join(self) {
        let start = Instant::now();
        if Self::current().as_ref() != Some(&self) {
            while self.0.exists() && start.elapsed() < LONGEST_CLOSING {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
