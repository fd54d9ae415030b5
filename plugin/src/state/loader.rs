//! Loads files in the background, while the sound goes on as it was, under its own name.

use super::stored::{KeptHead, StoredHeadphones};
use super::{Loading, Shared};
use crate::preferences::Preferences;
use anyhow::{Result, anyhow};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tragus_files::{headphones, heads, text};

/// The share of the progress bar that reading takes. Preparing takes the rest.
const READING: f32 = 0.15;

/// A load that is under way. Dropping it cancels it.
pub struct Loader {
    cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Loader {
    /// Loads a built-in head by its id, or a SOFA file, which joins the recent ones.
    pub fn of_head(shared: Shared, name: PathBuf, preferences: Preferences) -> Self {
        let label = name.file_stem().unwrap_or_default().to_string_lossy().into();
        shared.lock().loading = Some(Loading { name: label, share: 0.0 });
        Self::start(shared, move |job| {
            if job.take_head(&name) && heads::built_in(&name).is_none() {
                // The set plays whether or not it can be remembered.
                let _ = preferences.update(|preferred| {
                    preferred.remember(std::path::absolute(&name).unwrap_or(name))
                });
            }
            job.shared.lock().loading = None;
        })
    }

    pub fn of_headphones(shared: Shared, file: PathBuf) -> Self {
        Self::start(shared, move |job| {
            let read = text::read(&file, |text| Ok((headphones::parse(text)?, text.to_owned())));
            let mut inner = job.shared.lock();
            match read {
                Ok((correction, text)) => {
                    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
                    let name =
                        Some(stem.trim_end_matches("ParametricEQ").trim_end_matches([' ', '_']))
                            .filter(|name| !name.is_empty());
                    inner.headphones = Some((
                        StoredHeadphones { name: name.unwrap_or(&stem).into(), text },
                        correction.headphones,
                    ));
                    inner.forget_trouble();
                    inner.error = Some(correction.warnings.join("; "))
                        .filter(|warnings| !warnings.is_empty());
                    inner.apply();
                }
                Err(error) => inner.error = Some(format!("cannot use {error:#}")),
            }
        })
    }

    fn start(shared: Shared, work: impl FnOnce(&Job) + Send + 'static) -> Self {
        let cancelled = Arc::<AtomicBool>::default();
        let job = Job { shared: shared.clone(), cancelled: Arc::clone(&cancelled) };
        let thread = thread::Builder::new().name("tragus-loader".into()).spawn(move || work(&job));
        if let Err(error) = &thread {
            let mut inner = shared.lock();
            (inner.loading, inner.error) = (None, Some(format!("cannot start loading: {error}")));
        }
        Self { cancelled, thread: thread.ok() }
    }

    pub fn is_running(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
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
    /// Returns whether the head is now the one that plays.
    fn take_head(&self, name: &Path) -> bool {
        let loaded = catch_unwind(AssertUnwindSafe(|| self.load(name)))
            .unwrap_or_else(|_| Err(anyhow!("cannot use {}: it is damaged", name.display())));
        let mut inner = self.shared.lock();
        let is_taken = loaded.is_ok() && !self.cancelled.load(Relaxed);
        match loaded {
            _ if self.cancelled.load(Relaxed) => {}
            Ok(head) => {
                (inner.head, inner.swap_ears) = (head, false);
                inner.forget_trouble();
            }
            Err(error) => inner.error = Some(format!("{error:#}")),
        }
        inner.apply();
        is_taken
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
