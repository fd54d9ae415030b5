//! The cost of each of many instances.

use crate::contender::{Contender, Crowd, Tragus};
use crate::peers::{self, OpenAl, SofarCrate};
use crate::workload::{BLOCKS, ORBIT, STILL, cost, interleaved, noise};
use anyhow::Result;
use std::rc::Rc;
use tragus_dsp::{Choice, Engine};

/// The instances, and the samples that each renders in a run.
const CROWDS: [(usize, usize); 3] = [(1, 192_000), (64, 24_064), (640, 6144)];

fn crowd<C: Contender + 'static>(
    count: usize,
    make: impl Fn() -> Result<C>,
) -> Result<Box<dyn Contender>> {
    Ok(Box::new(Crowd((0..count).map(|_| make()).collect::<Result<_>>()?)))
}

pub fn report(runs: u32) -> Result<()> {
    let (input, sofa) = (noise(), peers::kemar()?);
    println!(
        "\n| ns a sample for each, moving (still) | Block | 1 | 64 | 640 | 640 over 1, moving |"
    );
    println!("|---|---|---|---|---|---|");
    for block in BLOCKS {
        let row = |name: &str, make: &dyn Fn(usize) -> Result<Box<dyn Contender>>| -> Result<()> {
            let mut crowds: Vec<Box<dyn Contender>> =
                CROWDS.iter().map(|&(count, _)| make(count)).collect::<Result<_>>()?;
            let costs = interleaved(runs.div_ceil(3), 6, |index| {
                let ((count, len), path) = (CROWDS[index / 2], [ORBIT, STILL][index % 2]);
                // The jump back to the start of the path is over before the clock starts.
                cost(
                    crowds[index / 2].as_mut(),
                    &input[..2048],
                    block,
                    [|_| ORBIT(0.0), STILL][index % 2],
                );
                cost(crowds[index / 2].as_mut(), &input[..len], block, path) / count as f64
            });
            let cells: Vec<String> =
                costs.chunks(2).map(|pair| format!("{:.1} ({:.1})", pair[0], pair[1])).collect();
            println!("| {name} | {block} | {} | {:.2} |", cells.join(" | "), costs[4] / costs[0]);
            Ok(())
        };
        for &engine in Engine::ALL {
            row(&format!("Tragus, {}", engine.id()), &|count| {
                crowd(count, || Tragus::new(engine, 0.0))
            })?;
        }
        let sofar = || SofarCrate::new(Rc::clone(&sofa), 0..sofa.filter_len(), block);
        row("`sofar`", &|count| crowd(count, sofar))?;
        row("OpenAL Soft", &|count| Ok(Box::new(OpenAl::new(count)?)))
            .unwrap_or_else(|error| println!("| {error} | {block} | | | | |"));
    }
    println!("\n`hrtf` is left out, since each of its instances holds a copy of the whole set.");
    Ok(())
}
