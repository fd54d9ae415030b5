//! Tragus and Tragus Surround as VST3 and CLAP plugins.
//!
//! Hosts rely on the ids, parameters and state defined here. The Rust interface is not stable.

mod bus;
mod correlation;
mod editor;
pub mod entry;
mod history;
mod host;
mod link;
mod monitor;
mod orbit;
mod parameters;
mod platform;
mod preferences;
mod presets;
mod processor;
mod products;
mod rendering;
mod snapshot;
mod state;
mod tracking;
mod tracks;

pub use bus::Bus;
pub use editor::Panel;
pub use editor::window::FRAME;
pub use orbit::{OrbitRate, Playhead};
pub use parameters::{DirectAutomation, Parameters};
#[cfg(target_os = "linux")]
pub use platform::listen_for_frames;
pub use preferences::{Preferences, PreferencesFile};
pub use processor::Processor;
pub use rendering::Rendering;
