//! The process's one pool of low-priority threads, on which tables are designed.
//!
//! A thread takes a whole job if one is queued, and otherwise helps with the parallel loop of a job
//! that is running. A caller that must wait for a job works too, at its own priority.

mod system;

use crate::error::Error;
use crate::lock::Lock;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, MutexGuard, PoisonError};
use std::thread::{self, Thread};
pub use system::start_thread;

/// There is a thread for each core, within these limits.
const FEWEST_THREADS: usize = 2;
const MOST_THREADS: usize = 16;

static POOL: Lock<Pool> = Lock::new(Pool {
    leases: 0,
    threads: 0,
    last_id: 0,
    queued: Vec::new(),
    running: Vec::new(),
    loops: Vec::new(),
    observer: None,
});
/// Signals every change of the pool that somebody may be waiting for.
static CHANGED: Condvar = Condvar::new();

type Guard = MutexGuard<'static, Pool>;

struct Pool {
    leases: usize,
    threads: usize,
    last_id: u64,
    /// The jobs that wait for a thread, the oldest first.
    queued: Vec<(Job, Box<dyn FnOnce() + Send>)>,
    running: Vec<Job>,
    loops: Vec<Loop>,
    /// The thread that is unparked whenever a job ends.
    observer: Option<Thread>,
}

/// How long a job may take. One thread stays clear of long jobs, so that short ones never wait for
/// them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum JobLength {
    /// Milliseconds.
    Short,
    /// Seconds.
    Long,
}

/// Names a job that was given to the pool.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Job {
    id: u64,
    length: JobLength,
}

/// A parallel loop that other threads may help with.
struct Loop {
    id: u64,
    /// Does a little of the work, and says whether there may be more. It is valid until the loop
    /// leaves the pool.
    step: &'static (dyn Fn() -> bool + Sync),
    has_work: bool,
    /// How many other threads are inside `step`.
    helpers: usize,
    has_panicked: bool,
}

/// Keeps the pool's threads alive. They end by themselves after the last lease and the last job.
pub struct Lease(());

impl Lease {
    /// Starts the threads unless they are running. It fails only if there is none at all.
    pub fn new() -> Result<Self, Error> {
        let mut pool = POOL.lock();
        if pool.leases == 0 {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            while pool.threads < cores.clamp(FEWEST_THREADS, MOST_THREADS) {
                match start_thread("tragus-pool", work) {
                    Ok(_) => pool.threads += 1,
                    Err(error) if pool.threads == 0 => return Err(error),
                    Err(_) => break,
                }
            }
        }
        pool.leases += 1;
        Ok(Self(()))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut pool = POOL.lock();
        pool.leases -= 1;
        if pool.leases == 0 {
            CHANGED.notify_all();
        }
    }
}

/// Has `thread` unparked whenever a job ends.
pub fn report_to(thread: Thread) {
    POOL.lock().observer = Some(thread);
}

impl Job {
    /// Queues `work`. Without a [`Lease`], it only runs once somebody waits for it.
    pub fn start(length: JobLength, work: impl FnOnce() + Send + 'static) -> Self {
        let mut pool = POOL.lock();
        pool.last_id += 1;
        let job = Self { id: pool.last_id, length };
        pool.queued.push((job, Box::new(work)));
        CHANGED.notify_all();
        job
    }

    /// Returns once the job has ended. The caller runs it, or helps the thread that does.
    pub fn wait(self) {
        let mut pool = POOL.lock();
        if let Some(place) = pool.queued.iter().position(|(job, _)| *job == self) {
            pool = run(pool, place);
        }
        while pool.running.contains(&self) {
            pool = help_or_sleep(pool);
        }
    }
}

/// Calls `step` on this thread and on idle ones until it returns false, and until every call has
/// returned. A panic on any of them reaches the caller.
pub fn repeat_in_parallel(step: &(dyn Fn() -> bool + Sync)) {
    let _lease = Lease::new();
    // SAFETY: Only the lifetime changes. A helper calls `step` only while it is counted in the loop's
    // `helpers`. This function neither returns nor unwinds before that count is zero and the loop
    // has left the pool.
    #[allow(unsafe_code)]
    let step = unsafe {
        std::mem::transmute::<&(dyn Fn() -> bool + Sync), &'static (dyn Fn() -> bool + Sync)>(step)
    };
    let mut pool = POOL.lock();
    pool.last_id += 1;
    let id = pool.last_id;
    pool.loops.push(Loop { id, step, has_work: true, helpers: 0, has_panicked: false });
    drop(pool);
    CHANGED.notify_all();

    let outcome = catch_unwind(AssertUnwindSafe(|| while step() {}));
    let mut pool = POOL.lock();
    pool.find_loop(id).has_work = false;
    while pool.find_loop(id).helpers > 0 {
        pool = sleep(pool);
    }
    let has_panicked = pool.find_loop(id).has_panicked;
    pool.loops.retain(|other| other.id != id);
    drop(pool);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
    assert!(!has_panicked, "a helper panicked");
}

impl Pool {
    fn find_loop(&mut self, id: u64) -> &mut Loop {
        let found = self.loops.iter_mut().find(|other| other.id == id);
        found.expect("a loop stays until its last helper has left")
    }

    /// The place in the queue of the next job for a pool thread.
    fn next_job(&self) -> Option<usize> {
        let long_jobs = self.running.iter().filter(|job| job.length == JobLength::Long).count();
        let has_spare_thread = long_jobs == 0 || long_jobs + 1 < self.threads;
        self.queued.iter().position(|(job, _)| job.length == JobLength::Short || has_spare_thread)
    }
}

/// The life of a pool thread.
fn work() {
    system::lower_priority();
    let mut pool = POOL.lock();
    loop {
        pool = match pool.next_job() {
            Some(place) => run(pool, place),
            None if pool.leases > 0 => help_or_sleep(pool),
            None => break,
        };
    }
    pool.threads -= 1;
}

/// Runs the job at `place` in the queue.
fn run(mut pool: Guard, place: usize) -> Guard {
    let (job, work) = pool.queued.remove(place);
    pool.running.push(job);
    drop(pool);
    // A job reports its own failure. This only keeps the thread alive.
    let _ = catch_unwind(AssertUnwindSafe(work));
    let mut pool = POOL.lock();
    pool.running.retain(|&other| other != job);
    pool.observer.iter().for_each(Thread::unpark);
    CHANGED.notify_all();
    pool
}

/// Does one step of the newest loop that has work, or else sleeps until the pool changes.
fn help_or_sleep(mut pool: Guard) -> Guard {
    let Some(helped) = pool.loops.iter_mut().rfind(|other| other.has_work) else {
        return sleep(pool);
    };
    helped.helpers += 1;
    let Loop { id, step, .. } = *helped;
    drop(pool);
    let outcome = catch_unwind(AssertUnwindSafe(step));
    let mut pool = POOL.lock();
    let helped = pool.find_loop(id);
    helped.helpers -= 1;
    helped.has_panicked |= outcome.is_err();
    helped.has_work &= outcome.unwrap_or(false);
    if !helped.has_work {
        CHANGED.notify_all();
    }
    pool
}

fn sleep(pool: Guard) -> Guard {
    CHANGED.wait(pool).unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::{Barrier, mpsc};

    #[test]
    fn a_short_job_passes_any_number_of_long_ones() {
        let _lease = Lease::new().unwrap();
        let gates = [0; 2 * MOST_THREADS].map(|_| {
            let (gate, opened) = mpsc::channel::<()>();
            Job::start(JobLength::Long, move || assert!(opened.recv().is_err()));
            gate
        });
        let (sender, receiver) = mpsc::channel();
        Job::start(JobLength::Short, move || sender.send(thread::current()).unwrap());
        let worker = receiver.recv_timeout(std::time::Duration::from_secs(120)).unwrap();
        assert_eq!(worker.name(), Some("tragus-pool"));
        drop(gates);
    }

    #[test]
    fn a_helpers_panic_reaches_the_owner_of_the_loop() {
        let (owner, both) = (thread::current().id(), Barrier::new(2));
        let has_helper = std::sync::atomic::AtomicBool::new(false);
        let outcome = catch_unwind(|| {
            repeat_in_parallel(&|| {
                if thread::current().id() == owner {
                    both.wait();
                } else if !has_helper.swap(true, std::sync::atomic::Ordering::Relaxed) {
                    both.wait();
                    panic!("on a helper");
                }
                false
            })
        });
        assert!(outcome.is_err());
    }
}
