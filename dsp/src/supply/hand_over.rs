//! The way of new tables to the audio thread, and of the old ones back to be freed.
//!
//! They cross on two bounded crossbeam channels. Such a channel takes a lock if its other end is
//! blocked, and spins on a slot that is half written. So nobody blocks on these, and an atomic
//! says whose turn it is to touch them.

use crate::design::tables::Tables;
use crossbeam::channel::{Receiver, Sender, bounded};
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// Nothing waits for the audio thread, which keeps away from the channels.
const EMPTY: u8 = 0;
/// New tables wait for it.
const FULL: u8 = 1;
/// One side is taking them out.
const BUSY: u8 = 2;

struct Channel {
    sender: Sender<Tables>,
    receiver: Receiver<Tables>,
}

pub struct HandOver {
    deliveries: Channel,
    returns: Channel,
    turn: AtomicU8,
}

impl HandOver {
    pub fn new() -> Self {
        let channel = || {
            let (sender, receiver) = bounded(1);
            Channel { sender, receiver }
        };
        Self { deliveries: channel(), returns: channel(), turn: AtomicU8::new(EMPTY) }
    }

    /// For the audio thread: swaps `tables` for new ones if there are any, and says whether it did.
    #[inline]
    pub fn collect(&self, tables: &mut Tables) -> bool {
        let is_full = self.turn.load(Relaxed) == FULL;
        if !is_full || self.turn.compare_exchange(FULL, BUSY, Acquire, Relaxed).is_err() {
            return false;
        }
        if let Ok(new) = self.deliveries.receiver.try_recv() {
            // There is room, since every delivery empties this channel first.
            let _ = self.returns.sender.try_send(std::mem::replace(tables, new));
        }
        self.turn.store(EMPTY, Release);
        true
    }

    /// Sends `tables`, in place of any that have not been collected. So they are there for the next
    /// frame even if the audio thread has been standing still.
    ///
    /// Only one thread at a time may call this or [`Self::free_returned`].
    pub fn deliver(&self, tables: Tables) {
        while self.turn.compare_exchange(FULL, BUSY, Acquire, Acquire) == Err(BUSY) {
            std::thread::yield_now();
        }
        drop((self.deliveries.receiver.try_recv(), self.returns.receiver.try_recv()));
        let _ = self.deliveries.sender.try_send(tables);
        self.turn.store(FULL, Release);
    }

    /// Lets go of the tables that the audio thread has sent back.
    pub fn free_returned(&self) {
        if self.turn.load(Acquire) == EMPTY {
            drop(self.returns.receiver.try_recv());
        }
    }
}
