//! What the host is told: edits, a changed project, a new window size, latency or tail.

use super::ClapFacade;
use super::host::call;
use crate::host::edit_queue::ParameterEdit;
use crate::host::insert::Insert;
use clap_sys::events::*;
use clap_sys::plugin::clap_plugin;
use std::ptr::{from_ref, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use tragus_gui::Gesture;

fn header<Event>(kind: clap_event_type) -> clap_event_header {
    clap_event_header {
        size: size_of::<Event>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags: CLAP_EVENT_IS_LIVE,
    }
}

impl<I: Insert> ClapFacade<I> {
    pub(super) unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
        let this = Self::of(plugin);
        // SAFETY: The plugin has the wrapper's data.
        unsafe { call!(this.wrapped.on_main_thread, plugin) };
        let (Some(host), instance) = (this.host.get(), &this.instance) else { return };
        if instance.insert.link().take_new_values() {
            host.announce_values();
        }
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
        while let Some(ParameterEdit { index, gesture }) = self.instance.edits.pop() {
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
