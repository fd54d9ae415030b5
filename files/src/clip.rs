//! A sound that is held whole in memory, to be played in a loop.

use crate::audio::AudioReader;
use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler};
use std::path::Path;
use std::sync::Arc;
use tragus_dsp::{Choice, Ears, Error, Renderer, Sound};

/// A file may have this many samples in each channel: 20 minutes at 48 kHz.
const MOST_SAMPLES: usize = 57_600_000;

/// A built-in sound, or the samples of a file.
#[derive(Clone)]
pub enum Clip {
    /// It is made at whatever rate is wanted.
    BuiltIn(Sound),
    /// It is resampled to whatever rate is wanted.
    File(Arc<Recording>),
}

/// All of an audio file.
pub struct Recording {
    name: String,
    sample_rate: u32,
    channels: [Vec<f32>; 2],
    warnings: Vec<String>,
}

impl Clip {
    /// Reads the audio file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let (mut reader, mut channels) = (AudioReader::open(path)?, [Vec::new(), Vec::new()]);
        let sample_rate = reader.format().sample_rate;
        ensure!(
            Renderer::SAMPLE_RATES.contains(&sample_rate.into()),
            "cannot play {}: {}",
            path.display(),
            Error::SampleRate(sample_rate.into())
        );
        while let Some(piece) = reader.read_stereo()? {
            for (channel, piece) in channels.iter_mut().zip(piece) {
                channel.extend_from_slice(piece);
            }
            ensure!(
                channels[0].len() <= MOST_SAMPLES,
                "{} is too long to loop; the limit is 20 minutes at 48 kHz",
                path.display()
            );
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let warnings = reader.warnings();
        Ok(Self::File(Arc::new(Recording { name, sample_rate, channels, warnings })))
    }

    /// What users call it.
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(sound) => sound.label(),
            Self::File(recording) => &recording.name,
        }
    }

    /// All that kept its file from being read whole and in time.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::BuiltIn(_) => &[],
            Self::File(recording) => &recording.warnings,
        }
    }

    /// Both channels at `sample_rate` hertz. They are never empty.
    pub fn samples(&self, sample_rate: f64) -> Result<Ears<Vec<f32>>> {
        let mut ears = match self {
            Self::BuiltIn(sound) => Ears::new((), ()).map(|()| sound.samples(sample_rate)),
            Self::File(recording) if f64::from(recording.sample_rate) == sample_rate => {
                Ears::new(0, 1).map(|ear| recording.channels[ear].clone())
            }
            Self::File(recording) => {
                let Recording { sample_rate: rate, channels, .. } = &**recording;
                let (len, chunk) = (channels[0].len(), 4096);
                let mut resampler = Fft::<f32>::new(
                    *rate as usize,
                    sample_rate as usize,
                    chunk,
                    2,
                    FixedSync::Both,
                )?;
                let both = resampler
                    .process_all(&SequentialSliceOfVecs::new(&channels[..], 2, len)?, len, None)?
                    .take_data();
                Ears::new(0, 1).map(|ear| both.iter().skip(ear).step_by(2).copied().collect())
            }
        };
        ears.as_mut().map(|ear| ear.resize(ear.len().max(1), 0.0));
        Ok(ears)
    }
}

/// Fills `block` from `samples`, round and round from `start`. Returns where the next block starts.
pub fn play(samples: &Ears<Vec<f32>>, start: usize, block: Ears<&mut [f32]>) -> usize {
    let end = (start + block.left.len()) % samples.left.len();
    for (block, samples) in block.zip(samples.as_ref()) {
        block
            .iter_mut()
            .zip(samples[start..].iter().chain(samples.iter().cycle()))
            .for_each(|(to, from)| *to = *from);
    }
    end
}
