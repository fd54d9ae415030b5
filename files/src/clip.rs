//! A sound that is held whole in memory, to be played in a loop.

use crate::audio::AudioReader;
use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler};
use std::path::Path;
use std::sync::Arc;
use tragus_dsp::{Choice, Ears, Sound};

/// A file may have this many samples in each channel: 20 minutes at 48 kHz.
const MOST_SAMPLES: usize = 57_600_000;

/// A built-in sound, or the samples of a file.
#[derive(Clone)]
pub enum Clip {
    /// It is made at whatever rate is wanted.
    BuiltIn(Sound),
    /// Its name, its sample rate and its two channels.
    File(String, u32, Arc<[Vec<f32>; 2]>),
}

impl Clip {
    /// Reads the audio file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let (mut reader, mut channels) = (AudioReader::open(path)?, [Vec::new(), Vec::new()]);
        while let Some(piece) = reader.read()? {
            // Resampling would smear one bad sample over many.
            for (channel, piece) in channels.iter_mut().zip(piece) {
                channel.extend(
                    piece.iter().map(|&sample| if sample.abs() < 1e6 { sample } else { 0.0 }),
                );
            }
            ensure!(
                channels[0].len() <= MOST_SAMPLES,
                "{} is too long to loop; the limit is 20 minutes at 48 kHz",
                path.display()
            );
        }
        ensure!(!channels[0].is_empty(), "{} holds no samples", path.display());
        ensure!(
            (4000..=768_000).contains(&reader.sample_rate()),
            "{} has no usable sample rate",
            path.display()
        );
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self::File(name, reader.sample_rate(), Arc::new(channels)))
    }

    /// What users call it.
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(sound) => sound.label(),
            Self::File(name, ..) => name,
        }
    }

    /// Both channels at `sample_rate` hertz. They are never empty.
    pub fn samples(&self, sample_rate: f64) -> Result<Ears<Vec<f32>>> {
        let mut ears = match self {
            Self::BuiltIn(sound) => Ears::new((), ()).map(|()| sound.samples(sample_rate)),
            Self::File(_, rate, channels) if f64::from(*rate) == sample_rate => {
                Ears::new(0, 1).map(|ear| channels[ear].clone())
            }
            Self::File(_, rate, channels) => {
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
