//! A simulation on a thread of its own.

use crate::task::BackgroundTask;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use tragus_bem::{Ear, Frequencies, Observer, Part, Request, Scan, Side, Simulation};
use tragus_dsp::Ears;
use tragus_files::output::{Output, fresh_name};

/// How far a run has come.
#[derive(Clone, Default)]
pub struct Progress {
    pub task: &'static str,
    pub share: f64,
    pub warnings: Vec<String>,
}

/// Dropping it cancels the run, whose checkpoints stay.
pub struct Run {
    progress: Arc<Mutex<Progress>>,
    /// Gives the file that has been written.
    pub task: BackgroundTask<PathBuf>,
}

struct Reporter(Weak<Mutex<Progress>>);

impl Reporter {
    /// Returns whether anybody still waits for the run.
    fn update(&self, change: impl FnOnce(&mut Progress)) -> bool {
        let progress = self.0.upgrade();
        progress
            .map(|progress| change(&mut progress.lock().unwrap_or_else(PoisonError::into_inner)))
            .is_some()
    }
}

impl Observer for Reporter {
    fn say(&mut self, _: &str) {}

    fn warn(&mut self, message: &str) {
        self.update(|progress| progress.warnings.push(message.into()));
    }

    fn progress(&mut self, task: &'static str, share: f64) -> Result<()> {
        ensure!(
            self.update(|progress| (progress.task, progress.share) = (task, share)),
            "cancelled"
        );
        Ok(())
    }
}

impl Run {
    /// Solves `scan`, which is from `file`, up to `top_hz`. The result goes into `folder`.
    pub fn start(
        scan: Arc<Scan>,
        ears: Ears<Option<[f64; 3]>>,
        top_hz: f64,
        file: &Path,
        folder: &Path,
    ) -> Self {
        let progress = Arc::new(Mutex::new(Progress { task: "starting", ..Progress::default() }));
        let mut reporter = Reporter(Arc::downgrade(&progress));
        let (name, folder) = (
            file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            folder.to_owned(),
        );
        let task = BackgroundTask::start(move || {
            let ears = Side::BOTH.zip(ears).into_iter().map(|(side, given)| scan.ear(side, given));
            let usual = Request::usual(folder.join(format!("{name}.checkpoints")));
            let request = Request { frequencies: Frequencies::UpTo(top_hz), ..usual };
            let simulation = Simulation::new(&ears.collect::<Result<Vec<Ear>>>()?, &request)?;
            let responses =
                simulation.run(Part::Whole, &mut reporter)?.expect("a whole run has responses");
            let result = fresh_name(&folder, &name, &["sofa"])?;
            Output::create(&result, &[])?.finish_with(&simulation.sofa(&responses, &name)?)?;
            simulation.clean_up();
            Ok(result)
        });
        Self { progress, task }
    }

    pub fn progress(&self) -> Progress {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
