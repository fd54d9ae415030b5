//! The views of the Tragus editor, over plain data. The interface is not stable.
//!
//! [`Editor::show`] draws a [`Scene`] and tells a [`ParameterHost`] what the user does.

mod channels;
mod controls;
mod data;
mod editor;
mod globe;
pub mod head_views;
mod header;
mod pages;
pub mod picker;
mod presets;
mod readouts;
pub mod theme;
mod tips;
mod tracking;
pub mod widgets;

pub use data::*;
pub use editor::{DEFAULT_SIZE, Editor, LARGEST_SIZE, SMALLEST_SIZE};
pub use presets::{MIX_PRESETS, PRESETS};
