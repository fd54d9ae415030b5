//! The workspace's chores. The tests use these too, to get at what a user would have.

pub mod bundle;
pub mod demo;
pub mod dist;
pub mod host;
pub mod install;
pub mod kemar;
mod notices;
pub mod standalone;
mod workspace;

pub use workspace::{cargo, release_program, target_dir, workspace_root};
