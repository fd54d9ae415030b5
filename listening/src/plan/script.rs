//! A plan's text, and where it comes from.

use super::schema::PlanFile;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::path::{Path, PathBuf};
use tragus_files::text;
use tragus_flags::keys;

/// The plans that need no files.
pub const READY: [&str; 3] = [
    include_str!("../../plans/engines.toml"),
    include_str!("../../plans/near-field.toml"),
    include_str!("../../plans/localisation.toml"),
];

/// A plan as it was written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Script {
    /// What messages call it.
    pub name: String,
    /// Its TOML.
    pub text: String,
    /// Where the files that it names are looked for.
    pub folder: PathBuf,
}

impl Script {
    /// Reads the plan at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        Ok(Self {
            name: path.display().to_string(),
            text: text::read(path, |text| Ok(text.into()))?,
            folder,
        })
    }

    /// One of the [`READY`] plans.
    pub fn ready(text: &str) -> Self {
        Self { name: "the ready plan".into(), text: text.into(), folder: PathBuf::new() }
    }

    /// The plan of a tournament among the SOFA files in `folder`.
    pub fn tournament(folder: &Path) -> Self {
        let text = "title = \"Find my HRTF\"\nkind = \"tournament\"\nfolder = \".\"\n\n[common]\norbit = 0.2\nnear-field = \"off\"\n";
        Self { name: "Find my HRTF".into(), text: text.into(), folder: folder.into() }
    }

    /// Its title, without checking the rest.
    pub fn title(&self) -> String {
        let title = toml::from_str::<PlanFile>(&self.text).ok().and_then(|written| written.title);
        title.unwrap_or_else(|| {
            Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().into()
        })
    }

    /// Names the line at which `span` begins.
    pub(super) fn line(&self, span: Range<usize>) -> String {
        keys::line(&self.text, span)
    }
}
