//! The slowest blocks, which are those that cause dropouts.

use crate::contender::{Contender, Entry, SAMPLE_RATE};
use crate::peers::{self, OpenAl};
use crate::workload::{BLOCKS, ORBIT, Path, noise};
use anyhow::Result;
use std::time::Instant;
use tragus_dsp::Position;

/// Whole orbits, and whole frames of the renderer, so that every run is the same.
const COUNT: usize = 6000;

/// Any direction and any distance, anew at each block.
const JUMPS: Path = |seconds| {
    let mut random = fastrand::Rng::with_seed(seconds.to_bits());
    let elevation = (2.0 * random.f64() - 1.0).asin().to_degrees();
    Position::new(360.0 * random.f64(), elevation, 0.1 * 500_f64.powf(random.f64()))
};

/// The microseconds that each block takes.
fn times(contender: &mut dyn Contender, input: &[f32], block: usize, path: Path) -> Vec<f64> {
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    contender.cue(input);
    let time = |(index, input): (usize, &[f32])| {
        let (position, start) = (path((index * block) as f64 / SAMPLE_RATE), Instant::now());
        contender.render(position, input, &mut left, &mut right);
        1e6 * start.elapsed().as_secs_f64()
    };
    input.chunks_exact(block).cycle().take(COUNT).enumerate().map(time).collect()
}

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
                    let times = times(entry.contender.as_mut(), &input, block, path);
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
