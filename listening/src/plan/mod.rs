//! Plans: what a test plays and asks.

mod condition;
mod schema;
mod script;

use anyhow::{Context, Result, bail, ensure};
pub use condition::Condition;
pub use schema::TestKind;
use schema::{PlanFile, PlanVersion};
pub use script::{READY, Script};
use std::ops::Range;
use std::path::PathBuf;
use toml::Spanned;
use tragus_dsp::{Choice, Position, Settings, Sound};
use tragus_files::clip::Clip;
use tragus_flags::keys::{self, Table};

const VERSION: u32 = 1;
/// The anchors of a rating, as ITU-R BS.1534 has them.
pub const ANCHORS: [Anchor; 2] = [
    Anchor { name: "anchor 3.5 kHz", cutoff_hz: 3500.0 },
    Anchor { name: "anchor 7 kHz", cutoff_hz: 7000.0 },
];
/// With the anchors, as many stimuli as ITU-R BS.1534 allows in a trial.
const MOST_RATED: usize = 10;
const MOST_CONDITIONS: usize = 24;

/// The reference of a rating, low-passed.
pub struct Anchor {
    /// What results call it.
    pub name: &'static str,
    /// Where its band ends.
    pub cutoff_hz: f64,
}

/// One of a plan's sounds.
pub struct NamedClip {
    /// Its name in the plan.
    pub name: String,
    /// Its samples.
    pub clip: Clip,
}

/// A plan that has been checked, with all that it names loaded.
pub struct Plan {
    /// What it is called.
    pub title: String,
    /// What it asks.
    pub kind: TestKind,
    /// What the listener is told first, besides the usual.
    pub instructions: String,
    /// The sounds.
    pub sounds: Vec<NamedClip>,
    /// In a rating the reference comes first. A tournament has one, which its entrants share.
    pub conditions: Vec<Condition>,
    /// Where the sources of a localisation are.
    pub positions: Vec<Position>,
    /// Where the entrants of a tournament are.
    pub folder: PathBuf,
    /// How often each trial comes.
    pub repeats: usize,
    /// How many trials come first and do not count.
    pub practice: usize,
    /// The seed of every run, if they are all to be alike.
    pub seed: Option<u64>,
    /// Whether conditions are made equally loud.
    pub matches_loudness: bool,
    /// Whether the head is tracked.
    pub tracks_head: bool,
}

impl Plan {
    /// Checks `script`, and loads the files that it names. A mistake names its line.
    pub fn check(script: &Script) -> Result<Self> {
        Self::from(script).with_context(|| script.name.clone())
    }

    fn from(script: &Script) -> Result<Self> {
        if let Some(version) = keys::parse::<PlanVersion>(&script.text)?.version {
            ensure!(
                *version.get_ref() <= VERSION,
                "{}: this plan needs a newer Tragus",
                script.line(version.span())
            );
        }
        let written: PlanFile = keys::parse(&script.text)?;
        let kind_line = script.line(written.kind.span());
        let kind = match written.kind.get_ref().trim().to_lowercase().as_str() {
            "abx" => TestKind::Abx,
            "rating" | "mushra" => TestKind::Rating,
            "localisation" | "localization" => TestKind::Localisation,
            "tournament" => TestKind::Tournament,
            other => bail!(
                "{kind_line}: \"{other}\" is none of abx, rating, localisation and tournament"
            ),
        };
        for (key, span, owner) in [
            ("reference", written.reference.as_ref().map(Spanned::span), TestKind::Rating),
            ("positions", written.positions.as_ref().map(Spanned::span), TestKind::Localisation),
            ("folder", written.folder.as_ref().map(Spanned::span), TestKind::Tournament),
        ] {
            match span {
                Some(span) if owner != kind => {
                    bail!("{}: this kind of test takes no {key}", script.line(span))
                }
                None if owner == kind => bail!("{kind_line}: this kind of test needs `{key}`"),
                _ => {}
            }
        }
        let count = |given: &Option<Spanned<usize>>, range: Range<usize>, usual: usize| match given
        {
            Some(count) if !range.contains(count.get_ref()) => bail!(
                "{}: it must be from {} to {}",
                script.line(count.span()),
                range.start,
                range.end - 1
            ),
            _ => Ok(given.as_ref().map_or(usual, |count| *count.get_ref())),
        };
        Ok(Self {
            title: script.title(),
            kind,
            instructions: written.instructions.clone().unwrap_or_default(),
            repeats: count(&written.repeats, 1..1001, if kind == TestKind::Abx { 16 } else { 1 })?,
            practice: count(
                &written.practice,
                0..101,
                if matches!(kind, TestKind::Abx | TestKind::Localisation) { 2 } else { 1 },
            )?,
            seed: written.seed,
            matches_loudness: written.match_loudness.unwrap_or(true),
            tracks_head: written.head_tracking,
            positions: positions(script, &written)?,
            sounds: sounds(script, &written)?,
            conditions: conditions(script, &written, kind)?,
            folder: written
                .folder
                .map(|folder| script.folder.join(folder.get_ref()))
                .unwrap_or_default(),
        })
    }
}

fn positions(script: &Script, written: &PlanFile) -> Result<Vec<Position>> {
    let Some(list) = &written.positions else { return Ok(Vec::new()) };
    ensure!(!list.get_ref().is_empty(), "{}: there are no positions", script.line(list.span()));
    let checked = |position: &Spanned<[f64; 3]>| {
        let [azimuth, elevation, distance] = *position.get_ref();
        let is_valid = azimuth.abs() <= 360.0
            && elevation.abs() <= 90.0
            && Settings::DISTANCE.contains(&distance);
        ensure!(
            is_valid,
            "{}: a position is an azimuth, an elevation from -90 to 90 and a distance from 0.1 to 50",
            script.line(position.span())
        );
        Ok(Position::new(azimuth, elevation, distance))
    };
    list.get_ref().iter().map(checked).collect()
}

fn sounds(script: &Script, written: &PlanFile) -> Result<Vec<NamedClip>> {
    let names = written.sound.iter().chain(written.sounds.iter().flat_map(Spanned::get_ref));
    let load = |name: &Spanned<String>| {
        let clip = Sound::from_id(name.get_ref()).map_or_else(
            || Clip::read_stereo(&script.folder.join(name.get_ref())),
            |sound| Ok(Clip::BuiltIn(sound)),
        );
        let clip = clip.with_context(|| script.line(name.span()))?;
        Ok(NamedClip { name: name.get_ref().clone(), clip })
    };
    let sounds: Vec<NamedClip> = names.map(load).collect::<Result<_>>()?;
    Ok(if sounds.is_empty() {
        vec![NamedClip { name: Sound::Noise.id().into(), clip: Clip::BuiltIn(Sound::Noise) }]
    } else {
        sounds
    })
}

fn conditions(script: &Script, written: &PlanFile, kind: TestKind) -> Result<Vec<Condition>> {
    let (fewest, most) = match kind {
        TestKind::Abx => (2, MOST_CONDITIONS),
        TestKind::Rating => (2, MOST_RATED),
        TestKind::Localisation => (1, MOST_CONDITIONS),
        TestKind::Tournament => (0, 0),
    };
    let count = written.condition.len();
    ensure!(
        (fewest..=most).contains(&count),
        "{}: this kind of test takes {fewest} to {most} [[condition]] tables, not {count}",
        script.line(written.kind.span())
    );
    if kind == TestKind::Tournament {
        return Ok(vec![Condition::check(script, kind, &written.common, &Table::new())?]);
    }
    let mut conditions: Vec<Condition> = Vec::new();
    for keys in &written.condition {
        let (condition, line) = (
            Condition::check(script, kind, &written.common, keys.get_ref())?,
            script.line(keys.span()),
        );
        ensure!(!condition.name.is_empty(), "{line}: this condition has no name");
        let is_taken = conditions.iter().any(|other| other.name == condition.name)
            || ANCHORS.iter().any(|anchor| anchor.name == condition.name);
        ensure!(!is_taken, "{line}: the name \"{}\" is taken", condition.name);
        conditions.push(condition);
    }
    if let Some(reference) = &written.reference {
        let found = conditions.iter().position(|condition| condition.name == *reference.get_ref());
        let index = found.with_context(|| {
            format!(
                "{}: no condition is called \"{}\"",
                script.line(reference.span()),
                reference.get_ref()
            )
        })?;
        conditions[..=index].rotate_right(1);
    }
    Ok(conditions)
}
