//! Prints the CPU seconds of one piece of work in a fresh process.
//!
//! The benchmark builds it twice, on today's `tragus-dsp` and on the first release's. So it uses only
//! what that release had.

mod dense;

use anyhow::{Result, bail};
use cpu_time::ProcessTime;
use tragus_dsp::{Head, Mode, Renderer, Settings};

fn main() -> Result<()> {
    let head = match std::env::args().nth(1).as_deref() {
        Some("kemar") => Head::Kemar,
        Some("sphere") => Head::Sphere,
        Some("dense") => dense::dense_set(2700)?.into(),
        _ => bail!("name the work: kemar, sphere or dense"),
    };
    let start = ProcessTime::now();
    let _renderer = Renderer::new(48_000.0, head, &Settings::default(), Mode::Live)?;
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}
