//! A whole run: from one or two ears to the bytes of a SOFA file.

mod result;
mod sweep;
mod work;

use crate::checkpoint::Checkpoints;
use crate::grid::{DISTANCES, full_sphere};
use crate::impulse::ImpulseSynthesis;
use crate::model::Model;
use crate::options::Options;
use crate::scan::Ear;
use anyhow::{Result, bail, ensure};
use num_complex::Complex32;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use sweep::{Sweep, blended};
use tragus_dsp::{Direction, Position};
use work::{Batch, EarModel, FrequencyJob};

/// The top frequencies that may be asked for, in hertz.
pub const TOP_FREQUENCIES: RangeInclusive<f64> = 300.0..=24_000.0;
/// The default one.
pub const MAX_FREQUENCY: f64 = 20_000.0;
/// A sweep is judged in so many directions, this many metres away. So it does not depend on the grid.
const PROBES: usize = 256;
const PROBE_DISTANCE: f64 = 10.0;
/// A sweep comes to about so many times its first frequencies for a head, and for a mesh that reaches
/// further than so many metres.
const HEAD_GROWTH: f64 = 1.4;
const TORSO_GROWTH: f64 = 2.1;
const TORSO_RADIUS: f64 = 0.25;

/// Which frequencies a result has.
#[derive(Clone, Debug)]
pub enum Frequencies {
    /// Impulse responses up to so many hertz, from as few solves as they need.
    UpTo(f64),
    /// Likewise with every frequency solved.
    EveryUpTo(f64),
    /// A spectrum at just these.
    Only(Vec<f64>),
}

/// What is to be simulated.
#[derive(Clone, Debug)]
pub struct Request {
    /// Which frequencies the result has.
    pub frequencies: Frequencies,
    /// Where its sources are.
    pub positions: Vec<Position>,
    /// How to solve.
    pub options: Options,
    /// The folder for the checkpoints.
    pub folder: PathBuf,
}

impl Request {
    /// The usual result, with its checkpoints in `folder`.
    pub fn usual(folder: PathBuf) -> Self {
        let (frequencies, options) = (Frequencies::UpTo(MAX_FREQUENCY), Options::default());
        Self {
            frequencies,
            positions: DISTANCES.into_iter().flat_map(full_sphere).collect(),
            options,
            folder,
        }
    }
}

/// Whoever follows a run.
pub trait Observer {
    /// Takes news.
    fn say(&mut self, message: &str);
    /// Takes what may make the result wrong.
    fn warn(&mut self, message: &str);
    /// Takes the `share` of a `task` that is done. An error ends the run.
    fn progress(&mut self, task: &'static str, share: f64) -> Result<()>;
}

/// How much of a run is done here.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// All of it.
    Whole,
    /// Only the estimate.
    Check,
    /// Solving the frequencies at those places in the list that this takes.
    Shard(&'a dyn Fn(usize) -> bool),
    /// Only the result, from the checkpoints.
    Merge,
}

/// One or two ears, ready to be solved.
pub struct Simulation<'a> {
    ears: Vec<Ear<'a>>,
    ear_models: Vec<EarModel<'a>>,
    synthesis: Option<ImpulseSynthesis>,
    frequencies: Vec<f64>,
    is_adaptive: bool,
    /// Those that are in the air, and how many are not.
    positions: Vec<Position>,
    left_out: usize,
    /// Impulse responses need two ears. The other hears what a lone one hears from the mirror image.
    is_mirrored: bool,
    folder: PathBuf,
}

/// The responses of each ear, by frequency and then by position.
pub struct Responses(Vec<Vec<Vec<Complex32>>>);

impl<'a> Simulation<'a> {
    /// The left of the `ears` comes first.
    pub fn new(ears: &[Ear<'a>], request: &Request) -> Result<Self> {
        let (synthesis, mut frequencies) = match request.frequencies {
            Frequencies::UpTo(top) | Frequencies::EveryUpTo(top) => {
                let synthesis = ImpulseSynthesis::new(top);
                let frequencies = synthesis.frequencies();
                (Some(synthesis), frequencies)
            }
            Frequencies::Only(ref frequencies) => (None, frequencies.clone()),
        };
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup();
        let (wanted, is_mirrored) = (&request.positions, synthesis.is_some() && ears.len() == 1);
        let with_images = |positions: &[Position]| -> Vec<Position> {
            let image = |position: &Position| Position { azimuth: -position.azimuth, ..*position };
            positions
                .iter()
                .copied()
                .chain(positions.iter().filter(|_| is_mirrored).map(image))
                .collect()
        };
        let clear =
            Vec::from_iter(ears.iter().flat_map(|ear| ear.scan.is_clear_of(&with_images(wanted))));
        let is_clear =
            |&index: &usize| clear.iter().skip(index).step_by(wanted.len()).all(|&clear| clear);
        let positions =
            Vec::from_iter((0..wanted.len()).filter(is_clear).map(|index| wanted[index]));
        ensure!(
            !positions.is_empty(),
            "every source position is inside the mesh; give a greater --distance"
        );
        let ear_model = |&ear| {
            let model = Model::new(ear, with_images(&positions), request.options);
            EarModel { checkpoints: Checkpoints::new(&request.folder, &model), model }
        };
        Ok(Self {
            ear_models: ears.iter().map(ear_model).collect(),
            ears: ears.to_vec(),
            synthesis,
            frequencies,
            is_adaptive: matches!(request.frequencies, Frequencies::UpTo(_)),
            left_out: wanted.len() - positions.len(),
            positions,
            is_mirrored,
            folder: request.folder.clone(),
        })
    }

    fn job(&self, ear: usize, place: usize) -> FrequencyJob<'_> {
        FrequencyJob { ear_model: &self.ear_models[ear], frequency: self.frequencies[place] }
    }

    /// For each ear, whether each frequency has a checkpoint.
    fn saved(&self) -> impl Iterator<Item = bool> {
        let saved = |ear_model: &EarModel| {
            Vec::from_iter(
                self.frequencies.iter().map(|&hz| ear_model.checkpoints.path(hz).exists()),
            )
        };
        self.ear_models.iter().flat_map(saved)
    }

    /// Whether any of it has been solved.
    pub fn is_begun(&self) -> bool {
        self.saved().any(|is_saved| is_saved)
    }

    /// Does a `part` of the work. Gives the responses if that is the whole or a merge.
    pub fn run(&self, part: Part, observer: &mut dyn Observer) -> Result<Option<Responses>> {
        self.warn_of_inputs(observer);
        let count = self.frequencies.len();
        // Shards cannot wait for each other, so they solve every frequency. Their merge still takes only
        // what a single run would, so that the two are the same.
        let is_all_wanted = !self.is_adaptive
            || matches!(part, Part::Shard(_))
            || self.saved().all(|is_saved| is_saved)
                && !self.ear_models[0].checkpoints.are_from_shards();
        let start = if is_all_wanted { Sweep::complete } else { Sweep::adaptive };
        let mut sweeps = Vec::from_iter(self.ears.iter().map(|_| start(count)));
        let has_torso = self.ear_models[0].model.radius() > TORSO_RADIUS;
        let growth = match sweeps[0].wanted().count() {
            first if first == count => 1.0,
            first => (count as f64 / first as f64).min(if has_torso {
                TORSO_GROWTH
            } else {
                HEAD_GROWTH
            }),
        };
        let saved = self.saved().filter(|&is_saved| is_saved).count();
        if saved > 0 {
            let all = if is_all_wanted {
                format!(" of {}", count * self.ears.len())
            } else {
                String::new()
            };
            observer
                .say(&format!("resuming: {saved}{all} solves are in {}", self.folder.display()));
        }

        let (mut done, mut expected) = (0.0, None);
        while sweeps.iter().any(|sweep| sweep.wanted().count() > 0) {
            let jobs = self.unsolved(&sweeps, part, observer)?;
            if !jobs.is_empty() {
                let batch = Batch::new(jobs, |share| match expected {
                    None => observer.progress("preparing the mesh", share),
                    Some(_) => Ok(()),
                })?;
                let expected = *expected.get_or_insert_with(|| {
                    observer.say(&batch.estimate(growth));
                    growth * batch.seconds()
                });
                if matches!(part, Part::Check) {
                    return Ok(None);
                }
                let total = expected.max(done + batch.seconds());
                batch.solve(|seconds| observer.progress("solving", (done + seconds) / total))?;
                done += batch.seconds();
            }
            if matches!(part, Part::Shard(_)) {
                return self.ear_models[0].checkpoints.mark_as_from_shards().map(|()| None);
            }
            for (ear, sweep) in sweeps.iter_mut().enumerate() {
                sweep.take(self.probe(ear, Vec::from_iter(sweep.wanted()))?);
            }
        }
        if matches!(part, Part::Check) {
            return Ok(None);
        }
        let solved: usize = sweeps.iter().map(|sweep| sweep.solved().count()).sum();
        if !is_all_wanted && growth > 1.0 {
            observer.say(&format!("{solved} solves have served for {}", count * sweeps.len()));
        }
        let responses = sweeps.iter().enumerate().map(|(ear, sweep)| self.responses(ear, sweep));
        Ok(Some(Responses(responses.collect::<Result<_>>()?)))
    }

    fn warn_of_inputs(&self, observer: &mut dyn Observer) {
        if self.left_out > 0 {
            let all = self.left_out + self.positions.len();
            observer.warn(&format!(
                "source positions inside the mesh are left out: {} of {all}",
                self.left_out
            ));
        }
        let top = self.frequencies[self.frequencies.len() - 1];
        for warning in
            self.ear_models.iter().filter_map(|ear_model| ear_model.model.coarseness(top))
        {
            observer.warn(&warning);
        }
        let foreign: usize =
            self.ear_models.iter().map(|ear_model| ear_model.checkpoints.foreign_count()).sum();
        if foreign > 0 {
            let folder = self.folder.display();
            observer.warn(&format!("{folder} holds checkpoints from another mesh or other settings ({foreign}), which are not used"));
        }
    }

    /// What the `sweeps` want next, as far as it belongs to this `part` and has no checkpoint.
    fn unsolved(
        &self,
        sweeps: &[Sweep],
        part: Part,
        observer: &mut dyn Observer,
    ) -> Result<Vec<FrequencyJob<'_>>> {
        let is_own =
            |place: &usize| if let Part::Shard(takes) = part { takes(*place) } else { true };
        let of_ear = |(ear, sweep): (usize, &Sweep)| {
            Vec::from_iter(sweep.wanted().filter(is_own).map(|place| self.job(ear, place)))
        };
        let mut jobs = Vec::from_iter(sweeps.iter().enumerate().flat_map(of_ear));
        jobs.retain(|job| !job.is_done(observer));
        if let (Part::Merge, Some(job)) = (part, jobs.first()) {
            bail!(
                "{} lacks {} of {} checkpoints, such as {}; run the missing shards, or leave out --merge to solve them here",
                self.folder.display(),
                self.saved().filter(|is_saved| !is_saved).count().max(jobs.len()),
                self.saved().count(),
                job.name()
            );
        }
        Ok(jobs)
    }

    /// The responses by which a sweep is judged, at these `places` in the list of frequencies.
    fn probe(&self, ear: usize, places: Vec<usize>) -> Result<Vec<Vec<Complex32>>> {
        let position = |direction: Direction| {
            Position::new(direction.azimuth(), direction.elevation(), PROBE_DISTANCE)
        };
        let probes = Vec::from_iter(Direction::spiral(PROBES).map(position));
        places
            .into_par_iter()
            .map(|place| Ok(self.job(ear, place).solution()?.spectrum.responses(&probes)))
            .collect()
    }

    fn responses(&self, ear: usize, sweep: &Sweep) -> Result<Vec<Vec<Complex32>>> {
        let at = |place: usize| {
            Ok((place, self.ear_models[ear].model.responses(&self.job(ear, place).solution()?)))
        };
        let solved =
            Vec::from_iter(sweep.solved()).into_par_iter().map(at).collect::<Result<_>>()?;
        Ok(sweep.blends().par_iter().map(|blend| blended(blend, &solved)).collect())
    }

    /// The folder that holds what has been solved, unless nothing has.
    pub fn kept_in(&self) -> Option<&Path> {
        self.is_begun().then_some(&self.folder)
    }

    /// Removes its checkpoints.
    pub fn clean_up(&self) {
        self.ear_models
            .iter()
            .for_each(|ear_model| ear_model.checkpoints.remove(&self.frequencies));
    }
}
