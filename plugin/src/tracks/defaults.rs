//! The settings that new tracks start with.

use crate::link::lock;
use crate::preferences::PreferencesFile;
use crate::snapshot::Snapshot;
use anyhow::{Context, Result};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::SystemTime;

/// Tells whether a file is still the one that was read.
type FileStamp = (PathBuf, SystemTime, u64);

/// A project makes many instances in a row, and they share one copy of the set.
static LAST_READ: Mutex<Option<(FileStamp, Snapshot)>> = Mutex::new(None);

pub struct Defaults(Option<PathBuf>);

impl Defaults {
    pub fn of(preferences: &PreferencesFile) -> Self {
        Self(preferences.beside("new tracks.json"))
    }

    fn stamp(&self) -> Option<FileStamp> {
        let file = self.0.clone()?;
        let metadata = file.metadata().ok()?;
        Some((file, metadata.modified().ok()?, metadata.len()))
    }

    pub fn exist(&self) -> bool {
        self.stamp().is_some()
    }

    pub fn read(&self) -> Result<Snapshot> {
        let Some(stamp) = self.stamp() else { return Ok(Snapshot::default()) };
        let mut last_read = lock(&LAST_READ);
        let snapshot = match last_read.take().filter(|(known, _)| *known == stamp) {
            Some((_, snapshot)) => snapshot,
            None => {
                Snapshot::read(&stamp.0).context("this track starts with the factory's settings")?
            }
        };
        Ok(last_read.insert((stamp, snapshot)).1.clone())
    }

    pub fn add(&self, part: Snapshot) -> Result<()> {
        *lock(&LAST_READ) = None;
        part.add_to(self.0.as_ref().context("this system has no folder for preferences")?)
    }

    pub fn forget(&self) -> Result<()> {
        Ok(self.stamp().map_or(Ok(()), |(file, ..)| std::fs::remove_file(file))?)
    }
}
