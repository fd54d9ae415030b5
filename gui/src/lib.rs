//! The views of the Tragus editor, over plain data. The interface is not stable.
//!
//! [`Editor::show`] draws a [`Scene`] and tells a [`ParameterHost`] what the user does.

mod channels;
mod controls;
mod data;
mod editor;
mod fonts;
mod globe;
pub mod head_views;
mod header;
mod host;
mod icons;
mod pages;
pub mod picker;
mod preset_bar;
mod presets;
mod project;
mod readouts;
pub mod theme;
mod tips;
mod tracking;
pub mod widgets;
mod writing_direction;
mod zoom;

pub use data::*;
pub use editor::Editor;
pub use host::*;
pub use presets::{MIX_PRESETS, PRESETS, user_preset_scope};
pub use zoom::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE, Zoom};
