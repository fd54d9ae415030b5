//! Real-time binaural rendering, from 10 cm to 50 m.
//!
//! A [`Renderer`] turns a block of sound into the signals at a listener's two ears, as
//! [`Settings`] say and through the ears of a [`Head`]. A [`Scene`] does the same for up to 256 sounds
//! in one room.
//!
//! ```
//! use tragus_dsp::{Head, Mode, Position, Renderer, Settings};
//!
//! let mut settings = Settings::default();
//! settings.position = Position::new(90.0, 0.0, 0.2); // 20 cm to the left
//! let mut renderer = Renderer::new(48_000.0, Head::Kemar, &settings, Mode::Live)?;
//!
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! (left[0], right[0]) = (1.0, 1.0); // a click, in both input channels
//! renderer.process(&mut left, &mut right);
//!
//! let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&left) > 100.0 * energy(&right));
//! # Ok::<(), tragus_dsp::Error>(())
//! ```
//!
//! Axes follow SOFA: x front, y left, z up. Azimuth is positive to the left and elevation upwards,
//! in degrees. Distances are in metres from the centre of the head.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod choice;
mod design;
mod ears;
mod error;
mod extrapolate;
mod geometry;
mod headphones;
mod heads;
mod lock;
pub mod measures;
mod pool;
mod render;
mod set;
mod settings;
mod sounds;
pub mod sphere;
mod supply;
mod survey;

pub use choice::Choice;
pub use ears::Ears;
pub use error::Error;
pub use geometry::{Direction, Orientation, Position};
pub use headphones::{Band, Headphones, Shape};
pub use heads::Head;
pub use render::{Mode, Renderer, Scene};
pub use set::{HrtfSet, Measurement};
pub use settings::{
    Engine, Equalisation, Input, NearField, SceneSettings, Settings, SourceSettings,
};
pub use sounds::Sound;
pub use supply::Remote;

/// Mixes for loudspeakers, and Ambisonics. Only Tragus's other crates use it, and it may change.
#[doc(hidden)]
pub mod surround {
    pub use crate::render::{Capacity, Surround};
    pub use crate::settings::layout::{
        ChannelOrder, Layout, Loudspeaker, MOST_LOUDSPEAKERS, order_within,
    };
    pub use crate::settings::surround::SurroundSettings;
}

/// What only Tragus's other crates use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::design::iptf::SECTIONS;
    pub use crate::design::range::Method;
    pub use crate::extrapolate::Extrapolator;
    pub use crate::lock::locks_taken;
    pub use crate::pool::start_thread;
    pub use crate::render::{control_period, distance_to_wall};
    pub use crate::survey::{
        BandErrors, Grid, Probe, SetLayout, ShellSize, iptf_errors, kemar_poles,
    };
}
