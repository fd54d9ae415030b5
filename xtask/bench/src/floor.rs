//! How near the renderer comes to the least that its multiplications could take.

use crate::contender::{SAMPLE_RATE, Tragus};
use crate::workload::{ORBIT, STILL, cost, interleaved, noise};
use anyhow::Result;
use cpu_time::ProcessTime;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use std::hint::black_box;
use tragus_dsp::internal::{Probe, SECTIONS};
use tragus_dsp::{Engine, Head, Mode, Settings};

/// The length of the built-in head's FIR filters.
pub fn taps() -> Result<usize> {
    Ok(Probe::new(SAMPLE_RATE, Head::Kemar, &Settings::default(), Mode::Live)?.grid().taps())
}

/// The multiplications a sample of one ear's direction filter: the FIR, and one IPTF with its direct gain.
pub fn direction_multiplications(taps: usize) -> usize {
    taps + 4 * SECTIONS + 1
}

/// The nanoseconds that one multiply-add takes, with nothing to wait for.
fn multiply_add() -> f64 {
    const ROUNDS: usize = 2_000_000;
    const CHAINS: usize = 12;
    let start = ProcessTime::now();
    dispatch!(Level::new(), simd => {
        let factor = f32x8::splat(simd, black_box(0.5));
        let mut chains = black_box([factor; CHAINS]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, factor);
            }
        }
        black_box(chains.map(|chain| chain.to_array()));
    });
    1e9 * start.elapsed().as_secs_f64() / (8 * CHAINS * ROUNDS) as f64
}

pub fn report(runs: u32) -> Result<()> {
    // Each ear also has a near-field filter of four poles, and a delay of 16 taps.
    let count = 2 * (direction_multiplications(taps()?) + 9 + 16);
    let (mut tragus, input) = (Tragus::new(Engine::Iptf, 0.0)?, noise());
    let times = interleaved(runs, 3, |index| match index {
        0 => multiply_add(),
        _ => cost(&mut tragus, &input, 128, [STILL, ORBIT][index - 1]),
    });
    let floor = count as f64 * times[0];
    println!(
        "\n| Multiply-adds a sample | The core's peak, each ns | Floor | Still | Moving |\n|---|---|---|---|---|"
    );
    let [still, moving] =
        [times[1], times[2]].map(|ns| format!("{ns:.1} ns, {:.1} times that", ns / floor));
    println!("| {count} | {:.0} | {floor:.1} ns | {still} | {moving} |", 1.0 / times[0]);
    Ok(())
}
