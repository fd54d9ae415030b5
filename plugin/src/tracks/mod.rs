//! The instances in one process, which see each other and share settings.
//!
//! Sharing copies. Each instance still stores all that it needs, so a project never depends on another
//! instance, or on the defaults.

mod defaults;
mod mailbox;
mod roster;
mod track;

use crate::link::lock;
use crate::parameters::Parameters;
use anyhow::{Context, Result};
pub use defaults::Defaults;
use roster::RosterThread;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::Thread;
pub use track::Track;
use tragus_gui::SharedPart;
use tragus_gui::head_views::OtherTrack;

/// An instance's place among the others, which it leaves when this is dropped.
pub struct Membership {
    pub track: Arc<Track>,
    thread: Arc<RosterThread>,
}

impl Membership {
    pub fn new(parameters: Arc<Parameters>, is_surround: bool) -> Self {
        Self::within(RosterThread::get(&parameters.preferences), parameters, is_surround)
    }

    /// As if the instance were of another plugin file than all others.
    #[cfg(test)]
    pub fn in_another_library(parameters: Arc<Parameters>) -> Self {
        Self::within(Arc::new(RosterThread::start(&parameters.preferences)), parameters, true)
    }

    fn within(thread: Arc<RosterThread>, parameters: Arc<Parameters>, is_surround: bool) -> Self {
        parameters.tracker.report_objects_to(thread.handle().cloned());
        let mut tracks = lock(&thread.roster.tracks);
        let is_free = |number: &usize| tracks.iter().all(|track| track.number != *number);
        let track = Arc::new(Track::new(parameters, (1..).find(is_free).unwrap_or(1), is_surround));
        tracks.push(Arc::clone(&track));
        drop(tracks);
        Self { track, thread }
    }

    /// Says whether its editor is open.
    pub fn set_watched(&self, is_watched: bool) {
        self.track.parameters.monitor.is_watched.store(is_watched, Relaxed);
        self.thread.handle().into_iter().for_each(Thread::unpark);
    }

    fn map_others<T>(&self, function: impl Fn(&Track) -> T) -> Vec<T> {
        let tracks = lock(&self.thread.roster.tracks);
        let others =
            tracks.iter().filter(|track| !Arc::ptr_eq(&track.parameters, &self.track.parameters));
        others.map(|track| function(track)).collect()
    }

    pub fn dots_of_others(&self) -> Vec<OtherTrack> {
        self.map_others(Track::dot).into_iter().flatten().collect()
    }

    /// Gives a `part` of this track's settings to all the others.
    pub fn share(&self, part: SharedPart) -> Result<()> {
        let shared = self.track.part(part);
        self.map_others(|track| track.receive(&shared));
        let sent = lock(&self.thread.roster.mailbox).send(&shared);
        sent.context("only the tracks with this very plugin have been reached")
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        lock(&self.thread.roster.tracks).retain(|track| !Arc::ptr_eq(track, &self.track));
    }
}
