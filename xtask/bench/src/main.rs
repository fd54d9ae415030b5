//! `cargo xtask bench`: Tragus beside other renderers, interleaved in one run.

mod command;
mod compatibility;
mod contender;
mod cost;
mod crowds;
#[path = "trial/dense.rs"]
mod dense;
mod floor;
mod loading;
mod memory;
mod papers;
mod peers;
mod pictures;
mod range;
mod release;
mod scene;
mod soak;
mod spikes;
mod start_up;
mod surround;
mod workload;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Preparing a head, beside the first release, and the changes that need no preparing
    StartUp,
    /// The time and memory that loading a SOFA file takes
    Loading,
    /// Cost, motion artefact and latency beside the peers
    Peers,
    /// The cost of each source of a scene, of the room and of short blocks
    Scene,
    /// The cost of a whole mix, beside ffmpeg's sofalizer
    Surround,
    /// The room's cost and the sound of random projects, beside the first release
    Release,
    /// The cost of silence and of bad numbers
    Inputs,
    /// The cost of each of 1, 64 and 640 instances
    Crowds,
    /// The slowest blocks
    Spikes,
    /// How near the renderer comes to the core's peak rate
    Floor,
    /// What `tragus render` costs beyond the renderer
    Command,
    /// The papers' experiments; draws the manual's plots
    Papers,
    /// The near-field methods against the KU100 in --data; draws the manual's plots
    Range,
    /// The same against each simulated --head
    SimulatedRange,
    /// Hours of audio through the plugin, with everything changing
    Soak,
}

/// Measures Tragus beside other binaural renderers
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Arguments {
    /// The parts to run [default: those before `papers`]
    parts: Vec<Part>,
    /// How often each measurement is repeated; the fastest run counts
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The folder with the KU100's near-field files
    #[arg(long, value_name = "FOLDER", default_value = "../shared/data/nearfield")]
    data: PathBuf,
    /// A result of `tragus simulate --distance 0.2,1.5`
    #[arg(long = "head", value_name = "FILE.sofa")]
    heads: Vec<PathBuf>,
    /// How long the soak is
    #[arg(long, default_value_t = 8)]
    hours: usize,
}

fn main() -> Result<()> {
    let Arguments { mut parts, runs, data, heads, hours } = Arguments::parse();
    println!("SIMD chosen at run time: {}", contender::simd_name());
    if parts.is_empty() {
        parts.extend(Part::value_variants().iter().take_while(|&&part| part != Part::Papers));
    }
    for part in parts {
        match part {
            Part::StartUp => start_up::report(runs)?,
            Part::Loading => loading::report()?,
            Part::Peers => cost::against_peers(runs)?,
            Part::Scene => scene::report(runs)?,
            Part::Surround => surround::report(runs)?,
            Part::Release => compatibility::report(runs)?,
            Part::Inputs => cost::of_inputs(runs)?,
            Part::Crowds => crowds::report(runs)?,
            Part::Spikes => spikes::report(runs)?,
            Part::Floor => floor::report(runs)?,
            Part::Command => command::report(runs)?,
            Part::Papers => papers::report(runs)?,
            Part::Range => range::report(&data)?,
            Part::SimulatedRange => range::of_simulated(&heads)?,
            Part::Soak => soak::report(hours)?,
        }
    }
    Ok(())
}
