//! The archive that users install from.

use crate::bundle::Plugins;
use crate::notices;
use crate::workspace::{release_program, workspace_root};
use anyhow::{Context, Result};
use flate2::{Compression, write::GzEncoder};
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use tragus_files::output::Output;

const TEXTS: [&str; 8] = [
    "README.md",
    "CREDITS.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "docs",
    "dsp/README.md",
    "listening/plans",
    "bem/simulate.slurm",
];

/// Packs the plugins, the programs, the manual and the licences into `folder`, and says where the
/// archive is.
pub fn pack(plugins: &Plugins, standalone: Option<PathBuf>, folder: &Path) -> Result<PathBuf> {
    let name = format!("tragus-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    let bundles = plugins.each().map(|bundles| [bundles.vst3.clone(), bundles.clap.clone()]);
    let built = bundles
        .into_iter()
        .flatten()
        .chain([release_program("tragus")?])
        .chain(standalone)
        .chain([notices::write(folder)?]);
    let built = built.map(|path| (PathBuf::from(path.file_name().unwrap_or_default()), path));
    for (inside, path) in built.chain(TEXTS.map(|text| (text.into(), workspace_root().join(text))))
    {
        let inside = Path::new(&name).join(inside);
        match path.is_dir() {
            true => archive.append_dir_all(inside, &path),
            false => archive.append_path_with_name(&path, inside),
        }
        .with_context(|| format!("cannot pack {}", path.display()))?;
    }
    let path = folder.join(name + ".tar.gz");
    Output::create(&path, &[])?.finish_with(&archive.into_inner()?.finish()?)?;
    Ok(path)
}
