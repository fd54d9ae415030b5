//! All the tracks of one library, and the thread that looks after them.
//!
//! That thread has open editors drawn when a dot has moved, moves the sources that follow ADM-OSC, and
//! empties the mailbox. So the audio threads know nothing of each other.

use super::mailbox::{self, Mailbox};
use super::track::Track;
use crate::link::lock;
use crate::preferences::PreferencesFile;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant};
use tragus_gui::head_views::OtherTrack;

/// How often dots are looked at while an editor is open.
const DOT_PERIOD: Duration = Duration::from_millis(50);

/// What the thread shares with the instances.
pub struct Roster {
    /// The thread reaches a track only under this lock, and so is never the one to drop it.
    pub tracks: Mutex<Vec<Arc<Track>>>,
    pub mailbox: Mutex<Mailbox>,
    quit: AtomicBool,
}

impl Roster {
    fn run(&self) {
        let mut dots: Vec<OtherTrack> = Vec::new();
        while !self.quit.load(Relaxed) {
            let now = Instant::now();
            let received = lock(&self.mailbox).collect(now);
            let (tracks, mut is_busy) = (lock(&self.tracks), false);
            for track in tracks.iter() {
                received.iter().for_each(|shared| track.receive(shared));
                is_busy |= track.follow_object(now);
            }
            let monitors = tracks.iter().map(|track| &track.parameters.monitor);
            let watched =
                Vec::from_iter(monitors.filter(|monitor| monitor.is_watched.load(Relaxed)));
            if !watched.is_empty() {
                let before = std::mem::replace(
                    &mut dots,
                    tracks.iter().filter_map(|track| track.dot()).collect(),
                );
                watched
                    .iter()
                    .for_each(|monitor| monitor.repaint.request_repaint_with(dots != before));
                is_busy = true;
            }
            drop(tracks);
            thread::park_timeout(if is_busy { DOT_PERIOD } else { mailbox::PERIOD });
        }
    }
}

/// The thread, which lives for as long as any instance does.
pub struct RosterThread {
    pub roster: Arc<Roster>,
    thread: Option<JoinHandle<()>>,
}

impl RosterThread {
    /// The one of this library for the user of these `preferences`.
    pub fn get(preferences: &PreferencesFile) -> Arc<Self> {
        static RUNNING: Mutex<Vec<(PreferencesFile, Weak<RosterThread>)>> = Mutex::new(Vec::new());
        let mut running = lock(&RUNNING);
        running.retain(|(_, thread)| thread.strong_count() > 0);
        let own = running
            .iter()
            .filter(|(known, _)| known == preferences)
            .find_map(|(_, thread)| thread.upgrade());
        own.unwrap_or_else(|| {
            let thread = Arc::new(Self::start(preferences));
            running.push((preferences.clone(), Arc::downgrade(&thread)));
            thread
        })
    }

    pub fn start(preferences: &PreferencesFile) -> Self {
        let mailbox = Mailbox::new(preferences).into();
        let roster = Arc::new(Roster { tracks: Mutex::default(), mailbox, quit: false.into() });
        let own = Arc::clone(&roster);
        let thread = thread::Builder::new().name("tragus-tracks".into()).spawn(move || own.run());
        Self { roster, thread: thread.ok() }
    }

    pub fn handle(&self) -> Option<&Thread> {
        self.thread.as_ref().map(JoinHandle::thread)
    }
}

impl Drop for RosterThread {
    fn drop(&mut self) {
        self.roster.quit.store(true, Relaxed);
        self.handle().into_iter().for_each(Thread::unpark);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
