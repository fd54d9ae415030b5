//! Parameter values that come from a host, by the numbers that hosts know them by.
//!
//! A VST3 host sends a value twice: with a block, for the sound, and some time before or after to the
//! controller, for display. Taking the second at once would put automation out of time, and dropping it
//! would lose what is set while no blocks come. So while blocks come it is held, and it takes effect
//! unless the host has lately been sending that parameter with its blocks. All of this is lock-free.

use crate::parameters::{Handle, Handles};
use nice_plug::prelude::Params;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst};
use std::time::Instant;

/// After this many milliseconds without a block, or without automation of a parameter, the host is
/// taken to have stopped. It is longer than a block, and than the lag of a host's display.
const PAUSE: u64 = 500;

/// The bits of a NaN, which stand for no held value.
const NOTHING: u32 = u32::MAX;

/// A time in milliseconds on the clock of [`Values`].
#[derive(Default)]
struct Moment(AtomicU64);

impl Moment {
    /// The time of a block that is being processed, which may take long in a bounce.
    const ONGOING: u64 = u64::MAX;
    const NEVER: u64 = 0;

    fn is_recent(&self, now: u64) -> bool {
        self.0.load(SeqCst).saturating_add(PAUSE) > now
    }
}

struct Slot {
    host_id: u32,
    /// The bits of the value that the controller was given, until it takes effect.
    held: AtomicU32,
    /// When a block last brought a value.
    automated: Moment,
}

pub struct Values {
    handles: Handles,
    slots: Vec<Slot>,
    last_block: Moment,
    clock: Instant,
    /// Whether an offered value has taken effect since `take_change`.
    has_changed: AtomicBool,
}

/// The number that nice-plug tells hosts for the parameter `id`.
fn host_id(id: &str) -> u32 {
    id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        & !(1 << 31)
}

impl Values {
    pub fn new(parameters: Arc<impl Params>) -> Self {
        let handles = Handles::new(parameters);
        let slot =
            |id| Slot { host_id: host_id(id), held: NOTHING.into(), automated: Moment::default() };
        let slots = handles.ids().map(slot).collect();
        Self {
            handles,
            slots,
            last_block: Moment::default(),
            clock: Instant::now(),
            has_changed: false.into(),
        }
    }

    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn find(&self, host_id: u32) -> Option<Handle<'_>> {
        self.slots.iter().position(|slot| slot.host_id == host_id).map(|index| self.at(index))
    }

    pub fn at(&self, index: usize) -> Handle<'_> {
        self.handles.at(index)
    }

    pub fn host_id(&self, index: usize) -> u32 {
        self.slots[index].host_id
    }

    /// Takes a `value` that does not come with a block.
    pub fn offer(&self, parameter: Handle, value: f32) {
        self.slots[parameter.index].held.store(value.to_bits(), SeqCst);
        if self.last_block.0.load(SeqCst) == Moment::NEVER {
            self.release(parameter.index);
        }
    }

    /// The value last offered, if it has yet to take effect.
    pub fn held(&self, parameter: Handle) -> Option<f32> {
        Some(f32::from_bits(self.slots[parameter.index].held.load(SeqCst)))
            .filter(|value| !value.is_nan())
    }

    pub fn holds_any(&self) -> bool {
        self.slots.iter().any(|slot| slot.held.load(SeqCst) != NOTHING)
    }

    /// Says that the coming block brings values of `parameter`, which overrule a held one.
    pub fn expect_automation(&self, parameter: Handle) {
        let slot = &self.slots[parameter.index];
        slot.automated.0.store(Moment::ONGOING, SeqCst);
        slot.held.store(NOTHING, SeqCst);
    }

    pub fn begin_block(&self) {
        self.last_block.0.store(Moment::ONGOING, SeqCst);
        self.release_unautomated();
    }

    pub fn end_block(&self) {
        let now = self.now();
        let moments = self.slots.iter().map(|slot| &slot.automated).chain([&self.last_block]);
        for Moment(time) in moments.filter(|moment| moment.0.load(SeqCst) == Moment::ONGOING) {
            time.store(now, SeqCst);
        }
    }

    /// Says that no blocks will come until further notice.
    pub fn stop(&self) {
        self.last_block.0.store(Moment::NEVER, SeqCst);
        self.slots.iter().for_each(|slot| slot.automated.0.store(Moment::NEVER, SeqCst));
        self.release_all();
    }

    /// Whether the host has stopped sending blocks, with or without saying so.
    pub fn is_idle(&self) -> bool {
        !self.last_block.is_recent(self.now())
    }

    /// Lets the held values take effect that cannot be echoes of automation.
    pub fn release_unautomated(&self) {
        if self.holds_any() {
            let now = self.now();
            let is_due = |&index: &usize| !self.slots[index].automated.is_recent(now);
            (0..self.count()).filter(is_due).for_each(|index| self.release(index));
        }
    }

    pub fn release_all(&self) {
        (0..self.count()).for_each(|index| self.release(index));
    }

    /// Whether an offered value has taken effect since the last call.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, SeqCst)
    }

    fn release(&self, index: usize) {
        let bits = self.slots[index].held.swap(NOTHING, SeqCst);
        if bits != NOTHING {
            self.at(index).set(f32::from_bits(bits));
            self.has_changed.store(true, SeqCst);
        }
    }

    /// The clock starts one pause after `Moment::NEVER`, which is therefore never recent.
    fn now(&self) -> u64 {
        PAUSE + self.clock.elapsed().as_millis() as u64
    }
}
