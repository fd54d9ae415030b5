//! Solves ears at frequencies, several at a time, and leaves a checkpoint for each.

use super::Observer;
use crate::checkpoint::Checkpoints;
use crate::model::{Cost, Model, Solution};
use anyhow::{Context, Result, ensure};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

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
pub struct FrequencyJob<'a> {
    pub ear_model: &'a EarModel<'a>,
    pub frequency: f64,
}

impl FrequencyJob<'_> {
    pub fn name(&self) -> String {
        format!("the {} ear at {} Hz", self.ear_model.model.side().name(), self.frequency)
    }

    /// Whether it has a checkpoint. The `observer` is told of one that cannot be used.
    pub fn is_done(&self, observer: &mut dyn Observer) -> bool {
        let saved = self.ear_model.checkpoints.load(self.frequency);
        saved
            .inspect_err(|error| observer.warn(&format!("{error:#}")))
            .is_ok_and(|saved| saved.is_some())
    }

    pub fn solution(&self) -> Result<Solution> {
        let lost =
            || format!("{} has gone", self.ear_model.checkpoints.path(self.frequency).display());
        self.ear_model.checkpoints.load(self.frequency)?.with_context(lost)
    }

    fn cost(&self) -> Cost {
        self.ear_model.model.cost(self.frequency)
    }
}

/// Jobs whose elements have been made.
pub struct Batch<'a> {
    /// The slowest first, so that no core waits long at the end.
    jobs: Vec<(FrequencyJob<'a>, Cost)>,
    at_once: usize,
}

impl<'a> Batch<'a> {
    /// `report` is given the share that is prepared.
    pub fn new(
        mut jobs: Vec<FrequencyJob<'a>>,
        mut report: impl FnMut(f64) -> Result<()>,
    ) -> Result<Self> {
        jobs.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
        let (threads, share) = (rayon::current_num_threads(), 1.0 / jobs.len() as f64);
        let prepare = |job: &FrequencyJob, _: Proceed| {
            job.cost();
            Ok(share)
        };
        side_by_side(&jobs, threads, prepare, &mut report)?;
        let jobs = Vec::from_iter(jobs.into_iter().map(|job| (job, job.cost())));
        let bytes = jobs.iter().map(|(_, cost)| cost.bytes).fold(0.0, f64::max);
        Ok(Self { at_once: ((MEMORY / bytes) as usize).min(threads).min(jobs.len()).max(1), jobs })
    }

    /// About how long it takes on one core.
    pub fn seconds(&self) -> f64 {
        self.jobs.iter().map(|(_, cost)| cost.seconds).sum()
    }

    /// What it takes in words, if `growth` times as much is solved in all.
    pub fn estimate(&self, growth: f64) -> String {
        let (threads, costs) =
            (rayon::current_num_threads(), self.jobs.iter().map(|(_, cost)| cost));
        format!(
            "solves: {}{:.0}, of up to {} elements; threads: {threads}; estimate: {} and {:.1} GB of memory",
            if growth > 1.0 { "about " } else { "" },
            growth * self.jobs.len() as f64,
            costs.clone().map(|cost| cost.elements).max().unwrap_or(0),
            duration(growth * self.seconds() / threads as f64),
            BASE_GIGABYTES
                + costs.map(|cost| cost.bytes).fold(0.0, f64::max) * self.at_once as f64 / 1e9
        )
    }

    /// `report` is given how many of its [`Self::seconds`] are done.
    pub fn solve(&self, mut report: impl FnMut(f64) -> Result<()>) -> Result<()> {
        let solve = |(job, cost): &(FrequencyJob, Cost), proceed: Proceed| {
            let solution =
                job.ear_model.model.solve(job.frequency, proceed).with_context(|| job.name())?;
            job.ear_model.checkpoints.save(job.frequency, &solution).map(|()| cost.seconds)
        };
        side_by_side(&self.jobs, self.at_once, solve, &mut report)
    }
}

/// Fails once the work is to stop.
type Proceed<'a> = &'a dyn Fn() -> Result<()>;

/// Does the `work` for all `jobs` on so many `threads`. This one gives `report` the sum of their results so
/// far, and stops them at the first error of either.
fn side_by_side<T: Sync>(
    jobs: &[T],
    threads: usize,
    work: impl Fn(&T, Proceed) -> Result<f64> + Sync,
    report: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<()> {
    let (next, stop) = (AtomicUsize::new(0), AtomicBool::new(false));
    let proceed = || {
        ensure!(!stop.load(Relaxed), "stopped");
        Ok(())
    };
    let (sender, results) = channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, threads) {
            let (next, work, proceed) = (&next, &work, &proceed);
            scope.spawn(move || {
                let mut own = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Relaxed)));
                own.try_for_each(|job| sender.send(work(job, proceed)))
            });
        }
        // The receiver goes with this closure, and the threads end when they find it gone.
        let watch = move || -> Result<()> {
            let mut done = 0.0;
            loop {
                match results.recv_timeout(Duration::from_millis(100)) {
                    Ok(result) => done += result?,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                }
                report(done)?;
            }
        };
        let result = { watch }();
        stop.store(true, Relaxed);
        result
    })
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..90.0 => format!("about {:.0} s", seconds.ceil()),
        ..5400.0 => format!("about {:.0} min", seconds / 60.0),
        _ => format!("about {:.1} h", seconds / 3600.0),
    }
}
