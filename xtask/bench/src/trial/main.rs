//! Does one piece of work in a fresh process, and prints what it cost or how it sounded.
//!
//! The benchmark builds it twice, on today's `tragus-dsp` and on the first release's. So it uses only
//! what that release had.

mod dense;
mod projects;

use anyhow::{Result, bail};
use cpu_time::ProcessTime;
use tragus_dsp::{Head, Mode, Renderer, Settings};

fn main() -> Result<()> {
    let head = match std::env::args().nth(1).as_deref() {
        Some("kemar") => Head::Kemar,
        Some("sphere") => Head::Sphere,
        Some("dense") => dense::dense_set(2700)?.into(),
        Some("room") => return projects::print_room_cost(),
        Some("projects") => return projects::print_band_levels(),
        _ => bail!("name the work: kemar, sphere, dense, room or projects"),
    };
    let start = ProcessTime::now();
    let _renderer = Renderer::new(48_000.0, head, &Settings::default(), Mode::Live)?;
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}
