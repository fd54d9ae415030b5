//! What preparing a head costs, and how long the changes take that should need no preparing.

use crate::contender::SAMPLE_RATE;
use crate::dense::dense_set;
use crate::release::{Comparison, FIRST_RELEASE, Trials};
use anyhow::Result;
use std::time::{Duration, Instant};
use tragus_dsp::{Head, Mode, NearField, Renderer, Settings};

pub fn report(runs: u32) -> Result<()> {
    let trials = Trials::build()?;
    println!("\n| CPU time to the first sample | Release {FIRST_RELEASE} | Today | Ratio |");
    println!("|---|---|---|---|");
    for (name, work, runs) in [
        ("KEMAR", "kemar", runs),
        ("The sphere", "sphere", runs),
        ("2,700 directions with `auto`", "dense", runs.min(3)),
    ] {
        let Comparison { released, today } = trials.compare(work, runs)?;
        println!("| {name} | {released:.2} s | {today:.2} s | {:.2} |", today / released);
    }
    changes(runs)
}

fn start(head: &Head) -> Result<Renderer> {
    Ok(Renderer::new(SAMPLE_RATE, head.clone(), &Settings::default(), Mode::Live)?)
}

/// The milliseconds that `work` takes by the clock, and its result.
fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (1e3 * start.elapsed().as_secs_f64(), result)
}

/// Plays as a host does until the renderer has the tables for `near_field`.
fn switch(renderer: &mut Renderer, near_field: NearField) {
    let (mut settings, before) = (Settings::default(), renderer.grid());
    settings.near_field = near_field;
    renderer.set(&settings);
    while renderer.grid().is_same(&before) {
        renderer.process(&mut [0.0; 192], &mut [0.0; 192]);
        std::thread::sleep(Duration::from_micros(100));
    }
}

fn changes(runs: u32) -> Result<()> {
    let head: Head = dense_set(2700)?.into();
    let mut renderer = start(&head)?;
    let mut times: [Vec<f64>; 4] = Default::default();
    for run in 0..runs {
        let [further, back, again, dropped] = &mut times;
        let (time, other) = timed(|| start(&head));
        further.push(time);
        let other = other?;

        // Going back is timed while the pool is busy with another instance's new head.
        switch(&mut renderer, NearField::Off);
        other.remote().set_head(dense_set(2701 + run as usize)?.into());
        std::thread::sleep(Duration::from_millis(10 + 97 * u64::from(run)));
        back.push(timed(|| switch(&mut renderer, NearField::Auto)).0);
        dropped.push(timed(|| drop(other)).0);

        drop(renderer);
        std::thread::sleep(Duration::from_millis(300));
        let (time, started) = timed(|| start(&head));
        again.push(time);
        renderer = started?;
    }
    println!("\n| With 2,700 directions, by the clock | Median | Slowest |\n|---|---|---|");
    let names = [
        "A further instance",
        "Going back from Off to Auto",
        "Activating again",
        "Dropping a renderer in mid-preparation",
    ];
    for (name, mut times) in names.into_iter().zip(times) {
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
        println!("| {name} | {median:.2} ms | {slowest:.2} ms |");
    }
    Ok(())
}
