//! A thread that keeps a device playing what the window wishes, and opens it again when it goes.

mod player;
mod recorder;

use crate::backend::{Backend, Device};
use anyhow::Result;
pub use player::{Fade, Player, Programme};
use player::{Gauges, Part};
use recorder::Recorder;
use rtrb::{Consumer, Producer, RingBuffer};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_secs(1);

/// Makes a programme for a sample rate. It may take its time.
pub type Recipe = Arc<dyn Fn(f64) -> Result<Box<dyn Programme>> + Send + Sync>;

/// What the window wants.
#[derive(Clone, Default)]
pub struct Wishes {
    pub device: Option<String>,
    pub recipe: Option<Recipe>,
    pub live_input: bool,
    /// The folder to record into.
    pub recording: Option<PathBuf>,
    /// Whether the list of devices should be made anew.
    pub device_list: bool,
    quit: bool,
}

/// How things stand.
#[derive(Clone, Default, PartialEq)]
pub struct Status {
    pub devices: Vec<String>,
    /// The device's name, sample rate and block size, while one plays.
    pub playing: Option<(String, u32, usize)>,
    /// Why none does.
    pub problem: String,
    /// What the user should be told once.
    pub error: Option<String>,
    pub last_recording: Option<PathBuf>,
}

#[derive(Default)]
struct Desk {
    wishes: Wishes,
    status: Status,
    /// The recipe that the player has been given.
    made: Option<Recipe>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Desk>>);

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn complain(&self, error: &anyhow::Error) {
        self.desk().status.error = Some(format!("{error:#}"));
    }
}

fn is_same(a: &Option<Recipe>, b: &Option<Recipe>) -> bool {
    a.as_ref().map(|recipe| Arc::as_ptr(recipe).cast::<()>())
        == b.as_ref().map(|recipe| Arc::as_ptr(recipe).cast())
}

pub struct Engine {
    shared: Shared,
    thread: Option<JoinHandle<()>>,
}

impl Engine {
    /// `notify` is called whenever the status has changed.
    pub fn start(
        backend: impl Backend,
        device: Option<String>,
        notify: impl Fn() + Send + 'static,
    ) -> Self {
        let shared = Shared::default();
        shared.desk().wishes = Wishes { device, device_list: true, ..Wishes::default() };
        let own = shared.clone();
        Self { shared, thread: Some(thread::spawn(move || run(&backend, &own, &notify))) }
    }

    pub fn wish(&self, change: impl FnOnce(&mut Wishes)) {
        change(&mut self.shared.desk().wishes);
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }

    pub fn wishes(&self) -> Wishes {
        self.shared.desk().wishes.clone()
    }

    pub fn status(&self) -> Status {
        self.shared.desk().status.clone()
    }

    /// Whether the recipe last wished for is playing.
    pub fn is_ready(&self) -> bool {
        let desk = self.shared.desk();
        desk.made.is_some() && is_same(&desk.made, &desk.wishes.recipe)
    }

    pub fn take_error(&self) -> Option<String> {
        self.shared.desk().status.error.take()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.wish(|wishes| wishes.quit = true);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn run(backend: &dyn Backend, shared: &Shared, notify: &dyn Fn()) {
    // The line that is open, and the last try at one: for which device, and when.
    let mut line: Option<Line> = None;
    let mut tried: Option<(Option<String>, Instant)> = None;
    loop {
        let (wishes, before) = {
            let desk = shared.desk();
            (desk.wishes.clone(), desk.status.clone())
        };
        let is_other_device = tried.as_ref().is_none_or(|(device, _)| *device != wishes.device);
        let failure = line.as_mut().and_then(|line| line.device.failure());
        if let Some(line) = line.take_if(|_| wishes.quit || is_other_device || failure.is_some()) {
            shared.desk().status.problem = failure.unwrap_or_default();
            line.close(shared);
        }
        if wishes.quit {
            return;
        }
        if line.is_none()
            && (is_other_device || tried.as_ref().is_none_or(|(_, then)| then.elapsed() > RETRY))
        {
            line = Line::open(backend, wishes.device.as_deref())
                .map_err(|error| shared.desk().status.problem = format!("{error:#}"))
                .ok();
            tried = Some((wishes.device.clone(), Instant::now()));
        }
        let has_changed = line.as_mut().is_some_and(|line| line.follow(&wishes, shared));
        if std::mem::take(&mut shared.desk().wishes.device_list) {
            let devices = backend.devices();
            shared.desk().status.devices = devices;
        }
        if has_changed || shared.desk().status != before {
            notify();
        }
        thread::park_timeout(TICK);
    }
}

/// A device, and the ways to its player and back.
struct Line {
    device: Box<dyn Device>,
    to_player: Producer<Part>,
    from_player: Consumer<Part>,
    gauges: Arc<Gauges>,
    /// The recipe that was last tried.
    recipe: Option<Recipe>,
    has_input: bool,
    recorder: Option<Recorder>,
}

impl Line {
    fn open(backend: &dyn Backend, name: Option<&str>) -> Result<Self> {
        let (mut device, gauges) = (backend.open(name)?, Arc::<Gauges>::default());
        let ((to_player, inbox), (outbox, from_player)) =
            (RingBuffer::new(16), RingBuffer::new(16));
        device.start(Player::new(
            device.sample_rate().into(),
            inbox,
            outbox,
            Arc::clone(&gauges),
        ))?;
        Ok(Self {
            device,
            to_player,
            from_player,
            gauges,
            recipe: None,
            has_input: false,
            recorder: None,
        })
    }

    /// Returns whether a new programme is playing.
    fn follow(&mut self, wishes: &Wishes, shared: &Shared) -> bool {
        let rate = self.device.sample_rate();
        while self.from_player.pop().is_ok() {}
        shared.desk().status.playing =
            Some((self.device.name().into(), rate, self.gauges.block.load(Relaxed)));
        if self.to_player.slots() < 3 {
            return false;
        }
        if std::mem::replace(&mut self.has_input, wishes.live_input) != wishes.live_input {
            let (sink, input) = wishes.live_input.then(|| RingBuffer::new(rate as usize)).unzip();
            self.device.listen(sink).unwrap_or_else(|error| shared.complain(&error));
            let _ = self.to_player.push(Part::Input(input));
        }
        match (&wishes.recording, &self.recorder) {
            (Some(folder), None) => match Recorder::start(folder, rate) {
                Ok((recorder, frames)) => {
                    self.recorder = Some(recorder);
                    let _ = self.to_player.push(Part::Recording(Some(frames)));
                }
                Err(error) => {
                    shared.complain(&error);
                    shared.desk().wishes.recording = None;
                }
            },
            (folder, Some(recorder)) if folder.is_none() || recorder.has_stopped() => {
                self.stop_recording(shared)
            }
            _ => {}
        }
        if is_same(&self.recipe, &wishes.recipe) {
            return false;
        }
        self.recipe.clone_from(&wishes.recipe);
        let programme = self
            .recipe
            .as_ref()
            .and_then(|recipe| recipe(rate.into()).map_err(|error| shared.complain(&error)).ok());
        shared.desk().made = self.recipe.clone().filter(|_| programme.is_some());
        let _ = self.to_player.push(Part::Programme(programme));
        true
    }

    fn stop_recording(&mut self, shared: &Shared) {
        let Some(recorder) = self.recorder.take() else { return };
        let has_overrun = self.gauges.has_overrun.load(Relaxed);
        let _ = self.to_player.push(Part::Recording(None));
        shared.desk().wishes.recording = None;
        match recorder.finish() {
            Ok(path) if has_overrun => shared.complain(&anyhow::anyhow!(
                "the disk was too slow, so {} has gaps",
                path.display()
            )),
            Ok(path) => shared.desk().status.last_recording = Some(path),
            Err(error) => shared.complain(&error),
        }
        self.gauges.has_overrun.store(false, Relaxed);
    }

    fn close(mut self, shared: &Shared) {
        self.stop_recording(shared);
        let mut desk = shared.desk();
        (desk.status.playing, desk.made) = (None, None);
    }
}
