//! Loads a head in the background, while the old one plays on under its own name.

use super::stored::KeptHead;
use super::{Loading, Shared};
use anyhow::{Result, anyhow};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The share of the progress bar that reading takes. Preparing takes the rest.
const READING: f32 = 0.15;

/// A load that is under way. Dropping it cancels it.
pub struct Loader {
    cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Loader {
    pub fn start(shared: Shared, name: PathBuf) -> Self {
        let cancelled = Arc::<AtomicBool>::default();
        let label = name.file_stem().unwrap_or_default().to_string_lossy().into();
        shared.lock().loading = Some(Loading { name: label, share: 0.0 });
        let job = Job { shared: shared.clone(), cancelled: Arc::clone(&cancelled) };
        let thread =
            thread::Builder::new().name("tragus-loader".into()).spawn(move || job.run(&name));
        if let Err(error) = &thread {
            let mut inner = shared.lock();
            (inner.loading, inner.error) = (None, Some(format!("cannot start loading: {error}")));
        }
        Self { cancelled, thread: thread.ok() }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.cancelled.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Job {
    shared: Shared,
    cancelled: Arc<AtomicBool>,
}

impl Job {
    fn run(&self, name: &Path) {
        let loaded = catch_unwind(AssertUnwindSafe(|| self.load(name)))
            .unwrap_or_else(|_| Err(anyhow!("cannot use {}: it is damaged", name.display())));
        let mut inner = self.shared.lock();
        inner.loading = None;
        match loaded {
            _ if self.cancelled.load(Relaxed) => {}
            Ok(head) => {
                (inner.head, inner.swap_ears) = (head, false);
                inner.forget_trouble();
            }
            Err(error) => inner.error = Some(format!("{error:#}")),
        }
        inner.apply();
    }

    fn load(&self, name: &Path) -> Result<KeptHead> {
        let kept = KeptHead::load(name, |share| self.report(READING * share))?;
        let Some(remote) = self.shared.lock().remote.clone() else { return Ok(kept) };
        remote.set_head(kept.head.clone());
        while let Some(share) = remote.progress()
            && self.report(READING + (1.0 - READING) * share).is_continue()
        {
            thread::sleep(Duration::from_millis(10));
        }
        match remote.error() {
            Some(error) => Err(anyhow!("cannot use {}: {error}", name.display())),
            None => Ok(kept),
        }
    }

    fn report(&self, share: f32) -> ControlFlow<()> {
        self.shared.lock().loading.iter_mut().for_each(|loading| loading.share = share);
        if self.cancelled.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
