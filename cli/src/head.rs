//! Loads and prepares a head, with progress and warnings.

use crate::terminal::{self, ProgressBar};
use anyhow::{Context, Result, bail};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use tragus_dsp::{Head, Mode, NearField, Renderer, Settings};
use tragus_files::heads;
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
    /// A renderer that listens through this head, by the near-field method that was asked for.
    pub fn start_renderer(&self, sample_rate: f64, settings: &Settings) -> Result<Renderer> {
        let name = self.hrtf.display();
        let renderer = Renderer::new(sample_rate, self.load()?, settings, Mode::Offline)
            .with_context(|| format!("cannot use {name}"))?;
        let grid = renderer.grid();
        if let Some(refusal) = grid.refusal() {
            bail!("cannot use {name}: {refusal}");
        } else if settings.near_field == NearField::Auto && heads::built_in(&self.hrtf).is_none() {
            terminal::say(&format!("near field: auto took {}", grid.method().name()));
        }
        Ok(renderer)
    }

    fn load(&self) -> Result<Head> {
        let (head, warnings) = heads::load(&self.hrtf, reading())?;
        let reversal = self.reversal.reversal();
        warn(&self.hrtf, &reversal.remaining(warnings));
        Ok(reversal.of_head(&head))
    }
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
