//! Builds the standalone program, the only part that needs system packages.

use crate::workspace::{cargo, release_program};
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::process::Command;

/// What building needs on Linux: the arguments with which `pkg-config` finds it, and its package
/// in Debian and Ubuntu, in Fedora and in Arch.
const NEEDS: [(&[&str], [&str; 3]); 3] = [
    (&["--version"], ["pkg-config", "pkgconf-pkg-config", "pkgconf"]),
    (&["--exists", "alsa"], ["libasound2-dev", "alsa-lib-devel", "alsa-lib"]),
    (&["--exists", "jack"], ["libjack-jackd2-dev", "jack-audio-connection-kit-devel", "jack2"]),
];

/// Names the system packages that are missing, if any are.
pub fn check_packages() -> Result<()> {
    let is_there = |arguments: &[&str]| {
        let program = std::env::var_os("PKG_CONFIG").unwrap_or_else(|| "pkg-config".into());
        Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
    };
    let missing = NEEDS.iter().filter(|(test, _)| cfg!(target_os = "linux") && !is_there(test));
    let missing: Vec<[&str; 3]> = missing.map(|&(_, packages)| packages).collect();
    let [debian, fedora, arch] = [0, 1, 2].map(|system| {
        missing.iter().map(|packages| packages[system]).collect::<Vec<&str>>().join(" ")
    });
    ensure!(
        missing.is_empty(),
        "the standalone needs system packages that are missing:\n  \
         Debian, Ubuntu:  sudo apt install {debian}\n  \
         Fedora:          sudo dnf install {fedora}\n  \
         Arch:            sudo pacman -S {arch}"
    );
    Ok(())
}

/// Builds the release program, and says where it is.
pub fn build() -> Result<PathBuf> {
    check_packages()?;
    // With the command selected too, dependencies get the features that they have in the plugins'
    // build, and are not built again.
    let arguments = "build --release --package tragus --package tragus-standalone \
                     --features tragus-standalone/audio --bin tragus-standalone";
    cargo(&arguments.split(' ').collect::<Vec<&str>>())?;
    release_program("tragus-standalone")
}
