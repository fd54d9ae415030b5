//! The slowest blocks, which are those that cause dropouts.

use crate::contender::{Contender, Entry, SAMPLE_RATE};
use crate::peers::{self, OpenAl};
use crate::workload::{BLOCKS, ORBIT, Path, interleaved, noise};
use anyhow::Result;
use std::time::Instant;
use tragus_dsp::Position;

const COUNT: usize = 6000;

/// Any direction and any distance, anew at each block.
const JUMPS: Path = |seconds| {
    let mut random = fastrand::Rng::with_seed(seconds.to_bits());
    let elevation = (2.0 * random.f64() - 1.0).asin().to_degrees();
    Position::new(360.0 * random.f64(), elevation, 0.1 * 500_f64.powf(random.f64()))
};

/// The microseconds that each block takes, the shortest first.
fn times(contender: &mut dyn Contender, input: &[f32], block: usize, path: Path) -> Vec<f64> {
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    contender.cue(input);
    let time = |(index, input): (usize, &[f32])| {
        let (position, start) = (path((index * block) as f64 / SAMPLE_RATE), Instant::now());
        contender.render(position, input, &mut left, &mut right);
        1e6 * start.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> =
        input.chunks_exact(block).cycle().take(COUNT).enumerate().map(time).collect();
    times.sort_by(f64::total_cmp);
    times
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
        let figures = interleaved(runs, 3 * entries.len(), |index| {
            let (path, share) = [(ORBIT, 0.5), (ORBIT, 0.999), (JUMPS, 0.999)][index % 3];
            times(entries[index / 3].contender.as_mut(), &input, block, path)
                [(share * COUNT as f64) as usize]
        });
        for (Entry { name, .. }, [median, orbit, jumps]) in
            entries.iter().zip(figures.as_chunks::<3>().0)
        {
            println!(
                "| {name} | {block} | {median:.2} | {orbit:.2} | {jumps:.2} | {:.1} |",
                jumps / median
            );
        }
    }
    Ok(())
}
