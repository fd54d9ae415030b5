//! The renderer: a [`Scene`] with a stereo input, as an insert has it.

use super::block::Block;
use super::routing::Routing;
use super::run::Run;
use super::scene::{self, Mode, Scene};
use super::signal_path::SignalPath;
use super::timing::Timing;
use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Position;
use crate::heads::Head;
use crate::settings::{Input, SceneSettings, Settings, SourceSettings};
use crate::supply::Remote;
use crate::survey::Grid;
use fearless_simd::Simd;
use std::ops::RangeInclusive;

/// Each source of a stereo pair has half the amplitude.
const PAIR_GAIN_DB: f64 = -20.0 * std::f64::consts::LOG10_2;

/// Where the scene's two sources are. The second has no place unless the input is a stereo pair.
#[inline]
fn positions(settings: &Settings) -> [Option<Position>; 2] {
    let beside = |degrees: f64| {
        Some(Position { azimuth: settings.position.azimuth + degrees, ..settings.position })
    };
    match settings.input {
        Input::Stereo => [beside(settings.width / 2.0), beside(-settings.width / 2.0)],
        _ => [Some(settings.position), None],
    }
}

fn sources(settings: &Settings) -> [SourceSettings; 2] {
    positions(settings).map(|position| SourceSettings {
        position: position.unwrap_or(settings.position),
        muted: position.is_none(),
        gain_db: if settings.input == Input::Stereo { PAIR_GAIN_DB } else { 0.0 },
        ..SourceSettings::from(settings)
    })
}

/// Places one sound, or a stereo pair, around the listener's head. For more sounds, see [`Scene`].
///
/// Making and dropping a renderer belong on a thread that may wait. In [`Mode::Live`] every other
/// method but [`Self::wait`] is safe on an audio thread:
/// none allocates, frees, locks or waits.
pub struct Renderer {
    scene: Scene,
    settings: Settings,
    routing: Routing,
}

impl Renderer {
    /// The sample rates that a renderer can run at, in hertz.
    pub const SAMPLE_RATES: RangeInclusive<f64> = scene::SAMPLE_RATES;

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
        let settings = settings.sanitised(&Settings::default());
        let sources = sources(&settings);
        let scene = Scene::new(sample_rate, head, &SceneSettings::from(&settings), &sources, mode)?;
        let routing = Routing::new(scene.clock().timing, &settings);
        Ok(Self { scene, settings, routing })
    }

    /// The samples by which a source in the median plane, and the bypass, come out late.
    pub fn latency(&self) -> usize {
        self.scene.latency()
    }

    /// The latency of a renderer at `sample_rate`.
    #[doc(hidden)]
    pub fn latency_at(sample_rate: f64) -> usize {
        Timing::new(sample_rate).latency
    }

    /// The samples for which output goes on after the input has ended, latency included. The
    /// room, Doppler and a headphone correction make it longer.
    pub fn tail(&self) -> usize {
        self.scene.tail()
    }

    /// A handle with which other threads change the head and follow the background work.
    pub fn remote(&self) -> Remote {
        self.scene.remote()
    }

    /// Changes the settings from the next sample on. Changes glide, except before the first sample.
    /// From 8 kHz up the direct sound settles within 60 ms.
    /// Reflections and Doppler can take a few hundred milliseconds.
    pub fn set(&mut self, settings: &Settings) {
        let position = self.settings.position;
        if (Settings { position, ..*settings }) != self.settings {
            self.settings = settings.sanitised(&self.settings);
            self.scene.set(&SceneSettings::from(&self.settings));
            self.routing.set(&self.settings, self.scene.clock().phase());
            for (index, source) in sources(&self.settings).iter().enumerate() {
                self.scene.set_source(index, source);
            }
        } else if settings.position != position {
            self.settings.position = settings.position.sanitised(position);
            if let [Some(first), second] = positions(&self.settings) {
                self.scene.move_source(0, first);
                second.into_iter().for_each(|second| self.scene.move_source(1, second));
            }
        }
    }

    /// Changes the mode from the next frame on.
    #[doc(hidden)]
    pub fn set_mode(&mut self, mode: Mode) {
        self.scene.set_mode(mode);
    }

    /// As [`Scene::set_corrected`].
    #[doc(hidden)]
    pub fn set_corrected(&mut self, is_corrected: bool) {
        self.scene.set_corrected(is_corrected);
    }

    /// Forgets all sound and movement, as if the renderer were new.
    pub fn reset(&mut self) {
        self.scene.reset();
        self.routing.reset();
    }

    /// Replaces a block of input with the signals for the two ears. Give a mono input in both.
    ///
    /// Blocks may have any length, and the output does not depend on it. Multiples of 16 samples
    /// cost least. Samples that one channel has beyond the other are left as they are.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self { scene, routing, .. } = self;
        scene.render(left.len().min(right.len()), &mut StereoBlock { left, right, routing });
    }

    /// Waits until all that has been asked of the background is ready, as [`Mode::Offline`]
    /// does by itself. It does not belong on an audio thread.
    pub fn wait(&mut self) {
        self.scene.wait();
    }

    /// Whether all sound has died away.
    #[doc(hidden)]
    pub fn is_silent(&self) -> bool {
        self.scene.is_silent() && self.routing.is_silent(self.scene.clock())
    }

    #[doc(hidden)]
    pub fn grid(&self) -> Grid {
        self.scene.grid()
    }
}

/// A block whose output takes the place of its input.
struct StereoBlock<'a> {
    left: &'a mut [f32],
    right: &'a mut [f32],
    routing: &'a mut Routing,
}

impl Block for StereoBlock<'_> {
    #[inline(always)]
    fn render<S: Simd, const LEN: usize>(
        &mut self,
        path: &mut SignalPath,
        run: Run<S, LEN>,
        done: usize,
    ) {
        let (left, right) = (&mut self.left[done..], &mut self.right[done..]);
        let inputs = self.routing.receive(run, Ears::new(left, right));
        path.mix(run, |index| inputs[index], Ears::new(&mut *left, &mut *right));
        path.master(run, Ears::new(&mut *left, &mut *right));
        self.routing.send(run, Ears::new(left, right));
    }
}

impl Remote {
    /// What [`Renderer::tail`] will be with `settings` and the headphones that were last set.
    #[doc(hidden)]
    pub fn tail(&self, settings: &Settings) -> usize {
        let settings = settings.sanitised(&Settings::default());
        let timing = Timing::new(self.sample_rate());
        scene::tail(&SceneSettings::from(&settings), settings.doppler, &timing)
            + self.correction_tail()
    }
}
