//! The thread that listens for all the instances in a process.

use super::packet::LARGEST_PACKET;
use super::sharing::{Arrival, Guest, Owner};
use super::state::ListenerState;
use crate::preferences::{Preferences, PreferencesFile};
use std::io::ErrorKind;
use std::net::{SocketAddrV4, UdpSocket};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tragus_dsp::Orientation;

/// How long the thread waits for a packet before it looks around, and before it tries a busy port.
const PATIENCE: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(300);
/// A socket cannot be told to wait for no time at all.
const SHORTEST_WAIT: Duration = Duration::from_millis(1);
/// Each angle has this many bits of one atomic, which resolve 0.0002 degrees.
const BITS: u32 = 21;

/// What the thread shares with the instances.
#[derive(Default)]
pub struct ListenerLink {
    /// How many instances have tracking switched on, plus how many follow an ADM-OSC object.
    pub subscribers: AtomicUsize,
    orientation: AtomicU64,
    quit: AtomicBool,
    state: Mutex<ListenerState>,
}

/// How this process gets the tracker's packets.
enum Role {
    Owner(Owner),
    Guest(Guest),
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

    /// `known` is what the `preferences` held when the state was set up from them.
    fn run(&self, preferences: &PreferencesFile, mut known: Preferences) {
        // The processes of this user find each other here.
        let folder = preferences.folder();
        let mut was_asleep = true;
        while !self.quit.load(Relaxed) {
            if self.subscribers.load(Relaxed) == 0 {
                was_asleep = true;
                thread::park();
                continue;
            }
            // A process that was not listening has missed what the user changed in another.
            if std::mem::take(&mut was_asleep) {
                let (preferred, mut state) = (preferences.read(), self.state());
                if std::mem::replace(&mut known, preferred.clone()) != preferred && !state.has_news
                {
                    state.restore(preferred);
                }
            }
            let address = self.state().address();
            let outcome = match folder.and_then(|folder| Guest::join(folder, address.port())) {
                Some((guest, socket)) => self.listen(&socket, address, Role::Guest(guest)),
                None => UdpSocket::bind(address).and_then(|socket| {
                    self.listen(&socket, address, Role::Owner(Owner::new(folder, address.port())))
                }),
            };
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
    fn listen(
        &self,
        socket: &UdpSocket,
        address: SocketAddrV4,
        mut role: Role,
    ) -> std::io::Result<()> {
        let (mut bytes, mut shown) = ([0; LARGEST_PACKET], None);
        let mut state = self.state();
        state.problem = None;
        loop {
            // This comes first, so that the others move to a new port too.
            if std::mem::take(&mut state.has_news) {
                match &mut role {
                    Role::Owner(owner) => owner.tell(socket, &state.news()),
                    Role::Guest(guest) => guest.tell(socket, &state.news()),
                }
            }
            let is_wanted = !self.quit.load(Relaxed) && self.subscribers.load(Relaxed) > 0;
            if !is_wanted || state.address() != address {
                return Ok(());
            } else if let Role::Guest(guest) = &mut role
                && !guest.keep_in_touch(socket)
            {
                return Ok(());
            }
            let status = Some((state.is_silent(), state.follower.unrecognised()));
            if std::mem::replace(&mut shown, status) != shown {
                state.announce();
            }
            let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
            let wait = state.follower.deadline().map_or(PATIENCE, until);
            drop(state);
            socket.set_read_timeout(Some(wait.clamp(SHORTEST_WAIT, PATIENCE)))?;
            let (received, now) = (socket.recv_from(&mut bytes), Instant::now());
            state = self.state();
            if let Ok((len, from)) = received {
                let arrival = match &mut role {
                    Role::Owner(owner) => owner.receive(socket, &bytes[..len], from),
                    Role::Guest(guest) => guest.receive(&bytes[..len]),
                };
                match arrival {
                    Arrival::Tracker => state.follower.receive(&bytes[..len], now),
                    Arrival::News(news) => state.adopt(news, now),
                    Arrival::Newcomer => state.has_news = true,
                    Arrival::Nothing => (),
                }
            }
            state.follower.wait_until(now);
            self.publish(&state);
        }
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
        let (mut state, preferences) = (ListenerState::default(), preferences.clone());
        let preferred = preferences.read();
        state.restore(preferred.clone());
        let link = Arc::new(ListenerLink { state: state.into(), ..ListenerLink::default() });
        let own = Arc::clone(&link);
        let thread = thread::Builder::new()
            .name("tragus-tracker".into())
            .spawn(move || own.run(&preferences, preferred));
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
