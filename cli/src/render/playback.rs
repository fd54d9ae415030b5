//! The renderer that a file needs: one for a single sound, or one for a whole mix.

use crate::head;
use anyhow::{Context, Result};
use std::path::Path;
use tragus_dsp::surround::{Capacity, Surround, SurroundSettings};
use tragus_dsp::{Head, Headphones, Mode, Renderer, Settings};
use tragus_files::flight::Flight;

pub enum Playback {
    Sound(Box<Renderer>, Settings),
    Mix(Box<Surround>, SurroundSettings),
}

/// Who listens.
pub struct Listener<'a> {
    pub head: Head,
    /// What messages call the head.
    pub head_name: &'a Path,
    pub headphones: Headphones,
}

impl Playback {
    /// Plays a `mix` if there are settings for one, by the near-field method that was asked for.
    pub fn start(
        sample_rate: f64,
        Listener { head, head_name, headphones }: Listener,
        settings: Settings,
        mix: Option<SurroundSettings>,
    ) -> Result<Self> {
        let started = match mix {
            Some(mix) => Surround::new(sample_rate, head, &mix, Capacity::of(&mix), Mode::Offline)
                .map(|surround| Self::Mix(surround.into(), mix)),
            None => Renderer::new(sample_rate, head, &settings, Mode::Offline)
                .map(|renderer| Self::Sound(renderer.into(), settings)),
        };
        let mut playback =
            started.with_context(|| format!("cannot use {}", head_name.display()))?;
        let (grid, remote) = match &playback {
            Self::Sound(renderer, _) => (renderer.grid(), renderer.remote()),
            Self::Mix(surround, _) => (surround.grid(), surround.remote()),
        };
        head::check_method(head_name, &grid, settings.near_field)?;
        remote.set_headphones(headphones);
        match &mut playback {
            Self::Sound(renderer, _) => renderer.wait(),
            Self::Mix(surround, _) => surround.wait(),
        }
        Ok(playback)
    }

    pub fn latency(&self) -> usize {
        match self {
            Self::Sound(renderer, _) => renderer.latency(),
            Self::Mix(surround, _) => surround.latency(),
        }
    }

    pub fn tail(&self) -> usize {
        match self {
            Self::Sound(renderer, _) => renderer.tail(),
            Self::Mix(surround, _) => surround.tail(),
        }
    }

    /// Renders the `channels`, at most `block` samples at a time. The first two become the ears.
    pub fn process(&mut self, flight: &mut Flight, channels: &mut [Vec<f32>], block: usize) {
        let len = channels[0].len();
        for start in (0..len).step_by(block) {
            let samples = start..len.min(start + block);
            match (&mut *self, &mut *channels) {
                (Self::Sound(renderer, settings), [left, right, ..]) => {
                    flight.process(
                        renderer,
                        settings,
                        &mut left[samples.clone()],
                        &mut right[samples],
                    );
                }
                (Self::Mix(surround, settings), _) => {
                    flight.step_through(samples, |position, step| {
                        if let Some(position) = position {
                            settings.common.position = position;
                            surround.set(settings);
                        }
                        surround.process(channels, step);
                    })
                }
                (Self::Sound(..), _) => unreachable!("a mono file is given in two channels"),
            }
        }
    }
}
