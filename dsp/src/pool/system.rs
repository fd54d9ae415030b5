//! What the background threads need from the operating system.
#![allow(unsafe_code)]

use crate::error::Error;
use std::sync::Once;
use std::thread::{self, Thread};

/// Starts a thread that nobody will wait for.
///
/// A host may unload a plugin as soon as its last instance is gone, while such a thread is still on
/// its way out. So the library that holds this code is first marked to stay in memory.
pub fn start_thread(name: &str, work: impl FnOnce() + Send + 'static) -> Result<Thread, Error> {
    static PINNED: Once = Once::new();
    PINNED.call_once(pin_library);
    match thread::Builder::new().name(name.into()).spawn(work) {
        Ok(handle) => Ok(handle.thread().clone()),
        Err(error) => Err(Error::Thread(error.to_string())),
    }
}

#[cfg(unix)]
fn pin_library() {
    let mut library = std::mem::MaybeUninit::<libc::Dl_info>::uninit();
    // SAFETY: `dladdr` fills `library` if it succeeds, with a name that lives as long as this code.
    // `RTLD_NOLOAD` keeps `dlopen` from loading anything.
    unsafe {
        if libc::dladdr(pin_library as *const _, library.as_mut_ptr()) != 0 {
            let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
            libc::dlopen(library.assume_init().dli_fname, flags);
        }
    }
}

#[cfg(windows)]
fn pin_library() {
    use windows_sys::Win32::System::LibraryLoader::*;
    let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    // SAFETY: With these flags the name is an address, which is looked up and never read.
    unsafe { GetModuleHandleExW(flags, pin_library as *const u16, &mut std::ptr::null_mut()) };
}

#[cfg(not(any(unix, windows)))]
fn pin_library() {}

/// Makes the calling thread give way to the host's. If the system refuses, it runs as it did.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    // SAFETY: On Linux both calls act on the calling thread alone, and zeros are a valid
    // `sched_param`.
    unsafe {
        /// With this, a thread gets a third of the time of an ordinary one that competes with it.
        const NICENESS: i32 = 5;
        // A thread inherits the real-time policy of the one that starts it.
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_OTHER, &std::mem::zeroed());
        libc::nice(NICENESS);
    }
    #[cfg(target_vendor = "apple")]
    // SAFETY: It takes no pointer and acts on the calling thread alone.
    unsafe {
        libc::pthread_set_qos_class_self_np(libc::qos_class_t::QOS_CLASS_UTILITY, 0);
    }
    #[cfg(windows)]
    // SAFETY: The handle of the calling thread is always valid.
    unsafe {
        use windows_sys::Win32::System::Threading::*;
        SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_BELOW_NORMAL);
    }
}
