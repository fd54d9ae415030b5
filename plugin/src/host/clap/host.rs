//! The functions that a CLAP host offers the plugin.

use crate::editor::window::Size;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::track_info::*;
use clap_sys::host::clap_host;
use std::ffi::CStr;

/// Calls a function in one of CLAP's tables, if it is there.
macro_rules! call {
    ($function:expr $(, $argument:expr)*) => {
        $function.map(|function| function($($argument),*))
    };
}
pub(super) use call;

/// A function of the host's that takes nothing but the host.
pub type HostCallback = Option<unsafe extern "C" fn(*const clap_host)>;

/// The host's functions. It need not have any of them.
#[derive(Clone, Copy)]
pub struct ClapHost {
    /// Not static in truth, but it outlives the facade and its waker.
    raw: &'static clap_host,
    pub request_flush: HostCallback,
    pub mark_dirty: HostCallback,
    pub latency_changed: HostCallback,
    pub tail_changed: HostCallback,
    pub gui: Option<clap_host_gui>,
    params: Option<clap_host_params>,
    track_info: Option<clap_host_track_info>,
}

impl ClapHost {
    /// # Safety
    ///
    /// `raw` outlives the result and its copies.
    pub unsafe fn new(raw: *const clap_host) -> Self {
        // SAFETY: The caller has promised this, and these are the types of those extensions.
        unsafe {
            let raw = &*raw;
            Self {
                raw,
                request_flush: extension(raw, CLAP_EXT_PARAMS)
                    .and_then(|params: clap_host_params| params.request_flush),
                mark_dirty: extension(raw, CLAP_EXT_STATE)
                    .and_then(|state: clap_host_state| state.mark_dirty),
                latency_changed: extension(raw, CLAP_EXT_LATENCY)
                    .and_then(|latency: clap_host_latency| latency.changed),
                tail_changed: extension(raw, CLAP_EXT_TAIL)
                    .and_then(|tail: clap_host_tail| tail.changed),
                gui: extension(raw, CLAP_EXT_GUI),
                params: extension(raw, CLAP_EXT_PARAMS),
                track_info: extension(raw, CLAP_EXT_TRACK_INFO)
                    .or_else(|| extension(raw, CLAP_EXT_TRACK_INFO_COMPAT)),
            }
        }
    }

    /// For any thread.
    pub fn request_callback(&self) {
        self.signal(self.raw.request_callback);
    }

    /// For the main thread, during activation.
    pub fn announce_latency(&self) {
        self.signal(self.latency_changed);
    }

    /// For the main thread.
    pub fn announce_values(&self) {
        let rescan = self.params.and_then(|params| params.rescan);
        // SAFETY: The function is this host's, which is alive.
        unsafe { call!(rescan, self.raw, CLAP_PARAM_RESCAN_VALUES) };
    }

    /// The name of the track that the plugin is on. For the main thread.
    pub fn track_name(&self) -> Option<String> {
        // SAFETY: Zeros are a valid `clap_track_info`, and the function is this host's.
        let info = unsafe {
            let mut info: clap_track_info = std::mem::zeroed();
            call!(self.track_info?.get, self.raw, &raw mut info)?.then_some(info)?
        };
        let bytes =
            info.name.iter().map(|letter| letter.to_ne_bytes()[0]).take_while(|&byte| byte != 0);
        (info.flags & CLAP_TRACK_INFO_HAS_TRACK_NAME != 0)
            .then(|| String::from_utf8_lossy(&Vec::from_iter(bytes)).into())
    }

    pub fn request_resize(&self, size: Size) -> bool {
        let request = self.gui.and_then(|gui| gui.request_resize);
        // SAFETY: The function is this host's, which is alive.
        unsafe { call!(request, self.raw, size.width, size.height) == Some(true) }
    }

    pub fn signal(&self, signal: HostCallback) {
        if let Some(signal) = signal {
            // SAFETY: The function is this host's, which is alive.
            unsafe { signal(self.raw) };
        }
    }
}

/// # Safety
///
/// `T` is the type of the extension `id`.
unsafe fn extension<T: Copy>(host: &clap_host, id: &CStr) -> Option<T> {
    // SAFETY: The caller has promised this.
    unsafe { call!(host.get_extension, host, id.as_ptr())?.cast::<T>().as_ref().copied() }
}
