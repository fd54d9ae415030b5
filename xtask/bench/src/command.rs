//! What `tragus render` costs beyond the renderer.

use crate::contender::{SAMPLE_RATE, Tragus};
use crate::workload::{ORBIT, cost, interleaved, noise};
use anyhow::{Result, ensure};
use std::process::Command;
use std::time::Instant;
use tragus_dsp::Engine;

const MINUTES: usize = 60;

/// The CPU seconds of the programs that this one has run, where Linux tells them.
fn children_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = status.rsplit(") ").next()?.split(' ').skip(13).take(2);
    ticks.map(|ticks| ticks.parse::<f64>().ok().map(|ticks| ticks / 100.0)).sum()
}

pub fn report(runs: u32) -> Result<()> {
    xtask::cargo(&["build", "--release"])?;
    let (program, folder, input) =
        (xtask::release_program("tragus")?, tempfile::tempdir()?, noise());
    let (len, sample_format) = (MINUTES * 60 * SAMPLE_RATE as usize, hound::SampleFormat::Int);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE as u32,
        bits_per_sample: 16,
        sample_format,
    };
    let mut writer = hound::WavWriter::create(folder.path().join("in.wav"), spec)?;
    input
        .iter()
        .cycle()
        .take(len)
        .try_for_each(|sample| writer.write_sample((sample * 4096.0) as i16))?;
    writer.finalize()?;

    let mut command = Command::new(program);
    command.current_dir(folder.path());
    command.args("render in.wav out.wav --orbit 0.25 --elevation 5 --distance 0.5".split(' '));
    let (mut tragus, mut has_worked) = (Tragus::new(Engine::Iptf, 0.0)?, true);
    let (mut wall, each) = (0.0, 1e9 / len as f64);
    let costs = interleaved(runs.div_ceil(3), 3, |index| match index {
        0 => (0..100).map(|_| cost(&mut tragus, &input, 128, ORBIT)).sum::<f64>() / 100.0,
        1 => {
            let _ = std::fs::remove_file(folder.path().join("out.wav"));
            let (before, start) = (children_seconds(), Instant::now());
            has_worked &= command.output().is_ok_and(|output| output.status.success());
            wall = each * start.elapsed().as_secs_f64();
            children_seconds()
                .zip(before)
                .map_or(f64::INFINITY, |(after, before)| each * (after - before))
        }
        _ => wall,
    });
    ensure!(has_worked, "tragus render failed");
    println!(
        "\n| {MINUTES} minutes of 16-bit mono, orbiting | ns a sample | Over the renderer |\n|---|---|---|"
    );
    let names =
        ["The renderer, block 128", "`tragus render`, CPU time", "`tragus render`, by the clock"];
    for (name, cost) in names.iter().zip(&costs).filter(|(_, cost)| cost.is_finite()) {
        println!("| {name} | {cost:.1} | {:.2} |", cost / costs[0]);
    }
    Ok(())
}
