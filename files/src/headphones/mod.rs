//! Headphone corrections in Equalizer APO's configuration format, which AutoEq, Peace and Room EQ
//! Wizard (REW) write.

mod correction;
mod filter;
mod graphic;
mod interpreter;
mod line;
mod rew;
mod routing;
mod statement;
mod version_1;
mod words;

use anyhow::{Context, Result, ensure};
pub use correction::Correction;
use correction::USUAL_RATE;
use interpreter::Interpreter;
use line::ConfigLine;
pub use version_1::parse_version_1;

/// No real correction adds more than this many decibels anywhere.
const LOUDEST_DB: f64 = 30.0;
/// AutoEq's files have under 2 kB, and a curve with a point for each hertz has 300 kB.
const MAX_BYTES: usize = 1_000_000;
/// A curve that the filters miss by more than this gets a warning.
const NOTABLE_ERROR_DB: f64 = 0.5;
/// The loudest level is looked for in these steps, over the ten octaves of hearing.
const STEPS_PER_OCTAVE: i32 = 24;
const LOWEST_HZ: f64 = 20.0;

/// Parses a file's text. A line that would change the sound and cannot be honoured is an error.
pub fn parse(text: &str) -> Result<Correction> {
    ensure!(
        text.len() <= MAX_BYTES,
        "it is over {} MB, the limit for a headphone correction",
        MAX_BYTES / 1_000_000
    );
    let mut interpreter = Interpreter::default();
    for (number, text) in (1..).zip(text.lines()) {
        let text = text.split('#').next().unwrap_or_default();
        let text = text.trim_matches(|c: char| c.is_whitespace() || "\"\u{200b}".contains(c));
        let line = ConfigLine { number, text };
        if !text.is_empty() {
            interpreter.read(line).with_context(|| line.to_string())?;
        }
    }
    let Correction { headphones, mut warnings } = interpreter.finish()?;

    let octaves = |step: i32| f64::from(step) / f64::from(STEPS_PER_OCTAVE);
    let ten_octaves = (0..10 * STEPS_PER_OCTAVE).map(|step| LOWEST_HZ * octaves(step).exp2());
    let loudest =
        ten_octaves.flat_map(|hz| headphones.response_db(hz, USUAL_RATE)).fold(f64::MIN, f64::max);
    ensure!(
        loudest <= LOUDEST_DB,
        "the filters add up to {loudest:.0} dB, which is over the limit of {LOUDEST_DB} dB"
    );
    let error_db = headphones.curve_error_db(USUAL_RATE);
    if error_db > NOTABLE_ERROR_DB {
        warnings.push(format!(
            "the GraphicEQ curve bends too sharply to be played exactly, and is missed by up to {error_db:.1} dB"
        ));
    }
    Ok(Correction { headphones, warnings })
}
