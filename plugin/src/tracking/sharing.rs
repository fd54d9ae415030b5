//! Lets several processes follow one tracker, though only one of them can have its port.
//!
//! That one is the [`Owner`]. It keeps a secret in a file that only this user can read. A [`Guest`] on
//! the same computer sends the secret to the port, and from then on is sent each of the tracker's
//! packets. Both also tell each other how the tracker is set up and where straight ahead is.
//!
//! The two plugins' libraries share no memory, so this also joins them within one process.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What begins a packet that is no tracker's. The secret follows, and then any news as JSON.
const MARK: &[u8] = b"#tragus 1\0";
const SECRET_BYTES: usize = 16;
/// How often a guest says that it is still there, and looks whether the owner is.
const GREETING_PERIOD: Duration = Duration::from_millis(100);
/// A guest that has said nothing for this long has gone.
const GONE_AFTER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
struct Secret([u8; SECRET_BYTES]);

impl Secret {
    fn packet(self, news: &[u8]) -> Vec<u8> {
        [MARK, &self.0, news].concat()
    }

    /// What follows the secret in `packet`, if it has this one.
    fn open(self, packet: &[u8]) -> Option<&[u8]> {
        packet.strip_prefix(MARK)?.strip_prefix(&self.0)
    }
}

fn file_for(folder: &Path, port: u16) -> PathBuf {
    folder.join(format!("tracker-{port}.key"))
}

/// What a packet turns out to be.
pub enum Arrival<News> {
    /// One from the tracker.
    Tracker,
    /// How another process has set the tracker up.
    News(News),
    /// A new guest, who must be told that.
    Newcomer,
    Nothing,
}

fn arrival<News: DeserializeOwned>(news: &[u8]) -> Arrival<News> {
    serde_json::from_slice(news).map_or(Arrival::Nothing, Arrival::News)
}

/// The process that has the port.
pub struct Owner {
    /// Without a file for the secret, there is nobody to share with.
    invitation: Option<Invitation>,
    /// When each was last heard.
    guests: BTreeMap<SocketAddr, Instant>,
}

struct Invitation {
    secret: Secret,
    path: PathBuf,
    /// Its lock shows that the owner lives. The system takes it away after a crash.
    _file: File,
}

impl Invitation {
    fn new(folder: &Path, port: u16) -> std::io::Result<Self> {
        let (mut secret, path) = (Secret([0; SECRET_BYTES]), file_for(folder, port));
        getrandom::fill(&mut secret.0).map_err(|error| std::io::Error::other(error.to_string()))?;
        std::fs::create_dir_all(folder)?;
        // Such a file can only be read by the user who has made it.
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&secret.0)?;
        file.as_file().lock_shared()?;
        Ok(Self { secret, _file: file.persist(&path)?, path })
    }
}

impl Drop for Invitation {
    fn drop(&mut self) {
        // A file that is left behind is not locked, and so misleads nobody.
        let _ = std::fs::remove_file(&self.path);
    }
}

impl Owner {
    /// Invites the processes that keep their preferences in `folder`. It must be dropped before the
    /// port is closed, so that it never removes the next owner's file.
    pub fn new(folder: Option<&Path>, port: u16) -> Self {
        let invitation = folder.and_then(|folder| Invitation::new(folder, port).ok());
        Self { invitation, guests: BTreeMap::new() }
    }

    /// Takes a `packet` that `socket` has got `from` someone, and passes it on if it is the tracker's.
    pub fn receive<News: DeserializeOwned>(
        &mut self,
        socket: &UdpSocket,
        packet: &[u8],
        from: SocketAddr,
    ) -> Arrival<News> {
        if !packet.starts_with(MARK) {
            self.send(socket, packet, None);
            return Arrival::Tracker;
        }
        let news = self.invitation.as_ref().and_then(|invitation| invitation.secret.open(packet));
        let Some(news) = news.filter(|_| from.ip().is_loopback()) else { return Arrival::Nothing };
        let is_new = self.guests.insert(from, Instant::now()).is_none();
        if news.is_empty() {
            return if is_new { Arrival::Newcomer } else { Arrival::Nothing };
        }
        self.send(socket, packet, Some(from));
        arrival(news)
    }

    pub fn tell(&mut self, socket: &UdpSocket, news: &impl Serialize) {
        if let (Some(invitation), Ok(news)) = (&self.invitation, serde_json::to_vec(news)) {
            self.send(socket, &invitation.secret.packet(&news), None);
        }
    }

    fn send(&mut self, socket: &UdpSocket, packet: &[u8], except: Option<SocketAddr>) {
        self.guests.retain(|_, heard| heard.elapsed() < GONE_AFTER);
        for guest in self.guests.keys().filter(|&&guest| Some(guest) != except) {
            // A guest that has just gone is no reason to stop.
            let _ = socket.send_to(packet, guest);
        }
    }
}

/// A process that follows the tracker through the owner.
pub struct Guest {
    secret: Secret,
    file: File,
    next_greeting: Instant,
}

fn is_locked(file: &File) -> bool {
    let outcome = file.try_lock();
    if outcome.is_ok() {
        let _ = file.unlock();
    }
    matches!(outcome, Err(TryLockError::WouldBlock))
}

impl Guest {
    /// A guest of the process that has `port`, and a socket that hears only that one. There is none
    /// unless that process is a Tragus which keeps its preferences in `folder`.
    pub fn join(folder: &Path, port: u16) -> Option<(Self, UdpSocket)> {
        let mut file = File::open(file_for(folder, port)).ok().filter(is_locked)?;
        let mut secret = Secret([0; SECRET_BYTES]);
        file.read_exact(&mut secret.0).ok()?;
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).ok()?;
        socket.connect((Ipv4Addr::LOCALHOST, port)).ok()?;
        Some((Self { secret, file, next_greeting: Instant::now() }, socket))
    }

    /// Greets the owner if that is due. Returns whether there still is one.
    pub fn keep_in_touch(&mut self, socket: &UdpSocket) -> bool {
        if Instant::now() < self.next_greeting {
            return true;
        }
        self.next_greeting = Instant::now() + GREETING_PERIOD;
        let has_owner = is_locked(&self.file);
        if has_owner {
            // A greeting that is lost is made up for by the next.
            let _ = socket.send(&self.secret.packet(&[]));
        }
        has_owner
    }

    pub fn receive<News: DeserializeOwned>(&self, packet: &[u8]) -> Arrival<News> {
        self.secret.open(packet).map_or(Arrival::Tracker, arrival)
    }

    pub fn tell(&self, socket: &UdpSocket, news: &impl Serialize) {
        if let Ok(news) = serde_json::to_vec(news) {
            // If the owner has gone, this process is about to become one.
            let _ = socket.send(&self.secret.packet(&news));
        }
    }
}
