//! The cost of one source.

use crate::contender::{Entry, Tragus};
use crate::peers::{self, OpenAl};
use crate::workload::{BLOCKS, ORBIT, STILL, TONES, cost, interleaved, motion_artefact, noise};
use anyhow::Result;
use tragus_dsp::Engine;

/// OpenAL's cost for a further source is taken between one source and this many.
const SOURCES: usize = 17;

pub fn against_peers(runs: u32) -> Result<()> {
    let input = noise();
    for block in BLOCKS {
        let mut entries = Entry::engines()?;
        entries.push(Entry::new("Tragus, iptf, room on", Tragus::new(Engine::Iptf, 0.5)?));
        entries.extend(peers::crates(block)?);
        let openal = OpenAl::new(1).inspect_err(|error| println!("\n{error}, and is left out"));
        let has_openal = openal.is_ok();
        if let Ok(openal) = openal {
            entries.push(Entry::new("OpenAL Soft", openal));
            entries.push(Entry::new("OpenAL Soft, each further source", OpenAl::new(SOURCES)?));
        }
        let mut costs = interleaved(runs, 2 * entries.len(), |index| {
            cost(entries[index / 2].contender.as_mut(), &input, block, [ORBIT, STILL][index % 2])
        });
        let mut artefacts: Vec<f64> = entries
            .iter_mut()
            .map(|entry| motion_artefact(entry.contender.as_mut(), block, &TONES))
            .collect();
        let costs = costs.as_chunks_mut::<2>().0;
        if let ([.., one, many], [.., of_one, of_many], true) =
            (&mut *costs, &mut artefacts[..], has_openal)
        {
            (*many, *of_many) =
                ([0, 1].map(|path| (many[path] - one[path]) / (SOURCES - 1) as f64), *of_one);
        }

        println!(
            "\n| Block {block} | Moving, ns a sample | Still | IPTF over it, moving | Motion artefact | Latency |"
        );
        println!("|---|---|---|---|---|---|");
        for ((Entry { name, contender }, [moving, still]), artefact) in
            entries.iter().zip(&*costs).zip(artefacts)
        {
            let (ratio, latency) = (costs[0][0] / moving, contender.latency());
            println!(
                "| {name} | {moving:.1} | {still:.1} | {ratio:.2} | {artefact:.0} dB | {latency} |"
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
    let mut tragus = Tragus::new(Engine::Iptf, 0.0)?;
    let costs =
        interleaved(runs, inputs.len(), |index| cost(&mut tragus, &inputs[index].1, 128, ORBIT));
    println!("\n| Input, moving, block 128 | ns a sample | Over noise |\n|---|---|---|");
    for ((name, _), cost) in inputs.iter().zip(&costs) {
        println!("| {name} | {cost:.1} | {:.2} |", cost / costs[0]);
    }
    Ok(())
}
