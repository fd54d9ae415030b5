//! One source of a scene over time: it waits, plays its sound along its path, rings out and stops.
//!
//! Times are samples from the start of the scene.

use super::engine::Engine;
use super::scene_file::Source;
use super::sound::{Signals, Sound};
use anyhow::{Context, Result};
use std::ops::Range;
use std::sync::Arc;
use tragus_files::flight::Course;

/// The time of what does not happen.
const NEVER: u64 = u64::MAX;

pub struct Track<'a> {
    pub source: &'a Source,
    sample_rate: u32,
    start: u64,
    /// The numbers that its voices have in the engine.
    voices: Range<usize>,
    course: Course,
    next_move: u64,
    stage: Stage,
    /// All that kept its file from being read whole and in time.
    pub warnings: Vec<String>,
}

/// Only a track that is playing holds a decoder and its buffers.
enum Stage {
    Waiting,
    Playing(Box<Sound>),
    RingingOut { end: u64 },
    Stopped { end: u64 },
}

/// The sample at which `source` starts.
pub fn start_of(source: &Source, sample_rate: u32) -> u64 {
    (source.start_seconds * f64::from(sample_rate)).round() as u64
}

impl<'a> Track<'a> {
    /// A track whose voices are numbered from `first_voice` on, in an engine that has rendered `lead`
    /// samples when the scene starts.
    pub fn new(source: &'a Source, sample_rate: u32, first_voice: usize, lead: u64) -> Self {
        let (start, path) = (start_of(source, sample_rate), Arc::clone(&source.path));
        Self {
            source,
            sample_rate,
            start,
            voices: first_voice..first_voice + source.voices().count(),
            course: Course::new(path, source.orbit, sample_rate.into(), lead + start),
            next_move: start,
            stage: Stage::Waiting,
            warnings: Vec::new(),
        }
    }

    /// When its sound ended, if it has.
    pub fn end(&self) -> Option<u64> {
        match self.stage {
            Stage::Waiting | Stage::Playing(_) => None,
            Stage::RingingOut { end } | Stage::Stopped { end } => Some(end),
        }
    }

    pub fn bytes_read(&self) -> u64 {
        match &self.stage {
            Stage::Waiting => 0,
            Stage::Playing(sound) => sound.reader().position(),
            Stage::RingingOut { .. } | Stage::Stopped { .. } => self.source.bytes,
        }
    }

    /// Whether it has nothing to do from now until `time`.
    pub fn is_idle_until(&self, time: u64) -> bool {
        self.start >= time || matches!(self.stage, Stage::Stopped { .. })
    }

    /// The input of its voices in the next `period`. It stops short where the rest is silence.
    pub fn read(&mut self, period: &Range<u64>) -> Result<Signals> {
        let line = || self.source.line.clone();
        if matches!(self.stage, Stage::Waiting) && self.start < period.end {
            let sound = Sound::open(self.source, self.sample_rate).with_context(line)?;
            self.stage = Stage::Playing(Box::new(sound));
        }
        let Stage::Playing(sound) = &mut self.stage else {
            return Ok(vec![Vec::new(); self.voices.len()]);
        };
        let first = self.start.max(period.start);
        let mut signals = sound.read((period.end - first) as usize).with_context(line)?;
        let end = first + signals[0].len() as u64;
        if end < period.end {
            self.warnings = sound.reader().warnings();
            self.stage = Stage::RingingOut { end };
        }
        for signal in &mut signals {
            signal.splice(..0, std::iter::repeat_n(0.0, (first - period.start) as usize));
        }
        Ok(signals)
    }

    /// Starts or moves its voices if that is due `now`. Returns when it is next due.
    pub fn steer(&mut self, engine: &mut Engine, now: u64) -> u64 {
        if now == self.next_move {
            engine.place(self.source, self.voices.clone(), self.course.step(), now == self.start);
            self.next_move =
                if self.source.moves() { self.start + self.course.next_step() } else { NEVER };
        }
        self.next_move
    }

    /// Stops its voices if its sound has ended and died away.
    pub fn stop_if_silent(&mut self, engine: &mut Engine) {
        if let Stage::RingingOut { end } = self.stage
            && engine.stop_if_silent(self.voices.clone())
        {
            (self.stage, self.next_move) = (Stage::Stopped { end }, NEVER);
        }
    }
}
