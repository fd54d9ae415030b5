//! One instance of a plugin: what its VST3 and CLAP facades have in common.

use super::block::{AudioThreadState, Buffers, HostBlock};
use super::edit_queue::EditQueue;
use super::insert::{Insert, InsertProcessor};
use super::values::HostValues;
use crate::bus::Bus;
use crate::link::lock;
use crate::orbit::Playhead;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use tragus_dsp::Mode;
use try_lock::TryLock;

pub struct Instance<I: Insert> {
    pub insert: Arc<I>,
    pub values: HostValues,
    pub edits: EditQueue,
    /// The one that the next activation will have.
    bus: Mutex<Bus>,
    /// A host that keeps to its contract never wants this on two threads at once. It outlives a
    /// deactivation, so that the next activation shares its tables.
    engine: TryLock<Option<AudioThreadState<I>>>,
    is_active: AtomicBool,
    /// What the next block is to do first.
    wants_reset: AtomicBool,
    has_new_state: AtomicBool,
    tail: AtomicU32,
    /// Whether the last block was silent, with the transport standing, and no part of a bounce.
    was_quiet: AtomicBool,
}

impl<I: Insert> Instance<I> {
    pub fn new() -> Self {
        let insert = Arc::<I>::default();
        Self {
            values: HostValues::new(Arc::clone(&insert)),
            insert,
            edits: EditQueue::default(),
            bus: Mutex::new(I::IDENTITY.buses[0].bus),
            engine: TryLock::new(None),
            is_active: false.into(),
            wants_reset: false.into(),
            has_new_state: false.into(),
            tail: 0.into(),
            was_quiet: true.into(),
        }
    }

    pub fn bus(&self) -> Bus {
        *lock(&self.bus)
    }

    pub fn set_bus(&self, bus: Bus) {
        *lock(&self.bus) = bus;
    }

    /// Returns whether the plugin can now process.
    pub fn activate(&self, sample_rate: f64) -> bool {
        self.values.stop();
        let is_prepared = self.prepare(sample_rate);
        self.is_active.store(is_prepared, SeqCst);
        is_prepared
    }

    pub fn deactivate(&self) {
        self.is_active.store(false, SeqCst);
        self.values.stop();
    }

    pub fn is_active(&self) -> bool {
        self.is_active.load(SeqCst)
    }

    /// Makes the tail known for `sample_rate`, to a host that asks before it activates the plugin.
    pub fn prepare_tail(&self, sample_rate: f64) {
        let is_at_rate = |engine: &AudioThreadState<I>| engine.sample_rate == sample_rate;
        if !self.is_active()
            && self.engine.try_lock().is_some_and(|engine| !engine.as_ref().is_some_and(is_at_rate))
        {
            self.prepare(sample_rate);
        }
    }

    fn prepare(&self, sample_rate: f64) -> bool {
        let bus = self.bus();
        let prepared = catch_unwind(AssertUnwindSafe(|| self.insert.prepare(bus, sample_rate)));
        let Some(mut engine) = self.engine.try_lock() else { return false };
        *engine =
            prepared.ok().flatten().map(|audio| AudioThreadState::new(audio, bus, sample_rate));
        self.refresh_tail();
        engine.is_some()
    }

    /// Has the next block start as the first after an activation does.
    pub fn reset(&self) {
        self.wants_reset.store(true, SeqCst);
    }

    /// Has `load` load a state, and returns whether it did. From then on the stored sound is heard,
    /// however fast the host renders.
    pub fn load_state(&self, load: impl FnOnce() -> bool) -> bool {
        // A value that was set earlier must not take effect later.
        self.values.release_all();
        let load_and_wait = || {
            let is_loaded = load();
            if is_loaded && self.is_active() {
                self.insert.wait_until_ready();
            }
            is_loaded
        };
        let is_loaded = catch_unwind(AssertUnwindSafe(load_and_wait)).unwrap_or(false);
        self.has_new_state.fetch_or(is_loaded, SeqCst);
        self.refresh_tail();
        self.insert.link().repaint.request_repaint();
        self.insert.link().wake_host();
        is_loaded
    }

    /// The tail in samples, as it was last found. Safe on the audio thread.
    pub fn tail(&self) -> u32 {
        self.tail.load(SeqCst)
    }

    /// Finds the tail anew, which otherwise only a block does. Not for the audio thread.
    pub fn refresh_tail(&self) {
        self.tail.store(self.insert.tail().unwrap_or(0), SeqCst);
    }

    /// Whether the host could restart the plugin now without anybody hearing it.
    pub fn is_quiet(&self) -> bool {
        self.values.is_idle() || self.was_quiet.load(SeqCst)
    }

    /// Processes a block, whose events `walk` goes through in order of time.
    pub fn process(
        &self,
        mode: Mode,
        buffers: Buffers,
        playhead: Playhead,
        walk: impl FnOnce(&mut HostBlock<I>),
    ) {
        self.values.begin_block();
        let mut guard = self.engine.try_lock().filter(|_| self.is_active());
        let mut engine = guard.as_deref_mut().and_then(Option::as_mut);
        let (len, tail_before) = (buffers.len(), engine.as_ref().map(|engine| engine.audio.tail()));
        // A block without samples only brings values, and says nothing about a bounce.
        if let Some(engine) = engine.as_mut().filter(|_| len > 0) {
            if engine.switch_to(mode) | self.wants_reset.swap(false, SeqCst) {
                engine.audio.reset();
            }
            if self.has_new_state.swap(false, SeqCst) {
                engine.audio.follow_loaded_state();
            }
        }

        let mut block = HostBlock::new(engine.as_deref_mut(), buffers, playhead);
        walk(&mut block);
        block.render_until(len);

        if let Some(AudioThreadState { audio, .. }) = engine {
            if len == 0 {
                audio.follow_parameters();
            } else {
                let is_quiet = audio.is_silent() && playhead.sample.is_none() && mode == Mode::Live;
                self.was_quiet.store(is_quiet, SeqCst);
            }
            // Without samples, the audio thread has not taken up a new headphone correction, so
            // the tail that the UI thread has found may be the newer one.
            if len > 0 || tail_before != Some(audio.tail()) {
                self.tail.store(audio.tail(), SeqCst);
            }
        }
        self.values.end_block(mode);
    }

    /// Sets a parameter, by its index, to a `value` from 0 to 1 that has come with a block.
    pub fn automate(&self, index: usize, value: f32) {
        self.values.at(index).set(value);
        self.insert.link().repaint.request_repaint();
    }
}
