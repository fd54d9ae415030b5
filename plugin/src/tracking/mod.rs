//! Head tracking and ADM-OSC over UDP. One thread listens for all the instances in a process, and processes
//! share the tracker's port.

mod convention;
mod follower;
mod listener;
mod objects;
mod packet;
mod prediction;
mod setup;
mod sharing;
mod state;
mod streams;
#[cfg(test)]
pub(crate) mod tests;
mod timed;

use crate::preferences::{Preferences, PreferencesFile};
use listener::Listener;
use nice_plug_egui::RepaintNotifier;
pub use objects::{AdmObject, MOST_OBJECTS};
pub use setup::Calibration;
use setup::Setup;
use state::ListenerState;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::thread::Thread;
use tragus_dsp::Orientation;
use tragus_gui::{Health, InvertedAxes, SetupAction, Tracker as ProjectStatus, TrackerSettings};

/// One instance's share in the tracker.
pub struct Subscription {
    listener: Arc<Listener>,
    is_on: AtomicBool,
    /// The number of the ADM-OSC object that it follows, or zero.
    object: AtomicU8,
    /// The listener tells it of changes for as long as this lives.
    _editor: Arc<RepaintNotifier>,
}

impl Subscription {
    pub fn new(preferences: &PreferencesFile, editor: RepaintNotifier) -> Self {
        let (listener, editor) = (Listener::get(preferences), Arc::new(editor));
        let mut state = listener.link.state();
        state.watchers.retain(|watcher| watcher.strong_count() > 0);
        state.watchers.push(Arc::downgrade(&editor));
        drop(state);
        Self { listener, is_on: AtomicBool::new(false), object: AtomicU8::new(0), _editor: editor }
    }

    /// Safe on the audio thread.
    pub fn switch(&self, is_on: bool) {
        self.subscribe(self.is_on.swap(is_on, Relaxed), is_on);
    }

    /// Follows the object with this `number`, or none for zero. Safe on the audio thread.
    pub fn follow_object(&self, number: u8) {
        self.subscribe(self.object.swap(number, Relaxed) > 0, number > 0);
    }

    fn subscribe(&self, was_listening: bool, is_listening: bool) {
        if was_listening != is_listening {
            self.listener
                .link
                .subscribers
                .fetch_add(if is_listening { 1 } else { usize::MAX }, Relaxed);
            self.listener.wake();
        }
    }

    /// The object that it follows, once that has been placed.
    pub fn object(&self) -> Option<AdmObject> {
        let number = Some(self.object.load(Relaxed)).filter(|&number| number > 0)?;
        self.listener.link.state().follower.objects.get(number)
    }

    /// How that object is doing, in words, if it follows one.
    pub fn object_status(&self) -> Option<String> {
        let number = Some(self.object.load(Relaxed)).filter(|&number| number > 0)?;
        let state = self.listener.link.state();
        let doing =
            if state.follower.objects.get(number).is_some() { "Following" } else { "Waiting for" };
        Some(
            state
                .problem
                .clone()
                .unwrap_or(format!("{doing} object {number} on port {}", state.settings.port)),
        )
    }

    /// Has `thread` woken whenever an object moves.
    pub fn report_objects_to(&self, thread: Option<Thread>) {
        self.listener.link.state().follower.objects.watcher = thread;
    }

    /// The pose to render, if tracking is on. Safe on the audio thread.
    pub fn orientation(&self) -> Option<Orientation> {
        self.is_on.load(Relaxed).then(|| self.listener.link.orientation())
    }

    fn change<R>(&self, change: impl FnOnce(&mut ListenerState) -> R) -> R {
        let mut state = self.listener.link.state();
        let result = change(&mut state);
        state.reinterpret();
        state.has_news = true;
        self.listener.link.publish(&state);
        state.announce();
        self.listener.wake();
        result
    }

    pub fn recentre(&self) {
        self.change(|state| state.follower.recentre());
    }

    pub fn configure(&self, settings: TrackerSettings) {
        self.change(|state| {
            state.mirrored_opentrack &= settings.inverted.any();
            state.settings = settings;
        });
    }

    /// Moves the guided set-up on. Returns whether there is something new to store.
    pub fn set_up(&self, action: SetupAction) -> bool {
        self.change(|state| {
            let found = match (action, &mut state.setup) {
                (SetupAction::Next, Some(setup)) => setup.record(state.follower.samples()),
                (SetupAction::Finish, Some(setup)) => setup.result(),
                (SetupAction::Forget, _) => return state.calibration.take().is_some(),
                (_, setup) => {
                    *setup = (action == SetupAction::Start).then(Setup::default);
                    None
                }
            };
            let Some(calibration) = found else { return false };
            // What was inverted by hand is now part of the calibration.
            (state.settings.inverted, state.mirrored_opentrack) = (InvertedAxes::default(), false);
            (state.calibration, state.setup) = (Some(calibration), None);
            true
        })
    }

    /// Copies how the tracker is set up into `preferred`.
    pub fn store(&self, preferred: &mut Preferences) {
        self.listener.link.state().store(preferred);
    }

    pub fn status(&self) -> ProjectStatus {
        let state = self.listener.link.state();
        let unrecognised = state.follower.unrecognised().join(", ");
        let (health, status) = match (self.orientation(), &state.problem, state.is_silent()) {
            (None, ..) => (Health::Off, "Off".into()),
            (_, Some(problem), _) => (Health::Bad, problem.clone()),
            (Some(Orientation { yaw, pitch, roll }), _, Some(false)) => {
                let [yaw, pitch, roll] = [yaw, pitch, roll].map(|angle| angle.round() + 0.0);
                let mut status = format!("Tracking: yaw {yaw}°, pitch {pitch}°, roll {roll}°");
                if !unrecognised.is_empty() {
                    status += &format!(". Not understood: {unrecognised}");
                }
                (Health::Good, status)
            }
            _ if !unrecognised.is_empty() => {
                (Health::Waiting, format!("Not understood: {unrecognised}"))
            }
            (.., None) => {
                (Health::Waiting, format!("Waiting for a tracker on port {}", state.settings.port))
            }
            _ => (Health::Waiting, "The tracker is silent; its last pose is held".into()),
        };
        ProjectStatus {
            settings: state.settings,
            status,
            health,
            setup: state.setup.as_ref().map(Setup::step),
            setup_problem: state.setup.as_ref().and_then(|setup| setup.problem),
            calibrated: state.calibration.as_ref().map(|found| found.address.clone()),
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.switch(false);
        self.follow_object(0);
    }
}
