//! What each source of a scene costs, and what short blocks and jumps add to that.

use crate::contender::{Contender, Tragus, TragusScene, place_of};
use crate::peers;
use crate::workload::{
    JUMPS, ORBIT, block_times, cost, interleaved, motion_artefact, noise, random_position,
};
use anyhow::Result;
use tragus_dsp::{Engine, Position};

/// A contender at one block size.
struct Case {
    contender: Box<dyn Contender>,
    sources: usize,
    block: usize,
}

/// The cases that are measured in turn.
#[derive(Default)]
struct Cases(Vec<Case>);

impl Cases {
    /// Each of these adds a case, and gives its place among the costs.
    fn add(&mut self, contender: Box<dyn Contender>, sources: usize, block: usize) -> usize {
        self.0.push(Case { contender, sources, block });
        self.0.len() - 1
    }

    fn renderer(&mut self, block: usize) -> Result<usize> {
        Ok(self.add(Box::new(Tragus::new(Engine::Iptf, 0.0)?), 1, block))
    }

    fn scene(&mut self, sources: usize, room: f64, block: usize) -> Result<usize> {
        Ok(self.add(Box::new(TragusScene::new(sources, room, place_of)?), sources, block))
    }

    fn peers(&mut self, block: usize) -> Result<Vec<usize>> {
        Ok(peers::crates(block)?
            .into_iter()
            .map(|peer| self.add(peer.contender, 1, block))
            .collect())
    }

    /// The nanoseconds a sample for each source of each case.
    fn costs(mut self, runs: u32) -> Vec<f64> {
        /// A scene of any size plays at least this many samples, which is 46 degrees of the orbit.
        const FEWEST_SAMPLES: usize = 24_576;
        let input = noise();
        interleaved(runs, self.0.len(), |index| {
            let Case { contender, sources, block } = &mut self.0[index];
            // The jump back to the start of the path is over before the clock starts.
            cost(contender.as_mut(), &input[..4096], *block, |_| ORBIT(0.0));
            let input = &input[..(input.len() / *sources).max(FEWEST_SAMPLES)];
            cost(contender.as_mut(), input, *block, ORBIT) / *sources as f64
        })
    }
}

pub fn report(runs: u32) -> Result<()> {
    let mut cases = Cases::default();
    let (peers_128, peers_512) = (cases.peers(128)?, cases.peers(512)?);
    let (one, block_16, block_1) = (cases.renderer(128)?, cases.renderer(16)?, cases.renderer(1)?);
    let (of_16, of_256) = (cases.scene(16, 0.0, 128)?, cases.scene(256, 0.0, 128)?);
    let (of_64, of_64_at_512) = (cases.scene(64, 0.0, 128)?, cases.scene(64, 0.0, 512)?);
    let (one_in_room, of_64_in_room) = (cases.scene(1, 0.5, 128)?, cases.scene(64, 0.5, 128)?);
    let costs = cases.costs(runs);
    let fastest = |peers: &[usize]| peers.iter().map(|&peer| costs[peer]).fold(f64::MAX, f64::min);
    let further_in_room = (64.0 * costs[of_64_in_room] - costs[one_in_room]) / 63.0;

    println!(
        "\n| ns a sample, moving | Cost | Against | Its cost | Ratio |\n|---|---|---|---|---|"
    );
    for (name, cost, reference, its_cost) in [
        ("One source, block 128", costs[one], "The fastest peer", fastest(&peers_128)),
        ("Each of 64, block 128", costs[of_64], "The fastest peer", fastest(&peers_128)),
        ("Each of 64, block 512", costs[of_64_at_512], "The fastest peer", fastest(&peers_512)),
        ("Each further source with the room", further_in_room, "Each of 64, dry", costs[of_64]),
        ("Each of 256", costs[of_256], "Each of 16", costs[of_16]),
        ("One source, block 16", costs[block_16], "Block 128", costs[one]),
        ("One source, block 1", costs[block_1], "Block 128", costs[one]),
    ] {
        println!("| {name} | {cost:.1} | {reference} | {its_cost:.1} | {:.2} |", cost / its_cost);
    }
    jumps(runs)?;
    artefacts()
}

/// The blocks of 64 sources that each jump to a random place with every block.
fn jumps(runs: u32) -> Result<()> {
    const BLOCKS: usize = 3000;
    let place =
        |index: usize, first: Position| random_position(first.azimuth.to_bits() ^ index as u64);
    let (mut scene, input) = (TragusScene::new(64, 0.0, place)?, noise());
    // An interrupt takes longer than any block, so each block's time is its least in any run.
    let mut least = vec![f64::INFINITY; BLOCKS];
    for _ in 0..runs {
        let times = block_times(&mut scene, &input, 32, JUMPS, BLOCKS);
        least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
    }
    least.sort_by(f64::total_cmp);
    let (median, slowest) = (least[BLOCKS / 2], least[BLOCKS * 999 / 1000]);
    println!("\n| µs a block of 32 | Median | 99.9 % | Ratio |\n|---|---|---|---|");
    println!("| 64 sources that all jump | {median:.0} | {slowest:.0} | {:.2} |", slowest / median);
    Ok(())
}

/// The motion artefact of every tone, in steps of 100 Hz.
fn artefacts() -> Result<()> {
    println!("\n| Motion artefact from 300 Hz to 15 kHz | Worst | At |\n|---|---|---|");
    for (name, room) in [("Dry", 0.0), ("With the room", 1.0)] {
        let mut tragus = Tragus::new(Engine::Iptf, room)?;
        let tones = (3..=150).map(|step| 100.0 * f64::from(step));
        let figures = tones.map(|hz| (motion_artefact(&mut tragus, 128, &[hz]), hz));
        let (worst, hz) = figures.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        println!("| {name} | {worst:.1} dB | {hz} Hz |");
    }
    Ok(())
}
