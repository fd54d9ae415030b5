//! The slowest blocks, which are those that cause dropouts.

use crate::contender::Entry;
use crate::peers::{self, OpenAl};
use crate::workload::{BLOCKS, JUMPS, ORBIT, block_times, noise};
use anyhow::Result;

/// Whole orbits, and whole frames of the renderer, so that every run is the same.
const COUNT: usize = 6000;

pub fn report(runs: u32) -> Result<()> {
    let input = noise();
    println!(
        "\n| µs a block | Block | Orbit, median | Orbit, 99.9 % | Jumps, 99.9 % | Over the orbit's median |"
    );
    println!("|---|---|---|---|---|---|");
    for block in BLOCKS {
        let mut entries = Entry::engines()?;
        entries.extend(peers::crates(block)?.into_iter().take(2));
        entries.extend(OpenAl::new(1).map(|openal| Entry::new("OpenAL Soft", openal)));
        // An interrupt takes longer than any block, so each block's time is its least in any run.
        let mut least =
            vec![[vec![f64::INFINITY; COUNT], vec![f64::INFINITY; COUNT]]; entries.len()];
        for _ in 0..runs {
            for (entry, least) in entries.iter_mut().zip(&mut least) {
                for (path, least) in [ORBIT, JUMPS].into_iter().zip(least) {
                    let times = block_times(entry.contender.as_mut(), &input, block, path, COUNT);
                    least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
                }
            }
        }
        for (Entry { name, .. }, mut times) in entries.iter().zip(least) {
            times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
            let [median, orbit, jumps] =
                [(0, 500), (0, 999), (1, 999)].map(|(path, rank)| times[path][rank * COUNT / 1000]);
            println!(
                "| {name} | {block} | {median:.2} | {orbit:.2} | {jumps:.2} | {:.1} |",
                jumps / median
            );
        }
    }
    Ok(())
}
