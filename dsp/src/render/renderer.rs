//! The renderer: cuts host blocks into tiles and frames, and drives the sources.

use super::buffer::Aligned;
use super::control::Control;
use super::routing::Routing;
use super::scene::Scene;
use super::space;
use super::spline::SPAN;
use super::timing::{TILE, Tile, Timing};
use crate::design::tables::Request;
use crate::ears::Ears;
use crate::error::Error;
use crate::heads::Head;
use crate::settings::Settings;
use crate::supply::{Remote, Supply};
use crate::survey::Grid;
use fearless_simd::{Level, dispatch};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// What the renderer does while new tables are being prepared for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It plays on with the old ones and fades to the new. It never waits.
    Live,
    /// It waits for them, so that every render of the same material is the same.
    Offline,
}

/// Places one sound, or a stereo pair, around the listener's head.
///
/// Making and dropping a renderer belong on a thread that may wait. In [`Mode::Live`] every other
/// method but [`Self::wait`] is safe on an audio thread:
/// none allocates, frees, locks or waits.
pub struct Renderer {
    supply: Supply,
    mode: Mode,
    timing: Timing,
    control: Control,
    routing: Routing,
    scene: Scene,
    /// The tile being rendered.
    tile: Tile,
    /// The part of its input that has arrived, followed by zeros.
    partial: Ears<[f32; TILE]>,
    filled: usize,
    /// Until the first sample, settings take effect at once.
    has_started: bool,
}

impl Renderer {
    /// The sample rates that a renderer can run at, in hertz.
    pub const SAMPLE_RATES: RangeInclusive<f64> = 1_000.0..=768_000.0;

    /// Prepares `head` for `sample_rate` hertz, unless a renderer in this process has lately done so.
    ///
    /// # Errors
    ///
    /// If the sample rate is out of range, the head is unusable, or no thread can be started.
    pub fn new(
        sample_rate: f64,
        head: Head,
        settings: &Settings,
        mode: Mode,
    ) -> Result<Self, Error> {
        if !Self::SAMPLE_RATES.contains(&sample_rate) {
            return Err(Error::SampleRate(sample_rate));
        }
        let settings = settings.sanitised(&Settings::default());
        let timing = Timing::new(sample_rate);
        let mut control = Control::new(settings, timing.frame);
        let reading = control.advance();
        Ok(Self {
            supply: Supply::start(head, Request::of(&settings), sample_rate)?,
            mode,
            timing,
            control,
            routing: Routing::new(timing.latency),
            scene: Scene::new(timing, &reading),
            tile: Tile {
                level: Level::new(),
                offset: 0,
                step: 1.0 / timing.frame as f32,
                is_whole: true,
            },
            partial: Ears::new([0.0; TILE], [0.0; TILE]),
            filled: 0,
            has_started: false,
        })
    }

    /// The samples by which a source in the median plane, and the bypass, come out late.
    pub fn latency(&self) -> usize {
        self.timing.latency
    }

    /// The latency of a renderer at `sample_rate`.
    #[doc(hidden)]
    pub fn latency_at(sample_rate: f64) -> usize {
        Timing::new(sample_rate).latency
    }

    /// The samples for which output goes on after the input has ended, latency included. The
    /// room, Doppler and a headphone correction make it longer.
    pub fn tail(&self) -> usize {
        let correction = self.supply.tables().headphones.tail;
        tail(self.control.settings(), &self.timing, correction)
    }

    /// A handle with which other threads change the head and follow the background work.
    pub fn remote(&self) -> Remote {
        self.supply.remote()
    }

    /// Changes the settings from the next sample on. Changes glide, except before the first sample.
    /// From 8 kHz up they settle within 60 ms.
    pub fn set(&mut self, settings: &Settings) {
        self.control.set(settings, self.tile.offset + self.filled);
        self.supply.ask_for(Request::of(self.control.settings()));
    }

    /// Changes the mode from the next frame on.
    #[doc(hidden)]
    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
    }

    /// Forgets all sound and movement, as if the renderer were new.
    pub fn reset(&mut self) {
        self.scene.silence();
        self.routing = Routing::new(self.timing.latency);
        self.control = Control::new(*self.control.settings(), self.timing.frame);
        self.partial = Ears::new([0.0; TILE], [0.0; TILE]);
        (self.tile.offset, self.filled, self.has_started) = (0, 0, false);
    }

    /// Replaces a block of input with the signals for the two ears. Give a mono input in both.
    ///
    /// Blocks may have any length, and the output does not depend on it. Multiples of 32 samples
    /// cost least. Samples that one channel has beyond the other are left as they are.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let len = left.len().min(right.len());
        if len > 0 && !self.has_started {
            self.start();
        }
        let mut done = 0;
        while done < len {
            if self.tile.offset == self.timing.frame {
                self.next_frame();
            }
            let (left, right) = (&mut left[done..len], &mut right[done..len]);
            done += match (self.filled, left.first_chunk_mut(), right.first_chunk_mut()) {
                (0, Some(left), Some(right)) => {
                    self.render_tile(Ears::new(left, right), TILE);
                    TILE
                }
                _ => self.render_part(Ears::new(left, right)),
            };
        }
    }

    /// Waits until all that has been asked of the background is ready, as [`Mode::Offline`]
    /// does by itself. It does not belong on an audio thread.
    pub fn wait(&mut self) {
        self.supply.wait();
    }

    /// Whether all sound has died away.
    #[doc(hidden)]
    pub fn is_silent(&self) -> bool {
        self.routing.is_silent() && !self.scene.is_awake()
    }

    #[doc(hidden)]
    pub fn grid(&self) -> Grid {
        let tables = self.supply.tables();
        Grid { head: Arc::clone(&tables.head), refusal: tables.refusal }
    }

    fn start(&mut self) {
        self.control = Control::new(*self.control.settings(), self.timing.frame);
        (0..SPAN).for_each(|_| self.next_frame());
        self.has_started = true;
    }

    fn next_frame(&mut self) {
        match self.mode {
            Mode::Live => self.supply.collect(),
            Mode::Offline => self.supply.wait(),
        }
        self.tile.offset = 0;
        let reading = self.control.advance();
        self.routing.advance(&reading.feeds);
        self.scene.advance(&self.tile, self.supply.tables(), &reading);
    }

    /// Renders as much of `block` as fits into the current tile, and says how much that was.
    fn render_part(&mut self, mut block: Ears<&mut [f32]>) -> usize {
        let part = self.filled..TILE.min(self.filled + block.left.len());
        for (partial, block) in self.partial.as_mut().zip(block.as_ref()) {
            partial[part.clone()].copy_from_slice(&block[..part.len()]);
        }
        let mut samples = self.partial;
        self.render_tile(samples.as_mut(), part.end);
        for (block, samples) in block.as_mut().zip(samples.as_ref()) {
            block[..part.len()].copy_from_slice(&samples[part.clone()]);
        }
        self.filled = part.end % TILE;
        if self.filled == 0 {
            self.partial = Ears::new([0.0; TILE], [0.0; TILE]);
        }
        part.len()
    }

    /// Renders a tile in place, of which the first `known` samples have arrived.
    fn render_tile(&mut self, samples: Ears<&mut [f32; TILE]>, known: usize) {
        // With this, what lies between the kernels has wide vectors too.
        dispatch!(self.tile.level, _simd => self.render(samples, known));
    }

    #[inline(always)]
    fn render(&mut self, samples: Ears<&mut [f32; TILE]>, known: usize) {
        self.tile.is_whole = known == TILE;
        self.routing.receive(&self.tile, Ears::new(samples.left, samples.right));
        if self.is_silent() {
            samples.map(|channel| channel.fill(0.0));
        } else {
            let mut sum = Aligned(Ears::new([0.0; TILE], [0.0; TILE]));
            self.scene.render(&self.tile, self.supply.tables(), &self.routing, &mut sum.0);
            self.routing.send(&self.tile, &sum.0, samples);
        }
        if self.tile.is_whole {
            self.tile.offset += TILE;
        }
    }
}

impl Remote {
    /// What [`Renderer::tail`] will be with `settings` and the headphones that were last set.
    #[doc(hidden)]
    pub fn tail(&self, settings: &Settings) -> usize {
        let settings = settings.sanitised(&Settings::default());
        tail(&settings, &Timing::new(self.sample_rate()), self.correction_tail())
    }
}

/// The whole tail in samples, given that of the headphone `correction`.
fn tail(settings: &Settings, timing: &Timing, correction: usize) -> usize {
    timing.tail + TILE + space::tail(settings, timing.sample_rate) + correction
}
