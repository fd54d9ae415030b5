//! `tragus mix`: a scene file through the engine, in constant memory and on all cores.
//!
//! The [`layout`] of the file is checked, and [`scene_file`] loads what it names. Each source then
//! becomes a [`track`] that plays a [`sound`]. The tracks are dealt into [`group`]s, which render side
//! by side, and the [`mixer`] sums those and adds the room's tail and the headphones.

mod engine;
mod group;
mod layout;
mod mixer;
mod scene_file;
mod sound;
mod track;

use crate::sink::{self, OutputFlags, Sink};
use crate::terminal::{self, ProgressBar};
use anyhow::{Context, Result};
use mixer::Mixer;
use scene_file::SceneFile;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A scene file, whose keys are the flags of `tragus render`
    #[arg(value_name = "SCENE.toml")]
    scene: PathBuf,
    /// The result: a .wav or .flac file, or - for WAV on standard output. It is stereo at the scene's
    /// sample-rate, or else at the highest rate among its sounds, tail included
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Samples processed at a time; the result does not depend on it
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// How many threads to mix on; the result does not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    output_flags: OutputFlags,
}

const EXAMPLE: &str = r#"A scene has the listener and the room at the top, and then its sources:

  version = 1
  room = 0.4

  [[source]]
  file = "voice.flac"
  path = "flight.csv"
  start = 2.5

  [[source]]
  file = "music-5.1.wav"
  gain = -6"#;

pub fn run(arguments: &Arguments) -> Result<()> {
    let threads = arguments.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| mix(arguments))
}

fn mix(arguments: &Arguments) -> Result<()> {
    let name = || arguments.scene.display().to_string();
    let scene = SceneFile::read(&arguments.scene)?;
    let inputs: Vec<&Path> =
        scene.inputs.iter().chain([&arguments.scene]).map(PathBuf::as_path).collect();
    let sink = Sink::create(&arguments.output, arguments.output_flags, &inputs)?;
    let mut mixer = Mixer::new(&scene, arguments.block as usize).with_context(name)?;
    let total_bytes = scene.sources.iter().map(|source| source.bytes).sum();
    let mut progress = ProgressBar::new("mixing", Some(total_bytes));
    // The progress bar moves in, so that it is gone before anything else is said.
    let warnings = sink.write(scene.sample_rate, mixer.latency(), {
        let mixer = &mut mixer;
        move |piece| {
            let mut has_more = true;
            while has_more && piece.left.len() < sink::PIECE {
                has_more = mixer.render(piece).with_context(name)?;
            }
            progress.set(mixer.bytes_read()).map(|()| has_more)
        }
    })?;
    mixer.warnings().iter().chain(&warnings).for_each(|warning| terminal::warn(warning));
    Ok(())
}
