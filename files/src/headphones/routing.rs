//! The commands that say where filters apply, and those that move sound between channels.

use super::words::{value, words};
use anyhow::{Context, Result, bail, ensure};
use tragus_dsp::Ears;

pub const NEITHER: Ears<bool> = Ears::new(false, false);
pub const BOTH: Ears<bool> = Ears::new(true, true);
/// Equalizer APO's names for the channels that headphones lack.
const SURROUND: [&str; 8] = ["c", "lfe", "sub", "rl", "rr", "rc", "sl", "sr"];

fn ear_of(channel: &str) -> Ears<bool> {
    Ears::new(["l", "1"], ["r", "2"]).map(|names| names.contains(&channel))
}

/// The ears that a `Channel` line selects.
pub fn channels(text: &str) -> Result<Ears<bool>> {
    let names: Vec<&str> =
        text.split([' ', '\t', '\u{a0}', ',', ';']).filter(|name| !name.is_empty()).collect();
    ensure!(!names.is_empty(), "it names no channel");
    names.into_iter().try_fold(NEITHER, |ears, name| {
        let named = if name == "all" { BOTH } else { ear_of(name) };
        let is_other = SURROUND.contains(&name) || name.parse().is_ok_and(|number: u8| number > 2);
        ensure!(
            named != NEITHER || is_other,
            "\"{name:.30}\" is not a channel; the ears are L, R or all"
        );
        Ok(ears.zip(named).map(|(before, now)| before || now))
    })
}

/// Whether what follows a `Stage` line is played, rather than recorded.
pub fn is_playback(text: &str) -> Result<bool> {
    let stages: Vec<&str> = text.split_whitespace().collect();
    ensure!(
        stages.iter().all(|stage| ["pre-mix", "post-mix", "capture"].contains(stage)),
        "the stages are pre-mix, post-mix and capture"
    );
    let [is_before, is_after] = ["pre-mix", "post-mix"].map(|stage| stages.contains(&stage));
    ensure!(!(is_before && is_after), "the filters would apply twice; name one stage");
    Ok(is_before || is_after)
}

/// Whether a `Delay` line delays at all.
pub fn is_delayed(text: &str) -> Result<bool> {
    match words(text)[..] {
        [length] | [length, "ms" | "samples"] => Ok(value(length)? != 0.0),
        _ => bail!("the delay is not a number of ms or samples"),
    }
}

/// The decibels by which a `Copy` line, such as `L=0.5*L R=R`, changes each ear. It may do no more
/// to them than that.
pub fn copy_gains_db(text: &str) -> Result<Ears<f64>> {
    let mut gains = Ears::new(1.0, 1.0);
    for assignment in text.split_whitespace() {
        let (target, sum) = assignment.split_once('=').context("each copy needs an = sign")?;
        let ear = ear_of(target);
        if ear == NEITHER {
            continue;
        }
        let mut gain = 0.0;
        for term in sum.split('+') {
            let (factor, source) = match term.split_once('*') {
                Some(product) => product,
                None if term == "0" || term.contains('.') => (term, ""),
                None => ("1", term),
            };
            let factor = match factor.strip_suffix("db") {
                Some(level) => 10_f64.powf(value(level)? / 20.0),
                None => value(factor)?,
            };
            ensure!(
                factor == 0.0 || ear_of(source) == ear,
                "a correction cannot feed an ear from another channel"
            );
            gain += factor;
        }
        ensure!(gain > 0.0, "a correction cannot mute or invert an ear");
        gains = gains.zip(ear).map(|(before, is_meant)| if is_meant { gain } else { before });
    }
    Ok(gains.map(|gain| 20.0 * gain.log10()))
}
