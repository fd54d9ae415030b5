//! The user's presets, each a file of what would be typed into the parameters.

use crate::parameters::{Handle, Handles};
use crate::preferences::PreferencesFile;
use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use tragus_files::output::Output;
use tragus_files::quantity::Quantity;
use tragus_files::text;
use tragus_gui::{Id, user_preset_scope};

const VERSION: u64 = 1;
const EXTENSION: &str = "json";
/// Some system or other forbids each of these in a file's name.
const FORBIDDEN: &str = r#"/\:*?"<>|"#;
/// What parameters measure, and what a number without a unit is worth in each.
const UNITS: [(Quantity, f64); 6] = [
    (Quantity::Angle, 1.0),
    (Quantity::Level, 1.0),
    (Quantity::Fraction, 0.01),
    (Quantity::Length, 1.0),
    (Quantity::Time, 1.0),
    (Quantity::Frequency, 1.0),
];

#[derive(Serialize, Deserialize)]
struct StoredPreset {
    version: u64,
    parameters: BTreeMap<String, Value>,
}

/// A preset that has been read or written.
pub struct Preset {
    pub file: PathBuf,
    /// From 0 to 1.
    pub values: Vec<(Id, f32)>,
}

/// The presets of one of the two plugins.
pub struct PresetFolder {
    folder: Option<PathBuf>,
    scope: Vec<Id>,
}

impl PresetFolder {
    pub fn new(preferences: &PreferencesFile, is_surround: bool) -> Self {
        let name = if is_surround { "surround presets" } else { "presets" };
        Self { folder: preferences.beside(name), scope: user_preset_scope(is_surround) }
    }

    /// In the order of their names.
    pub fn files(&self) -> Vec<PathBuf> {
        let entries = self.folder.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
        let is_preset = |file: &PathBuf| {
            file.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION))
                && !name(file).starts_with('.')
        };
        let mut files = Vec::from_iter(entries.map(|entry| entry.path()).filter(is_preset));
        files.sort_by_cached_key(|file| name(file).to_lowercase());
        files
    }

    /// What `file` leaves out is at its default.
    pub fn read(&self, file: &Path, handles: &Handles) -> Result<Preset> {
        let values = text::read(file, |text| self.parse(text, handles));
        Ok(Preset {
            file: file.into(),
            values: values.map_err(|error| anyhow!("cannot use {error:#}"))?,
        })
    }

    fn parse(&self, text: &str, handles: &Handles) -> Result<Vec<(Id, f32)>> {
        let stored: Value = serde_json::from_str(text).context("it is damaged")?;
        let version = stored["version"].as_u64();
        ensure!(version.is_some(), "it is not a preset: it must have \"version\": {VERSION}");
        ensure!(version <= Some(VERSION), "it is from a newer Tragus");
        let stored = StoredPreset::deserialize(stored).context("it is not a preset")?.parameters;
        for id in stored.keys() {
            ensure!(self.scope.contains(&id.as_str()), "this plugin's presets have no {id:?}");
        }
        let value = |id: Id| {
            let Some(value) = stored.get(id) else { return Ok(handles.get(id).describe().default) };
            let typed = value.as_str().map_or_else(|| value.to_string(), String::from);
            parse_strictly(handles.get(id), typed.trim())
                .map_err(|reason| anyhow!("{value} is not a value for {id}{reason}"))
        };
        self.scope.iter().map(|&id| Ok((id, value(id)?))).collect()
    }

    /// Saves the parameters as they stand, in place of any preset of the same `name` in any case.
    pub fn write(&self, name: &str, handles: &Handles) -> Result<Preset> {
        ensure!(
            !name.starts_with('.')
                && !name.contains(|letter: char| FORBIDDEN.contains(letter) || letter.is_control()),
            "a preset's name cannot begin with a dot, or have any of {FORBIDDEN} in it"
        );
        let folder = self.folder.as_ref().context("this system has no folder for presets")?;
        let is_namesake = |file: &PathBuf| self::name(file).to_lowercase() == name.to_lowercase();
        let file = self.files().into_iter().find(is_namesake);
        let file = file.unwrap_or_else(|| folder.join(format!("{name}.{EXTENSION}")));
        let texts =
            self.scope.iter().map(|&id| (id.into(), handles.get(id).describe().text.into()));
        let stored = StoredPreset { version: VERSION, parameters: texts.collect() };
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        Output::create(&file, &[])?.finish_with(&serde_json::to_vec_pretty(&stored)?)?;
        let values = self.scope.iter().map(|&id| (id, handles.get(id).value()));
        Ok(Preset { file, values: values.collect() })
    }
}

/// As [`Handle::parse`], which takes any word for a switch, and the nearest end for a number beyond the
/// range. The error is the end of a sentence.
fn parse_strictly(handle: Handle, typed: &str) -> Result<f32, String> {
    let choices = handle.describe().choices;
    if !choices.is_empty() {
        let is_switch = choices.len() == 2;
        let typed = match typed {
            "true" if is_switch => "on",
            "false" if is_switch => "off",
            other => other,
        };
        let place = choices.iter().position(|choice| choice.eq_ignore_ascii_case(typed));
        let place = place.ok_or_else(|| format!(", which takes {}", choices.join(", ")))?;
        return Ok(place as f32 / (choices.len() - 1) as f32);
    }
    let value = handle.parse(typed).ok_or_else(String::new)?;
    let [lowest, highest, taken] = [0.0, 1.0, value].map(|value| handle.text_of(value));
    let differs = |(quantity, unit): (Quantity, f64)| {
        let (typed, taken) = (quantity.parse(typed, unit)?, quantity.parse(&taken, unit)?);
        Some((typed - taken).abs() > 0.01 * taken.abs())
    };
    let is_beyond =
        [0.0, 1.0].contains(&value) && UNITS.into_iter().find_map(differs) == Some(true);
    if is_beyond { Err(format!(", which goes from {lowest} to {highest}")) } else { Ok(value) }
}

/// What the preset in `file` is called.
pub fn name(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into()
}
