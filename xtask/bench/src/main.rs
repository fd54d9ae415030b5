//! `cargo xtask bench`: Tragus beside other renderers, interleaved in one run.

mod contender;
mod cost;
mod loading;
mod memory;
mod peers;
mod start_up;
mod workload;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The time that the first and each further instance takes to start
    StartUp,
    /// The time and memory that loading a SOFA file takes
    Loading,
    /// Cost, motion artefact and latency beside the peers
    Peers,
    /// The cost of silence and of bad numbers
    Inputs,
}

/// Measures Tragus beside other binaural renderers
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Arguments {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// How often each measurement is repeated; the fastest run counts
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

fn main() -> Result<()> {
    let Arguments { parts, runs } = Arguments::parse();
    println!("SIMD chosen at run time: {}", contender::simd_name());
    for part in
        Part::value_variants().iter().filter(|part| parts.is_empty() || parts.contains(part))
    {
        match part {
            Part::StartUp => start_up::report(runs)?,
            Part::Loading => loading::report()?,
            Part::Peers => cost::against_peers(runs)?,
            Part::Inputs => cost::of_inputs(runs)?,
        }
    }
    Ok(())
}
