//! What the editor is shown.

use crate::head_views::OtherTrack;
use crate::zoom::Zoom;
use std::path::PathBuf;
use tragus_dsp::{Direction, Ears, Position};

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
    /// The length of the room in metres, if it is on.
    pub room_length: Option<f64>,
    /// The other instances in the host.
    pub others: Vec<OtherTrack>,
    /// What the ears get from the source, or from the left one of a pair.
    pub response: Response,
    /// What they get from the right one.
    pub right_response: Option<Response>,
    /// Whether the input is wide stereo, which is being summed to mono.
    pub is_cancelling: bool,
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
    /// Whether it goes into bounces.
    pub bounces_headphones: bool,
    /// The head tracker.
    pub tracker: Tracker,
    /// How the ADM-OSC object that places the source is doing, in words, if there is one.
    pub object_status: Option<String>,
    /// This track among the others.
    pub project: ProjectInfo,
    /// The user's own presets, in the order of their names.
    pub user_presets: Vec<UserPreset>,
    /// What can be undone and compared.
    pub history: HistoryStatus,
    /// The size of the editor.
    pub zoom: Zoom,
    /// What last went wrong.
    pub error: Option<String>,
}

/// One track among those of a project.
#[derive(Clone, Default)]
pub struct ProjectInfo {
    /// What the others call it.
    pub name: String,
    /// Whether new tracks start with settings of the user's.
    pub has_defaults: bool,
    /// What came of the last sharing, in words.
    pub outcome: String,
}

/// A preset file of the user's.
#[derive(Clone)]
pub struct UserPreset {
    /// What the menu calls it.
    pub name: String,
    /// Where it is.
    pub file: PathBuf,
    /// Whether the parameters stand at it.
    pub is_current: bool,
}

/// What can be undone and compared.
#[derive(Clone, Copy, Default)]
pub struct HistoryStatus {
    /// Whether there is an edit to take back.
    pub can_undo: bool,
    /// Whether there is one to make again.
    pub can_redo: bool,
    /// Whether B is heard, and not A.
    pub is_on_b: bool,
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
