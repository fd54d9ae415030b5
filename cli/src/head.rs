//! Loads and prepares a head and its headphones, with progress and warnings.

use crate::terminal::{self, ProgressBar};
use anyhow::{Result, bail};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use tragus_dsp::internal::Grid;
use tragus_dsp::{Head, Headphones, NearField};
use tragus_files::heads::{self, Reversal};
use tragus_files::{headphones, text};
use tragus_flags::ReversalFlags;
use tragus_sofa::Warning;

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct HeadFlags {
    /// Whose ears to use
    #[arg(long, value_name = "kemar|sphere|FILE.sofa", default_value = "kemar")]
    pub hrtf: PathBuf,
    #[command(flatten)]
    reversal: ReversalFlags,
}

impl HeadFlags {
    /// Loads this head, and says what is wrong with it.
    pub fn load(&self) -> Result<Head> {
        load(&self.hrtf, self.reversal.reversal())
    }
}

/// Loads the head called `name`, and says what is wrong with it.
pub fn load(name: &Path, reversal: Reversal) -> Result<Head> {
    let (head, warnings) = heads::load(name, reading())?;
    warn(name, &reversal.remaining(warnings));
    Ok(reversal.of_head(&head))
}

/// Fails if the head called `name` could not be prepared by the method that was `asked` for.
pub fn check_method(name: &Path, grid: &Grid, asked: NearField) -> Result<()> {
    if let Some(refusal) = grid.refusal() {
        bail!("cannot use {}: {refusal}", name.display());
    } else if asked == NearField::Auto && heads::built_in(name).is_none() {
        terminal::say(&format!("near field: auto took {}", grid.method().name()));
    }
    Ok(())
}

/// Reads a headphone correction, and says what is wrong with it.
pub fn read_headphones(file: &Path) -> Result<Headphones> {
    let correction = text::read(file, headphones::parse)?;
    for warning in &correction.warnings {
        terminal::warn(&format!("{}: {warning}", file.display()));
    }
    Ok(correction.headphones)
}

/// Shows the progress of reading a SOFA file, and stops it on Ctrl-C.
pub fn reading() -> impl FnMut(f32) -> ControlFlow<()> {
    let mut progress = ProgressBar::new("reading", Some(100));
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
        Warning::Mirrored => format!(
            "{warning}; give --mirror if its azimuths run clockwise, or --swap-ears if its \
             channels are crossed"
        ),
        _ => warning.to_string(),
    }
}
