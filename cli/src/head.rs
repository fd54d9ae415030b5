//! Loads and prepares a head, with progress and warnings.

use crate::terminal::{self, Progress};
use anyhow::Result;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use tragus_dsp::Head;
use tragus_files::heads;
use tragus_sofa::Warning;

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct HeadFlags {
    /// Whose ears to use
    #[arg(long, value_name = "kemar|sphere|FILE.sofa", default_value = "kemar")]
    pub hrtf: PathBuf,
    /// Swap the set's ears, for a file that is mirrored
    #[arg(long)]
    swap_ears: bool,
}

impl HeadFlags {
    pub fn load(&self) -> Result<Head> {
        let (head, mut warnings) = heads::load(&self.hrtf, reading())?;
        warnings.retain(|&warning| !(self.swap_ears && warning == Warning::Mirrored));
        warn(&self.hrtf, &warnings);
        Ok(if self.swap_ears { heads::swapped(&head) } else { head })
    }
}

/// Shows the progress of reading a SOFA file, and stops it on Ctrl-C.
pub fn reading() -> impl FnMut(f32) -> ControlFlow<()> {
    let mut progress = Progress::new("reading", Some(100));
    move |share| match progress.set((100.0 * share) as u64) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}

pub fn warn(file: &Path, warnings: &[Warning]) {
    for warning in warnings {
        terminal::warn(&format!("{}: {}", file.display(), advice(*warning)));
    }
}

/// The warning, and what can be done about it.
pub fn advice(warning: Warning) -> String {
    match warning {
        Warning::Mirrored => format!("{warning}; `tragus render --swap-ears` swaps them"),
        _ => warning.to_string(),
    }
}
