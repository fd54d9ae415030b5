//! Long work spread over the cores, which another thread can watch and cancel.

use crate::error::Error;
use crate::lock::Lock;
use crate::pool;
use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// How far a preparation has come, and whether it is still wanted.
#[derive(Debug, Default)]
pub struct Progress {
    share: AtomicF32,
    /// The share at which the running stage ends.
    goal: AtomicF32,
    cancelled: AtomicBool,
}

impl Progress {
    /// The share that is done, from 0 to 1.
    pub fn share(&self) -> f32 {
        self.share.load(Relaxed)
    }

    /// Makes the work end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails if the work has been cancelled.
    pub fn check(&self) -> Result<(), Error> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Begins a stage, at whose end the share `goal` is done.
    pub(crate) fn run_up_to(&self, goal: f32) {
        self.share.fetch_max(self.goal.swap(goal, Relaxed), Relaxed);
    }

    /// Maps `0..count` through `job` on all cores, while the share done nears the stage's goal.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (batch, span) = ((count / 64).clamp(1, 16), self.share()..self.goal.load(Relaxed));
        let (next, batches) = (AtomicUsize::new(0), Lock::new(Vec::<(usize, Vec<T>)>::new()));
        pool::repeat_in_parallel(&|| {
            let start = next.fetch_add(batch, Relaxed);
            if start >= count || self.check().is_err() {
                return false;
            }
            let results = (start..count.min(start + batch)).map(&job).collect();
            batches.lock().push((start, results));
            let done = start as f32 / count as f32;
            self.share.fetch_max(span.start + (span.end - span.start) * done, Relaxed);
            true
        });
        self.check()?;
        let mut batches = std::mem::take(&mut *batches.lock());
        batches.sort_unstable_by_key(|&(start, _)| start);
        Ok(batches.into_iter().flat_map(|(_, results)| results).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        let progress = Progress::default();
        progress.run_up_to(0.5);
        assert_eq!(progress.map(1000, |index| index), Ok((0..1000).collect()));
        assert!((0.49..=0.5).contains(&progress.share()));
    }

    #[test]
    fn cancelling_ends_the_work() {
        let progress = Progress::default();
        assert_eq!(progress.map(usize::MAX / 2, |_| progress.cancel()), Err(Error::Cancelled));
    }
}
