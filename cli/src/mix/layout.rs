//! The tables of a scene file, and which keys may stand in each.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use toml::{Spanned, Value};
use tragus_dsp::Scene;
use tragus_flags::keys::{self, Key, Keys, SceneFlags, Table};

const VERSION: i64 = 1;

/// The keys that are read apart from the flags.
pub const OTHER_KEYS: [&str; 8] =
    ["version", "sample-rate", "hrtf", "headphones", "source", "file", "start", "path"];
/// The keys that all sources share.
const TOP_ONLY: [&str; 13] = [
    "version",
    "sample-rate",
    "hrtf",
    "mirror",
    "swap-ears",
    "head-radius",
    "eq",
    "colour",
    "headphones",
    "room",
    "room-size",
    "decay",
    "damping",
];
/// The flags of `tragus mix` itself.
const COMMAND_LINE_ONLY: [&str; 6] =
    ["bits", "align", "normalise", "normalize", "block", "threads"];

/// A scene's keys, each in a place where it may stand.
pub struct Layout {
    pub top: Keys,
    /// There is at least one.
    pub sources: Vec<SourceTable>,
}

pub struct SourceTable {
    /// What messages call the line at which it begins.
    pub line: String,
    /// Its own keys, and those at the top that they leave out.
    pub keys: Keys,
}

#[derive(Deserialize)]
struct SourceTables {
    #[serde(default, alias = "Source", alias = "SOURCE")]
    source: Vec<Spanned<Table>>,
}

impl Layout {
    pub fn parse(text: &str) -> Result<Self> {
        let mut top = in_order(text, &keys::parse(text)?);
        // This comes first, so that a newer scene is refused for what it is.
        check_version(&top)?;
        check_places(&top)?;
        if let Some(index) = top.iter().position(|key| key.name == "source") {
            let Key { value, line, .. } = top.remove(index);
            ensure!(
                value.as_array().is_some_and(|sources| sources.iter().all(Value::is_table)),
                "{line}: each source must begin with [[source]], in double brackets"
            );
        }
        // The gain at the top is the output's, and so it is not a default for the sources.
        let defaults: Vec<Key> = top.iter().filter(|key| key.name != "gain").cloned().collect();
        let top = Keys::from_iter(top);
        top.flags::<SceneFlags>(&OTHER_KEYS)?;

        let tables = keys::parse::<SourceTables>(text)?.source;
        let line = |table: &Spanned<Table>| keys::line(text, table.span());
        ensure!(
            !tables.is_empty(),
            "line {}: the scene ends without a [[source]]",
            text.lines().count()
        );
        if let Some(table) = tables.get(Scene::MAX_SOURCES) {
            bail!("{}: a scene can have at most {} sources", line(table), Scene::MAX_SOURCES);
        }
        let source = |table: &Spanned<Table>| {
            let own = in_order(text, table.get_ref());
            check_places(&own)?;
            for Key { name, line, .. } in &own {
                ensure!(name != "source", "{line}: a source cannot hold another source");
                ensure!(
                    !TOP_ONLY.contains(&name.as_str()),
                    "{line}: {name} is for the whole scene, so it must stand above the first [[source]]"
                );
            }
            Ok(SourceTable {
                line: line(table),
                keys: defaults.iter().cloned().chain(own).collect(),
            })
        };
        Ok(Self { top, sources: tables.iter().map(source).collect::<Result<_>>()? })
    }
}

/// The keys of `table`, in the order in which they were written.
fn in_order(text: &str, table: &Table) -> Vec<Key> {
    let mut entries = Vec::from_iter(table);
    entries.sort_by_key(|(name, _)| name.span().start);
    entries.into_iter().map(|entry| Key::new(text, entry)).collect()
}

fn check_version(top: &[Key]) -> Result<()> {
    let Key { value, line, .. } = top
        .iter()
        .find(|key| key.name == "version")
        .with_context(|| format!("line 1: a scene must begin with `version = {VERSION}`"))?;
    match value.as_integer() {
        Some(1..=VERSION) => Ok(()),
        Some(VERSION..) => bail!("{line}: this scene needs a newer Tragus"),
        _ => bail!("{line}: the version must be a whole number, as in `version = {VERSION}`"),
    }
}

/// Refuses what may stand in no table, and a setting that one table has under two spellings.
fn check_places(table: &[Key]) -> Result<()> {
    for (index, key @ Key { name, line, .. }) in table.iter().enumerate() {
        ensure!(name != "bypass", "{line}: a scene has no bypass");
        ensure!(
            !COMMAND_LINE_ONLY.contains(&name.as_str()),
            "{line}: {name} belongs on the command line, as --{name}"
        );
        if let Some(first) = table[..index].iter().find(|first| first.setting() == key.setting()) {
            bail!("{line}: {} is already set on {}", key.setting(), first.line);
        }
    }
    Ok(())
}
