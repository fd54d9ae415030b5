//! Carries shared settings to the other plugin files in this process.
//!
//! Each plugin and each format is a library of its own, and libraries share no memory. So settings are
//! left for a moment in a file that bears the process's number, for which each library looks.

use crate::preferences::PreferencesFile;
use crate::snapshot::Snapshot;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// How often a library looks.
pub const PERIOD: Duration = Duration::from_millis(500);
/// How long a message stays.
const KEPT_FOR: Duration = Duration::from_secs(5);

pub struct Mailbox {
    folder: Option<PathBuf>,
    /// The messages that were there at the last look, and those sent since.
    seen: Vec<PathBuf>,
    sent: Vec<(PathBuf, Instant)>,
    last_look: Instant,
}

impl Mailbox {
    /// What is in it already is not meant for tracks that have only now been made.
    pub fn new(preferences: &PreferencesFile) -> Self {
        let folder = preferences.beside("messages");
        let mut mailbox =
            Self { folder, seen: Vec::new(), sent: Vec::new(), last_look: Instant::now() };
        mailbox.seen = mailbox.messages();
        mailbox
    }

    /// This process's, the oldest first.
    fn messages(&self) -> Vec<PathBuf> {
        let start = format!("{}-", std::process::id());
        let entries = self.folder.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
        let own = entries.filter(|entry| {
            entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.starts_with(&start) && name.ends_with(".json"))
        });
        let mut files = Vec::from_iter(own.map(|entry| entry.path()));
        files.sort();
        files
    }

    pub fn send(&mut self, shared: &Snapshot) -> anyhow::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let time = SystemTime::now().duration_since(UNIX_EPOCH)?.as_nanos();
        let file = folder.join(format!("{}-{time}.json", std::process::id()));
        shared.write(&file)?;
        self.seen.push(file.clone());
        self.sent.push((file, Instant::now()));
        Ok(())
    }

    /// What other libraries have sent since the last look.
    pub fn collect(&mut self, now: Instant) -> Vec<Snapshot> {
        if now - self.last_look < PERIOD {
            return Vec::new();
        }
        self.last_look = now;
        self.sent.retain(|(file, then)| {
            now - *then < KEPT_FOR || std::fs::remove_file(file).is_err() && file.exists()
        });
        let messages = self.messages();
        let new = messages.iter().filter(|file| !self.seen.contains(file));
        let received = new.flat_map(|file| Snapshot::read(file)).collect();
        self.seen = messages;
        received
    }
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        self.sent.iter().for_each(|(file, _)| _ = std::fs::remove_file(file));
    }
}
