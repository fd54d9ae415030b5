//! What a group renders with.

use super::scene_file::{SceneFile, Source};
use anyhow::Result;
use std::ops::Range;
use tragus_dsp::surround::{Surround, SurroundSettings};
use tragus_dsp::{Ears, Position, Scene, SourceSettings};

pub enum Engine {
    /// The voices of any number of mono and stereo sources.
    Sounds(Box<Scene>),
    /// One source that is a whole mix.
    Mix(Box<Surround>, SurroundSettings),
}

/// The settings of a voice before and after its sound. The engine passes over a muted source.
fn stopped() -> SourceSettings {
    let mut settings = SourceSettings::default();
    settings.muted = true;
    settings
}

impl Engine {
    /// One for a group that has so many `voices`, and whose first source is `first`.
    pub fn start(scene: &SceneFile, first: &Source, voices: usize) -> Result<Self> {
        Ok(match first.mix {
            Some(mut settings) => {
                settings.common.position = first.path.at(0.0);
                Self::Mix(scene.start_surround(&settings)?.into(), settings)
            }
            None => Self::Sounds(scene.start_engine(&vec![stopped(); voices])?.into()),
        })
    }

    /// Moves the `voices` of `source` to `position`: at once if that is where it `starts`.
    pub fn place(
        &mut self,
        source: &Source,
        voices: Range<usize>,
        position: Position,
        starts: bool,
    ) {
        match self {
            Self::Sounds(scene) => {
                let mut settings = SourceSettings::from(&source.settings);
                settings.gain_db = source.settings.gain_db;
                for (index, voice) in voices.zip(source.voices()) {
                    settings.position = position;
                    settings.position.azimuth += voice.azimuth;
                    match starts {
                        true => scene.place_source(index, &settings),
                        false => scene.set_source(index, &settings),
                    }
                }
            }
            Self::Mix(surround, settings) => {
                settings.common.position = position;
                surround.set(settings);
            }
        }
    }

    /// Stops the `voices` if their sound has died away, and says whether it has.
    pub fn stop_if_silent(&mut self, voices: Range<usize>) -> bool {
        let Self::Sounds(scene) = self else { return self.is_silent() };
        let is_silent = !voices.clone().any(|index| scene.is_sounding(index));
        if is_silent {
            voices.for_each(|index| scene.place_source(index, &stopped()));
        }
        is_silent
    }

    pub fn is_silent(&self) -> bool {
        match self {
            Self::Sounds(scene) => scene.is_silent(),
            Self::Mix(surround, _) => surround.is_silent(),
        }
    }

    pub fn submix(&mut self, inputs: &[&[f32]], ears: Ears<&mut [f32]>, to_reverb: &mut [f32]) {
        match self {
            Self::Sounds(scene) => scene.submix(inputs, ears, to_reverb),
            Self::Mix(surround, _) => surround.submix(inputs, ears, to_reverb),
        }
    }
}
