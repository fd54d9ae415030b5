//! Everything that a user can set, behind the plugin's parameters and the command's flags alike.

mod choices;
pub mod layout;
mod ranges;
mod renderer;
mod scene;
pub mod surround;

pub use choices::{Engine, Equalisation, Input, NearField};
pub use renderer::Settings;
pub use scene::{SceneSettings, SourceSettings};
