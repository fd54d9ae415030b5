//! Parameter values that come from a host, by the numbers that hosts know them by.
//!
//! A VST3 host sends a value twice: with a block, for the sound, and some time before or after to
//! the controller, for display. Taking the second at once would put automation out of time, and
//! dropping it would lose what is set while no blocks come. So while blocks come it is held, and it
//! takes effect unless the host has lately been sending that parameter with its blocks. All of this
//! is lock-free.

use crate::parameters::{Handle, Handles};
use nice_plug::prelude::Params;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst};
use std::time::Instant;
use tragus_dsp::Mode;

/// After this many milliseconds without a block, or without automation of a parameter, the host is
/// taken to have stopped. It is longer than a block, and than the lag of a host's display.
const PAUSE: u64 = 500;

/// The bits of a NaN, which stand for no held value.
const NOTHING: u32 = u32::MAX;

/// A time in milliseconds on the clock of [`HostValues`].
#[derive(Default)]
struct Timestamp(AtomicU64);

impl Timestamp {
    /// Recent for as long as it stands.
    const ONGOING: u64 = u64::MAX;
    const NEVER: u64 = 0;

    fn get(&self) -> u64 {
        self.0.load(SeqCst)
    }

    fn set(&self, time: u64) {
        self.0.store(time, SeqCst);
    }

    fn is_ongoing(&self) -> bool {
        self.get() == Self::ONGOING
    }

    fn is_recent(&self, now: u64) -> bool {
        self.get().saturating_add(PAUSE) > now
    }
}

struct ParameterSlot {
    host_id: u32,
    /// The bits of the value that the controller was given, until it takes effect.
    held: AtomicU32,
    /// When a block last brought a value.
    automated: Timestamp,
}

pub struct HostValues {
    handles: Handles,
    slots: Vec<ParameterSlot>,
    last_block: Timestamp,
    clock: Instant,
    /// Whether an offered value has taken effect since `take_change`.
    has_changed: AtomicBool,
}

/// The number that nice-plug tells hosts for the parameter `id`.
fn host_id(id: &str) -> u32 {
    id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        & !(1 << 31)
}

impl HostValues {
    pub fn new(parameters: Arc<impl Params>) -> Self {
        let handles = Handles::new(parameters);
        let slot = |id| ParameterSlot {
            host_id: host_id(id),
            held: NOTHING.into(),
            automated: Timestamp::default(),
        };
        let slots = handles.ids().map(slot).collect();
        Self {
            handles,
            slots,
            last_block: Timestamp::default(),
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
        if self.last_block.get() == Timestamp::NEVER {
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
        slot.automated.set(Timestamp::ONGOING);
        slot.held.store(NOTHING, SeqCst);
    }

    pub fn begin_block(&self) {
        self.release_unautomated();
        self.last_block.set(Timestamp::ONGOING);
    }

    /// In a bounce the clock says nothing about the song, since one block may wait for seconds. So
    /// automation counts as going on until the bounce ends or pauses.
    pub fn end_block(&self, mode: Mode) {
        let now = self.now();
        self.last_block.set(now);
        if mode == Mode::Live {
            let times = self.slots.iter().map(|slot| &slot.automated);
            times.filter(|time| time.is_ongoing()).for_each(|time| time.set(now));
        }
    }

    /// Says that no blocks will come until further notice.
    pub fn stop(&self) {
        self.last_block.set(Timestamp::NEVER);
        self.slots.iter().for_each(|slot| slot.automated.set(Timestamp::NEVER));
        self.release_all();
    }

    /// Whether the host has stopped sending blocks, with or without saying so.
    pub fn is_idle(&self) -> bool {
        !self.last_block.is_recent(self.now())
    }

    /// Lets the held values take effect that cannot be echoes of automation.
    pub fn release_unautomated(&self) {
        if self.holds_any() {
            let (now, is_idle) = (self.now(), self.is_idle());
            self.release_where(|slot| is_idle || !slot.automated.is_recent(now));
        }
    }

    /// Lets the held values take effect, so that a saved state has them. Echoes stay held while a
    /// bounce runs, since saving must not change its sound.
    pub fn release_for_saving(&self) {
        let is_idle = self.is_idle();
        self.release_where(|slot| is_idle || !slot.automated.is_ongoing());
    }

    pub fn release_all(&self) {
        self.release_where(|_| true);
    }

    /// Whether an offered value has taken effect since the last call.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, SeqCst)
    }

    fn release_where(&self, is_due: impl Fn(&ParameterSlot) -> bool) {
        for (index, slot) in self.slots.iter().enumerate() {
            if is_due(slot) {
                self.release(index);
            }
        }
    }

    fn release(&self, index: usize) {
        let bits = self.slots[index].held.swap(NOTHING, SeqCst);
        if bits != NOTHING {
            self.at(index).set(f32::from_bits(bits));
            self.has_changed.store(true, SeqCst);
        }
    }

    /// The clock starts one pause after `Timestamp::NEVER`, which is therefore never recent.
    fn now(&self) -> u64 {
        PAUSE + self.clock.elapsed().as_millis() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Parameters;
    use std::time::Duration;

    /// Values whose first parameter a block in `mode` has just automated to one.
    fn automated(mode: Mode) -> HostValues {
        let values = HostValues::new(Arc::<Parameters>::default());
        values.expect_automation(values.at(0));
        values.begin_block();
        values.at(0).set(1.0);
        values.end_block(mode);
        values
    }

    /// Plays a block without automation that takes `milliseconds`, and returns the value heard in
    /// it.
    fn play(values: &mut HostValues, mode: Mode, milliseconds: u64) -> f32 {
        values.begin_block();
        values.clock -= Duration::from_millis(milliseconds);
        values.end_block(mode);
        values.at(0).describe().value
    }

    #[test]
    fn an_echo_is_not_heard_in_a_bounce_however_long_a_block_has_waited() {
        let mut values = automated(Mode::Offline);
        play(&mut values, Mode::Offline, 2 * PAUSE);
        values.offer(values.at(0), 0.25);
        assert_eq!(play(&mut values, Mode::Offline, 0), 1.0);
    }

    #[test]
    fn saving_during_a_bounce_does_not_make_an_echo_heard() {
        let mut values = automated(Mode::Offline);
        values.offer(values.at(0), 0.25);
        values.release_for_saving();
        assert_eq!(play(&mut values, Mode::Offline, 0), 1.0);
    }

    #[test]
    fn a_held_value_is_heard_once_the_automation_or_the_host_has_paused() {
        let mut playing = automated(Mode::Live);
        playing.offer(playing.at(0), 0.25);
        assert_eq!([2 * PAUSE, 0].map(|time| play(&mut playing, Mode::Live, time)), [1.0, 0.25]);

        let mut paused = automated(Mode::Offline);
        paused.offer(paused.at(0), 0.25);
        paused.clock -= Duration::from_millis(2 * PAUSE);
        assert_eq!(play(&mut paused, Mode::Offline, 0), 0.25);
    }
}
