//! One listener's way through a plan, kept on disk.
//!
//! The journal, a JSON file, holds the plan, the seed and every answer. The CSV file beside it is
//! made from the journal. Both are replaced whole, so a kill at any moment leaves them sound.

use crate::plan::{Condition, Plan, Script, TestKind};
use crate::player::TrialSetup;
use crate::results::{columns, quoted, rows};
use crate::trials::{Answer, Random, Trial, schedule};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tragus_files::heads;
use tragus_files::output::{Output, fresh_name};

const VERSION: u32 = 1;
/// A larger folder is sampled, so that a tournament stays a matter of minutes.
const MOST_ENTRANTS: usize = 64;

#[derive(Clone, Serialize, Deserialize)]
struct Journal {
    version: u32,
    tragus: String,
    listener: String,
    seed: u64,
    plan: Script,
    /// The files of a tournament, in their order.
    entrants: Vec<PathBuf>,
    /// How many trials there are, the practice included.
    trials: usize,
    /// Each with the seconds that it took.
    answers: Vec<(Answer, f64)>,
    /// Whether all of them are given, and in the table.
    is_complete: bool,
}

impl Journal {
    fn read(path: &Path) -> Result<Self> {
        let value: serde_json::Value = serde_json::from_slice(&std::fs::read(path)?)?;
        ensure!(
            value["version"].as_u64().is_some_and(|version| version <= VERSION.into()),
            "it needs a newer Tragus"
        );
        Ok(Self::deserialize(value)?)
    }
}

/// The runs in `folder` that have trials left: each one's journal, and what it is in words.
pub fn unfinished(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let journals = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
        .filter_map(|path| Some((Journal::read(&path).ok()?, path)));
    let open = journals.filter(|(journal, _)| !journal.is_complete);
    let mut found: Vec<(PathBuf, String)> = open
        .map(|(journal, path)| {
            (
                path,
                format!(
                    "{}: {}, {} of {} answered",
                    journal.listener,
                    journal.plan.title(),
                    journal.answers.len(),
                    journal.trials
                ),
            )
        })
        .collect();
    found.sort();
    found
}

/// A run that is under way.
pub struct Run {
    plan: Arc<Plan>,
    journal: Journal,
    trials: Vec<Trial>,
    path: PathBuf,
    /// What is wrong with its HRTF sets, and which files of a tournament could not take part.
    pub warnings: Vec<String>,
}

impl Run {
    /// Checks `script`, and starts a new run of it whose files go into `folder`.
    pub fn start(script: Script, listener: &str, folder: &Path) -> Result<Self> {
        let plan = Plan::check(&script)?;
        // Short enough for every reader of JSON to hold exactly.
        let seed = plan.seed.unwrap_or_else(|| fastrand::u64(..1 << 48));
        let (entrants, mut warnings) = if plan.kind == TestKind::Tournament {
            entrants(&plan.folder, seed)?
        } else {
            Default::default()
        };
        warnings.extend(plan.conditions.iter().flat_map(|one| one.warnings.iter().cloned()));
        warnings.extend(plan.sounds.iter().flat_map(|sound| sound.clip.warnings().iter().cloned()));
        warnings.dedup();
        let trials = schedule(&plan, seed, entrants.len(), &[]);
        let path =
            fresh_name(folder, &format!("{} {listener}", plan.title), &["json", "csv", "html"])?;
        let tragus = env!("CARGO_PKG_VERSION").into();
        let journal = Journal {
            version: VERSION,
            tragus,
            listener: listener.trim().into(),
            seed,
            plan: script,
            entrants,
            trials: trials.len(),
            answers: Vec::new(),
            is_complete: false,
        };
        let mut run = Self { plan: Arc::new(plan), journal, trials, path, warnings };
        run.save()?;
        Ok(run)
    }

    /// Takes up the run whose journal is at `path`.
    pub fn resume(path: &Path) -> Result<Self> {
        let journal =
            Journal::read(path).with_context(|| format!("cannot resume {}", path.display()))?;
        let plan = Arc::new(Plan::check(&journal.plan)?);
        ensure!(
            plan.kind != TestKind::Tournament || journal.entrants.len() > 1,
            "{} is damaged",
            path.display()
        );
        let mut run =
            Self { plan, journal, trials: Vec::new(), path: path.into(), warnings: Vec::new() };
        run.reschedule();
        let answers = &run.journal.answers;
        let fits = answers.len() <= run.trials.len()
            && run
                .trials
                .iter()
                .zip(answers)
                .all(|(trial, (answer, _))| trial.takes(run.plan.kind, answer));
        ensure!(fits, "the answers in {} do not fit its plan", path.display());
        run.save()?;
        Ok(run)
    }

    /// Its plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// How many trials have been answered, and how many there are, the practice included.
    pub fn progress(&self) -> [usize; 2] {
        [self.journal.answers.len(), self.trials.len()]
    }

    /// The trial that comes next, unless the run is over.
    pub fn trial(&self) -> Option<&Trial> {
        self.trials.get(self.journal.answers.len())
    }

    /// Where its results are.
    pub fn results(&self) -> PathBuf {
        self.path.with_extension("csv")
    }

    /// The file that won a tournament that is over.
    pub fn winner(&self) -> Option<&Path> {
        let (Answer::Choice(place), _) =
            self.journal.answers.last().filter(|_| self.trial().is_none())?
        else {
            return None;
        };
        self.journal
            .entrants
            .get(self.trials.last()?.stimuli[*place].condition)
            .map(PathBuf::as_path)
    }

    /// What makes the sound of the next trial. It reads files and takes time, so it is for another
    /// thread.
    pub fn trial_setup(&self) -> impl Fn() -> Result<TrialSetup> + Send + Sync + use<> {
        let (plan, trial, entrants) =
            (Arc::clone(&self.plan), self.trial().cloned(), self.journal.entrants.clone());
        move || {
            let mut trial = trial.clone().context("the test is over")?;
            let mut conditions = plan.conditions.clone();
            if plan.kind == TestKind::Tournament {
                conditions.clear();
                for stimulus in &mut trial.stimuli {
                    let (head, _) =
                        heads::load(&entrants[stimulus.condition], |_| ControlFlow::Continue(()))?;
                    stimulus.condition = conditions.len();
                    conditions.push(Condition { head, ..plan.conditions[0].clone() });
                }
            }
            Ok(TrialSetup {
                clip: plan.sounds[trial.sound].clip.clone(),
                matches_loudness: plan.matches_loudness,
                conditions,
                trial,
            })
        }
    }

    /// Takes the answer to the next trial. It is on the disk when this returns; on an error the
    /// trial stays open.
    pub fn answer(&mut self, answer: Answer, seconds: f64) -> Result<()> {
        ensure!(
            self.trial().is_some_and(|trial| trial.takes(self.plan.kind, &answer)),
            "that is no answer to this trial"
        );
        self.journal.answers.push((answer, (seconds * 100.0).round() / 100.0));
        self.reschedule();
        self.save().inspect_err(|_| {
            self.journal.answers.pop();
            self.reschedule();
        })
    }

    fn reschedule(&mut self) {
        let answers: Vec<Answer> =
            self.journal.answers.iter().map(|(answer, _)| answer.clone()).collect();
        self.trials =
            schedule(&self.plan, self.journal.seed, self.journal.entrants.len(), &answers);
    }

    /// An answer is written to the journal first, and the journal is marked complete last. If the
    /// program is killed in between, resuming writes what is missing.
    fn save(&mut self) -> Result<()> {
        self.write_journal()?;
        let (table, path) = (self.table()?, self.results());
        // What somebody else has written there is put aside, never overwritten.
        let found = std::fs::read(&path).unwrap_or_default();
        if !table.starts_with(&found) {
            let aside = fresh_name(
                path.parent().unwrap_or(Path::new(".")),
                &format!("kept {}", self.journal.listener),
                &["txt"],
            )?;
            std::fs::rename(&path, aside)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Output::create(&path, &[])?.finish_with(&table)?;
        self.journal.is_complete = self.trial().is_none();
        if self.journal.is_complete { self.write_journal() } else { Ok(()) }
    }

    fn write_journal(&self) -> Result<()> {
        Output::create(&self.path, &[])?.finish_with(&serde_json::to_vec_pretty(&self.journal)?)
    }

    fn table(&self) -> Result<Vec<u8>> {
        let names: Vec<String> = match self.plan.kind {
            TestKind::Tournament => self
                .journal
                .entrants
                .iter()
                .map(|path| path.file_name().unwrap_or_default().to_string_lossy().into())
                .collect(),
            _ => self.plan.conditions.iter().map(|condition| condition.name.clone()).collect(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(
            [&["listener", "trial"], columns(self.plan.kind), &["sound", "seconds"]].concat(),
        )?;
        for (number, (trial, (answer, seconds))) in
            (1..).zip(self.trials.iter().zip(&self.journal.answers).skip(self.plan.practice))
        {
            for cells in rows(&self.plan, &names, trial, answer) {
                let (start, end) = (
                    [quoted(&self.journal.listener), u32::to_string(&number)],
                    [quoted(&self.plan.sounds[trial.sound].name), seconds.to_string()],
                );
                writer.write_record(start.iter().chain(&cells).chain(&end))?;
            }
        }
        Ok(writer.into_inner()?)
    }
}

/// The usable SOFA files in `folder`, shuffled, and what is wrong with any.
fn entrants(folder: &Path, seed: u64) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let folder: PathBuf = folder.components().collect();
    let entries = folder
        .read_dir()
        .with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|path| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sofa"))
    });
    files.sort();
    Random(seed).shuffle(&mut files);
    let (mut usable, mut warnings) = (Vec::new(), Vec::new());
    for file in files {
        if usable.len() == MOST_ENTRANTS {
            warnings.push(format!("Only {MOST_ENTRANTS} of the files take part, drawn by lot"));
            break;
        }
        match heads::load(&file, |_| ControlFlow::Continue(())) {
            Ok((head, doubts)) => {
                warnings.extend(doubts.iter().map(|doubt| format!("{}: {doubt}", head.name())));
                usable.push(file);
            }
            Err(error) => warnings.push(format!("Left out: {error:#}")),
        }
    }
    ensure!(
        usable.len() > 1,
        "a tournament needs two usable SOFA files or more, and {} has {}",
        folder.display(),
        usable.len()
    );
    Ok((usable, warnings))
}
