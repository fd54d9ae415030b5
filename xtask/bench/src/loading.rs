//! The time and memory that loading a SOFA file takes.

use crate::contender::SAMPLE_RATE;
use crate::memory;
use anyhow::Result;
use std::ops::ControlFlow;
use std::time::Instant;
use tragus_dsp::{
    Direction, Head, HrtfSet, Measurement, Mode, NearField, Position, Renderer, Settings,
};
use tragus_sofa::write::{Description, impulse_responses};

/// KEMAR's responses, 256 samples long, at `count` directions. Noise makes each one its own.
fn dense_set(count: usize) -> Result<HrtfSet> {
    let (kemar, mut random) = (Head::Kemar.set(), fastrand::Rng::with_seed(1));
    let known: Vec<[f64; 3]> =
        kemar.measurements().iter().map(|m| m.position.direction().to_cartesian()).collect();
    let measurements = Direction::spiral(count).map(|direction| {
        let xyz = direction.to_cartesian();
        let closeness =
            |index: usize| (0..3).map(|axis| known[index][axis] * xyz[axis]).sum::<f64>();
        let nearest = (0..known.len()).max_by(|&a, &b| closeness(a).total_cmp(&closeness(b)));
        let source = &kemar.measurements()[nearest.unwrap_or(0)];
        let responses = source
            .responses
            .as_ref()
            .map(|ear| ear[..256].iter().map(|s| s * (1.0 + 0.02 * random.f32())).collect());
        Measurement { position: Position::along(direction, 1.4), responses, delays: source.delays }
    });
    Ok(HrtfSet::new("dense", kemar.sample_rate(), measurements.collect())?)
}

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
