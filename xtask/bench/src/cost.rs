//! The cost of one source.

use crate::contender::{Contender, Tragus};
use crate::peers;
use crate::workload::{ORBIT, STILL, cost, interleaved, motion_artefact, noise};
use anyhow::Result;
use tragus_dsp::{Choice, Engine};

pub fn against_peers(runs: u32) -> Result<()> {
    let input = noise();
    for block in [32, 128, 512] {
        let mut entries: Vec<(String, Box<dyn Contender>)> = Vec::new();
        for &engine in Engine::ALL {
            entries.push((format!("Tragus, {}", engine.id()), Box::new(Tragus::new(engine)?)));
        }
        entries.extend(peers::all(block)?);
        let costs = interleaved(runs, 2 * entries.len(), |index| {
            cost(entries[index / 2].1.as_mut(), &input, block, [ORBIT, STILL][index % 2])
        });

        println!(
            "\n| Block {block} | Moving, ns a sample | Still | Tragus over it, moving | Motion artefact | Latency |"
        );
        println!("|---|---|---|---|---|---|");
        for ((name, contender), &[moving, still]) in
            entries.iter_mut().zip(costs.as_chunks::<2>().0)
        {
            let (ratio, artefact) = (costs[0] / moving, motion_artefact(contender.as_mut(), block));
            println!(
                "| {name} | {moving:.1} | {still:.1} | {ratio:.2} | {artefact:.0} dB | {} |",
                contender.latency()
            );
        }
    }
    Ok(())
}

pub fn of_inputs(runs: u32) -> Result<()> {
    let noise = noise();
    let changed = |change: fn(usize, f32) -> f32| -> Vec<f32> {
        noise.iter().enumerate().map(|(n, &x)| change(n, x)).collect()
    };
    let inputs = [
        ("Noise", noise.clone()),
        ("Silence", changed(|_, _| 0.0)),
        ("Denormal noise", changed(|_, x| x * 1e-39)),
        ("Noise at -380 dB", changed(|_, x| x * 1e-19)),
        ("A click every 15 ms", changed(|n, _| f32::from(n % 720 == 0))),
        (
            "Noise with NaN and infinity",
            changed(|n, x| [f32::NAN, f32::INFINITY].get(n % 9).copied().unwrap_or(x)),
        ),
    ];
    let mut tragus = Tragus::new(Engine::Iptf)?;
    let costs =
        interleaved(runs, inputs.len(), |index| cost(&mut tragus, &inputs[index].1, 128, ORBIT));
    println!("\n| Input, moving, block 128 | ns a sample | Over noise |\n|---|---|---|");
    for ((name, _), cost) in inputs.iter().zip(&costs) {
        println!("| {name} | {cost:.1} | {:.2} |", cost / costs[0]);
    }
    Ok(())
}
