//! Some sources that share an engine, and so a thread.

use super::engine::Engine;
use super::scene_file::{SceneFile, Source};
use super::sound::Signals;
use super::track::{self, Track};
use anyhow::Result;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;
use tragus_dsp::Ears;
use tragus_dsp::internal::control_period;

/// What some sources give in one period, before the room's tail, the headphones and the output gain.
pub struct Submix {
    pub ears: Ears<Vec<f32>>,
    pub to_reverb: Vec<f32>,
}

impl Submix {
    pub fn silent(len: usize) -> Self {
        Self { ears: Ears::new(vec![0.0; len], vec![0.0; len]), to_reverb: vec![0.0; len] }
    }

    pub fn add(&mut self, other: &Self) {
        let ears = self.ears.as_mut().zip(other.ears.as_ref());
        for (sums, terms) in ears.into_iter().chain([(&mut self.to_reverb, &other.to_reverb)]) {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
    }

    fn render(&mut self, engine: &mut Engine, inputs: &[&[f32]], samples: Range<usize>) {
        let ears = self.ears.as_mut().map(|ear| &mut ear[samples.clone()]);
        engine.submix(inputs, ears, &mut self.to_reverb[samples]);
    }
}

pub struct Group<'a> {
    scene: &'a SceneFile,
    pub tracks: Vec<Track<'a>>,
    /// The samples that the engine renders before the scene starts, which shift its frames.
    lead: u64,
    /// There is one only while a track has something to do.
    engine: Option<Engine>,
}

/// Deals the sources into groups. The order of a sum changes its rounding, so the groups depend on
/// nothing but the scene.
///
/// An engine reads positions once a frame, and a moving source has exactly the samples of
/// `tragus render` only if it starts with a frame. So in a dry scene, where a further engine costs
/// little, sources share one only if that holds for all of them. In a room it holds for the first.
/// A source that is a whole mix has an engine to itself.
pub fn deal(scene: &SceneFile) -> Vec<Group<'_>> {
    let frame = control_period(scene.sample_rate.into()) as u64;
    let lead_for = |source: &Source| {
        let start = track::start_of(source, scene.sample_rate);
        source.moves().then(|| start.next_multiple_of(frame) - start)
    };
    let mut alike: BTreeMap<u64, Vec<&Source>> = BTreeMap::new();
    let mut groups = Vec::new();
    for source in &scene.sources {
        if source.mix.is_some() {
            groups.push(Group::new(scene, [source].into_iter(), lead_for(source).unwrap_or(0)));
            continue;
        }
        let lead = lead_for(source).filter(|_| scene.settings.room == 0.0);
        alike.entry(lead.unwrap_or(0)).or_default().push(source);
    }
    // More groups keep more cores busy, but each has a reflection decoder of its own to pay for.
    // This gives 4 sources 4 groups, 64 sources 16, and 256 sources 32.
    let most_sources = scene.sources.len().isqrt().div_ceil(2);
    for mut sources in alike.into_values() {
        // Those that start together go to different groups.
        sources.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
        let count = sources.len().div_ceil(most_sources);
        for first in 0..count {
            let members = sources[first..].iter().copied().step_by(count);
            let lead = members.clone().find_map(lead_for).unwrap_or(0);
            groups.push(Group::new(scene, members, lead));
        }
    }
    groups
}

impl<'a> Group<'a> {
    fn new(scene: &'a SceneFile, sources: impl Iterator<Item = &'a Source>, lead: u64) -> Self {
        let (mut tracks, mut voices) = (Vec::new(), 0);
        for source in sources {
            tracks.push(Track::new(source, scene.sample_rate, voices, lead));
            voices += source.voices().count();
        }
        Self { scene, tracks, lead, engine: None }
    }

    /// Whether it has nothing to do from now until `time`.
    pub fn is_idle_until(&self, time: u64) -> bool {
        self.engine.is_none() && self.tracks.iter().all(|track| track.is_idle_until(time))
    }

    /// Renders `period`, at most `block` samples at a time. It begins a whole number of frames after
    /// the start of the scene, so that an engine may be started for any period.
    pub fn render(&mut self, period: &Range<u64>, block: usize) -> Result<Submix> {
        let read: Vec<Result<Signals>> =
            self.tracks.par_iter_mut().map(|track| track.read(period)).collect();
        let signals: Signals =
            read.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        let mut engine = self.engine.take().map_or_else(|| self.start_engine(signals.len()), Ok)?;

        let len = (period.end - period.start) as usize;
        let (mut submix, mut inputs, mut done) = (Submix::silent(len), Vec::new(), 0);
        while done < len {
            let now = period.start + done as u64;
            let moves = self.tracks.iter_mut().map(|track| track.steer(&mut engine, now));
            let count = block.min((moves.fold(period.end, u64::min) - now) as usize);
            inputs.clear();
            inputs.extend(signals.iter().map(|signal| signal.get(done..).unwrap_or_default()));
            submix.render(&mut engine, &inputs, done..done + count);
            done += count;
        }
        self.tracks.iter_mut().for_each(|track| track.stop_if_silent(&mut engine));
        let is_idle = self.tracks.iter().all(|track| track.is_idle_until(period.end));
        self.engine = (!is_idle || !engine.is_silent()).then_some(engine);
        Ok(submix)
    }

    fn start_engine(&self, voices: usize) -> Result<Engine> {
        let mut engine = Engine::start(self.scene, self.tracks[0].source, voices)?;
        let lead = self.lead as usize;
        Submix::silent(lead).render(&mut engine, &[], 0..lead);
        Ok(engine)
    }
}
