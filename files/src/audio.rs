//! Reads WAV, FLAC, AIFF, MP3 and Ogg Vorbis files, a piece at a time.

use crate::{pcm, riff};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::io::ErrorKind;
use std::path::Path;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

/// An audio file that is being read.
pub struct AudioReader {
    name: String,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    sample_rate: u32,
    /// The length that the file claims, and how much of it has been read.
    frames: Option<u64>,
    frames_read: u64,
    damaged_packets: usize,
    channels: Vec<Vec<f32>>,
}

impl AudioReader {
    /// Opens the file at `path`, whose format is told from its contents.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        ensure!(!path.is_dir(), "{name} is a folder, not an audio file");
        let source = riff::open(path).with_context(|| format!("cannot read {name}"))?;
        let stream = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|_| {
                anyhow!("{name} is not a readable WAV, FLAC, AIFF, MP3 or Ogg Vorbis file")
            })?;
        let (track, decoder, sample_rate) = start_track(format.as_ref(), &name)?;
        let frames = format.default_track(TrackType::Audio).and_then(|track| track.num_frames);
        Ok(Self {
            name,
            format,
            decoder,
            track,
            sample_rate,
            frames,
            frames_read: 0,
            damaged_packets: 0,
            channels: Vec::new(),
        })
    }

    /// The sample rate in hertz.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The length in samples, if the file states it.
    pub fn frames(&self) -> Option<u64> {
        self.frames
    }

    /// The next piece of the left and the right channel, or `None` at the end. Mono gives the same
    /// in both.
    pub fn read(&mut self) -> Result<Option<[&mut [f32]; 2]>> {
        let packet = loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => break packet,
                Ok(Some(_)) => {}
                Ok(None) => return Ok(None),
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                // An Ogg file may chain one recording after another.
                Err(Error::ResetRequired) => {
                    let sample_rate;
                    (self.track, self.decoder, sample_rate) =
                        start_track(self.format.as_ref(), &self.name)?;
                    ensure!(
                        sample_rate == self.sample_rate,
                        "{} changes its sample rate",
                        self.name
                    );
                }
                Err(error) => bail!("cannot read {}: {error}", self.name),
            }
        };
        let decoded = match pcm::unpacker(self.decoder.codec_params()) {
            Some(unpack) => {
                self.channels.resize_with(2, Vec::new);
                unpack(&packet.data, &mut self.channels);
                Ok(())
            }
            None => self
                .decoder
                .decode(&packet)
                .map(|decoded| decoded.copy_to_vecs_planar(&mut self.channels)),
        };
        match decoded {
            Ok(()) => {}
            // Silence in place of a damaged packet keeps the rest in time.
            Err(Error::DecodeError(_) | Error::IoError(_)) => {
                self.damaged_packets += 1;
                self.channels = vec![vec![0.0; packet.dur.get().min(1 << 16) as usize]];
            }
            Err(error) => bail!("cannot decode {}: {error}", self.name),
        }
        if let [mono] = self.channels.as_slice() {
            self.channels.push(mono.clone());
        }
        let count = self.channels.len();
        let [left, right] = self.channels.as_mut_slice() else {
            bail!("{} has {count} channels; Tragus takes mono or stereo", self.name);
        };
        self.frames_read += left.len() as u64;
        Ok(Some([left, right]))
    }

    /// What was wrong with the file, once it has been read to its end.
    pub fn damage(&self) -> Option<String> {
        let (name, rate) = (&self.name, f64::from(self.sample_rate));
        // The length of an MP3 file may be an estimate, and a stream's a placeholder of 2 GB or more.
        let missing = self.frames.unwrap_or(0).saturating_sub(self.frames_read);
        if self.damaged_packets > 0 {
            Some(format!(
                "{name} is damaged in {} places, which were left silent",
                self.damaged_packets
            ))
        } else if missing > 2304 + self.frames_read / 50 && missing < 1 << 27 {
            Some(format!("{name} ends {:.2} s before it should", missing as f64 / rate))
        } else {
            None
        }
    }
}

/// The audio track's id, a decoder for it, and its sample rate.
fn start_track(format: &dyn FormatReader, name: &str) -> Result<(u32, Box<dyn AudioDecoder>, u32)> {
    let no_audio = || anyhow!("{name} holds no audio");
    let track = format.default_track(TrackType::Audio).ok_or_else(no_audio)?;
    let parameters =
        track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &Default::default())
        .map_err(|_| {
            anyhow!("{name} uses a codec that Tragus does not read; convert it to WAV or FLAC")
        })?;
    Ok((track.id, decoder, parameters.sample_rate.ok_or_else(no_audio)?))
}
