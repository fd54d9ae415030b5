//! `tragus render`: an audio file through the renderer, in constant memory.

use crate::head::HeadFlags;
use crate::sink;
use crate::terminal::{self, Progress};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use tragus_dsp::{Error, Renderer};
use tragus_files::audio::AudioReader;
use tragus_files::flags::{PositionFlags, SoundFlags};
use tragus_files::flight::Flight;
use tragus_files::output::Output;
use tragus_files::path::SourcePath;
use tragus_files::{headphones, text};

#[derive(clap::Args)]
pub struct Arguments {
    /// A mono or stereo WAV, FLAC, AIFF, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The result: 32-bit float stereo at the same sample rate, tail included
    #[arg(value_name = "OUT.wav")]
    output: PathBuf,
    /// Samples processed at a time; the result does not depend on it
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    #[command(flatten)]
    position: PositionFlags,
    /// Move along a path: a table with the columns time,azimuth,elevation,distance. Those it leaves
    /// out take the flags' values
    #[arg(long, value_name = "FILE.csv")]
    path: Option<PathBuf>,
    #[command(flatten)]
    head: HeadFlags,
    #[command(flatten)]
    sound: SoundFlags,
    /// Correct for headphones, with a ParametricEQ.txt file from AutoEq or Equalizer APO
    #[arg(long, value_name = "FILE", help_heading = "Sound")]
    headphones: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, output, path: path_file, head, .. } = arguments;
    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !["flac", "aif", "aiff", "mp3", "ogg"].contains(&extension.as_str()),
        "the output is a WAV file, so {} should end in .wav",
        output.display()
    );
    let settings = arguments.sound.settings(arguments.position.position());
    let path = match path_file {
        Some(file) => text::read(file, |text| SourcePath::parse(text, settings.position))?,
        None => SourcePath::through(vec![(0.0, settings.position)]),
    };
    let mut reader = AudioReader::open(source)?;
    let inputs: Vec<&Path> =
        [Some(source), Some(&head.hrtf), path_file.as_ref(), arguments.headphones.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect();
    let output = Output::create(output, &inputs)?;

    let mut correction = headphones::Correction::default();
    if let Some(file) = &arguments.headphones {
        correction = text::read(file, headphones::parse)?;
        correction
            .warnings
            .iter()
            .for_each(|warning| terminal::warn(&format!("{}: {warning}", file.display())));
    }
    let sample_rate = f64::from(reader.sample_rate());
    ensure!(
        Renderer::SAMPLE_RATES.contains(&sample_rate),
        "cannot render {}: {}",
        source.display(),
        Error::SampleRate(sample_rate)
    );
    let mut renderer = head.start_renderer(sample_rate, &settings)?;
    renderer.remote().set_headphones(correction.headphones);
    renderer.wait();
    let mut flight = Flight::new(path, arguments.position.orbit, sample_rate);
    let (mut progress, mut done) = (Progress::new("rendering", reader.frames()), 0);
    let (tail, block) = (renderer.tail(), arguments.block as usize);
    let peak = sink::write(output, reader.sample_rate(), |[left, right]| {
        let mut has_more = true;
        while has_more && left.len() < sink::PIECE {
            if let Some([more_left, more_right]) = reader.read()? {
                left.extend_from_slice(more_left);
                right.extend_from_slice(more_right);
            } else {
                left.resize(left.len() + tail, 0.0);
                right.resize(left.len(), 0.0);
                has_more = false;
            }
        }
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            flight.process(&mut renderer, &settings, left, right);
        }
        done += left.len() as u64;
        progress.set(done).map(|()| has_more)
    })?;
    drop(progress);

    reader.damage().as_deref().map(terminal::warn);
    if peak > 1.0 {
        let over = 20.0 * peak.log10();
        terminal::warn(&format!(
            "the output peaks {over:.1} dB over full scale; it is not clipped, but lower --gain before converting it"
        ));
    }
    Ok(())
}
