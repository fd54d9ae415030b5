//! `Filter` lines.

use super::correction::USUAL_RATE;
use super::words::value;
use anyhow::{Context, Result, bail, ensure};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2, TAU};
use tragus_dsp::{Band, Shape};

/// The slope of a shelf and the Q of a notch that have none written, as in REW and Equalizer APO.
const USUAL_SLOPE: f64 = 0.9;
const USUAL_NOTCH_Q: f64 = 30.0;
/// The decibels an octave for which the cookbook's slope is 1.
const FULL_SLOPE_DB: f64 = 12.0;

#[derive(Clone, Copy, PartialEq)]
enum FilterKind {
    Plain(Shape),
    /// `LS` and `HS`. With a slope, their frequency is the corner where the shelf begins.
    CornerShelf(Shape),
    LinkwitzTransform,
}

/// What a line gives after the kind of its filter.
#[derive(Default)]
struct FilterParameters {
    hz: Option<f64>,
    gain_db: Option<f64>,
    q: Option<f64>,
    octaves: Option<f64>,
    slope: Option<f64>,
    /// Where a Linkwitz transform puts its poles.
    pole_hz: Option<f64>,
    pole_q: Option<f64>,
}

/// The bands that the `words` after a filter's number stand for. There are none if it is switched
/// off or has no effect.
pub fn bands(words: &[&str]) -> Result<Vec<Band>> {
    let (kind, rest) = match words {
        [] | ["off" | "none", ..] | ["on"] | ["on", "none", ..] => return Ok(Vec::new()),
        ["on", rest @ ..] => kind(rest)?,
        _ => bail!("ON or OFF and the kind of filter must come first"),
    };
    // REW names some kinds with a Q of their own, as in "LS Q Fc 105 Hz".
    let rest = if let ["q", "fc", ..] = rest { &rest[1..] } else { rest };
    let values = FilterParameters::parse(rest)?;
    let hz = values.hz.context("Fc is missing")?;
    let mut bands = match kind {
        FilterKind::Plain(shape) => vec![values.band(shape, hz)?],
        FilterKind::CornerShelf(shape) => {
            let mut band = values.band(shape, hz)?;
            let to_middle =
                values.slope.map_or(1.0, |slope| 10_f64.powf(band.gain_db.abs() / 80.0 / slope));
            band.hz *= if shape == Shape::LowShelf { to_middle } else { to_middle.recip() };
            vec![band]
        }
        FilterKind::LinkwitzTransform => values.linkwitz_transform(hz)?,
    };
    bands.retain(|band| !has_gain(band.shape) || band.gain_db != 0.0);
    Ok(bands)
}

/// Whether `words` begin with a kind of filter that has a gain.
pub fn takes_gain(words: &[&str]) -> bool {
    matches!(kind(words), Ok((FilterKind::Plain(shape) | FilterKind::CornerShelf(shape), _)) if has_gain(shape))
}

fn has_gain(shape: Shape) -> bool {
    matches!(shape, Shape::Peak | Shape::LowShelf | Shape::HighShelf)
}

/// The kind that `words` begin with, and the words after it.
fn kind<'a>(words: &'a [&'a str]) -> Result<(FilterKind, &'a [&'a str])> {
    use {FilterKind::*, Shape::*};
    Ok(match words {
        ["pk" | "peq" | "pa" | "peak" | "peaking" | "bell" | "modal", rest @ ..] => {
            (Plain(Peak), rest)
        }
        ["ls", rest @ ..] => (CornerShelf(LowShelf), rest),
        ["hs", rest @ ..] => (CornerShelf(HighShelf), rest),
        ["lsc" | "lsq" | "lowshelf", rest @ ..] | ["low", "shelf", rest @ ..] => {
            (Plain(LowShelf), rest)
        }
        ["hsc" | "hsq" | "highshelf", rest @ ..] | ["high", "shelf", rest @ ..] => {
            (Plain(HighShelf), rest)
        }
        ["lp", "1", rest @ ..] => (Plain(FirstOrderLowPass), rest),
        ["hp", "1", rest @ ..] => (Plain(FirstOrderHighPass), rest),
        ["lp" | "lpq" | "lowpass", rest @ ..] | ["low", "pass", rest @ ..] => {
            (Plain(LowPass), rest)
        }
        ["hp" | "hpq" | "highpass", rest @ ..] | ["high", "pass", rest @ ..] => {
            (Plain(HighPass), rest)
        }
        ["bp" | "bandpass", rest @ ..] | ["band", "pass", rest @ ..] => (Plain(BandPass), rest),
        ["no" | "notch", rest @ ..] => (Plain(Notch), rest),
        ["ap" | "allpass", rest @ ..] | ["all", "pass", rest @ ..] => (Plain(AllPass), rest),
        ["l", "-", "t", rest @ ..] => (LinkwitzTransform, rest),
        ["iir", ..] => {
            bail!("an IIR filter's coefficients hold for one sample rate, which is not given")
        }
        _ => bail!(
            "{:.30} is not a kind of filter that Tragus has",
            words.first().unwrap_or(&"").to_uppercase()
        ),
    })
}

impl FilterParameters {
    fn parse(words: &[&str]) -> Result<Self> {
        let (mut values, mut rest) = (Self::default(), words);
        while let [first, after @ ..] = rest {
            let (slot, found);
            (slot, found, rest) = match (*first, after) {
                ("fc" | "fp", [_, ..]) => {
                    let (hz, rest) = frequency(after, words)?;
                    (if *first == "fc" { &mut values.hz } else { &mut values.pole_hz }, hz, rest)
                }
                ("gain", [word, "db", rest @ ..] | [word, rest @ ..]) => {
                    (&mut values.gain_db, value(word)?, rest)
                }
                ("q", [word, rest @ ..]) => (&mut values.q, value(word)?, rest),
                ("qp", [word, rest @ ..]) => (&mut values.pole_q, value(word)?, rest),
                ("bw", ["oct", word, rest @ ..] | [word, "oct", rest @ ..]) => {
                    (&mut values.octaves, value(word)?, rest)
                }
                // REW's manual gives the DSP1124P's bandwidth as Fc √2 BW/60.
                ("bw", ["/", "60", word, rest @ ..]) => {
                    (&mut values.q, 60.0 / SQRT_2 / value(word)?, rest)
                }
                (word, ["db", "/", "oct", rest @ ..] | ["db", rest @ ..]) => {
                    (&mut values.slope, value(word)? / FULL_SLOPE_DB, rest)
                }
                // REW notes a modal filter's decay time, and the DSP1124P's own name for Fc.
                ("t", ["60", ..]) if values.q.is_some() => break,
                ("(", _) if let Some(end) = after.iter().position(|&word| word == ")") => {
                    rest = &after[end + 1..];
                    continue;
                }
                (word, _) => bail!("\"{word:.30}\" is not understood"),
            };
            ensure!(slot.replace(found).is_none(), "a value is given twice");
        }
        Ok(values)
    }

    fn band(&self, shape: Shape, hz: f64) -> Result<Band> {
        let is_shelf = matches!(shape, Shape::LowShelf | Shape::HighShelf);
        ensure!(is_shelf || self.slope.is_none(), "only a shelf has a slope");
        let gain_db = if has_gain(shape) { self.gain_db.context("Gain is missing")? } else { 0.0 };
        // These two formulas are those of Bristow-Johnson's cookbook.
        let (amplitude, omega) = (10_f64.powf(gain_db / 40.0), TAU * hz / USUAL_RATE);
        let of_octaves = |octaves: f64| 0.5 / (0.5 * LN_2 * octaves * omega / omega.sin()).sinh();
        let of_slope =
            |slope: f64| ((amplitude + amplitude.recip()) * (slope.recip() - 1.0) + 2.0).powf(-0.5);
        let usual = match shape {
            Shape::Peak | Shape::AllPass => None,
            Shape::Notch => Some(USUAL_NOTCH_Q),
            _ if is_shelf => Some(of_slope(USUAL_SLOPE)),
            _ => Some(FRAC_1_SQRT_2),
        };
        // Equalizer APO lets the widths overrule each other in this order, and takes Q 0 for none.
        let written = self.slope.map(of_slope).or(self.octaves.map(of_octaves));
        let q = written.or(self.q.filter(|&q| q != 0.0)).or(usual).or(self.q);
        Ok(Band { shape, hz, gain_db, q: q.context("Q is missing")? })
    }

    /// Zeros at Fc and Q, and poles at Fp and Qp. A shelf puts both at their frequencies with the
    /// zeros' Q, and a peak then trades its poles for ones with Qp.
    fn linkwitz_transform(&self, hz: f64) -> Result<Vec<Band>> {
        let (Some(q), Some(pole_hz), Some(pole_q)) = (self.q, self.pole_hz, self.pole_q) else {
            bail!("a Linkwitz transform needs Q, Fp and Qp");
        };
        let (middle, shelf_db) = ((hz * pole_hz).sqrt(), 40.0 * (hz / pole_hz).log10());
        let peak_db = 20.0 * (pole_q / q).log10();
        Ok(vec![
            Band { shape: Shape::LowShelf, hz: middle, gain_db: shelf_db, q },
            Band { shape: Shape::Peak, hz: pole_hz, gain_db: peak_db, q: (q * pole_q).sqrt() },
        ])
    }
}

/// The frequency that `words` begin with, and the words after it.
///
/// REW groups thousands as the computer's language does: 1,250 or 1.250 or 1 250 or 1'250.
fn frequency<'a>(words: &'a [&'a str], line: &[&str]) -> Result<(f64, &'a [&'a str])> {
    let is_group = |text: &str| text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    let begins_with_group = |text: &str| text.split([',', '.']).next().is_some_and(is_group);
    let (written, rest) = match words {
        [thousands, units, rest @ ..] if begins_with_group(units) => {
            (format!("{thousands}{units}"), rest)
        }
        _ => (words[0].to_owned(), &words[1..]),
    };
    if let ["khz" | "k", rest @ ..] = rest {
        return Ok((1000.0 * value(&written)?, rest));
    }
    let rest = rest.strip_prefix(&["hz"]).unwrap_or(rest);
    let hz = match written.split_once([',', '.']) {
        // With both marks, the first one groups.
        Some((thousands, units)) if written.contains(',') && written.contains('.') => {
            ensure!(begins_with_group(units), "\"{written:.30}\" is not a frequency");
            value(&format!("{thousands}{units}"))?
        }
        // No filter sits at 1.25 Hz or at 25 kHz. One may sit at 12 Hz or at 12 kHz, and then the
        // line's other numbers show which mark is the decimal one.
        Some((thousands, units)) if is_group(units) && (1.0..25.0).contains(&value(&written)?) => {
            let mark = if written.contains(',') { ',' } else { '.' };
            let uses = |mark: char| line.iter().filter(|word| word.contains(mark)).count();
            let is_grouping = uses(mark) == 1 && (mark == ',' || uses(',') > 0);
            ensure!(
                is_grouping || value(thousands)? < 10.0,
                "\"{written}\" could be hertz or kilohertz; write it without a thousands separator"
            );
            value(&format!("{thousands}{units}"))?
        }
        _ => value(&written)?,
    };
    Ok((hz, rest))
}
