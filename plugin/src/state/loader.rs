//! Loads files in the background, while the sound goes on as it was, under its own name.
//!
//! Nobody waits for a load, since a slow disk could then hold up the host. A load counts only while
//! the state holds its ticket, so taking the ticket out of the state cancels it.

use super::project::{HeadLoad, Inner, Loading, Shared, Ticket};
use super::stored::{KeptHead, StoredHeadphones};
use crate::preferences::Preferences;
use anyhow::{Context, Result, anyhow};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;
use tragus_files::heads::{self, Reversal};
use tragus_files::{headphones, text};

/// The share of the progress bar that reading takes. Preparing takes the rest.
const READING: f32 = 0.15;

/// Loads a built-in head by its id, or a SOFA file, which joins the recent ones.
pub fn load_head(shared: &Shared, name: PathBuf, preferences: Preferences) {
    let (ticket, mut inner) = (Ticket::new(), shared.lock());
    let loading =
        Loading { name: name.file_stem().unwrap_or_default().to_string_lossy().into(), share: 0.0 };
    let job = HeadJob { shared: shared.clone(), ticket };
    let has_started = start(&mut inner, move || job.run(&name, &preferences));
    inner.head_load = has_started.then_some(HeadLoad { ticket, loading, on_trial: None });
    inner.apply();
}

pub fn load_headphones(shared: &Shared, file: PathBuf) {
    let (ticket, mut inner, shared) = (Ticket::new(), shared.lock(), shared.clone());
    let has_started = start(&mut inner, move || {
        let read = guarded(&file, || {
            text::read(&file, |text| Ok((headphones::parse(text)?, text.to_owned())))
                .map_err(|error| anyhow!("cannot use {error:#}"))
        });
        let mut inner = shared.lock();
        if inner.headphones_load.take_if(|current| *current == ticket).is_none() {
            return;
        }
        match read {
            Ok((correction, text)) => {
                let stored = StoredHeadphones::new(headphones_name(&file), text);
                inner.headphones = Some((stored, correction.headphones));
                shared.commit(&mut inner);
                inner.error = Some(correction.warnings.join("; ")).filter(|all| !all.is_empty());
            }
            Err(error) => inner.error = Some(error.to_string()),
        }
    });
    inner.headphones_load = has_started.then_some(ticket);
}

/// The file's name without the endings that AutoEq gives to its files.
fn headphones_name(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let endings = ["ParametricEQ", "GraphicEQ", "FixedBandEQ"];
    let name = endings.iter().find_map(|ending| stem.strip_suffix(ending)).unwrap_or(&stem);
    let name = name.trim_end_matches([' ', '_']);
    if name.is_empty() { &stem } else { name }.into()
}

/// Returns whether a thread has taken up the work.
fn start(inner: &mut Inner, work: impl FnOnce() + Send + 'static) -> bool {
    let thread = thread::Builder::new().name("tragus-loader".into()).spawn(work);
    thread.map_err(|error| inner.error = Some(format!("cannot start loading: {error}"))).is_ok()
}

/// Turns a panic over an unforeseen `file` into an error.
fn guarded<T>(file: &Path, load: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(load))
        .unwrap_or_else(|_| Err(anyhow!("cannot use {}: it is damaged", file.display())))
}

struct HeadJob {
    shared: Shared,
    ticket: Ticket,
}

impl HeadJob {
    fn run(&self, name: &Path, preferences: &Preferences) {
        let loaded = guarded(name, || self.load(name));
        let mut inner = self.shared.lock();
        let Some(load) = self.own_load(&mut inner) else { return };
        load.on_trial = None;
        match loaded {
            Ok(head) => {
                (inner.head, inner.reversal) = (head, Reversal::default());
                self.shared.commit(&mut inner);
                drop(inner);
                if heads::built_in(name).is_none() {
                    let path = std::path::absolute(name).unwrap_or_else(|_| name.into());
                    // The set plays whether or not it can be remembered.
                    let _ = preferences.update(|preferred| preferred.remember(path));
                }
            }
            Err(error) => {
                inner.error = Some(format!("{error:#}"));
                inner.apply();
                drop(inner);
            }
        }
        self.shared.lock().head_load.take_if(|load| load.ticket == self.ticket);
    }

    fn load(&self, name: &Path) -> Result<KeptHead> {
        let kept = KeptHead::load(name, |share| self.report(READING * share))?;
        let mut inner = self.shared.lock();
        let load = self.own_load(&mut inner).context("the load was cancelled")?;
        load.on_trial = Some(kept.head.clone());
        inner.apply();
        drop(inner);

        // The host may activate the plugin again meanwhile, which replaces the renderer.
        let remote = || self.shared.lock().remote.clone();
        while let Some(share) = remote().and_then(|remote| remote.progress())
            && self.report(READING + (1.0 - READING) * share).is_continue()
        {
            thread::sleep(Duration::from_millis(10));
        }
        match remote().and_then(|remote| remote.error()) {
            Some(error) => Err(anyhow!("cannot use {}: {error}", name.display())),
            None => Ok(kept),
        }
    }

    /// This job's load, unless it has been cancelled.
    fn own_load<'a>(&self, inner: &'a mut Inner) -> Option<&'a mut HeadLoad> {
        inner.head_load.as_mut().filter(|load| load.ticket == self.ticket)
    }

    fn report(&self, share: f32) -> ControlFlow<()> {
        match self.own_load(&mut self.shared.lock()) {
            Some(load) => {
                load.loading.share = share;
                ControlFlow::Continue(())
            }
            None => ControlFlow::Break(()),
        }
    }
}
