//! What a project holds besides the parameters. The audio thread reads one flag of it.

mod loader;
mod project;
mod stored;

use crate::link::HostLink;
use crate::preferences::PreferencesFile;
use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::PluginState;
pub use project::ProjectListener;
use project::{ProjectHeadphones, SharedProject};
use serde_json::Value;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use stored::{StoredHead, VERSION};
use tragus_dsp::{Error, Head, Remote, Settings};
use tragus_files::heads::Reversal;
use tragus_gui::Loading;

/// The name of the state's field among the framework's.
const KEY: &str = "tragus";

pub struct ProjectState {
    shared: SharedProject,
    bounces_headphones: Arc<AtomicBool>,
}

/// What there is to show of the state.
pub struct ProjectStatus {
    pub name: String,
    pub heard: Head,
    pub reversal: Reversal,
    pub seems_mirrored: bool,
    pub warnings: Vec<String>,
    pub headphones: Option<ProjectHeadphones>,
    pub error: Option<String>,
    pub loading: Option<Loading>,
    /// Whether any of this is about to change.
    pub is_busy: bool,
}

impl ProjectState {
    /// The default state, which tells `link` when the user changes it.
    pub fn new(link: Arc<HostLink>) -> Self {
        let shared = SharedProject { project: Arc::default(), link };
        let bounces_headphones = Arc::clone(&shared.lock().bounces_headphones);
        Self { shared, bounces_headphones }
    }

    pub fn listener(&self) -> ProjectListener {
        self.shared.lock().listener.clone()
    }

    /// Fades to `listener`, and cancels any load.
    pub fn set_listener(&self, listener: &ProjectListener) {
        let mut project = self.shared.lock();
        (project.head_load, project.headphones_load) = (None, None);
        if project.listener == *listener {
            return project.apply();
        }
        project.listener = listener.clone();
        self.shared.commit(&mut project);
    }

    /// Notes that the listener is the one that new tracks start with, and no choice for this track.
    pub fn mark_as_new(&self) {
        self.shared.lock().is_new = true;
    }

    /// Whether a bounce has the headphone correction in it. Safe on the audio thread.
    pub fn bounces_headphones(&self) -> bool {
        self.bounces_headphones.load(Relaxed)
    }

    pub fn set_headphones_bounced(&self, is_bounced: bool) {
        let mut project = self.shared.lock();
        project
            .listener
            .headphones
            .iter_mut()
            .for_each(|own| own.stored.monitoring_only = !is_bounced);
        self.shared.commit(&mut project);
    }

    /// A renderer that follows this state from now on, once it has waited for its tables.
    pub fn start_renderer<R>(
        &self,
        start: impl Fn(Head) -> Result<R, Error>,
        remote: fn(&R) -> Remote,
    ) -> Option<R> {
        let head = self.shared.lock().heard.clone();
        let started = start(head.clone());
        let failure =
            started.as_ref().err().map(|error| format!("cannot use {}: {error}", head.name()));
        let renderer = started.or_else(|_| start(Head::Kemar)).ok();
        let mut project = self.shared.lock();
        project.remote = renderer.as_ref().map(remote);
        match failure {
            Some(failure) => project.error = Some(failure),
            // The head may have changed meanwhile.
            None => project.apply(),
        }
        renderer
    }

    /// Waits until the renderer can play this state with `settings` from its next frame on.
    pub fn wait_for_renderer(&self, settings: &Settings) {
        let Some(remote) = self.remote() else { return };
        remote.wait_for(settings);
        if let Some(error) = remote.error() {
            let mut project = self.shared.lock();
            let message = format!("cannot use {}: {error}", project.heard.name());
            project.error.get_or_insert(message);
        }
    }

    /// The handle of the renderer, if there is one.
    pub fn remote(&self) -> Option<Remote> {
        self.shared.lock().remote.clone()
    }

    /// Starts to load a built-in head by its id, or a SOFA file.
    pub fn load_head(&self, name: PathBuf, preferences: PreferencesFile) {
        loader::load_head(&self.shared, name, preferences);
    }

    /// Starts to load a headphone correction, or removes the one there is.
    pub fn load_headphones(&self, file: Option<PathBuf>) {
        match file {
            Some(file) => loader::load_headphones(&self.shared, file),
            None => {
                let mut project = self.shared.lock();
                (project.listener.headphones, project.headphones_load) = (None, None);
                self.shared.commit(&mut project);
            }
        }
    }

    /// Whether a file is being loaded.
    pub fn is_busy(&self) -> bool {
        let project = self.shared.lock();
        project.head_load.is_some() || project.headphones_load.is_some()
    }

    pub fn report(&self, error: String) {
        self.shared.lock().error = Some(error);
    }

    pub fn cancel_loading(&self) {
        let mut project = self.shared.lock();
        project.head_load = None;
        project.apply();
    }

    pub fn set_reversal(&self, reversal: Reversal) {
        let mut project = self.shared.lock();
        (project.listener.reversal, project.head_load) = (reversal, None);
        self.shared.commit(&mut project);
    }

    /// Takes the error away if it is this one.
    pub fn withdraw(&self, error: &str) {
        self.shared.lock().error.take_if(|shown| shown == error);
    }

    pub fn dismiss_error(&self) {
        self.shared.lock().error = None;
    }

    pub fn status(&self) -> ProjectStatus {
        let is_busy = self.is_busy();
        let project = self.shared.lock();
        let (warnings, seems_mirrored) = match &*project.listener.head.stored {
            StoredHead::Embedded { warnings, mirrored, .. } => (warnings.clone(), *mirrored),
            _ => (Vec::new(), false),
        };
        ProjectStatus {
            name: project.listener.head.head.name().into(),
            heard: project.heard.clone(),
            reversal: project.listener.reversal,
            seems_mirrored,
            warnings,
            headphones: project.listener.headphones.clone(),
            error: project.error.clone(),
            loading: project.head_load.as_ref().map(|load| load.loading.clone()),
            is_busy,
        }
    }

    /// Makes sure that the framework hands the state over, which it does only if it is JSON.
    pub fn make_deliverable(state: &mut PluginState) {
        let field =
            state.fields.entry(KEY.into()).or_insert_with(|| format!(r#"{{"version":{VERSION}}}"#));
        if serde_json::from_str::<Value>(field).is_err() {
            *field = Value::from(field.as_str()).to_string();
        }
    }
}

impl Drop for ProjectState {
    fn drop(&mut self) {
        let mut project = self.shared.lock();
        (project.head_load, project.headphones_load) = (None, None);
    }
}

impl PersistentField<'_, Value> for ProjectState {
    fn set(&self, value: Value) {
        let mut project = self.shared.lock();
        (project.head_load, project.headphones_load) = (None, None);
        project.clear_errors();
        // What cannot be read of a project must not be taken from the settings for new tracks.
        if std::mem::take(&mut project.is_new) {
            project.listener = ProjectListener::default();
        }
        let restored = project.listener.restore(&value);
        let trouble = match restored {
            _ if value["version"].as_u64().is_some_and(|version| version > VERSION) => Some(
                "this project was saved by a newer Tragus, and may sound different here".into(),
            ),
            Err(error) => Some(format!("this project cannot be restored whole: {error:#}")),
            Ok(()) => None,
        };
        if let Some(trouble) = trouble {
            // For those who have no editor open. A host may have no standard error.
            let _ = std::io::Write::write_all(
                &mut std::io::stderr(),
                format!("Tragus: {trouble}\n").as_bytes(),
            );
            (project.error, project.unread) = (Some(trouble), Some(value));
        }
        project.apply();
    }

    fn map<F: Fn(&Value) -> R, R>(&self, function: F) -> R {
        let project = self.shared.lock();
        if let Some(unread) = &project.unread {
            return function(unread);
        }
        function(&project.listener.to_value())
    }
}
