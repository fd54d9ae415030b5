//! What the host is told: edits, a changed project, a new window size, latency or tail.

use super::{Facade, call};
use crate::editor::window::Size;
use crate::host::Insert;
use crate::host::edits::Edit;
use clap_sys::events::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use std::ffi::CStr;
use std::ptr::{from_ref, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use tragus_gui::Gesture;

/// A function of the host's that takes nothing but the host.
type Signal = Option<unsafe extern "C" fn(*const clap_host)>;

/// The host's functions. It need not have any of them.
#[derive(Clone, Copy)]
pub struct Host {
    /// Not static in truth, but it outlives the facade and its waker.
    raw: &'static clap_host,
    request_flush: Signal,
    mark_dirty: Signal,
    latency_changed: Signal,
    tail_changed: Signal,
    gui: Option<clap_host_gui>,
}

impl Host {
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

    fn request_resize(&self, size: Size) -> bool {
        let request = self.gui.and_then(|gui| gui.request_resize);
        // SAFETY: The function is this host's, which is alive.
        unsafe { call!(request, self.raw, size.width, size.height) == Some(true) }
    }

    fn signal(&self, signal: Signal) {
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

fn header<Event>(kind: clap_event_type) -> clap_event_header {
    clap_event_header {
        size: size_of::<Event>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags: CLAP_EVENT_IS_LIVE,
    }
}

impl<I: Insert> Facade<I> {
    pub(super) unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
        let this = Self::of(plugin);
        // SAFETY: The plugin has the wrapper's data.
        unsafe { call!(this.wrapped.on_main_thread, plugin) };
        let (Some(host), instance) = (this.host.get(), &this.instance) else { return };
        if instance.insert.link().take_change() {
            host.signal(host.mark_dirty);
        }
        instance.refresh_tail();
        // Edits and a new tail can be sent only from `process` or `flush`.
        let has_new_tail =
            instance.is_active() && instance.tail() != this.announced_tail.load(SeqCst);
        if instance.edits.are_waiting() || has_new_tail {
            host.signal(host.request_flush);
        }
        if let Some(window) = this.window() {
            window.negotiate(|size| host.request_resize(size));
        }
    }

    /// For the audio thread.
    pub(super) fn announce_tail(&self) {
        let tail = self.instance.tail();
        if self.announced_tail.swap(tail, SeqCst) != tail {
            self.host.get().into_iter().for_each(|host| host.signal(host.tail_changed));
        }
    }

    /// Sends the editor's gestures, from `process` or `flush`.
    pub(super) fn send_edits(&self, out: &clap_output_events) {
        while let Some(Edit { index, gesture }) = self.instance.edits.pop() {
            let param_id = self.instance.values.host_id(index);
            let bound = |kind| clap_event_param_gesture {
                header: header::<clap_event_param_gesture>(kind),
                param_id,
            };
            match gesture {
                Gesture::Begin => push(out, &bound(CLAP_EVENT_PARAM_GESTURE_BEGIN)),
                Gesture::End => push(out, &bound(CLAP_EVENT_PARAM_GESTURE_END)),
                Gesture::Set(share) => {
                    let steps = self.instance.values.at(index).steps();
                    let event = clap_event_param_value {
                        header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE),
                        param_id,
                        cookie: null_mut(),
                        note_id: -1,
                        port_index: -1,
                        channel: -1,
                        key: -1,
                        value: steps.map_or(share, |steps| (share * steps as f32).round()).into(),
                    };
                    push(out, &event);
                }
            }
        }
    }
}

/// Sends one of CLAP's events, each of which begins with a header.
fn push<Event>(out: &clap_output_events, event: &Event) {
    // SAFETY: The host copies as many bytes as the header says, which is the event's size.
    unsafe { call!(out.try_push, out, from_ref(event).cast()) };
}
