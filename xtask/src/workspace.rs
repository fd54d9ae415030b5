//! Where the workspace and its builds are, and how Cargo is run in it.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folder with the workspace's `Cargo.toml`.
pub fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// Runs Cargo in the workspace.
pub fn cargo(arguments: &[&str]) -> Result<()> {
    let status = cargo_command().args(arguments).status().context("cannot run cargo")?;
    ensure!(status.success(), "`cargo {}` failed", arguments.join(" "));
    Ok(())
}

/// The folder that Cargo builds into.
pub fn target_dir() -> Result<PathBuf> {
    let metadata: serde_json::Value =
        serde_json::from_str(&cargo_output("metadata --no-deps --format-version=1")?)?;
    Ok(metadata["target_directory"].as_str().context("cargo named no target folder")?.into())
}

/// Where a release build puts the program `name`.
pub fn release_program(name: &str) -> Result<PathBuf> {
    Ok(target_dir()?.join("release").join(format!("{name}{}", std::env::consts::EXE_SUFFIX)))
}

/// What Cargo prints for `arguments`, which are split at spaces.
pub fn cargo_output(arguments: &str) -> Result<String> {
    let output = cargo_command().args(arguments.split(' ')).output().context("cannot run cargo")?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`cargo {arguments}` failed: {complaint}");
    Ok(String::from_utf8(output.stdout)?)
}

fn cargo_command() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(workspace_root());
    command
}
