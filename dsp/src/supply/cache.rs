//! Shares what is costly to design between all the renderers in a process, and keeps the most
//! recent results for a while after their last use.

use crate::design::progress::Progress;
use crate::error::Error;
use crate::lock::Lock;
use crate::pool::{Job, JobLength};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

/// Values that nobody uses take at most this much memory, except that the latest always stays.
const MOST_UNUSED_BYTES: usize = 128 << 20;

/// An interest in a value that is being designed. The job is cancelled when its ticket is dropped.
pub struct Ticket {
    pub job: Job,
    pub progress: Arc<Progress>,
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Why a value cannot be had now.
pub enum Unready {
    /// All who want the value share this ticket.
    Running(Arc<Ticket>),
    Failed(Error),
}

enum Slot<V> {
    Running(Weak<Ticket>),
    Done(Result<Arc<V>, Error>),
}

pub struct Cache<K, V> {
    /// The least recently used first.
    slots: Lock<Vec<(K, Slot<V>)>>,
    /// How long designing one value takes.
    length: JobLength,
    /// How many values are kept that nobody uses.
    most_unused: usize,
}

impl<K: Clone + PartialEq + Send, V: Send + Sync> Cache<K, V> {
    pub const fn new(length: JobLength, most_unused: usize) -> Self {
        Self { slots: Lock::new(Vec::new()), length, most_unused }
    }

    /// The value for `key`. If there is none and no job for it, the pool starts on `design`.
    pub fn get(
        &'static self,
        key: K,
        design: impl FnOnce(&Progress) -> Result<V, Error> + Send + 'static,
    ) -> Result<Arc<V>, Unready> {
        let mut slots = self.slots.lock();
        if let Some(place) = slots.iter().position(|(known, _)| *known == key) {
            slots[place..].rotate_left(1);
            match &slots[slots.len() - 1].1 {
                Slot::Done(result) => return result.clone().map_err(Unready::Failed),
                Slot::Running(ticket) => match ticket.upgrade() {
                    Some(ticket) => return Err(Unready::Running(ticket)),
                    None => drop(slots.pop()),
                },
            }
        }
        let progress = Arc::<Progress>::default();
        let (own_key, own_progress) = (key.clone(), Arc::clone(&progress));
        let job = Job::start(self.length, move || {
            let result = own_progress.check().and_then(|()| guarded(|| design(&own_progress)));
            if !matches!(result, Err(Error::Cancelled)) {
                self.store(own_key, result.map(Arc::new));
            }
        });
        let ticket = Arc::new(Ticket { job, progress });
        slots.push((key, Slot::Running(Arc::downgrade(&ticket))));
        Err(Unready::Running(ticket))
    }

    fn store(&self, key: K, result: Result<Arc<V>, Error>) {
        let mut slots = self.slots.lock();
        // A cancelled job may have ended after all, beside the one that replaced it.
        slots.retain(|(known, slot)| *known != key || matches!(slot, Slot::Done(_)));
        if slots.iter().all(|(known, _)| *known != key) {
            slots.push((key, Slot::Done(result)));
        }
    }

    /// Frees the unused values that are past the limits. `bytes` gives the size of one.
    pub fn trim(&self, bytes: fn(&V) -> usize) {
        let mut slots = self.slots.lock();
        let (in_use, mut unused): (Vec<_>, Vec<_>) =
            slots.drain(..).partition(|(_, slot)| match slot {
                Slot::Running(ticket) => ticket.strong_count() > 0,
                Slot::Done(result) => result.as_ref().is_ok_and(|v| Arc::strong_count(v) > 1),
            });
        unused.retain(|(_, slot)| matches!(slot, Slot::Done(_)));
        let mut total = 0;
        let latest_first = unused.iter().rev().take(self.most_unused);
        let kept = latest_first.take_while(|(_, slot)| {
            if let Slot::Done(Ok(value)) = slot {
                total += bytes(value);
            }
            total <= MOST_UNUSED_BYTES
        });
        let stale = unused.len().saturating_sub(kept.count().max(1));
        slots.extend(unused.drain(stale..).chain(in_use));
        // Freeing a large table takes a while, so nobody is kept waiting for it.
        drop(slots);
        drop(unused);
    }
}

/// Turns a panic in the design for an unforeseen set into an error.
fn guarded<V>(design: impl FnOnce() -> Result<V, Error>) -> Result<V, Error> {
    catch_unwind(AssertUnwindSafe(design))
        .unwrap_or_else(|_| Err(Error::UnusableSet("its filters could not be designed".into())))
}

/// Asks `get` again and again, and works on the jobs that it names, until it has an answer.
pub fn wait_for<V>(get: impl Fn() -> Result<V, Unready>) -> Result<V, Error> {
    loop {
        match get() {
            Ok(value) => return Ok(value),
            Err(Unready::Failed(error)) => return Err(error),
            Err(Unready::Running(ticket)) => ticket.job.wait(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pool::Lease;
    use std::sync::mpsc;

    #[test]
    fn values_in_use_and_the_most_recent_others_are_kept() {
        static CACHE: Cache<char, usize> = Cache::new(JobLength::Short, 2);
        let get = |key, value| wait_for(|| CACHE.get(key, move |_| Ok(value))).unwrap();
        let held = get('a', 1);
        for key in ['b', 'c', 'd'] {
            get(key, 1);
            CACHE.trim(|_| 0);
        }
        assert_eq!(['a', 'b', 'c', 'd'].map(|key| *get(key, 2)), [1, 2, 1, 1]);
        // What was in use until now is the most recent, and stays whatever its size.
        CACHE.trim(|_| 0);
        drop(held);
        CACHE.trim(|_| MOST_UNUSED_BYTES + 1);
        assert_eq!(['a', 'd'].map(|key| *get(key, 3)), [1, 3]);
    }

    #[test]
    fn a_job_is_shared_and_runs_until_nobody_wants_it() {
        static CACHE: Cache<(), ()> = Cache::new(JobLength::Short, 1);
        let (_lease, (started, has_started)) = (Lease::new().unwrap(), mpsc::channel());
        let endless = move |progress: &Progress| {
            started.send(()).unwrap();
            loop {
                progress.check()?;
                std::thread::yield_now();
            }
        };
        let (Err(Unready::Running(first)), Err(Unready::Running(second))) =
            (CACHE.get((), endless), CACHE.get((), |_| Ok(())))
        else {
            panic!("it cannot have ended");
        };
        has_started.recv().unwrap();
        let job = first.job;
        drop(first);
        assert!(second.job == job && second.progress.check().is_ok());
        drop(second);
        job.wait();
        assert!(wait_for(|| CACHE.get((), |_| Ok(()))).is_ok());
    }

    #[test]
    fn a_panic_becomes_an_error() {
        static CACHE: Cache<(), ()> = Cache::new(JobLength::Short, 1);
        let result = wait_for(|| CACHE.get((), |_| panic!("unforeseen")));
        assert!(matches!(result, Err(Error::UnusableSet(_))));
    }
}
