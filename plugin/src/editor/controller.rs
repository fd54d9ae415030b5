//! Carries out what the user does in the editor, and notes it for undo.

use crate::link::lock;
use crate::parameters::{Automation, Handles, Parameters};
use crate::presets::{Preset, PresetFolder};
use crate::snapshot::Snapshot;
use crate::tracks::{Defaults, Membership};
use anyhow::Result;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use tragus_files::heads::Reversal;
use tragus_gui::{
    EditorRequest, Gesture, HistoryAction, Id, Parameter, ParameterHost, Recipients, within_range,
};

/// A run of nudges ends after so many seconds without one.
const NUDGE_PAUSE: f64 = 0.5;
/// Undo and A/B leave it alone, since it is itself a way to compare.
const BYPASS: Id = "bypass";

pub struct EditorController {
    pub parameters: Arc<Parameters>,
    pub membership: Arc<Membership>,
    pub handles: Handles,
    pub automation: Option<Box<dyn Automation>>,
    /// Whether it is about a whole mix, and not a single sound.
    pub is_surround: bool,
    /// The user's preset that was last read or written.
    pub preset: Option<Preset>,
    /// What came of the last sharing, in words.
    pub outcome: &'static str,
    /// Why the last request failed. The next one takes that message away.
    last_error: Option<String>,
    /// Whether something was asked for, whose outcome has yet to be drawn.
    pub has_asked: bool,
    /// Whether that may have changed the user's files.
    pub has_written: bool,
    /// The parameters whose gestures have begun and not ended.
    held: Vec<Id>,
    nudging: Option<Nudging>,
}

/// A run of nudges. It keeps its own value, since a host may report one late.
struct Nudging {
    id: Id,
    value: f32,
    /// When it ends, once the frame of its last nudge is over.
    until: Option<f64>,
}

impl EditorController {
    pub fn new(membership: Arc<Membership>, handles: Handles) -> Self {
        Self {
            parameters: Arc::clone(&membership.track.parameters),
            membership,
            handles,
            automation: None,
            is_surround: false,
            preset: None,
            outcome: "",
            last_error: None,
            has_asked: false,
            has_written: false,
            held: Vec::new(),
            nudging: None,
        }
    }

    pub fn presets(&self) -> PresetFolder {
        PresetFolder::new(&self.parameters.preferences, self.is_surround)
    }

    /// Ends a frame at `now`. Returns the seconds after which it needs another, if it does.
    pub fn end_frame(&mut self, now: f64) -> Option<f64> {
        let until = self.nudging.as_mut().map(|run| *run.until.get_or_insert(now + NUDGE_PAUSE));
        if until.is_some_and(|until| now >= until) {
            self.end_nudging();
        }
        if self.held.is_empty() {
            lock(&self.membership.track.history).close_step();
        }
        until.map(|until| (until - now).max(0.0))
    }

    /// Ends all the gestures that are under way.
    pub fn let_go(&mut self) {
        self.nudging = None;
        std::mem::take(&mut self.held).into_iter().for_each(|id| self.pass(id, Gesture::End));
        lock(&self.membership.track.history).close_step();
    }

    fn end_nudging(&mut self) {
        if let Some(Nudging { id, .. }) = self.nudging.take() {
            self.gesture(id, Gesture::End);
            lock(&self.membership.track.history).close_step();
        }
    }

    fn pass(&mut self, id: &str, gesture: Gesture) {
        self.has_asked = true;
        self.automation
            .iter_mut()
            .for_each(|automation| automation.pass(self.handles.get(id), gesture));
    }

    /// Sets what `snapshot` holds, and returns what that has replaced, if anything.
    fn restore(&mut self, snapshot: &Snapshot) -> Option<Snapshot> {
        let before = snapshot.counterpart(&self.parameters, &self.handles);
        for id in before.values.keys().filter(|&id| snapshot.values[id] != before.values[id]) {
            for gesture in [Gesture::Begin, Gesture::Set(snapshot.values[id]), Gesture::End] {
                self.pass(id, gesture);
            }
        }
        let state = &self.parameters.state;
        let cancels_a_load = snapshot.listener.is_some() && state.is_busy();
        snapshot.listener.iter().for_each(|listener| state.set_listener(listener));
        (before != *snapshot || cancels_a_load).then_some(before)
    }

    fn go_through_history(&mut self, action: HistoryAction) {
        self.let_go();
        let membership = Arc::clone(&self.membership);
        let mut history = lock(&membership.track.history);
        let heard = Snapshot::of(&self.handles, |id| id != BYPASS).with_listener(&self.parameters);
        match action {
            HistoryAction::Undo => history.undo(|step| self.restore(step)),
            HistoryAction::Redo => history.redo(|step| self.restore(step)),
            HistoryAction::SwitchSides => {
                _ = history.switch_sides(heard).map(|other| self.restore(&other))
            }
            HistoryAction::CopyToOtherSide => history.copy_to_other_side(heard),
        }
    }

    fn carry_out(&mut self, request: EditorRequest) -> Result<()> {
        let parameters = Arc::clone(&self.parameters);
        let Parameters { state, monitor, tracker, preferences, link, .. } = &*parameters;
        let store_tracker = || preferences.update(|preferred| tracker.store(preferred));
        match request {
            EditorRequest::LoadHead(name) => state.load_head(name, preferences.clone()),
            EditorRequest::CancelLoading => state.cancel_loading(),
            EditorRequest::Reverse { mirror, swap_ears } => {
                state.set_reversal(Reversal { mirror, swap_ears })
            }
            EditorRequest::Headphones(file) => state.load_headphones(file),
            EditorRequest::BounceHeadphones(is_bounced) => state.set_headphones_bounced(is_bounced),
            EditorRequest::DismissError => state.dismiss_error(),
            EditorRequest::ClearClip => monitor.has_clipped.store(false, Relaxed),
            EditorRequest::Recentre => tracker.recentre(),
            EditorRequest::Tracker(settings) => {
                tracker.configure(settings);
                store_tracker()?;
            }
            EditorRequest::Setup(action) => {
                if tracker.set_up(action) {
                    store_tracker()?;
                }
            }
            EditorRequest::Share(part, Recipients::AllTracks) => {
                self.outcome = "Sent to every Tragus in this process.";
                self.membership.share(part)?;
            }
            EditorRequest::Share(part, Recipients::NewTracks) => {
                Defaults::of(preferences).add(self.membership.track.part(part))?;
                self.outcome = "New tracks will have it.";
            }
            EditorRequest::ForgetDefaults => {
                Defaults::of(preferences).forget()?;
                self.outcome = "New tracks will have the factory's settings.";
            }
            EditorRequest::Rename(name) => {
                *lock(&parameters.name) = name.trim().into();
                link.mark_changed();
            }
            EditorRequest::History(action) => self.go_through_history(action),
            EditorRequest::LoadPreset(file) => {
                let preset = self.presets().read(&file, &self.handles)?;
                for &(id, value) in &preset.values {
                    if value != self.handles.get(id).value() {
                        self.set(id, value);
                    }
                }
                self.preset = Some(preset);
            }
            EditorRequest::SavePreset(name) => {
                self.preset = Some(self.presets().write(&name, &self.handles)?)
            }
            EditorRequest::Zoom(zoom) => link.set_zoom(zoom)?,
        }
        Ok(())
    }
}

impl ParameterHost for EditorController {
    fn parameter(&self, id: Id) -> Parameter {
        self.handles.get(id).describe()
    }

    fn parse(&self, id: Id, text: &str) -> Option<f32> {
        self.handles.get(id).parse(text.trim())
    }

    fn gesture(&mut self, id: Id, gesture: Gesture) {
        match gesture {
            Gesture::Begin => {
                self.end_nudging();
                self.held.push(id);
                if id != BYPASS {
                    let step = &mut lock(&self.membership.track.history).open_step;
                    step.values.entry(id.into()).or_insert(self.handles.get(id).value());
                }
            }
            // Undo lets go of a drag that is under way, whose rest then counts for nothing.
            _ if !self.held.contains(&id) => return,
            Gesture::Set(_) => {}
            Gesture::End => self.held.retain(|&held| held != id),
        }
        self.pass(id, gesture);
    }

    fn nudge(&mut self, id: Id, by: f32) {
        let running = self.nudging.as_ref().filter(|run| run.id == id).map(|run| run.value);
        let from = running.unwrap_or_else(|| {
            self.gesture(id, Gesture::Begin);
            self.handles.get(id).value()
        });
        let value = within_range(id, from + by);
        self.gesture(id, Gesture::Set(value));
        self.nudging = Some(Nudging { id, value, until: None });
    }

    fn request(&mut self, request: EditorRequest) {
        use EditorRequest::{BounceHeadphones, Headphones, LoadHead, Reverse};
        (self.has_asked, self.has_written) = (true, true);
        if matches!(request, LoadHead(_) | Reverse { .. } | Headphones(_) | BounceHeadphones(_)) {
            let step = &mut lock(&self.membership.track.history).open_step;
            step.listener.get_or_insert_with(|| self.parameters.state.listener());
        }
        self.last_error.take().inspect(|error| self.parameters.state.withdraw(error));
        if let Err(error) = self.carry_out(request) {
            self.outcome = "";
            self.parameters.state.report(self.last_error.insert(format!("{error:#}")).clone());
        }
    }
}
