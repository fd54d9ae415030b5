//! Builds the plugins and wraps each as a VST3 and a CLAP bundle.

use crate::workspace::{cargo, target_dir, workspace_root};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// Where one plugin is in each format.
pub struct Bundles {
    /// A file, or a folder on macOS.
    pub clap: PathBuf,
    /// A folder.
    pub vst3: PathBuf,
}

/// Where both plugins are.
pub struct Plugins {
    /// Tragus.
    pub insert: Bundles,
    /// Tragus Surround.
    pub surround: Bundles,
}

impl Plugins {
    /// Those in `folder`, under the names that `bundler.toml` gives them.
    pub fn within(folder: &Path) -> Self {
        let [insert, surround] = ["Tragus", "Tragus Surround"].map(|name| Bundles {
            clap: folder.join(format!("{name}.clap")),
            vst3: folder.join(format!("{name}.vst3")),
        });
        Self { insert, surround }
    }

    /// The insert, then Tragus Surround.
    pub fn each(&self) -> [&Bundles; 2] {
        [&self.insert, &self.surround]
    }
}

/// Builds and bundles the release plugins. This changes to the workspace's folder.
pub fn bundle() -> Result<Plugins> {
    // The same build as for the command, so that neither makes the other rebuild.
    cargo(&["build", "--release"])?;
    let target = target_dir()?;
    // The bundler reads `bundler.toml` from the current folder.
    std::env::set_current_dir(workspace_root())?;
    for package in ["tragus-insert", "tragus-surround"] {
        nice_plug_xtask::bundle(&target, package, &["--release".into()], false)?;
    }
    Ok(Plugins::within(&target.join("bundled")))
}
