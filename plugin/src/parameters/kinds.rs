//! The kinds of parameter: their scales, how they read, and what may be typed into them.

use nice_plug::prelude::*;
use std::ops::RangeInclusive;
use std::sync::Arc;
use tragus_dsp::{Choice, Settings};
use tragus_files::quantity::Quantity;

/// One of the renderer's choices, as the framework wants it.
#[derive(Clone, Copy, PartialEq)]
pub struct ChoiceParameter<T>(pub T);

impl<T: Choice> Enum for ChoiceParameter<T> {
    fn variants() -> &'static [&'static str] {
        T::LABELS
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(T::IDS)
    }

    fn to_index(self) -> usize {
        self.0.index()
    }

    fn from_index(index: usize) -> Self {
        Self(T::ALL.get(index).copied().unwrap_or_default())
    }
}

pub fn choice<T: Choice>(name: &str) -> EnumParam<ChoiceParameter<T>> {
    EnumParam::new(name, ChoiceParameter(T::default()))
}

fn linear(
    name: &str,
    default: f64,
    range: RangeInclusive<f64>,
    show: fn(f32) -> String,
    parse: fn(&str) -> Option<f64>,
) -> FloatParam {
    let range = FloatRange::Linear { min: *range.start() as f32, max: *range.end() as f32 };
    FloatParam::new(name, default as f32, range)
        .with_value_to_string(Arc::new(show))
        .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as f32)))
}

/// A parameter's value without the dust of its trip through a host's range of 0 to 1, so that a
/// round number sounds exactly as it does on the command line.
pub fn rounded(parameter: &FloatParam) -> f64 {
    (f64::from(parameter.value()) * 1e3).round() / 1e3
}

/// One decimal, and no minus before zero.
fn tenths(value: f32) -> String {
    format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0)
}

pub fn angle(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    linear(name, default, range, tenths, |text| Quantity::Angle.parse(text, 1.0)).with_unit("°")
}

/// Takes any number of degrees, and `30 R` or `30 left` as well.
pub fn azimuth(name: &str, default: f64) -> FloatParam {
    let parse = |text: &str| {
        let text = text.to_lowercase();
        let side = |names: [&str; 2]| {
            names.iter().find_map(|name| text.strip_suffix(name).or(text.strip_prefix(name)))
        };
        let degrees = match side(["right", "r"]) {
            Some(rest) => -Quantity::Angle.parse(rest, 1.0)?,
            None => Quantity::Angle.parse(side(["left", "l"]).unwrap_or(&text), 1.0)?,
        };
        Some(if degrees.abs() <= 180.0 {
            degrees
        } else {
            (degrees + 180.0).rem_euclid(360.0) - 180.0
        })
    };
    linear(name, default, -180.0..=180.0, tenths, parse).with_unit("°")
}

pub fn level(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    linear(name, default, range, tenths, |text| Quantity::Level.parse(text, 1.0)).with_unit(" dB")
}

/// A level with a step below its `range` that stands for off. The unit is part of the text.
pub fn level_or_off(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    let (lowest, off) = (*range.start() as f32, *range.start() - 1.0);
    let show = move |value: f32| {
        if value < lowest - 0.5 { "Off".into() } else { tenths(value.max(lowest)) + " dB" }
    };
    let parse = move |text: &str| match text.eq_ignore_ascii_case("off") {
        true => Some(off as f32),
        false => Quantity::Level.parse(text, 1.0).map(|level| level as f32),
    };
    level(name, default, off..=*range.end())
        .with_unit("")
        .with_value_to_string(Arc::new(show))
        .with_string_to_value(Arc::new(parse))
}

pub fn level_unless_off(parameter: &FloatParam) -> Option<f64> {
    (parameter.value() >= parameter.preview_plain(0.0) + 0.5).then(|| rounded(parameter))
}

pub fn share(name: &str, default: f64) -> FloatParam {
    let show = |value: f32| format!("{:.0}", 100.0 * value);
    linear(name, default, 0.0..=1.0, show, |text| Quantity::Fraction.parse(text, 0.01))
        .with_unit(" %")
}

/// The framework has no logarithmic range, so such a parameter's own value is the logarithm.
fn logarithmic(
    name: &str,
    default: f64,
    range: RangeInclusive<f64>,
    parse: fn(&str) -> Option<f64>,
) -> FloatParam {
    let show = |logarithm: f32| match from_logarithm(logarithm) {
        value @ ..0.9995 => format!("{value:.3}"),
        value @ ..9.995 => format!("{value:.2}"),
        value => format!("{value:.1}"),
    };
    linear(name, default.log10(), range.start().log10()..=range.end().log10(), show, parse)
}

fn to_logarithm(value: f64) -> f64 {
    value.max(f64::MIN_POSITIVE).log10()
}

pub fn from_logarithm(logarithm: f32) -> f64 {
    (f64::from(logarithm) * std::f64::consts::LN_10).exp()
}

pub fn length(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    logarithmic(name, default, range, |text| Quantity::Length.parse(text, 1.0).map(to_logarithm))
        .with_unit(" m")
}

pub fn time(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    logarithmic(name, default, range, |text| Quantity::Time.parse(text, 1.0).map(to_logarithm))
        .with_unit(" s")
}

pub fn rate(name: &str, default: f64, range: RangeInclusive<f64>) -> FloatParam {
    logarithmic(name, default, range, |text| Quantity::Frequency.parse(text, 1.0).map(to_logarithm))
        .with_unit(" Hz")
}

/// A logarithmic parameter's value to five figures, so that a round number sounds exactly as it does
/// on the command line.
pub fn rounded_from_logarithm(parameter: &FloatParam) -> f64 {
    let scale = 10_f64.powi(4 - parameter.value().floor() as i32);
    (from_logarithm(parameter.value()) * scale).round() / scale
}

/// A whole number from 1 to `most`, with a step below that stands for off.
pub fn number_or_off(name: &str, most: u8) -> IntParam {
    let show = |number: i32| if number == 0 { "Off".into() } else { number.to_string() };
    let parse = |text: &str| match text.trim() {
        word if word.is_empty() || word.eq_ignore_ascii_case("off") => Some(0),
        number => number.parse().ok(),
    };
    IntParam::new(name, 0, IntRange::Linear { min: 0, max: most.into() })
        .with_value_to_string(Arc::new(show))
        .with_string_to_value(Arc::new(parse))
}

/// The step below the smallest radius, in centimetres, which stands for the set's own.
const OWN_RADIUS: f64 = 5.9;

/// In centimetres. The unit is part of the text, since "Auto" has none.
pub fn head_radius(name: &str) -> FloatParam {
    let show = |value: f32| {
        radius_in_metres(value).map_or("Auto".into(), |radius| format!("{:.1} cm", 100.0 * radius))
    };
    let parse = |text: &str| {
        if text.eq_ignore_ascii_case("auto") {
            return Some(OWN_RADIUS);
        }
        // Nobody means a tenth of a centimetre, so a small bare number is in metres.
        let in_metres = Quantity::Length.parse(text, 1.0).filter(|radius| *radius < 0.2);
        let radius = in_metres.or(Quantity::Length.parse(text, 0.01))?;
        Some(100.0 * radius.max(*Settings::HEAD_RADIUS.start()))
    };
    linear(name, OWN_RADIUS, OWN_RADIUS..=100.0 * Settings::HEAD_RADIUS.end(), show, parse)
}

pub fn radius_in_metres(centimetres: f32) -> Option<f64> {
    let radius = (f64::from(centimetres) * 1e3).round() / 1e5;
    (radius > OWN_RADIUS / 100.0 + 0.0005).then(|| radius.max(*Settings::HEAD_RADIUS.start()))
}
