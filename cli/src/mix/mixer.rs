//! Renders the groups side by side, a period at a time, and finishes their sum.

use super::group::{self, Group, Submix};
use super::scene_file::SceneFile;
use super::track::Track;
use crate::sink::Piece;
use anyhow::Result;
use rayon::prelude::*;
use tragus_dsp::Scene;
use tragus_dsp::internal::control_period;

/// About so many samples lie between two meetings of the threads. More would take more memory, and
/// fewer would spend more of the time on waiting.
const PERIOD: usize = 8192;

pub struct Mixer<'a> {
    groups: Vec<Group<'a>>,
    /// The engine that adds the room's tail, the headphones and the output gain.
    master: Scene,
    block: usize,
    /// The length of a period, which is a whole number of the engine's frames.
    period: usize,
    /// The first sample of the next period.
    now: u64,
    /// What the groups have rendered for that period, once they have started.
    rendered: Option<Vec<Submix>>,
    /// The length of the output, which is known when the last sound has ended.
    length: Option<u64>,
}

impl<'a> Mixer<'a> {
    /// Prepares the head for `scene`. The engines will take at most `block` samples at a time.
    pub fn new(scene: &'a SceneFile, block: usize) -> Result<Self> {
        Ok(Self {
            master: scene.start_master()?,
            groups: group::deal(scene),
            block,
            period: PERIOD.next_multiple_of(control_period(scene.sample_rate.into())),
            now: 0,
            rendered: None,
            length: None,
        })
    }

    pub fn latency(&self) -> usize {
        self.master.latency()
    }

    /// How much of the sounds' files has been played.
    pub fn bytes_read(&self) -> u64 {
        self.tracks().map(Track::bytes_read).sum()
    }

    /// All that kept the sounds from being read whole and in time, once each.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        for warning in self.tracks().flat_map(|track| &track.warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        warnings
    }

    /// Appends the next period to `piece`. Returns whether more may follow.
    pub fn render(&mut self, piece: &mut Piece) -> Result<bool> {
        let (block, period, now) = (self.block, self.period, self.now);
        let rendered = match self.rendered.take() {
            Some(rendered) => rendered,
            None => render_groups(&mut self.groups, now, period, block)?,
        };
        self.length = self.length.or_else(|| self.find_length());
        let len = self.length.map_or(period, |length| (length - now).min(period as u64) as usize);
        self.now += len as u64;
        // The groups work a period ahead, so that they do not wait for the master.
        let (next, sum) = rayon::join(
            || render_groups(&mut self.groups, now + period as u64, period, block),
            || finish(&mut self.master, &rendered, len, block),
        );
        self.rendered = Some(next?);
        piece.as_mut().zip(sum.as_ref()).map(|(ear, more)| ear.extend_from_slice(more));
        Ok(self.length != Some(self.now))
    }

    /// Each source has the tail that `tragus render` would give it.
    fn find_length(&self) -> Option<u64> {
        let ends: Vec<u64> = self.tracks().map(Track::end).collect::<Option<_>>()?;
        let remote = self.master.remote();
        let tails = self.tracks().map(|Track { source, .. }| match source.mix {
            Some(_) => remote.surround_tail(&source.settings) as u64,
            None => remote.tail(&source.settings) as u64,
        });
        ends.iter().zip(tails).map(|(end, tail)| end + tail).max()
    }

    fn tracks(&self) -> impl Iterator<Item = &Track<'a>> {
        self.groups.iter().flat_map(|group| &group.tracks)
    }
}

/// The submixes of the groups that have something to do, in the order of the groups.
fn render_groups(
    groups: &mut [Group],
    start: u64,
    len: usize,
    block: usize,
) -> Result<Vec<Submix>> {
    let period = start..start + len as u64;
    let busy = Vec::from_iter(groups.iter_mut().filter(|group| !group.is_idle_until(period.end)));
    // Errors are collected too, so that the one which is reported does not depend on the threads.
    let submixes: Vec<Result<Submix>> =
        busy.into_par_iter().with_max_len(1).map(|group| group.render(&period, block)).collect();
    submixes.into_iter().collect()
}

/// Sums the first `len` samples of the `submixes`, and takes them through the `master`.
fn finish(master: &mut Scene, submixes: &[Submix], len: usize, block: usize) -> Piece {
    let mut sum = Submix::silent(len);
    submixes.iter().for_each(|submix| sum.add(submix));
    for start in (0..len).step_by(block) {
        let samples = start..len.min(start + block);
        master.finish(
            sum.ears.as_mut().map(|ear| &mut ear[samples.clone()]),
            &sum.to_reverb[samples],
        );
    }
    sum.ears
}
