//! The thread that listens for all the instances in a process.

use super::convention::SenderOverrides;
use super::follower::{Follower, Interpretation};
use super::packet::LARGEST_PACKET;
use super::setup::{Calibration, Setup};
use crate::preferences::PreferencesFile;
use nice_plug_egui::RepaintNotifier;
use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tragus_dsp::Orientation;
use tragus_gui::TrackerSettings;

/// How long the thread waits for a packet before it looks around, and before it tries a busy port.
const PATIENCE: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(300);
/// A socket cannot be told to wait for no time at all.
const SHORTEST_WAIT: Duration = Duration::from_millis(1);
const SILENT_AFTER: Duration = Duration::from_secs(1);
/// Each angle has this many bits of one atomic, which resolve 0.0002 degrees.
const BITS: u32 = 21;

/// What the thread shares with the instances.
#[derive(Default)]
pub struct ListenerLink {
    /// How many instances have tracking switched on.
    pub subscribers: AtomicUsize,
    orientation: AtomicU64,
    quit: AtomicBool,
    state: Mutex<ListenerState>,
}

/// What the audio thread never touches.
#[derive(Default)]
pub struct ListenerState {
    pub settings: TrackerSettings,
    /// See [`SenderOverrides::mirrored_opentrack`].
    pub mirrored_opentrack: bool,
    pub calibration: Option<Calibration>,
    pub follower: Follower,
    pub setup: Option<Setup>,
    /// Why nothing is listening.
    pub problem: Option<String>,
    /// The editors, which draw only when they are told of a change.
    pub watchers: Vec<Weak<RepaintNotifier>>,
}

impl ListenerState {
    /// Whether the tracker has fallen silent, once it has been heard.
    pub fn is_silent(&self) -> Option<bool> {
        self.follower.last_heard().map(|then| then.elapsed() > SILENT_AFTER)
    }

    /// Has the follower go by the settings and the calibration.
    pub fn reinterpret(&mut self) {
        let TrackerSettings { head_pose_on_iem, inverted, .. } = self.settings;
        self.follower.interpret(Interpretation {
            overrides: SenderOverrides {
                head_pose_on_iem,
                mirrored_opentrack: self.mirrored_opentrack,
            },
            inverted,
            calibration: self.calibration.clone(),
        });
    }

    pub fn announce(&self) {
        self.watchers.iter().filter_map(Weak::upgrade).for_each(|editor| editor.request_repaint());
    }

    fn address(&self) -> SocketAddrV4 {
        let is_open = self.settings.is_open_to_network;
        let host = if is_open { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        SocketAddrV4::new(host, self.settings.port)
    }
}

impl ListenerLink {
    pub fn state(&self) -> MutexGuard<'_, ListenerState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands the follower's orientation to the audio threads.
    pub fn publish(&self, state: &ListenerState) {
        let Orientation { yaw, pitch, roll } = state.follower.orientation();
        let code =
            |angle: f64| (angle / 360.0 * f64::from(1 << BITS)).round() as i64 as u64 % (1 << BITS);
        let codes = code(yaw) | code(pitch) << BITS | code(roll) << (2 * BITS);
        if self.orientation.swap(codes, Relaxed) != codes {
            state.announce();
        }
    }

    /// What was published last. Safe on the audio thread.
    pub fn orientation(&self) -> Orientation {
        let codes = self.orientation.load(Relaxed);
        let angle = |place: u32| {
            ((codes << (64 - BITS * (place + 1))) as i64 >> (64 - BITS)) as f64 * 360.0
                / f64::from(1 << BITS)
        };
        Orientation { yaw: angle(0), pitch: angle(1), roll: angle(2) }
    }

    fn run(&self) {
        while !self.quit.load(Relaxed) {
            if self.subscribers.load(Relaxed) == 0 {
                thread::park();
                continue;
            }
            let address = self.state().address();
            let outcome = UdpSocket::bind(address).and_then(|socket| self.listen(&socket, address));
            let mut state = self.state();
            state.follower.hold();
            self.publish(&state);
            if let Err(error) = outcome {
                let port = address.port();
                let problem = Some(match error.kind() {
                    ErrorKind::AddrInUse => {
                        format!("Port {port} is busy: another program is listening there")
                    }
                    _ => format!("Cannot listen on port {port}: {error}"),
                });
                if std::mem::replace(&mut state.problem, problem) != state.problem {
                    state.announce();
                }
                drop(state);
                thread::park_timeout(RETRY);
            }
        }
    }

    /// Returns once this socket is no longer the one that is wanted.
    fn listen(&self, socket: &UdpSocket, address: SocketAddrV4) -> std::io::Result<()> {
        let (mut bytes, mut shown) = ([0; LARGEST_PACKET], None);
        let mut state = self.state();
        state.problem = None;
        while !self.quit.load(Relaxed)
            && self.subscribers.load(Relaxed) > 0
            && state.address() == address
        {
            let status = Some((state.is_silent(), state.follower.unrecognised()));
            if std::mem::replace(&mut shown, status) != shown {
                state.announce();
            }
            let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
            let wait = state.follower.deadline().map_or(PATIENCE, until);
            drop(state);
            socket.set_read_timeout(Some(wait.clamp(SHORTEST_WAIT, PATIENCE)))?;
            let (received, now) = (socket.recv(&mut bytes), Instant::now());
            state = self.state();
            if let Ok(len) = received {
                state.follower.receive(&bytes[..len], now);
            }
            state.follower.wait_until(now);
            self.publish(&state);
        }
        Ok(())
    }
}

/// The thread, which lives for as long as any instance does.
pub struct Listener {
    pub link: Arc<ListenerLink>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    /// The one of this process.
    pub fn get(preferences: &PreferencesFile) -> Arc<Self> {
        static LISTENER: Mutex<Weak<Listener>> = Mutex::new(Weak::new());
        // Unit tests share a process, and each needs a port and preferences of its own.
        if cfg!(test) {
            return Arc::new(Self::start(preferences));
        }
        let mut known = LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
        known.upgrade().unwrap_or_else(|| {
            let listener = Arc::new(Self::start(preferences));
            *known = Arc::downgrade(&listener);
            listener
        })
    }

    fn start(preferences: &PreferencesFile) -> Self {
        let preferred = preferences.read();
        let mut state = ListenerState {
            settings: TrackerSettings {
                port: preferred.port,
                is_open_to_network: preferred.open_to_network,
                inverted: preferred.inverted.into(),
                head_pose_on_iem: preferred.head_pose_on_iem,
            },
            mirrored_opentrack: preferred.mirrored_opentrack,
            calibration: preferred.calibration,
            ..ListenerState::default()
        };
        state.reinterpret();
        let link = Arc::new(ListenerLink { state: state.into(), ..ListenerLink::default() });
        let own = Arc::clone(&link);
        let thread = thread::Builder::new().name("tragus-tracker".into()).spawn(move || own.run());
        if let Err(error) = &thread {
            link.state().problem = Some(format!("Cannot start listening: {error}"));
        }
        Self { link, thread: thread.ok() }
    }

    pub fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.link.quit.store(true, Relaxed);
        self.wake();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
