//! Builds the plugin and wraps it as a VST3 and a CLAP bundle.

use crate::workspace::{cargo, target_dir, workspace_root};
use anyhow::Result;
use std::path::PathBuf;

const PACKAGE: &str = "tragus-plugin";

/// Where the two plugins are.
pub struct Bundles {
    /// A file, or a folder on macOS.
    pub clap: PathBuf,
    /// A folder.
    pub vst3: PathBuf,
}

/// Builds and bundles the release plugins. This changes to the workspace's folder.
pub fn bundle() -> Result<Bundles> {
    // The same build as for the command, so that neither makes the other rebuild.
    cargo(&["build", "--release"])?;
    let target = target_dir()?;
    // The bundler reads `bundler.toml` from the current folder.
    std::env::set_current_dir(workspace_root())?;
    nice_plug_xtask::bundle(&target, PACKAGE, &["--release".into()], false)?;
    let bundled = target.join("bundled");
    Ok(Bundles { clap: bundled.join("Tragus.clap"), vst3: bundled.join("Tragus.vst3") })
}
