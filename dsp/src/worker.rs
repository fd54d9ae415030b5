//! The background thread that makes tables, and their way to the audio thread and back.
//!
//! Tables cross on two bounded crossbeam channels. Such a channel takes a lock if its other end is
//! blocked, and spins on a slot that is half written. So nobody blocks on these, only one table is
//! under way at a time, and each side receives only after an atomic says that the send is complete.

use crate::choice::Choice;
use crate::design::progress::Progress;
use crate::design::tables::{Request, Tables};
use crate::error::Error;
use crate::headphones::Headphones;
use crate::heads::Head;
use crate::settings::{Equalisation, NearField};
use atomic_float::AtomicF32;
use crossbeam::channel::{Receiver, Sender, bounded};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

/// What the threads share. The audio thread touches only the atomics.
struct Shared {
    /// The request: the radius (zero for the set's own), and the index of each choice. A torn
    /// reading is harmless, since `asked` changes after them and the work is then done again.
    radius: AtomicF32,
    near_field: AtomicUsize,
    equalisation: AtomicUsize,
    /// Counts the changes of request and of head.
    asked: AtomicU64,
    /// The value of `asked` that the worker last sent tables for, or failed at.
    answered: AtomicU64,
    delivered: AtomicBool,
    returned: AtomicBool,
    quit: AtomicBool,
    desk: Mutex<Desk>,
}

/// What the worker shares with threads that may wait.
struct Desk {
    head: Head,
    headphones: Headphones,
    /// The preparation that is running.
    progress: Option<Arc<Progress>>,
    /// Whether the worker has yet to take up this head.
    is_head_new: bool,
    error: Option<Error>,
}

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, request: Request) {
        self.radius.store(request.radius.unwrap_or(0.0), Relaxed);
        self.near_field.store(request.near_field.index(), Relaxed);
        self.equalisation.store(request.equalisation.index(), Relaxed);
    }

    fn request(&self) -> Request {
        Request {
            radius: Some(self.radius.load(Relaxed)).filter(|&radius| radius > 0.0),
            near_field: NearField::ALL[self.near_field.load(Relaxed)],
            equalisation: Equalisation::ALL[self.equalisation.load(Relaxed)],
        }
    }
}

/// The audio thread's end. Dropping it ends the worker.
pub struct Link {
    tables: Tables,
    request: Request,
    deliveries: Receiver<Tables>,
    returns: Sender<Tables>,
    remote: Remote,
    worker: Option<JoinHandle<()>>,
}

impl Link {
    /// Makes the first tables on this thread, and starts the worker for later ones.
    pub fn start(head: Head, request: Request, sample_rate: f64) -> Result<Self, Error> {
        let headphones = Headphones::default();
        let tables = guarded(|| {
            Tables::new(&head, &headphones, request, sample_rate, &Progress::default())
        })?;
        let shared = Arc::new(Shared {
            radius: AtomicF32::default(),
            near_field: AtomicUsize::default(),
            equalisation: AtomicUsize::default(),
            asked: AtomicU64::default(),
            answered: AtomicU64::default(),
            delivered: AtomicBool::default(),
            returned: AtomicBool::default(),
            quit: AtomicBool::default(),
            desk: Mutex::new(Desk {
                head,
                headphones,
                progress: None,
                is_head_new: false,
                error: None,
            }),
        });
        shared.post(request);
        let ((outbox, deliveries), (returns, inbox)) = (bounded(1), bounded(1));
        let worker = Worker { shared: Arc::clone(&shared), outbox, inbox, sample_rate };
        let worker = thread::Builder::new()
            .name("tragus-worker".into())
            .spawn(move || worker.run())
            .map_err(|error| Error::Thread(error.to_string()))?;
        let remote = Remote { shared, worker: worker.thread().clone() };
        Ok(Self { tables, request, deliveries, returns, remote, worker: Some(worker) })
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    pub fn ask_for(&mut self, request: Request) {
        if request != self.request {
            self.request = request;
            self.remote.shared.post(request);
            self.remote.ask();
        }
    }

    /// Takes new tables if there are any, and sends the old ones back to be freed.
    pub fn collect(&mut self) {
        let shared = &self.remote.shared;
        if shared.delivered.load(Acquire)
            && let Ok(tables) = self.deliveries.try_recv()
        {
            shared.delivered.store(false, Relaxed);
            // The channel is empty, since the worker sends nothing until it has the last ones back.
            let _ = self.returns.try_send(std::mem::replace(&mut self.tables, tables));
            shared.returned.store(true, Release);
            self.remote.worker.unpark();
        }
    }

    /// Waits until the tables are those last asked for, or cannot be made.
    pub fn wait(&mut self) {
        loop {
            let shared = &self.remote.shared;
            let is_answered = shared.answered.load(Acquire) == shared.asked.load(Acquire);
            self.collect();
            if is_answered || self.worker.as_ref().is_none_or(JoinHandle::is_finished) {
                return;
            }
            thread::sleep(Duration::from_micros(200));
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.remote.shared.quit.store(true, Release);
        self.remote.shared.desk().progress.iter().for_each(|progress| progress.cancel());
        self.remote.worker.unpark();
        // A plugin's code may be unloaded next, so its thread must be gone.
        let _ = self.worker.take().map(JoinHandle::join);
    }
}

/// Changes a [`Renderer`](crate::Renderer)'s head and headphones, from any thread but the
/// audio thread.
#[derive(Clone)]
pub struct Remote {
    shared: Arc<Shared>,
    worker: Thread,
}

impl Remote {
    /// Has `head` prepared in the background. The sound goes on meanwhile, and then fades to it.
    pub fn set_head(&self, head: Head) {
        let mut desk = self.shared.desk();
        if desk.head.key(None) != head.key(None) {
            desk.progress.iter().for_each(|progress| progress.cancel());
            (desk.head, desk.is_head_new) = (head, true);
            self.ask();
        }
    }

    /// Fades to a correction for the listener's headphones. The default one does nothing.
    pub fn set_headphones(&self, headphones: Headphones) {
        let mut desk = self.shared.desk();
        if desk.headphones != headphones {
            desk.headphones = headphones;
            self.ask();
        }
    }

    /// How far the preparation in the background has come, from 0 to 1, while there is one.
    pub fn progress(&self) -> Option<f32> {
        let desk = self.shared.desk();
        let is_waiting = desk.is_head_new && !self.shared.quit.load(Acquire);
        is_waiting.then_some(0.0).or(desk.progress.as_deref().map(Progress::share))
    }

    /// Why the last preparation failed, if it did. The renderer then plays on as it was.
    pub fn error(&self) -> Option<Error> {
        self.shared.desk().error.clone()
    }

    fn ask(&self) {
        self.shared.asked.fetch_add(1, Release);
        self.worker.unpark();
    }
}

struct Worker {
    shared: Arc<Shared>,
    outbox: Sender<Tables>,
    inbox: Receiver<Tables>,
    sample_rate: f64,
}

impl Worker {
    fn run(self) {
        let shared = &self.shared;
        let mut taken_up = 0;
        // Tables that wait for their turn, while the audio thread has yet to return the last.
        let mut ready: Option<Tables> = None;
        let mut is_under_way = false;
        while !shared.quit.load(Acquire) {
            if shared.returned.swap(false, Acquire) {
                drop(self.inbox.try_recv());
                is_under_way = false;
            }
            if let Some(tables) = ready.take_if(|_| !is_under_way) {
                is_under_way = self.outbox.try_send(tables).is_ok();
                shared.delivered.store(true, Release);
            }
            if ready.is_none() {
                shared.answered.store(taken_up, Release);
            }
            match shared.asked.load(Acquire) {
                asked if asked == taken_up => thread::park(),
                asked => (taken_up, ready) = (asked, self.prepare().or(ready)),
            }
        }
    }

    fn prepare(&self) -> Option<Tables> {
        let progress = Arc::<Progress>::default();
        let (head, headphones) = {
            let mut desk = self.shared.desk();
            (desk.progress, desk.is_head_new) = (Some(Arc::clone(&progress)), false);
            (desk.head.clone(), desk.headphones.clone())
        };
        if self.shared.quit.load(Acquire) {
            progress.cancel();
        }
        let result = guarded(|| {
            Tables::new(&head, &headphones, self.shared.request(), self.sample_rate, &progress)
        });
        let mut desk = self.shared.desk();
        desk.progress = None;
        desk.error = result.as_ref().err().filter(|&error| *error != Error::Cancelled).cloned();
        result.ok()
    }
}

/// Turns a panic in the preparation of an unforeseen set into an error.
fn guarded(prepare: impl FnOnce() -> Result<Tables, Error>) -> Result<Tables, Error> {
    catch_unwind(AssertUnwindSafe(prepare))
        .unwrap_or_else(|_| Err(Error::UnusableSet("its filters could not be designed".into())))
}
