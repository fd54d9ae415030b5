//! The smoothed settings of the listener and the room.

use super::average::Average;
use crate::settings::{NearField, SceneSettings};
use bytemuck::{Pod, Zeroable};
use tragus_math::NEPERS_PER_DB;

/// What all sources share in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct SceneParameters {
    /// The head's front, left and up, on the room's axes.
    pub axes: [[f64; 3]; 3],
    pub head_radius: HeadRadius,
    /// From 0 for off to 1 for on.
    pub near_field: f64,
    /// The share of the head's colour that is taken out.
    pub flattening: f64,
    pub room: RoomParameters,
    /// The output gain, as a factor.
    pub gain: f64,
}

/// A head radius in a form that can glide between a chosen one and the set's own.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct HeadRadius {
    chosen_metres: f64,
    share_of_own: f64,
}

impl HeadRadius {
    /// The radius in metres, with a set whose own is `own_metres`.
    pub fn metres(self, own_metres: f64) -> f64 {
        self.chosen_metres + self.share_of_own * own_metres
    }
}

/// The fields of [`SceneSettings`] that describe the room.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct RoomParameters {
    pub amount: f64,
    pub size: f64,
    pub decay: f64,
    pub damping: f64,
}

impl SceneParameters {
    fn of(settings: &SceneSettings) -> Self {
        Self {
            axes: settings.orientation.axes().into(),
            head_radius: HeadRadius {
                chosen_metres: settings.head_radius.unwrap_or(0.0),
                share_of_own: settings.head_radius.is_none().into(),
            },
            near_field: (settings.near_field != NearField::Off).into(),
            flattening: 1.0 - settings.colour,
            room: RoomParameters {
                amount: settings.room,
                size: settings.room_size,
                decay: settings.decay,
                damping: settings.damping,
            },
            gain: (settings.gain_db * NEPERS_PER_DB).exp(),
        }
    }
}

pub struct SceneControl {
    settings: SceneSettings,
    average: Average<SceneParameters>,
    /// Those of the current frame.
    pub parameters: SceneParameters,
}

impl SceneControl {
    /// Controls that have always been at `settings`, which are in range.
    pub fn new(settings: SceneSettings) -> Self {
        let parameters = SceneParameters::of(&settings);
        Self { settings, average: Average::new(parameters), parameters }
    }

    pub fn settings(&self) -> &SceneSettings {
        &self.settings
    }

    /// Changes to `settings`, which may be out of range, at the share `phase` of this frame.
    pub fn set(&mut self, settings: &SceneSettings, phase: f64) {
        if *settings != self.settings {
            self.settings = settings.sanitised(&self.settings);
            self.average.set(SceneParameters::of(&self.settings), phase);
        }
    }

    /// Starts the next frame.
    pub fn advance(&mut self) {
        self.parameters = self.average.advance();
    }
}
