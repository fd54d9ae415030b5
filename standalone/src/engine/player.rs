//! The audio thread. Nothing here allocates, frees, locks or waits.

use crate::backend::Frame;
use rtrb::{Consumer, Producer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const BLOCK: usize = 256;
/// The seconds of a fade.
const FADE: f32 = 0.01;

/// Something to hear.
pub trait Programme: Send {
    /// Replaces a block of live input with what is heard.
    fn play(&mut self, left: &mut [f32], right: &mut [f32]);
}

/// A gain that glides between 0 and 1.
pub struct Fade {
    progress: f32,
    step: f32,
}

impl Fade {
    pub fn closed(sample_rate: f64) -> Self {
        Self { progress: 0.0, step: 1.0 / (FADE * sample_rate as f32) }
    }

    pub fn is_closed(&self) -> bool {
        self.progress == 0.0
    }

    pub fn apply(&mut self, is_open: bool, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            self.progress =
                (self.progress + if is_open { self.step } else { -self.step }).clamp(0.0, 1.0);
            let gain = self.progress * self.progress * (3.0 - 2.0 * self.progress);
            (*left, *right) = (gain * *left, gain * *right);
        }
    }
}

/// What the audio thread is handed, and hands back to be freed.
pub enum PlayerMessage {
    Programme(Option<Box<dyn Programme>>),
    Input(Option<Consumer<Frame>>),
    Recording(Option<Producer<Frame>>),
}

#[derive(Default)]
pub struct PlayerCounters {
    /// The samples that the device last asked for at once.
    pub block: AtomicUsize,
    /// Whether a recording has missed any.
    pub has_overrun: AtomicBool,
}

/// What a device plays.
pub struct Player {
    programme: Option<Box<dyn Programme>>,
    input: Option<Consumer<Frame>>,
    recording: Option<Producer<Frame>>,
    fade: Fade,
    inbox: Consumer<PlayerMessage>,
    outbox: Producer<PlayerMessage>,
    counters: Arc<PlayerCounters>,
}

impl Player {
    pub(super) fn new(
        sample_rate: f64,
        inbox: Consumer<PlayerMessage>,
        outbox: Producer<PlayerMessage>,
        counters: Arc<PlayerCounters>,
    ) -> Self {
        Self {
            programme: None,
            input: None,
            recording: None,
            fade: Fade::closed(sample_rate),
            inbox,
            outbox,
            counters,
        }
    }

    /// Gives `write` the next `count` frames.
    pub fn play(&mut self, count: usize, mut write: impl FnMut(Frame)) {
        self.counters.block.store(count, Relaxed);
        if let Some(input) = &mut self.input {
            // Input that has piled up would only be heard late.
            let late = input.slots().saturating_sub(2 * count + 2048);
            input.read_chunk(late).into_iter().for_each(|chunk| chunk.commit_all());
        }
        for start in (0..count).step_by(BLOCK) {
            let is_changing = self.exchange();
            let (len, [mut left, mut right]) = (BLOCK.min(count - start), [[0.0; BLOCK]; 2]);
            let (left, right) = (&mut left[..len], &mut right[..len]);
            if let Some(programme) = &mut self.programme {
                if let Some(input) = self.input.as_mut().filter(|input| input.slots() >= len) {
                    (0..len).for_each(|n| [left[n], right[n]] = input.pop().unwrap_or_default());
                }
                programme.play(left, right);
            }
            self.fade.apply(self.programme.is_some() && !is_changing, left, right);
            for frame in left.iter().zip(right.iter()).map(|(&left, &right)| [left, right]) {
                write(frame);
                if self.recording.as_mut().is_some_and(|recording| recording.push(frame).is_err()) {
                    self.counters.has_overrun.store(true, Relaxed);
                }
            }
        }
    }

    /// Takes the waiting messages. Returns whether a programme waits for the old one to fade out.
    fn exchange(&mut self) -> bool {
        while !self.outbox.is_full() {
            if matches!(self.inbox.peek(), Ok(PlayerMessage::Programme(_)))
                && !self.fade.is_closed()
            {
                return true;
            }
            let Ok(mut part) = self.inbox.pop() else { break };
            match &mut part {
                PlayerMessage::Programme(programme) => {
                    std::mem::swap(programme, &mut self.programme)
                }
                PlayerMessage::Input(input) => std::mem::swap(input, &mut self.input),
                PlayerMessage::Recording(recording) => {
                    std::mem::swap(recording, &mut self.recording)
                }
            }
            // There is room for it.
            let _ = self.outbox.push(part);
        }
        false
    }
}
