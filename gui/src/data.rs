//! What the editor is shown, and what it asks for.

use std::path::PathBuf;
use tragus_dsp::{Direction, Ears, Position};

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

/// The pose that the guided set-up asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetupStep {
    /// Straight ahead.
    Ahead,
    /// Turned to the left.
    Left,
    /// Looking up.
    Up,
    /// Tilted to the left shoulder. It may be skipped.
    Tilt,
}

impl SetupStep {
    /// In their order.
    pub const ALL: [Self; 4] = [Self::Ahead, Self::Left, Self::Up, Self::Tilt];
}

/// Whoever holds the parameters.
pub trait ParameterHost {
    /// The parameter `id`.
    fn parameter(&self, id: Id) -> Parameter;
    /// The value from 0 to 1 that typing `text` into the parameter `id` gives.
    fn parse(&self, id: Id, text: &str) -> Option<f32>;
    /// Passes a gesture on.
    fn gesture(&mut self, id: Id, gesture: Gesture);
    /// Starts to carry out `request`, without waiting.
    fn request(&mut self, request: EditorRequest);

    /// Sets a parameter in one whole gesture.
    fn set(&mut self, id: Id, value: f32) {
        for gesture in [Gesture::Begin, Gesture::Set(value), Gesture::End] {
            self.gesture(id, gesture);
        }
    }
}

/// Everything that is drawn, besides the parameters.
#[derive(Clone, Default)]
pub struct Scene {
    /// The whole mix, if that is what is played, and not a single sound.
    pub mix: Option<Mix>,
    /// Where the parameters put the source, or the front of the mix.
    pub placed: Position,
    /// The degrees that the orbit adds to that azimuth, if it is on.
    pub orbit: Option<f64>,
    /// The azimuth between the sources, if there are two.
    pub width: Option<f64>,
    /// Which way the tracked head points.
    pub facing: Option<Direction>,
    /// What the ears get from the source.
    pub response: Response,
    /// Each ear's peak since the last frame, where 1 is full scale.
    pub peaks: Ears<f32>,
    /// Whether the output has been over full scale.
    pub has_clipped: bool,
    /// The head.
    pub hrtf: Hrtf,
    /// The name of the headphone correction.
    pub headphones: Option<String>,
    /// What the headphone correction does: hertz and decibels.
    pub headphone_curve: Vec<[f32; 2]>,
    /// The head tracker.
    pub tracker: Tracker,
    /// What last went wrong.
    pub error: Option<String>,
}

/// A mix for loudspeakers, or Ambisonics.
#[derive(Clone)]
pub struct Mix {
    /// In the order of the input.
    pub channels: Vec<MixChannel>,
    /// Whether they are a sound field, and not loudspeakers.
    pub is_ambisonic: bool,
    /// Whether one of them is an LFE channel.
    pub has_lfe: bool,
    /// How the input is taken, in words.
    pub summary: String,
    /// Whether that may be wrong.
    pub is_doubtful: bool,
}

/// One channel of a [`Mix`].
#[derive(Clone)]
pub struct MixChannel {
    /// Its short name.
    pub name: String,
    /// Where its loudspeaker is, if it has one.
    pub position: Option<Position>,
    /// Its peak since the last frame, where 1 is full scale.
    pub peak: f32,
    /// Whether no mute or solo keeps it from the ears.
    pub is_heard: bool,
}

/// What the ears get from the source.
#[derive(Clone, Default)]
pub struct Response {
    /// Hertz and decibels.
    pub curves: Ears<Vec<[f32; 2]>>,
    /// In seconds, positive when the left ear leads.
    pub itd: f64,
    /// In decibels, positive when the left ear is louder.
    pub ild: f64,
    /// The triangle that is heard.
    pub triangle: Option<ActiveTriangle>,
    /// The directions that were measured.
    pub measured: std::sync::Arc<[Direction]>,
    /// The directions that fill the gaps between them.
    pub made_up: std::sync::Arc<[Direction]>,
}

/// The triangle of the grid in which the source lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ActiveTriangle {
    /// The source's direction as the head sees it.
    pub source: Direction,
    /// The directions between which its response is interpolated.
    pub corners: [Direction; 3],
}

/// A head that is being loaded or prepared.
#[derive(Clone, Debug, PartialEq)]
pub struct Loading {
    /// Its name.
    pub name: String,
    /// The share that is done, from 0 to 1.
    pub share: f32,
}

/// The head that is heard.
#[derive(Clone, Default)]
pub struct Hrtf {
    /// Its name.
    pub name: String,
    /// Its grid and size, in words.
    pub summary: String,
    /// The near-field method that is in use, and why, in words.
    pub method: String,
    /// What is wrong with it.
    pub warnings: Vec<String>,
    /// Whether its file has left and right mixed up.
    pub seems_mirrored: bool,
    /// Whether its azimuths are negated.
    pub is_mirrored: bool,
    /// Whether its ears are swapped.
    pub is_swapped: bool,
    /// What is being loaded or prepared.
    pub loading: Option<Loading>,
    /// The files used last, the latest first.
    pub recent: Vec<PathBuf>,
    /// The set that won the listener's last tournament.
    pub winner: Option<PathBuf>,
}

/// The head tracker.
#[derive(Clone, Default)]
pub struct Tracker {
    /// How it is set up.
    pub settings: TrackerSettings,
    /// How it is doing, in words.
    pub status: String,
    /// How it is doing, as a colour.
    pub health: Health,
    /// Where the guided set-up stands, while it runs.
    pub setup: Option<SetupStep>,
    /// Why it has not moved on.
    pub setup_problem: Option<&'static str>,
    /// The address that an earlier set-up was for.
    pub calibrated: Option<String>,
}

/// How the head tracker is set up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrackerSettings {
    /// The UDP port.
    pub port: u16,
    /// Whether other computers may send to it.
    pub is_open_to_network: bool,
    /// The axes that are turned around.
    pub inverted: InvertedAxes,
    /// Whether IEM's addresses carry the head's pose, and not the scene's turn.
    pub head_pose_on_iem: bool,
}

/// Which of a tracker's angles have their signs changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InvertedAxes {
    /// Turning to the side.
    pub yaw: bool,
    /// Looking up or down.
    pub pitch: bool,
    /// Tilting to a shoulder.
    pub roll: bool,
}

impl InvertedAxes {
    /// Whether any of them has.
    pub fn any(self) -> bool {
        self.yaw || self.pitch || self.roll
    }
}

impl From<[bool; 3]> for InvertedAxes {
    fn from([yaw, pitch, roll]: [bool; 3]) -> Self {
        Self { yaw, pitch, roll }
    }
}

impl From<InvertedAxes> for [bool; 3] {
    fn from(InvertedAxes { yaw, pitch, roll }: InvertedAxes) -> Self {
        [yaw, pitch, roll]
    }
}

/// The colour of a status light.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Health {
    /// Switched off.
    #[default]
    Off,
    /// Waiting for something.
    Waiting,
    /// Working.
    Good,
    /// Not working.
    Bad,
}
