//! The reading of corrections that version 1 of the plugin's state was saved with.
//!
//! A project stores its correction as text, so this reading decides how such projects sound. It
//! keeps its mistakes for that reason, and shares no rule with the present one.

use crate::quantity::{number, split_unit};
use anyhow::{Context, Result, bail, ensure};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};
use tragus_dsp::{Band, Ears, Headphones, Shape};

/// The rate for which such files are made, and at which a width in octaves becomes a Q.
const USUAL_RATE: f64 = 48_000.0;
/// No real correction adds more than this many decibels anywhere.
const LOUDEST_DB: f64 = 30.0;
/// Equalizer APO's commands that change the sound in ways that these filters cannot.
const UNSUPPORTED: [&str; 14] = [
    "graphiceq",
    "include",
    "convolution",
    "copy",
    "delay",
    "vstplugin",
    "loudnesscorrection",
    "eval",
    "if",
    "elseif",
    "else",
    "endif",
    "stage",
    "multiconvolution",
];
/// How the lines begin that Room EQ Wizard writes above its filters.
const PREAMBLE: [&str; 6] =
    ["filter settings file", "room eq", "dated:", "notes:", "equaliser:", "equalizer:"];

/// Reads the text of a correction that a project of state version 1 holds.
pub fn parse_version_1(text: &str) -> Result<Headphones> {
    let (mut headphones, mut ears, mut commands) =
        (Headphones::default(), Ears::new(true, true), 0);
    for (number, line) in (1..).zip(text.lines()) {
        let written = line
            .split('#')
            .next()
            .unwrap_or_default()
            .trim_matches(|c: char| c.is_whitespace() || "\"\u{200b}".contains(c));
        let line = written.to_lowercase();
        let (command, rest) =
            line.split_at(line.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(line.len()));
        let place =
            || format!("line {number} (\"{}\")", written.chars().take(70).collect::<String>());
        let outcome = match command {
            _ if line.is_empty() || PREAMBLE.iter().any(|start| line.starts_with(start)) => {
                continue;
            }
            "preamp" => preamp(rest).and_then(|gain_db| Ok(headphones.add_gain(gain_db, ears)?)),
            "filter" => filter(rest)
                .and_then(|band| Ok(band.map_or(Ok(()), |band| headphones.add_band(band, ears))?)),
            "channel" => channels(rest).map(|chosen| ears = chosen),
            _ if UNSUPPORTED.contains(&command) && rest.trim_start().starts_with(':') => {
                Err(anyhow::anyhow!(
                    "Tragus takes only Preamp, Filter and Channel lines; AutoEq's ParametricEQ.txt has those"
                ))
            }
            _ if words(&line).contains(&"fc") => {
                Err(anyhow::anyhow!("a filter's line must begin with Filter"))
            }
            _ => continue,
        };
        outcome.with_context(place)?;
        commands += 1;
    }
    ensure!(commands > 0, "there is no Preamp or Filter line");
    let levels = (0..240).flat_map(|step| {
        headphones.response_db(20.0 * (f64::from(step) / 24.0).exp2(), USUAL_RATE)
    });
    let loudest = levels.fold(f64::MIN, f64::max);
    ensure!(
        loudest <= LOUDEST_DB,
        "the filters add up to {loudest:.0} dB, which is over the limit of {LOUDEST_DB} dB"
    );
    Ok(headphones)
}

/// The words of a line, with each number apart from its unit.
fn words(text: &str) -> Vec<&str> {
    let parts = text
        .split(|c: char| c.is_whitespace() || ":=;".contains(c))
        .map(|word| word.trim_end_matches(','));
    parts.map(split_unit).flat_map(<[&str; 2]>::from).filter(|word| !word.is_empty()).collect()
}

fn preamp(text: &str) -> Result<f64> {
    match words(text)[..] {
        [gain] | [gain, "db"] => number(gain),
        _ => None,
    }
    .context("the gain is not a number of decibels")
}

fn channels(text: &str) -> Result<Ears<bool>> {
    let names = words(text);
    ensure!(
        !names.is_empty() && names.iter().all(|name| ["l", "r", "1", "2", "all"].contains(name)),
        "the channels must be L, R or all"
    );
    Ok(Ears::new(["l", "1", "all"], ["r", "2", "all"])
        .map(|own| names.iter().any(|name| own.contains(name))))
}

/// The band that the rest of a filter's line gives, unless it is switched off.
fn filter(text: &str) -> Result<Option<Band>> {
    let words = words(text.trim_start_matches(|c: char| c.is_whitespace() || c.is_ascii_digit()));
    let (kind, mut rest) = match words[..] {
        ["off", ..] | ["on", "none", ..] => return Ok(None),
        ["on", kind, ref rest @ ..] => (kind, rest),
        _ => bail!("ON or OFF and the kind of filter must come first"),
    };
    let (shape, usual_q) = match kind {
        "pk" | "peq" | "peak" | "peaking" | "bell" | "modal" => (Shape::Peak, None),
        "ls" | "lsc" | "lsq" | "lowshelf" => (Shape::LowShelf, None),
        "hs" | "hsc" | "hsq" | "highshelf" => (Shape::HighShelf, None),
        "lp" | "lpq" | "lowpass" => (Shape::LowPass, Some(FRAC_1_SQRT_2)),
        "hp" | "hpq" | "highpass" => (Shape::HighPass, Some(FRAC_1_SQRT_2)),
        "bp" | "bandpass" => (Shape::BandPass, Some(FRAC_1_SQRT_2)),
        "no" | "notch" => (Shape::Notch, Some(30.0)),
        "ap" | "allpass" => (Shape::AllPass, None),
        _ => bail!("{} is not a kind of filter that Tragus has", kind.to_uppercase()),
    };
    let [mut hz, mut gain_db, mut q, mut octaves, mut slope] = [None; 5];
    let value = |text: &str| number(text).with_context(|| format!("\"{text}\" is not a number"));
    while !rest.is_empty() {
        let (slot, found);
        (slot, found, rest) = match rest {
            ["fc", text, "khz" | "k", rest @ ..] => (&mut hz, 1000.0 * value(text)?, rest),
            ["fc", text, "hz", rest @ ..] | ["fc", text, rest @ ..] => {
                (&mut hz, frequency(text)?, rest)
            }
            ["gain", text, "db", rest @ ..] | ["gain", text, rest @ ..] => {
                (&mut gain_db, value(text)?, rest)
            }
            ["q", text, rest @ ..] => (&mut q, value(text)?, rest),
            ["bw", "oct", text, rest @ ..] | ["bw", text, "oct", rest @ ..] => {
                (&mut octaves, value(text)?, rest)
            }
            [text, "db", rest @ ..] => (&mut slope, value(text)? / 12.0, rest),
            // Room EQ Wizard notes a modal filter's decay time.
            ["t60", ..] if q.is_some() => break,
            [word, ..] => bail!("\"{word}\" is not understood"),
            [] => break,
        };
        ensure!(slot.replace(found).is_none(), "a value is given twice");
    }
    let mut hz = hz.context("Fc is missing")?;
    let is_shelf = matches!(shape, Shape::LowShelf | Shape::HighShelf);
    let gain_db =
        if is_shelf || shape == Shape::Peak { gain_db.context("Gain is missing")? } else { 0.0 };
    ensure!(
        [q, octaves, slope].iter().flatten().count() <= 1 && (is_shelf || slope.is_none()),
        "it needs one of Q, BW Oct or a shelf's slope"
    );
    if let Some(slope) = slope.filter(|_| kind.len() == 2) {
        // With a slope, LS and HS give the corner where the shelf begins, and not its middle.
        let factor = 10_f64.powf(gain_db.abs() / 80.0 / slope);
        hz *= if shape == Shape::LowShelf { factor } else { factor.recip() };
    }
    let (amplitude, omega) = (10_f64.powf(gain_db / 40.0), TAU * hz / USUAL_RATE);
    let of_octaves =
        octaves.map(|octaves| 0.5 / (0.5 * LN_2 * octaves * omega / omega.sin()).sinh());
    let of_slope = is_shelf.then(|| {
        ((amplitude + amplitude.recip()) * (slope.unwrap_or(0.9).recip() - 1.0) + 2.0)
            .sqrt()
            .recip()
    });
    Ok(Some(Band {
        shape,
        hz,
        gain_db,
        q: q.or(of_octaves).or(of_slope).or(usual_q).context("Q is missing")?,
    }))
}

/// Room EQ Wizard groups thousands, as in 1,250 or 1.250, and no filter sits at 1.25 Hz.
fn frequency(text: &str) -> Result<f64> {
    let hz = number(text).with_context(|| format!("\"{text}\" is not a frequency"))?;
    let is_grouped =
        hz < 25.0 && text.split_once([',', '.']).is_some_and(|(_, rest)| rest.len() == 3);
    ensure!(
        !is_grouped || hz < 10.0,
        "\"{text}\" could be hertz or kilohertz; write it without a thousands separator"
    );
    Ok(if is_grouped { (1000.0 * hz).round() } else { hz })
}
