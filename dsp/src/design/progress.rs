//! Long work spread over the cores, which another thread can watch and cancel.

use crate::error::Error;
use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;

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

    /// Begins a stage, at whose end the share `goal` is done.
    pub(crate) fn aim_at(&self, goal: f32) {
        self.share.fetch_max(self.goal.swap(goal, Relaxed), Relaxed);
    }

    /// Maps `0..count` through `job` on all cores, while the share done nears the stage's goal.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (batch, span) = ((count / 64).clamp(1, 16), self.share()..self.goal.load(Relaxed));
        let next = AtomicUsize::new(0);
        let work = || {
            let mut batches: Vec<(usize, Vec<T>)> = Vec::new();
            loop {
                let start = next.fetch_add(batch, Relaxed);
                if start >= count || self.cancelled.load(Relaxed) {
                    return batches;
                }
                batches.push((start, (start..count.min(start + batch)).map(&job).collect()));
                let done = start as f32 / count as f32;
                self.share.fetch_max(span.start + (span.end - span.start) * done, Relaxed);
            }
        };
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let mut batches = thread::scope(|scope| {
            // A thread that the system refuses leaves more for the others to do.
            let helpers: Vec<_> = (1..cores.min(count.div_ceil(batch)))
                .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut batches = work();
            for helper in helpers {
                batches
                    .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            batches
        });
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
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
        progress.aim_at(0.5);
        assert_eq!(progress.map(1000, |index| index), Ok((0..1000).collect()));
        assert!((0.49..=0.5).contains(&progress.share()));
    }

    #[test]
    fn cancelling_ends_the_work() {
        let progress = Progress::default();
        assert_eq!(progress.map(usize::MAX / 2, |_| progress.cancel()), Err(Error::Cancelled));
    }
}
