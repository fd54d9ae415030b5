//! Everything that a user can set, behind the plugin's parameters and the command's flags alike.

mod choices;
mod ranges;
mod renderer;
mod scene;

pub use choices::{Engine, Equalisation, Input, NearField};
pub use renderer::Settings;
pub use scene::{SceneSettings, SourceSettings};
