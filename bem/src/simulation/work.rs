//! Solves what has no checkpoint yet, several frequencies at a time.

use super::Arguments;
use crate::terminal::{ProgressBar, say, warn};
use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use tragus_bem::{Checkpoints, Cost, Model};

/// Each solve uses all threads where it can. More run beside it, to fill the gaps, within this
/// many bytes.
const MEMORY: f64 = 1.8e9;
/// About what the program and the meshes take, whatever is solved.
const BASE_GIGABYTES: f64 = 0.1;

/// One ear's model and its checkpoints.
pub struct EarModel<'a> {
    pub model: Model<'a>,
    pub checkpoints: Checkpoints,
}

/// One ear at one frequency.
#[derive(Clone, Copy)]
struct FrequencyJob<'a> {
    ear_model: &'a EarModel<'a>,
    frequency: f64,
}

impl FrequencyJob<'_> {
    fn name(&self) -> String {
        format!("the {} ear at {} Hz", self.ear_model.model.side().name(), self.frequency)
    }

    fn is_done(&self) -> bool {
        let saved = self.ear_model.checkpoints.load(self.frequency);
        saved.inspect_err(|error| warn(&format!("{error:#}"))).is_ok_and(|saved| saved.is_some())
    }
}

/// Leaves a checkpoint for each of `ear_models` at each of `frequencies`, unless told only to check.
pub fn complete(ear_models: &[EarModel], frequencies: &[f64], arguments: &Arguments) -> Result<()> {
    let folder = arguments.checkpoint_folder();
    let folder = folder.display();
    let foreign_count: usize =
        ear_models.iter().map(|ear_model| ear_model.checkpoints.foreign_count()).sum();
    if foreign_count > 0 {
        warn(&format!(
            "{folder} holds checkpoints from another mesh or other settings ({foreign_count}), which are not used"
        ));
    }
    // The slowest first, so that no core waits long at the end.
    let all = frequencies.iter().rev().flat_map(|&frequency| {
        ear_models.iter().map(move |ear_model| FrequencyJob { ear_model, frequency })
    });
    let jobs: Vec<FrequencyJob> = all.filter(|job| !job.is_done()).collect();
    let total = ear_models.len() * frequencies.len();
    if let Some(job) = jobs.last().filter(|_| arguments.merge) {
        bail!(
            "{folder} lacks {} of {total} checkpoints, such as {}; run the missing shards, or leave out --merge to solve them here",
            jobs.len(),
            job.name()
        );
    }
    if jobs.len() < total {
        say(&format!("resuming: {} of {total} solves are in {folder}", total - jobs.len()));
    }
    if jobs.is_empty() {
        return Ok(());
    }

    let mut progress = ProgressBar::new("preparing the mesh", Some(jobs.len() as u64));
    let cost = |(job, done): (&FrequencyJob, u64)| {
        progress.set(done).map(|()| job.ear_model.model.cost(job.frequency))
    };
    let costs: Vec<Cost> = jobs.iter().zip(0..).map(cost).collect::<Result<_>>()?;
    drop(progress);
    let threads = rayon::current_num_threads();
    let bytes = costs.iter().map(|cost| cost.bytes).fold(0.0, f64::max);
    let at_once = ((MEMORY / bytes) as usize).clamp(1, threads.min(jobs.len()));
    say(&format!(
        "solves: {}, of up to {} elements; threads: {threads}; estimate: {} and {:.1} GB of memory",
        jobs.len(),
        costs.iter().map(|cost| cost.elements).max().unwrap_or(0),
        duration(costs.iter().map(|cost| cost.seconds).sum::<f64>() / threads as f64),
        BASE_GIGABYTES + bytes * at_once as f64 / 1e9
    ));
    if arguments.check {
        return Ok(());
    }
    solve(&jobs, &costs, at_once).inspect_err(|_| {
        if arguments.checkpoint_folder().is_dir() {
            say(&format!(
                "what is solved is kept in {folder}, and the same command goes on from there"
            ));
        }
    })
}

fn solve(jobs: &[FrequencyJob], costs: &[Cost], at_once: usize) -> Result<()> {
    let (next, stop) = (AtomicUsize::new(0), AtomicBool::new(false));
    let proceed = || {
        ensure!(!stop.load(Relaxed), "stopped");
        Ok(())
    };
    let solve = |job: &FrequencyJob| {
        let solution =
            job.ear_model.model.solve(job.frequency, &proceed).with_context(|| job.name())?;
        job.ear_model.checkpoints.save(job.frequency, &solution)
    };
    let weight = |cost: &Cost| (1e6 * cost.seconds) as u64;
    let (sender, results) = channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, at_once) {
            let (next, solve) = (&next, &solve);
            scope.spawn(move || {
                let mut places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .take_while(|&place| place < jobs.len());
                places.try_for_each(|place| {
                    sender.send(solve(&jobs[place]).map(|()| weight(&costs[place])))
                })
            });
        }
        // The receiver goes with this closure, and the threads end when they find it gone.
        let watch = move || -> Result<()> {
            let (mut progress, mut done) =
                (ProgressBar::new("solving", Some(costs.iter().map(weight).sum())), 0);
            loop {
                match results.recv_timeout(Duration::from_millis(100)) {
                    Ok(result) => done += result?,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                }
                progress.set(done)?;
            }
        };
        let result = { watch }();
        stop.store(true, Relaxed);
        result
    })
}

/// Each task's responses, by frequency and then by position.
pub fn responses(
    ear_model: &EarModel,
    frequencies: &[f64],
) -> Result<Vec<Vec<num_complex::Complex32>>> {
    let at = |&frequency: &f64| {
        let lost = || format!("{} has gone", ear_model.checkpoints.path(frequency).display());
        Ok(ear_model.model.responses(&ear_model.checkpoints.load(frequency)?.with_context(lost)?))
    };
    frequencies.par_iter().map(at).collect()
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..90.0 => format!("about {:.0} s", seconds.ceil()),
        ..5400.0 => format!("about {:.0} min", seconds / 60.0),
        _ => format!("about {:.1} h", seconds / 3600.0),
    }
}
