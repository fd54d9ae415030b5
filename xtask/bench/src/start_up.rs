//! The time that an instance takes to start.

use crate::contender::SAMPLE_RATE;
use anyhow::Result;
use std::time::Instant;
use tragus_dsp::{Head, Mode, Renderer, Settings};

pub fn report(runs: u32) -> Result<()> {
    println!("\n| Start-up | First instance | Each further one |\n|---|---|---|");
    for (head, sample_rate) in
        [(Head::Kemar, SAMPLE_RATE), (Head::Kemar, 192_000.0), (Head::Sphere, SAMPLE_RATE)]
    {
        let mut fastest = [f64::INFINITY; 2];
        for _ in 0..runs.min(3) {
            let mut held = Vec::new();
            for fastest in &mut fastest {
                let start = Instant::now();
                held.push(Renderer::new(
                    sample_rate,
                    head.clone(),
                    &Settings::default(),
                    Mode::Live,
                )?);
                *fastest = fastest.min(1e3 * start.elapsed().as_secs_f64());
            }
        }
        println!(
            "| {} at {sample_rate} Hz | {:.0} ms | {:.2} ms |",
            head.name(),
            fastest[0],
            fastest[1]
        );
    }
    Ok(())
}
