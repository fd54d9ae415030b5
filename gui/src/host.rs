//! The parameters as the editor reaches them, and what else it asks for.

use crate::data::TrackerSettings;
use crate::zoom::Zoom;
use std::path::PathBuf;

/// A parameter's id, as hosts store it.
pub type Id = &'static str;

/// One parameter as it stands.
pub struct Parameter {
    /// What hosts call it.
    pub name: String,
    /// From 0 to 1.
    pub value: f32,
    /// From 0 to 1.
    pub default: f32,
    /// The value with its unit.
    pub text: String,
    /// The text of each step, if it is a choice among a few.
    pub choices: Vec<String>,
}

/// A step in the user's handling of a parameter, which a host records as automation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// The user takes hold of it.
    Begin,
    /// And moves it to this value, from 0 to 1.
    Set(f32),
    /// And lets go.
    End,
}

/// What the user asks for, besides parameters.
#[derive(Clone, Debug, PartialEq)]
pub enum EditorRequest {
    /// A built-in head by its id, or a SOFA file.
    LoadHead(PathBuf),
    /// Keep the head that is playing.
    CancelLoading,
    /// Mend a set whose left and right are mirrored, or stop doing so.
    Reverse {
        /// Whether its azimuths are negated.
        mirror: bool,
        /// Whether its ears are swapped.
        swap_ears: bool,
    },
    /// A file of headphone filters, or none.
    Headphones(Option<PathBuf>),
    /// The error has been read.
    DismissError,
    /// Put the clip light out.
    ClearClip,
    /// The way that the head points now is straight ahead.
    Recentre,
    /// New settings for the tracker.
    Tracker(TrackerSettings),
    /// Something about the tracker's guided set-up.
    Setup(SetupAction),
    /// Whether the headphone correction goes into bounces.
    BounceHeadphones(bool),
    /// Give some of this track's settings to others.
    Share(SharedPart, Recipients),
    /// New tracks start with the factory's settings again.
    ForgetDefaults,
    /// A name for this track, or an empty one for the host's.
    Rename(String),
    /// Go through the edits, or between A and B.
    History(HistoryAction),
    /// Take the settings in a preset file.
    LoadPreset(PathBuf),
    /// Keep the settings as a preset of this name.
    SavePreset(String),
    /// Another size for the editor.
    Zoom(Zoom),
}

/// Settings that are meant to be the same throughout a project.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SharedPart {
    /// The HRTF set, the head radius and the headphone correction.
    Listener,
    /// The room's amount, size, decay and damping.
    Room,
}

/// Who is given a [`SharedPart`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recipients {
    /// Every instance in the process.
    AllTracks,
    /// Those that are made from now on.
    NewTracks,
}

/// What the user does with the edits that have been made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HistoryAction {
    /// Takes the last one back.
    Undo,
    /// Makes it again.
    Redo,
    /// Goes from A to B, or back.
    SwitchSides,
    /// Makes the side that is not heard the same as the one that is.
    CopyToOtherSide,
}

/// `value` within the range from 0 to 1 of the parameter `id`. The azimuth goes round.
pub fn within_range(id: Id, value: f32) -> f32 {
    match (id, value) {
        ("azimuth", ..0.0 | 1.0..) => value.rem_euclid(1.0),
        _ => value.clamp(0.0, 1.0),
    }
}

/// What the user does with the tracker's guided set-up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetupAction {
    /// Begins it.
    Start,
    /// Says that the head has the pose that was asked for.
    Next,
    /// Ends it without the last step.
    Finish,
    /// Ends it without a result.
    Cancel,
    /// Drops the result of an earlier one.
    Forget,
}

/// Whoever holds the parameters.
pub trait ParameterHost {
    /// The parameter `id`.
    fn parameter(&self, id: Id) -> Parameter;
    /// The value from 0 to 1 that typing `text` into the parameter `id` gives.
    fn parse(&self, id: Id, text: &str) -> Option<f32>;
    /// Passes a gesture on.
    fn gesture(&mut self, id: Id, gesture: Gesture);
    /// Moves a parameter `by` a share of its range. Nudges that follow each other closely, as the
    /// notches of a wheel do, are one gesture.
    fn nudge(&mut self, id: Id, by: f32);
    /// Starts to carry out `request`, without waiting.
    fn request(&mut self, request: EditorRequest);

    /// Sets a parameter in one whole gesture.
    fn set(&mut self, id: Id, value: f32) {
        for gesture in [Gesture::Begin, Gesture::Set(value), Gesture::End] {
            self.gesture(id, gesture);
        }
    }
}
