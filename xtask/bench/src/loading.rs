//! The time and memory that loading a SOFA file takes.

use crate::contender::SAMPLE_RATE;
use crate::dense::dense_set;
use crate::memory;
use anyhow::Result;
use std::ops::ControlFlow;
use std::time::Instant;
use tragus_dsp::{Mode, NearField, Renderer, Settings};
use tragus_sofa::write::{Description, impulse_responses};

pub fn report() -> Result<()> {
    println!(
        "\n| Directions | Near field | File to first sample | For each 1000 | Peak memory | For each 1000 |"
    );
    println!("|---|---|---|---|---|---|");
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("dense.sofa");
    for count in [800, 2700, 8000, 27_000] {
        let description =
            Description { attributes: &Default::default(), history: "", head_radius: 0.09 };
        std::fs::write(&path, impulse_responses(&dense_set(count)?, &description)?)?;
        for near_field in [NearField::Sphere, NearField::Auto] {
            let mut settings = Settings::default();
            settings.near_field = near_field;
            let (start, held) = (Instant::now(), memory::start_watching());
            let (head, _) = tragus_files::heads::load(&path, |_| ControlFlow::Continue(()))?;
            let renderer = Renderer::new(SAMPLE_RATE, head, &settings, Mode::Live)?;
            let (seconds, megabytes) =
                (start.elapsed().as_secs_f64(), (memory::peak() - held) as f64 / 1e6);
            drop(renderer);
            let thousands = count as f64 / 1000.0;
            println!(
                "| {count} | {near_field:?} | {seconds:.2} s | {:.2} s | {megabytes:.0} MB | {:.1} MB |",
                seconds / thousands,
                megabytes / thousands
            );
        }
    }
    Ok(())
}
