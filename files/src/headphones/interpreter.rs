//! Carries out a file's commands line by line, as Equalizer APO would for a pair of headphones.

use super::correction::Correction;
use super::line::ConfigLine;
use super::routing::{self, BOTH, NEITHER};
use super::statement::{Statement, reads_as_filter};
use super::words::words;
use super::{filter, rew};
use anyhow::{Result, bail, ensure};
use tragus_dsp::{Band, Ears, Headphones};

/// How many warnings are given in full.
const MAX_WARNINGS: usize = 5;
/// The sections of Peace's own presets, which hold its sliders and not the filters that result.
const PEACE_SECTIONS: [&str; 4] = ["[frequencies]", "[gains]", "[qualities]", "[speakers]"];

/// Where a line stands in a file of REW's.
#[derive(Clone, Copy, PartialEq)]
enum RewSection {
    /// In the heading, where the user's notes may say anything.
    Heading,
    /// Right below it, where the measurement's name may.
    Name,
    /// Below the names of a table's columns.
    Table { has_usual_columns: bool },
    /// Anywhere else, or in another program's file.
    Body,
}

pub struct Interpreter<'a> {
    headphones: Headphones,
    part: RewSection,
    /// Without it, a line such as `Notes:` may stand above the user's own commands.
    has_rews_title: bool,
    /// The DCX2496's name for a peak is BP.
    is_for_dcx2496: bool,
    /// What the last `Channel`, `Stage` and `Device` lines have selected. No device means all.
    ears: Ears<bool>,
    is_playback: bool,
    device: Option<ConfigLine<'a>>,
    /// The first `Device` line under which the sound was changed.
    corrected_device: Option<ConfigLine<'a>>,
    /// Whether the sound was changed for all devices.
    corrects_all_devices: bool,
    /// Whether there were filters for other channels than the ears, or for recording.
    corrects_elsewhere: bool,
    has_filter_line: bool,
    warnings: Vec<String>,
    further_warnings: usize,
}

impl Default for Interpreter<'_> {
    fn default() -> Self {
        Self {
            headphones: Headphones::default(),
            part: RewSection::Body,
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

impl<'a> Interpreter<'a> {
    /// Takes a line that is not empty.
    pub fn read(&mut self, line: ConfigLine<'a>) -> Result<()> {
        let text = line.text.to_lowercase();
        ensure!(
            !PEACE_SECTIONS.contains(&text.as_str()),
            "this is a preset of Peace's; export it from Peace, or open the peace.txt that Peace writes to Equalizer APO's config folder"
        );
        if self.read_layout(&text)? {
            return Ok(());
        }
        let part = self.part;
        let statement = Statement::split(&text);
        let is_filter = reads_as_filter(&text) || statement.begins_as_filter();
        let is_free_text = matches!(part, RewSection::Heading | RewSection::Name) && !is_filter;
        if part == RewSection::Name || (part == RewSection::Heading && is_filter) {
            self.part = RewSection::Body;
        }
        if is_free_text && !(statement.has_colon && statement.is_command()) {
            return Ok(());
        }
        if !statement.is_command() {
            ensure!(!is_filter, "a filter's line must begin with Filter");
            self.warn(format_args!("{line} is no filter, and was passed over"));
        } else if is_free_text && self.has_rews_title && !statement.is_valid_gain_or_curve() {
            // Notes may look like commands. But REW writes no preamp and no curve, and users add
            // theirs wherever there is room, so those two count even here.
            self.warn(format_args!("{line} stands in REW's heading, and was passed over"));
        } else {
            self.run(line, statement)?;
        }
        Ok(())
    }

    /// Takes the lines of REW's heading and tables. Returns whether `text` is one.
    fn read_layout(&mut self, text: &str) -> Result<bool> {
        if let Some(equaliser) = rew::equaliser(text) {
            (self.part, self.is_for_dcx2496) = (RewSection::Name, equaliser.contains("dcx2496"));
        } else if rew::is_heading(text) {
            self.part = RewSection::Heading;
            self.has_rews_title |= rew::is_title(text);
        } else if rew::is_table_header(text) {
            self.part = RewSection::Table { has_usual_columns: rew::has_usual_columns(text) };
        } else if let RewSection::Table { has_usual_columns } = self.part
            && let Some(bands) = rew::row(text, has_usual_columns)?
        {
            self.has_filter_line = true;
            self.add_bands(bands)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Carries out a `statement` that is a command.
    fn run(&mut self, line: ConfigLine<'a>, statement: Statement) -> Result<()> {
        let Statement { keyword, has_colon, parameters: text } = statement;
        let is_heard = self.is_playback && self.ears != NEITHER;
        match keyword {
            "preamp" => self.add_gain(statement.gain_db()?, self.ears)?,
            "filter" if !is_heard => self.corrects_elsewhere |= text.starts_with("on"),
            "filter" => {
                let mut words = words(text);
                if let (["on", kind @ "bp", ..], true) = (&mut words[..], self.is_for_dcx2496) {
                    *kind = "pk";
                }
                self.add_bands(filter::bands(&words)?)?;
            }
            "graphiceq" => {
                if let Some(points) = statement.curve()?
                    && self.admits(self.ears)?
                {
                    self.headphones.add_curve(&points, self.ears)?;
                }
            }
            "channel" if !has_colon => {
                bail!("a Channel command needs a colon, and a title needs a # before it")
            }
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
            // The other commands change nothing that is heard.
            _ => {}
        }
        self.has_filter_line |= matches!(keyword, "preamp" | "filter" | "graphiceq");
        Ok(())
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
