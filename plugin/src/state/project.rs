//! The head and the headphone correction of a project, and the loads that will replace them.

use super::stored::{ProjectHead, Stored, StoredHead, StoredHeadphones};
use crate::link::HostLink;
use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tragus_dsp::{Head, Headphones, Remote};
use tragus_files::heads::Reversal;
use tragus_gui::Loading;

/// The state as the threads that load files share it.
#[derive(Clone)]
pub struct SharedProject {
    pub project: Arc<Mutex<Project>>,
    pub link: Arc<HostLink>,
}

/// The ears and the headphones that a project is heard through. Copies share the set's memory.
#[derive(Clone, Default, PartialEq)]
pub struct ProjectListener {
    pub head: ProjectHead,
    pub reversal: Reversal,
    pub headphones: Option<ProjectHeadphones>,
}

#[derive(Default)]
pub struct Project {
    pub listener: ProjectListener,
    /// Whether the listener is still the one that new tracks start with.
    pub is_new: bool,
    /// The head that is heard: the kept one after its reversal.
    pub heard: Head,
    /// Whether a bounce has the headphone correction in it. The audio thread reads this.
    pub bounces_headphones: Arc<AtomicBool>,
    /// A state that could not be read whole. It is saved as it came until the user replaces it.
    pub unread: Option<Value>,
    pub error: Option<String>,
    pub head_load: Option<HeadLoad>,
    pub headphones_load: Option<LoadId>,
    pub remote: Option<Remote>,
}

/// A headphone correction, and the form in which it is stored.
#[derive(Clone, PartialEq)]
pub struct ProjectHeadphones {
    pub stored: StoredHeadphones,
    pub filters: Headphones,
}

impl SharedProject {
    pub fn lock(&self) -> MutexGuard<'_, Project> {
        self.project.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets a change that the user has made to `project` be heard, and tells the host of it.
    pub fn commit(&self, project: &mut Project) {
        project.is_new = false;
        project.clear_errors();
        project.apply();
        self.link.mark_changed();
    }
}

impl Project {
    /// Makes the renderer follow.
    pub fn apply(&mut self) {
        let ProjectListener { head, reversal, headphones } = &self.listener;
        self.heard = reversal.of_head(&head.head);
        let is_bounced = headphones.as_ref().is_some_and(|own| !own.stored.monitoring_only);
        self.bounces_headphones.store(is_bounced, Relaxed);
        if let Some(remote) = &self.remote {
            let candidate = self.head_load.as_ref().and_then(|load| load.candidate.as_ref());
            remote.set_head(candidate.unwrap_or(&self.heard).clone());
            remote.set_headphones(
                headphones
                    .as_ref()
                    .map(|correction| correction.filters.clone())
                    .unwrap_or_default(),
            );
        }
    }

    pub fn clear_errors(&mut self) {
        (self.unread, self.error) = (None, None);
    }
}

impl ProjectListener {
    pub fn from_value(value: &Value) -> Result<Self> {
        let mut listener = Self::default();
        listener.restore(value).map(|()| listener)
    }

    /// As a project stores it.
    pub fn to_value(&self) -> Value {
        let headphones = self.headphones.as_ref().map(|correction| correction.stored.clone());
        let stored = Stored::new(StoredHead::clone(&self.head.stored), self.reversal, headphones);
        serde_json::to_value(stored).unwrap_or_default()
    }

    /// Takes as much of a stored `value` as can be read.
    pub fn restore(&mut self, value: &Value) -> Result<()> {
        let stored = Stored::deserialize(value).ok().context("its state is damaged")?;
        let parsed = stored
            .headphones
            .map(|stored| stored.read().map(|filters| ProjectHeadphones { stored, filters }));
        let correction = parsed.transpose().map(|parsed| self.headphones = parsed);
        if stored.head != *self.head.stored {
            self.head = ProjectHead::restore(stored.head)?;
        }
        self.reversal = Reversal { mirror: stored.mirror, swap_ears: stored.swap_ears };
        correction.context("its headphone correction is damaged")
    }
}

/// Tells one load from every other.
#[derive(Clone, Copy, PartialEq)]
pub struct LoadId(u64);

impl LoadId {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// The load of a head that is under way.
pub struct HeadLoad {
    pub load_id: LoadId,
    pub loading: Loading,
    /// The head once it has been read. The project keeps it only if the renderer can prepare it.
    pub candidate: Option<Head>,
}
