//! What the plugin needs from the operating system itself. Each system's file has the same items,
//! except that Linux has no timer, since there the host lends its own, and alone needs help with
//! frames.
#![allow(unsafe_code)]

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::*;

/// Tells the calling thread from the others. `std::thread::current` would allocate on a host's
/// thread, which may be the audio thread.
pub fn thread_id() -> usize {
    // SAFETY: The function only reads the calling thread's own record.
    #[cfg(unix)]
    let id = unsafe { libc::pthread_self() };
    // SAFETY: As above.
    #[cfg(windows)]
    let id = unsafe { windows_sys::Win32::System::Threading::GetCurrentThreadId() };
    id as usize
}
