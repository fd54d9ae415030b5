//! Flags as the keys of a TOML file, which is how listening plans and scenes give them.
//!
//! Every error begins with the line that it is about.

use crate::{LayoutFlags, PositionFlags, ReversalFlags, SoundFlags};
use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, Command, Parser};
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::{Spanned, Value};
use tragus_dsp::Settings;
use tragus_files::heads;

/// A table as it was written.
pub type Table = BTreeMap<Spanned<String>, Value>;

/// Parses the TOML in `text`.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let message = match error.message().trim() {
            // The parser takes a bare word for the value that has its first letter.
            text if text.starts_with("invalid boolean") || text.starts_with("invalid float") => {
                "a value must be a number, true, false, or text in quotes"
            }
            text if text.starts_with("missing escaped value") || text.contains("unicode value") => {
                "a backslash cannot stand in double quotes; write / or use single quotes"
            }
            text => text,
        };
        anyhow!("{}: {message}", line(text, error.span().unwrap_or(0..0)))
    })
}

/// Names the line of `text` at which `span` begins.
pub fn line(text: &str, span: Range<usize>) -> String {
    format!("line {}", 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count())
}

/// One key and its value.
#[derive(Clone)]
pub struct Key {
    /// In lower case, with hyphens between its words.
    pub name: String,
    /// What it is set to.
    pub value: Value,
    /// What messages call its line.
    pub line: String,
}

impl Key {
    /// One entry of a [`Table`] that was parsed from `text`.
    pub fn new(text: &str, (name, value): (&Spanned<String>, &Value)) -> Self {
        Self {
            name: name.get_ref().to_lowercase().replace('_', "-"),
            value: value.clone(),
            line: line(text, name.span()),
        }
    }

    /// What it sets. That is its name, except that `air` and `no-air` set the same thing.
    pub fn setting(&self) -> &str {
        if self.name == "no-air" { "air" } else { &self.name }
    }

    /// Its value, which must be in quotes.
    pub fn text(&self) -> Result<&str> {
        let Self { name, value, line } = self;
        value.as_str().with_context(|| format!("{line}: the {name} must be in quotes"))
    }

    /// Its value as it would follow a flag.
    pub fn word(&self) -> Result<String> {
        Ok(match &self.value {
            Value::String(text) => text.clone(),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            _ => bail!("{}: {} must be a number or a name in quotes", self.line, self.name),
        })
    }

    /// The file that it names, in a plan or scene that lies in `folder`.
    pub fn file(&self, folder: &Path) -> Result<PathBuf> {
        let name = self.text()?;
        ensure!(!name.is_empty(), "{}: the {} has no name", self.line, self.name);
        Ok(folder.join(name))
    }

    /// Likewise, unless it names a built-in head.
    pub fn head(&self, folder: &Path) -> Result<PathBuf> {
        let name = Path::new(self.text()?);
        if heads::built_in(name).is_some() { Ok(name.into()) } else { self.file(folder) }
    }

    /// The argument that it stands for, unless it leaves a switch off.
    fn argument(&self, command: &Command, others: &[&'static str]) -> Result<Option<String>> {
        let Self { name, value, line } = self;
        let find = |long: &str| command.get_arguments().find(|flag| flag.get_long() == Some(long));
        let Some(flag) = find(name).or_else(|| find(&format!("no-{name}"))) else {
            let advice = match nearest(name, command, others) {
                Some(near) => format!("did you mean {near}?"),
                None => "the settings are the flags of `tragus render`".into(),
            };
            bail!("{line}: \"{name}\" is no setting; {advice}")
        };
        if flag.get_action().takes_values() {
            return Ok(Some(format!("--{name}={}", self.word()?)));
        }
        let is_on =
            value.as_bool().with_context(|| format!("{line}: {name} must be true or false"))?;
        Ok(flag.get_long().filter(|&long| is_on == (long == name)).map(|long| format!("--{long}")))
    }

    /// Why its `argument` is refused, if it is.
    fn mistake<F: Parser>(&self, argument: &str) -> Option<Error> {
        let (Self { name, line, .. }, error) = (self, F::try_parse_from([argument]).err()?);
        let cause = std::error::Error::source(&error);
        Some(match (error.kind(), error.get(ContextKind::ValidValue), cause) {
            (ErrorKind::InvalidValue, Some(valid), _) => {
                anyhow!("{line}: {name} must be one of {valid}")
            }
            (_, _, Some(cause)) => anyhow!("{line}: {name}: {cause}"),
            _ => anyhow!("{line}: {name} cannot have this value"),
        })
    }
}

/// The flag, or the one of the `others`, that `name` is probably a slip for.
fn nearest(name: &str, command: &Command, others: &[&'static str]) -> Option<String> {
    let command = command.clone().args(others.iter().map(|&other| Arg::new(other).long(other)));
    match command.try_get_matches_from([format!("--{name}")]).err()?.get(ContextKind::SuggestedArg)
    {
        Some(ContextValue::String(flag)) => Some(flag.trim_start_matches('-').into()),
        _ => None,
    }
}

/// One key for each setting. When they are collected, a later one replaces an earlier one.
#[derive(Clone)]
pub struct Keys(BTreeMap<String, Key>);

impl FromIterator<Key> for Keys {
    fn from_iter<I: IntoIterator<Item = Key>>(keys: I) -> Self {
        Self(keys.into_iter().map(|key| (key.setting().into(), key)).collect())
    }
}

impl Keys {
    /// The key for `setting`.
    pub fn get(&self, setting: &str) -> Option<&Key> {
        self.0.get(setting)
    }

    /// Parses all keys as flags, except for the `others`, which the caller reads itself.
    pub fn flags<F: Parser>(&self, others: &[&'static str]) -> Result<F> {
        let (command, mut arguments) = (F::command(), Vec::new());
        for key in self.0.values().filter(|key| !others.contains(&key.name.as_str())) {
            arguments.extend(key.argument(&command, others)?.map(|argument| (key, argument)));
        }
        F::try_parse_from(arguments.iter().map(|(_, argument)| argument)).map_err(|error| {
            // Each is tried alone, so that the mistake can be placed.
            let placed = arguments.iter().find_map(|(key, argument)| key.mistake::<F>(argument));
            placed.unwrap_or_else(|| error.into())
        })
    }
}

/// The flags of `tragus render` for a single sound that name no file.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct Flags {
    /// Where the source is.
    #[command(flatten)]
    pub position: PositionFlags,
    #[command(flatten)]
    sound: SoundFlags,
    /// How the head is mended.
    #[command(flatten)]
    pub reversal: ReversalFlags,
}

/// Those and the flags for a whole mix, which a scene's sources have too.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct SceneFlags {
    /// What any source has.
    #[command(flatten)]
    pub common: Flags,
    /// What its channels stand for.
    #[command(flatten)]
    pub layout: LayoutFlags,
}

impl Flags {
    /// The settings that they give.
    pub fn settings(&self) -> Settings {
        self.sound.settings(self.position.position())
    }
}
