//! What the host is told on its UI thread: edits, a changed project, and a new latency or tail.

use crate::host::edit_queue::ParameterEdit;
use crate::host::insert::Insert;
use crate::host::instance::Instance;
use crate::link::lock;
use crate::platform::thread_id;
use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use tragus_gui::Gesture;
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;

/// The rate that latency and tail are given for until the host names one.
const USUAL_RATE: f32 = 48_000.0;

pub struct Notices<I: Insert> {
    instance: Arc<Instance<I>>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The thread on which the host has made the instance.
    ui_thread: usize,
    /// Whether notices are delivered even with no editor open.
    has_timer: AtomicBool,
    /// The gestures that the host has seen begin and not end.
    open_gestures: AtomicI32,
    sample_rate: AtomicF32,
    is_set_up: AtomicBool,
    has_been_active: AtomicBool,
    latency: ReportedSamples,
    tail: ReportedSamples,
}

/// A number of samples as the host last read it. One that it has never read cannot be out of date.
struct ReportedSamples(AtomicU32);

impl ReportedSamples {
    const UNREAD: u32 = u32::MAX;

    fn report(&self, samples: u32) -> u32 {
        self.0.store(samples, SeqCst);
        samples
    }

    /// Takes the host to know `samples` from now on, and returns whether it knew something else.
    fn update(&self, samples: u32) -> bool {
        let outdated = |known| (known != Self::UNREAD && known != samples).then_some(samples);
        self.0.fetch_update(SeqCst, SeqCst, outdated).is_ok()
    }
}

impl<I: Insert> Notices<I> {
    pub fn new(instance: Arc<Instance<I>>) -> Self {
        Self {
            instance,
            handler: Mutex::default(),
            ui_thread: thread_id(),
            has_timer: false.into(),
            open_gestures: 0.into(),
            sample_rate: USUAL_RATE.into(),
            is_set_up: false.into(),
            has_been_active: false.into(),
            latency: ReportedSamples(ReportedSamples::UNREAD.into()),
            tail: ReportedSamples(ReportedSamples::UNREAD.into()),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn set_has_timer(&self, has_timer: bool) {
        self.has_timer.store(has_timer, SeqCst);
    }

    pub fn set_sample_rate(&self, sample_rate: f32) {
        self.sample_rate.store(sample_rate, SeqCst);
        self.is_set_up.store(true, SeqCst);
    }

    /// A host reads latency and tail when it first activates a plugin, so it needs no notice then.
    pub fn note_activation(&self) {
        if !self.has_been_active.swap(true, SeqCst) {
            self.latency.update(self.present_latency());
            self.tail.update(self.instance.tail());
        }
    }

    pub fn report_latency(&self) -> u32 {
        self.latency.report(self.present_latency())
    }

    /// Some hosts ask on the audio thread, and then get what the last block has found.
    pub fn report_tail(&self) -> u32 {
        if thread_id() == self.ui_thread {
            self.instance.values.release_unautomated();
            if self.is_set_up.load(SeqCst) {
                self.instance.prepare_tail(self.sample_rate.load(SeqCst).into());
            }
            self.instance.refresh_tail();
        }
        self.tail.report(self.instance.tail())
    }

    fn present_latency(&self) -> u32 {
        I::latency(self.sample_rate.load(SeqCst).into())
    }

    /// Tells the host all that it has yet to hear. For the UI thread.
    pub fn deliver(&self) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        while let Some(edit) = self.instance.edits.pop() {
            self.deliver_edit(&handler, edit);
        }
        self.deliver_change();
        if self.instance.is_active() && self.open_gestures.load(SeqCst) == 0 {
            self.deliver_timing(&handler);
        }
    }

    /// Some Linux hosts lend a timer only to an editor. With none open, a changed project is
    /// reported from within one of the host's own calls.
    pub fn deliver_without_timer(&self) {
        if !self.has_timer.load(SeqCst) && thread_id() == self.ui_thread {
            self.deliver_change();
        }
    }

    /// Delivers what a closing editor leaves behind.
    pub fn deliver_at_closing(&self) {
        // Such a host may not be reached again in time for a load that is still under way.
        if !self.has_timer.load(SeqCst) && self.instance.insert.is_loading() {
            self.instance.insert.link().mark_changed();
        }
        self.deliver();
    }

    fn deliver_edit(
        &self,
        handler: &ComPtr<IComponentHandler>,
        ParameterEdit { index, gesture }: ParameterEdit,
    ) {
        let id = self.instance.values.host_id(index);
        let opened = i32::from(gesture == Gesture::Begin) - i32::from(gesture == Gesture::End);
        self.open_gestures.fetch_add(opened, SeqCst);
        // SAFETY: The handler is an object, and this is the UI thread.
        unsafe {
            match gesture {
                Gesture::Begin => handler.beginEdit(id),
                Gesture::Set(value) => handler.performEdit(id, value.into()),
                Gesture::End => handler.endEdit(id),
            };
        }
    }

    fn deliver_change(&self) {
        if !self.instance.insert.link().take_change() {
            return;
        }
        self.instance.refresh_tail();
        let Some(handler) = lock(&self.handler).clone() else { return };
        let has_new_values = self.instance.insert.link().take_new_values();
        // SAFETY: The handler is an object, and this is the UI thread.
        unsafe {
            if has_new_values {
                handler.restartComponent(RestartFlags_::kParamValuesChanged);
            }
            match handler.cast::<IComponentHandler2>() {
                Some(handler) => handler.setDirty(1),
                // A host without `setDirty` takes changed values for a changed project.
                None => handler.restartComponent(RestartFlags_::kParamValuesChanged),
            };
        }
    }

    /// VST3 has no notice for the tail alone, so that of the latency serves for both. Some hosts
    /// answer it by restarting the plugin, so a new tail waits until that would cut off no sound.
    fn deliver_timing(&self, handler: &ComPtr<IComponentHandler>) {
        let values = &self.instance.values;
        if values.is_idle() {
            values.release_unautomated();
            if values.take_change() {
                self.instance.refresh_tail();
            }
        }
        let has_new_tail = self.instance.is_quiet() && self.tail.update(self.instance.tail());
        if self.latency.update(self.present_latency()) | has_new_tail {
            // SAFETY: The handler is an object, and this is the UI thread.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }
}
