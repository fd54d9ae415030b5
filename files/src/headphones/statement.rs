//! Takes a line apart and says what kind it is, without carrying it out.

use super::graphic;
use super::routing::{self, BOTH};
use super::words::{value, words};
use anyhow::{Result, bail};
use tragus_dsp::Headphones;

/// The commands of Equalizer APO that count only with a colon after them.
const COMMANDS_WITH_COLON: [&str; 14] = [
    "stage",
    "device",
    "copy",
    "delay",
    "include",
    "convolution",
    "multiconvolution",
    "vstplugin",
    "loudnesscorrection",
    "if",
    "elseif",
    "else",
    "endif",
    "eval",
];

/// A line in lower case, split after its first word.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub keyword: &'a str,
    pub has_colon: bool,
    pub parameters: &'a str,
}

impl<'a> Statement<'a> {
    pub fn split(text: &'a str) -> Self {
        // For Equalizer APO, anything may stand between Filter and its colon.
        if let Some((label, rest)) = text.split_once(':')
            && label.starts_with("filter")
            && is_switch(rest)
        {
            return Self { keyword: "filter", has_colon: true, parameters: rest.trim() };
        }
        let (keyword, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
        let is_label = |c: char| c.is_whitespace() || (keyword == "filter" && c.is_ascii_digit());
        let rest = rest.trim_start_matches(is_label);
        Self {
            keyword,
            has_colon: rest.starts_with(':'),
            parameters: rest.trim_start_matches(':').trim(),
        }
    }

    /// Whether it is meant as a command. A title may begin with the same word as one.
    pub fn is_command(self) -> bool {
        let Self { keyword, has_colon, parameters } = self;
        match keyword {
            "preamp" => has_colon || parameters.contains(char::is_numeric),
            "filter" => has_colon || is_switch(parameters),
            "graphiceq" => true,
            "channel" => has_colon || routing::channels(parameters).is_ok(),
            _ => has_colon && COMMANDS_WITH_COLON.contains(&keyword),
        }
    }

    /// Whether it begins as a filter's line does: `Filter: ON` or `Filter: OFF`.
    pub fn begins_as_filter(self) -> bool {
        self.keyword == "filter" && self.has_colon && is_switch(self.parameters)
    }

    /// The decibels of a `Preamp` command.
    pub fn gain_db(self) -> Result<f64> {
        let ([gain] | [gain, "db"]) = words(self.parameters)[..] else {
            bail!("the gain is not a number of decibels");
        };
        value(gain)
    }

    /// The points of a `GraphicEQ` command, unless its curve is flat at 0 dB.
    pub fn curve(self) -> Result<Option<Vec<(f64, f64)>>> {
        let points = graphic::points(self.parameters)?;
        Ok(points.iter().any(|&(_, level_db)| level_db != 0.0).then_some(points))
    }

    /// Whether it is a `Preamp` or a `GraphicEQ` command whose values a correction can have.
    pub fn is_valid_gain_or_curve(self) -> bool {
        let mut empty = Headphones::default();
        match self.keyword {
            "preamp" => self.gain_db().is_ok_and(|gain_db| empty.add_gain(gain_db, BOTH).is_ok()),
            "graphiceq" => self.curve().is_ok_and(|curve| {
                curve.is_none_or(|points| empty.add_curve(&points, BOTH).is_ok())
            }),
            _ => false,
        }
    }
}

/// Whether `text` begins with ON or OFF.
fn is_switch(text: &str) -> bool {
    matches!(words(text)[..], ["on" | "off", ..])
}

/// Whether `text` gives an Fc among other words of a filter's line.
pub fn reads_as_filter(text: &str) -> bool {
    let words = words(text);
    let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
    words.windows(2).any(|pair| pair[0] == "fc" && value(pair[1]).is_ok())
        && has(&["on", "off", "gain", "q"])
}
