//! Carries out a file's commands line by line, as Equalizer APO would for a pair of headphones.

use super::routing::{self, BOTH, NEITHER};
use super::words::{value, words};
use super::{Correction, Line, filter, graphic, rew};
use anyhow::{Result, bail, ensure};
use tragus_dsp::{Band, Ears, Headphones};

/// How many warnings are given in full.
const MAX_WARNINGS: usize = 5;
/// The sections of Peace's own presets, which hold its sliders and not the filters that result.
const PEACE_SECTIONS: [&str; 4] = ["[frequencies]", "[gains]", "[qualities]", "[speakers]"];

/// Where a line stands in a file of REW's.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// In the heading, where the user's notes may say anything.
    Heading,
    /// Right below it, where the measurement's name may.
    Name,
    /// Below the names of a table's columns.
    Table { has_usual_columns: bool },
    /// Anywhere else, or in another program's file.
    Body,
}

pub struct Script<'a> {
    headphones: Headphones,
    part: Part,
    /// Without it, a line such as `Notes:` may stand above the user's own commands.
    has_rews_title: bool,
    /// The DCX2496's name for a peak is BP.
    is_for_dcx2496: bool,
    /// What the last `Channel`, `Stage` and `Device` lines have selected. No device means all.
    ears: Ears<bool>,
    is_playback: bool,
    device: Option<Line<'a>>,
    /// The first `Device` line under which the sound was changed.
    corrected_device: Option<Line<'a>>,
    /// Whether the sound was changed for all devices.
    corrects_all_devices: bool,
    /// Whether there were filters for other channels than the ears, or for recording.
    corrects_elsewhere: bool,
    has_filter_line: bool,
    warnings: Vec<String>,
    further_warnings: usize,
}

impl Default for Script<'_> {
    fn default() -> Self {
        Self {
            headphones: Headphones::default(),
            part: Part::Body,
            has_rews_title: false,
            is_for_dcx2496: false,
            ears: BOTH,
            is_playback: true,
            device: None,
            corrected_device: None,
            corrects_all_devices: false,
            corrects_elsewhere: false,
            has_filter_line: false,
            warnings: Vec::new(),
            further_warnings: 0,
        }
    }
}

impl<'a> Script<'a> {
    /// Takes a line that is not empty.
    pub fn read(&mut self, line: Line<'a>) -> Result<()> {
        let text = line.text.to_lowercase();
        ensure!(
            !PEACE_SECTIONS.contains(&text.as_str()),
            "this is a preset of Peace's; export it from Peace, or open the peace.txt that Peace writes to Equalizer APO's config folder"
        );
        if self.read_layout(&text)? {
            return Ok(());
        }
        let part = self.part;
        let (command, has_colon, rest) = split_command(&text);
        let is_filter =
            reads_as_filter(&text) || (command == "filter" && has_colon && is_switch(rest));
        let is_free_text = matches!(part, Part::Heading | Part::Name) && !is_filter;
        if part == Part::Name || (part == Part::Heading && is_filter) {
            self.part = Part::Body;
        }
        if is_free_text && !has_colon {
            return Ok(());
        }
        // REW writes no preamp and no curve, and users add theirs wherever there is room.
        let trial = || Self::default().run(line, command, has_colon, rest).ok();
        if is_free_text && self.has_rews_title {
            match (command, trial()) {
                ("preamp" | "graphiceq", Some(true)) | (_, Some(false)) => {}
                _ => {
                    self.warn(format_args!("{line} stands in REW's heading, and was passed over"));
                    return Ok(());
                }
            }
        }
        match self.run(line, command, has_colon, rest) {
            Ok(true) => {}
            Ok(false) if is_filter => bail!("a filter's line must begin with Filter"),
            Ok(false) if is_free_text => {}
            Ok(false) => self.warn(format_args!("{line} is no filter, and was passed over")),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Takes the lines of REW's heading and tables. Returns whether `text` is one.
    fn read_layout(&mut self, text: &str) -> Result<bool> {
        if let Some(equaliser) = rew::equaliser(text) {
            (self.part, self.is_for_dcx2496) = (Part::Name, equaliser.contains("dcx2496"));
        } else if rew::is_heading(text) {
            self.part = Part::Heading;
            self.has_rews_title |= rew::is_title(text);
        } else if rew::is_table_header(text) {
            self.part = Part::Table { has_usual_columns: rew::has_usual_columns(text) };
        } else if let Part::Table { has_usual_columns } = self.part
            && let Some(bands) = rew::row(text, has_usual_columns)?
        {
            self.has_filter_line = true;
            self.add_bands(bands)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Carries out `command` with the parameters in `text`. Returns whether it is one.
    fn run(&mut self, line: Line<'a>, command: &str, has_colon: bool, text: &str) -> Result<bool> {
        let is_heard = self.is_playback && self.ears != NEITHER;
        match command {
            // A title may begin with either word.
            "preamp" if !has_colon && !text.contains(char::is_numeric) => return Ok(false),
            "filter" if !has_colon && !is_switch(text) => return Ok(false),
            "preamp" => {
                let ([gain] | [gain, "db"]) = words(text)[..] else {
                    bail!("the gain is not a number of decibels");
                };
                self.add_gain(value(gain)?, self.ears)?;
            }
            "filter" if !is_heard => self.corrects_elsewhere |= text.starts_with("on"),
            "filter" => {
                let mut words = words(text);
                if let (["on", kind @ "bp", ..], true) = (&mut words[..], self.is_for_dcx2496) {
                    *kind = "pk";
                }
                self.add_bands(filter::bands(&words)?)?;
            }
            "graphiceq" => {
                let points = graphic::points(text)?;
                if points.iter().any(|&(_, level_db)| level_db != 0.0) && self.admits(self.ears)? {
                    self.headphones.add_curve(&points, self.ears)?;
                }
            }
            "channel" if !has_colon && routing::channels(text).is_ok() => {
                bail!("a Channel command needs a colon, and a title needs a # before it")
            }
            _ if !has_colon => return Ok(false),
            "channel" => self.ears = routing::channels(text)?,
            "stage" => self.is_playback = routing::is_playback(text)?,
            "device" => {
                let is_all = text.split(';').any(|pattern| pattern.trim() == "all");
                self.device = (!is_all).then_some(line);
            }
            "copy" if self.is_playback => {
                let Ears { left, right } = routing::copy_gains_db(text)?;
                self.add_gain(left, Ears::new(true, false))?;
                self.add_gain(right, Ears::new(false, true))?;
            }
            "delay" if is_heard && routing::is_delayed(text)? => {
                ensure!(self.ears == BOTH, "a correction cannot delay one ear");
                self.warn(format_args!("{line} would only add latency, and was passed over"));
            }
            "include" if self.is_playback && !text.is_empty() => {
                bail!("other files are not read; open that file, or paste its lines in here")
            }
            "convolution" | "multiconvolution" | "vstplugin" | "loudnesscorrection"
                if is_heard && !text.is_empty() && !text.starts_with("state 0") =>
            {
                bail!(
                    "a correction consists of Preamp, Filter and GraphicEQ lines, and this is another effect"
                )
            }
            "if" | "elseif" | "else" | "endif" => {
                bail!("conditions are not evaluated; keep only the lines for your headphones")
            }
            "copy" | "delay" | "include" | "convolution" | "multiconvolution" | "vstplugin"
            | "loudnesscorrection" | "eval" => {}
            _ => return Ok(false),
        }
        self.has_filter_line |= matches!(command, "preamp" | "filter" | "graphiceq");
        Ok(true)
    }

    fn add_gain(&mut self, gain_db: f64, ears: Ears<bool>) -> Result<()> {
        if gain_db != 0.0 && self.admits(ears)? {
            self.headphones.add_gain(gain_db, ears)?;
        }
        Ok(())
    }

    fn add_bands(&mut self, bands: Vec<Band>) -> Result<()> {
        for band in bands {
            if self.admits(self.ears)? {
                self.headphones.add_band(band, self.ears)?;
            }
        }
        Ok(())
    }

    /// Whether a change to `ears` at this line is heard. It is an error if it is for a second device.
    fn admits(&mut self, ears: Ears<bool>) -> Result<bool> {
        if !self.is_playback || ears == NEITHER {
            self.corrects_elsewhere = true;
            return Ok(false);
        }
        let Some(device) = self.device else {
            self.corrects_all_devices = true;
            return Ok(true);
        };
        let first = *self.corrected_device.get_or_insert(device);
        let [one, other] = [first, device].map(|line| line.text.to_lowercase());
        ensure!(
            words(&one) == words(&other),
            "{first} and {device} have filters for different devices; keep only the lines for your headphones"
        );
        Ok(true)
    }

    fn warn(&mut self, warning: std::fmt::Arguments) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(warning.to_string());
        } else {
            self.further_warnings += 1;
        }
    }

    pub fn finish(self) -> Result<Correction> {
        ensure!(self.has_filter_line, "there is no Preamp, Filter or GraphicEQ line");
        let mut warnings = self.warnings;
        if self.further_warnings > 0 {
            warnings.push(format!("{} more lines were passed over", self.further_warnings));
        }
        if let Some(device) = self.corrected_device.filter(|_| self.corrects_all_devices) {
            warnings.push(format!("{device} was taken to name your headphones"));
        }
        if self.corrects_elsewhere && self.headphones == Headphones::default() {
            warnings.push("no filter is for playback on the left or the right channel".into());
        }
        Ok(Correction { headphones: self.headphones, warnings })
    }
}

/// The first word of `text`, whether a colon follows it, and the parameters.
fn split_command(text: &str) -> (&str, bool, &str) {
    // For Equalizer APO, anything may stand between Filter and its colon.
    if let Some((label, rest)) = text.split_once(':')
        && label.starts_with("filter")
        && is_switch(rest)
    {
        return ("filter", true, rest.trim());
    }
    let (command, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let is_label = |c: char| c.is_whitespace() || (command == "filter" && c.is_ascii_digit());
    let rest = rest.trim_start_matches(is_label);
    (command, rest.starts_with(':'), rest.trim_start_matches(':').trim())
}

/// Whether `text` begins with ON or OFF.
fn is_switch(text: &str) -> bool {
    matches!(words(text)[..], ["on" | "off", ..])
}

/// Whether `text` gives an Fc among other words of a filter's line.
fn reads_as_filter(text: &str) -> bool {
    let words = words(text);
    let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
    words.windows(2).any(|pair| pair[0] == "fc" && value(pair[1]).is_ok())
        && has(&["on", "off", "gain", "q"])
}
