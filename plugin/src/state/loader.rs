//! Loads files in the background, while the sound goes on as it was, under its own name.
//!
//! Nobody waits for a load, since a slow disk could then hold up the host. A load counts only while
//! the state holds its id, so taking the id out of the state cancels it.

use super::project::{HeadLoad, LoadId, Project, ProjectHeadphones, SharedProject};
use super::stored::{ProjectHead, StoredHeadphones};
use crate::preferences::PreferencesFile;
use anyhow::{Context, Result, anyhow};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;
use tragus_files::heads::{self, Reversal};
use tragus_files::{headphones, text};
use tragus_gui::Loading;

/// The share of the progress bar that reading takes. Preparing takes the rest.
const READING: f32 = 0.15;

/// Loads a built-in head by its id, or a SOFA file, which joins the recent ones.
pub fn load_head(shared: &SharedProject, name: PathBuf, preferences: PreferencesFile) {
    let (load_id, mut project) = (LoadId::new(), shared.lock());
    let loading =
        Loading { name: name.file_stem().unwrap_or_default().to_string_lossy().into(), share: 0.0 };
    let job = HeadJob { shared: shared.clone(), load_id };
    let has_started = start(&mut project, move || job.run(&name, &preferences));
    project.head_load = has_started.then_some(HeadLoad { load_id, loading, candidate: None });
    project.apply();
}

pub fn load_headphones(shared: &SharedProject, file: PathBuf) {
    let (load_id, mut project, shared) = (LoadId::new(), shared.lock(), shared.clone());
    let has_started = start(&mut project, move || {
        let read = guarded(&file, || {
            text::read(&file, |text| Ok((headphones::parse(text)?, text.to_owned())))
                .map_err(|error| anyhow!("cannot use {error:#}"))
        });
        let mut project = shared.lock();
        if project.headphones_load.take_if(|current| *current == load_id).is_none() {
            return;
        }
        match read {
            Ok((correction, text)) => {
                let mut stored = StoredHeadphones::new(headphones_name(&file), text);
                let replaced = project.listener.headphones.as_ref();
                stored.monitoring_only = replaced.is_none_or(|old| old.stored.monitoring_only);
                project.listener.headphones =
                    Some(ProjectHeadphones { stored, filters: correction.headphones });
                shared.commit(&mut project);
                project.error = Some(correction.warnings.join("; ")).filter(|all| !all.is_empty());
            }
            Err(error) => project.error = Some(error.to_string()),
        }
    });
    project.headphones_load = has_started.then_some(load_id);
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
fn start(project: &mut Project, work: impl FnOnce() + Send + 'static) -> bool {
    let thread = thread::Builder::new().name("tragus-loader".into()).spawn(work);
    thread.map_err(|error| project.error = Some(format!("cannot start loading: {error}"))).is_ok()
}

/// Turns a panic over an unforeseen `file` into an error.
fn guarded<T>(file: &Path, load: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(load))
        .unwrap_or_else(|_| Err(anyhow!("cannot use {}: it is damaged", file.display())))
}

struct HeadJob {
    shared: SharedProject,
    load_id: LoadId,
}

impl HeadJob {
    fn run(&self, name: &Path, preferences: &PreferencesFile) {
        let loaded = guarded(name, || self.load(name));
        let mut project = self.shared.lock();
        let Some(load) = self.own_load(&mut project) else { return };
        load.candidate = None;
        match loaded {
            Ok(head) => {
                (project.listener.head, project.listener.reversal) = (head, Reversal::default());
                self.shared.commit(&mut project);
                drop(project);
                if heads::built_in(name).is_none() {
                    let path = std::path::absolute(name).unwrap_or_else(|_| name.into());
                    // The set plays whether or not it can be remembered.
                    let _ = preferences.update(|preferred| preferred.remember(path));
                }
            }
            Err(error) => {
                project.error = Some(format!("{error:#}"));
                project.apply();
                drop(project);
            }
        }
        self.shared.lock().head_load.take_if(|load| load.load_id == self.load_id);
    }

    fn load(&self, name: &Path) -> Result<ProjectHead> {
        let kept = ProjectHead::load(name, |share| self.report(READING * share))?;
        let mut project = self.shared.lock();
        let load = self.own_load(&mut project).context("the load was cancelled")?;
        load.candidate = Some(kept.head.clone());
        project.apply();
        drop(project);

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
    fn own_load<'a>(&self, project: &'a mut Project) -> Option<&'a mut HeadLoad> {
        project.head_load.as_mut().filter(|load| load.load_id == self.load_id)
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
