//! Head tracking over OSC. One thread listens for all the instances in a process.

mod pose;

use crate::preferences::Preferences;
use nice_plug_egui::RepaintNotifier;
use pose::{LARGEST_PACKET, Pose};
use std::io::ErrorKind;
use std::net::{Ipv4Addr, UdpSocket};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tragus_dsp::Orientation;
use tragus_gui::{Health, Tracker as Status, TrackerSettings};

/// How long the thread waits for a packet before it looks around, and before it tries a busy port.
const PATIENCE: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(300);
const SILENT_AFTER: Duration = Duration::from_secs(1);
/// Each angle has this many bits of one atomic, which resolve 0.0002 degrees.
const BITS: u32 = 21;

#[derive(Default)]
struct Shared {
    /// How many instances have tracking switched on.
    followers: AtomicUsize,
    orientation: AtomicU64,
    quit: AtomicBool,
    desk: Mutex<Desk>,
}

/// What the audio thread never touches.
#[derive(Default)]
struct Desk {
    settings: TrackerSettings,
    pose: Pose,
    last_heard: Option<Instant>,
    problem: Option<String>,
    /// The editors, which draw only when they are told of a change.
    watchers: Vec<Weak<RepaintNotifier>>,
}

impl Desk {
    fn is_silent(&self) -> Option<bool> {
        self.last_heard.map(|then| then.elapsed() > SILENT_AFTER)
    }

    fn announce(&self) {
        self.watchers.iter().filter_map(Weak::upgrade).for_each(|editor| editor.request_repaint());
    }
}

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, desk: &Desk) {
        let Orientation { yaw, pitch, roll } = desk.pose.orientation(desk.settings.inverted);
        let code =
            |angle: f64| (angle / 360.0 * f64::from(1 << BITS)).round() as i64 as u64 % (1 << BITS);
        let codes = code(yaw) | code(pitch) << BITS | code(roll) << (2 * BITS);
        if self.orientation.swap(codes, Relaxed) != codes {
            desk.announce();
        }
    }

    fn run(&self) {
        while !self.quit.load(Relaxed) {
            if self.followers.load(Relaxed) == 0 {
                thread::park();
                continue;
            }
            let settings = self.desk().settings;
            let address = if settings.is_open_to_network {
                Ipv4Addr::UNSPECIFIED
            } else {
                Ipv4Addr::LOCALHOST
            };
            let socket = UdpSocket::bind((address, settings.port))
                .and_then(|socket| socket.set_read_timeout(Some(PATIENCE)).map(|()| socket));
            let problem = socket.as_ref().err().map(|error| match error.kind() {
                ErrorKind::AddrInUse => {
                    format!("Port {} is busy: another program is listening there", settings.port)
                }
                _ => format!("Cannot listen on port {}: {error}", settings.port),
            });
            if std::mem::replace(&mut self.desk().problem, problem.clone()) != problem {
                self.desk().announce();
            }
            match socket {
                Ok(socket) => self.listen(&socket, settings),
                Err(_) => thread::park_timeout(RETRY),
            }
        }
    }

    /// Returns once this socket is no longer the one that is wanted.
    fn listen(&self, socket: &UdpSocket, settings: TrackerSettings) {
        let (mut bytes, mut was_silent) = ([0; LARGEST_PACKET], None);
        while !self.quit.load(Relaxed)
            && self.followers.load(Relaxed) > 0
            && self.desk().settings == settings
        {
            if let Ok(len) = socket.recv(&mut bytes) {
                let mut desk = self.desk();
                if desk.pose.receive(&bytes[..len]) {
                    desk.last_heard = Some(Instant::now());
                    self.publish(&desk);
                }
            }
            let desk = self.desk();
            let is_silent = desk.is_silent();
            if std::mem::replace(&mut was_silent, is_silent) != is_silent {
                desk.announce();
            }
        }
    }
}

/// The thread, which lives for as long as any instance does.
struct Listener {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    fn get(preferences: &Preferences) -> Arc<Self> {
        static LISTENER: Mutex<Weak<Listener>> = Mutex::new(Weak::new());
        let mut known = LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
        known.upgrade().unwrap_or_else(|| {
            let (shared, preferred) = (Arc::<Shared>::default(), preferences.read());
            shared.desk().settings = TrackerSettings {
                port: preferred.port,
                is_open_to_network: preferred.open_to_network,
                inverted: preferred.inverted,
            };
            let own = Arc::clone(&shared);
            let thread =
                thread::Builder::new().name("tragus-tracker".into()).spawn(move || own.run());
            if let Err(error) = &thread {
                shared.desk().problem = Some(format!("Cannot start listening: {error}"));
            }
            let listener = Arc::new(Self { shared, thread: thread.ok() });
            *known = Arc::downgrade(&listener);
            listener
        })
    }

    fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.shared.quit.store(true, Relaxed);
        self.wake();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// One instance's share in the tracker.
pub struct Subscription {
    listener: Arc<Listener>,
    is_on: AtomicBool,
    /// The listener tells it of changes for as long as this lives.
    _editor: Arc<RepaintNotifier>,
}

impl Subscription {
    pub fn new(preferences: &Preferences, editor: RepaintNotifier) -> Self {
        let (listener, editor) = (Listener::get(preferences), Arc::new(editor));
        let mut desk = listener.shared.desk();
        desk.watchers.retain(|watcher| watcher.strong_count() > 0);
        desk.watchers.push(Arc::downgrade(&editor));
        drop(desk);
        Self { listener, is_on: AtomicBool::new(false), _editor: editor }
    }

    /// Safe on the audio thread.
    pub fn switch(&self, is_on: bool) {
        if self.is_on.swap(is_on, Relaxed) != is_on {
            self.listener.shared.followers.fetch_add(if is_on { 1 } else { usize::MAX }, Relaxed);
            self.listener.wake();
        }
    }

    /// The last pose that was heard, if tracking is on. Safe on the audio thread.
    pub fn orientation(&self) -> Option<Orientation> {
        let codes = self.listener.shared.orientation.load(Relaxed);
        let angle = |place: u32| {
            ((codes << (64 - BITS * (place + 1))) as i64 >> (64 - BITS)) as f64 * 360.0
                / f64::from(1 << BITS)
        };
        self.is_on.load(Relaxed).then(|| Orientation {
            yaw: angle(0),
            pitch: angle(1),
            roll: angle(2),
        })
    }

    pub fn recentre(&self) {
        let mut desk = self.listener.shared.desk();
        desk.pose.recentre();
        self.listener.shared.publish(&desk);
    }

    pub fn configure(&self, settings: TrackerSettings) {
        let mut desk = self.listener.shared.desk();
        desk.settings = settings;
        self.listener.shared.publish(&desk);
        self.listener.wake();
    }

    pub fn status(&self) -> Status {
        let desk = self.listener.shared.desk();
        let (health, status) = match (self.orientation(), &desk.problem, desk.is_silent()) {
            (None, ..) => (Health::Off, "Off".into()),
            (_, Some(problem), _) => (Health::Bad, problem.clone()),
            (_, _, None) => {
                (Health::Waiting, format!("Waiting for a tracker on port {}", desk.settings.port))
            }
            (_, _, Some(true)) => {
                (Health::Waiting, "The tracker is silent; its last pose is held".into())
            }
            (Some(Orientation { yaw, pitch, roll }), ..) => {
                let [yaw, pitch, roll] = [yaw, pitch, roll].map(|angle| angle.round() + 0.0);
                (Health::Good, format!("Tracking: yaw {yaw}°, pitch {pitch}°, roll {roll}°"))
            }
        };
        Status { settings: desk.settings, status, health }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.switch(false);
    }
}
