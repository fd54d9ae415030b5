//! The work on which the first release's renderer and today's are compared.

use anyhow::Result;
use cpu_time::ProcessTime;
use std::hint::black_box;
use tragus_dsp::measures::Bands;
use tragus_dsp::{Head, Input, Mode, Position, Renderer, Settings};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 128;

/// The nanoseconds a sample for a moving source with the room on: the least of some whole orbits.
pub fn print_room_cost() -> Result<()> {
    let (mut settings, mut random) = (Settings::default(), fastrand::Rng::with_seed(1));
    settings.room = 0.5;
    let mut renderer = Renderer::new(RATE, Head::Kemar, &settings, Mode::Live)?;
    let noise: Vec<f32> = (0..4 * RATE as usize).map(|_| random.f32() - 0.5).collect();
    let orbit = |_: usize| {
        let start = ProcessTime::now();
        for (index, &input) in noise.as_chunks::<BLOCK>().0.iter().enumerate() {
            let (mut left, mut right) = (input, input);
            settings.position = Position::new(90.0 * (index * BLOCK) as f64 / RATE, 5.0, 0.5);
            renderer.set(&settings);
            renderer.process(&mut left, &mut right);
            black_box((&left, &right));
        }
        1e9 * start.elapsed().as_secs_f64() / noise.len() as f64
    };
    println!("{}", (0..10).map(orbit).fold(f64::INFINITY, f64::min));
    Ok(())
}

/// A line for each of many random projects: its amount of room, and then both ears' band levels.
pub fn print_band_levels() -> Result<()> {
    const PROJECTS: u64 = 500;
    const SAMPLES: usize = 1 << 16;
    let bands = Bands::new(200.0, 16_000.0, RATE, SAMPLES);
    let mut renderer = Renderer::new(RATE, Head::Kemar, &Settings::default(), Mode::Offline)?;
    for settings in (0..PROJECTS).map(project) {
        let (mut left, mut right) = (vec![0.0; SAMPLES], vec![0.0; SAMPLES]);
        (left[0], right[0]) = (1.0, 1.0);
        renderer.set(&settings);
        renderer.reset();
        renderer.process(&mut left, &mut right);
        let levels = [bands.levels(&left), bands.levels(&right)].concat();
        let texts: Vec<String> = levels.iter().map(|level| format!("{level:.3}")).collect();
        println!("{} {}", settings.room, texts.join(" "));
    }
    Ok(())
}

/// Two in three have a room, and one in four is a stereo pair. The boost limit, which has been
/// corrected since, never acts.
fn project(seed: u64) -> Settings {
    let (mut settings, mut random) = (Settings::default(), fastrand::Rng::with_seed(seed));
    let (azimuth, elevation) = (360.0 * random.f64(), 100.0 * random.f64() - 40.0);
    settings.position = Position::new(azimuth, elevation, 0.15 * 300_f64.powf(random.f64()));
    settings.boost_limit_db = *Settings::BOOST_LIMIT_DB.end();
    settings.room = if seed.is_multiple_of(3) { 0.0 } else { 0.2 + 0.8 * random.f64() };
    settings.room_size = 2.5 * 10_f64.powf(random.f64());
    settings.decay = 0.1 * 30_f64.powf(random.f64());
    (settings.damping, settings.doppler) = (random.f64(), random.bool());
    if seed.is_multiple_of(4) {
        (settings.input, settings.width) = (Input::Stereo, 180.0 * random.f64());
    }
    settings
}
