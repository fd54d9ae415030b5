//! The scene: cuts the host's blocks at the frames, and drives the sources and what they share.

use super::block::{Block, Part, SceneBlock};
use super::buses::Buses;
use super::context::FrameContext;
use super::control::{KNOTS, SourceControl};
use super::propagation::LONGEST_TRAVEL;
use super::room::LateReverb;
use super::run::for_each_run;
use super::signal_path::SignalPath;
use super::source::Source;
use super::timing::{Clock, TILE, Timing};
use crate::design::flattening;
use crate::design::tables::TableSettings;
use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Position;
use crate::heads::Head;
use crate::settings::{SceneSettings, SourceSettings};
use crate::supply::{Remote, Supply};
use crate::survey::Grid;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub const SAMPLE_RATES: RangeInclusive<f64> = 1_000.0..=768_000.0;

/// What a renderer or a scene does while new tables are being prepared for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It plays on with the old ones and fades to the new. It never waits.
    Live,
    /// It waits for them, so that every render of the same material is the same.
    Offline,
}

/// Places many sounds around one listener in one room.
///
/// Each source has its own input and its own [`SourceSettings`]. The room's late reverb and the
/// headphone correction run once for all of them. A source falls asleep when its sound has died away, and costs
/// next to nothing until its input has sound again.
///
/// ```
/// use tragus_dsp::{Head, Mode, Position, Scene, SceneSettings, SourceSettings};
///
/// let sources = [Position::new(90.0, 0.0, 0.5), Position::new(-30.0, 10.0, 4.0)].map(SourceSettings::at);
/// let mut scene = Scene::new(48_000.0, Head::Kemar, &SceneSettings::default(), &sources, Mode::Live)?;
///
/// let (click, silence): (&[f32], &[f32]) = (&[1.0], &[]); // what is missing of a block is silence
/// let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
/// scene.process(&[click, silence], &mut left, &mut right);
///
/// let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
/// assert!(energy(&left) > 10.0 * energy(&right));
/// assert!(scene.is_sounding(0) && !scene.is_sounding(1));
/// # Ok::<(), tragus_dsp::Error>(())
/// ```
///
/// Making and dropping a scene belong on a thread that may wait. In [`Mode::Live`] every other method
/// but [`Self::wait`] is safe on an audio thread: none allocates, frees, locks or waits. Sources are
/// numbered from zero, and a number that the scene does not have is ignored.
pub struct Scene {
    path: SignalPath,
    clock: Clock,
    mode: Mode,
    /// Until the first sample, settings take effect at once.
    has_started: bool,
}

impl Scene {
    /// The most sources that a scene can have.
    pub const MAX_SOURCES: usize = 256;

    /// Makes a scene with one source for each of `sources`. It prepares `head` for `sample_rate`
    /// hertz, unless that has lately been done in this process.
    ///
    /// # Errors
    ///
    /// If the sample rate is outside [`Renderer::SAMPLE_RATES`](crate::Renderer::SAMPLE_RATES), there
    /// are too many sources, the head is unusable, or no thread can be started.
    pub fn new(
        sample_rate: f64,
        head: Head,
        settings: &SceneSettings,
        sources: &[SourceSettings],
        mode: Mode,
    ) -> Result<Self, Error> {
        Self::with_decoders(sample_rate, head, settings, sources, None, mode)
    }

    /// Likewise, and its tables also have decoders for these orders of Ambisonics.
    pub(super) fn with_decoders(
        sample_rate: f64,
        head: Head,
        settings: &SceneSettings,
        sources: &[SourceSettings],
        ambisonic_orders: Option<RangeInclusive<usize>>,
        mode: Mode,
    ) -> Result<Self, Error> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(Error::SampleRate(sample_rate));
        }
        if sources.len() > Self::MAX_SOURCES {
            return Err(Error::TooManySources(sources.len()));
        }
        let (timing, settings) =
            (Timing::new(sample_rate), settings.sanitised(&SceneSettings::default()));
        let supply =
            Supply::start(head, TableSettings::of(&settings), ambisonic_orders, sample_rate)?;
        let path = SignalPath::new(&timing, supply, settings, sources);
        Ok(Self { path, clock: Clock::new(timing), mode, has_started: false })
    }

    /// The samples by which a source in the median plane comes out late.
    pub fn latency(&self) -> usize {
        self.clock.timing.latency
    }

    /// The samples for which output goes on after all input has ended, latency included. The room,
    /// Doppler and a headphone correction make it longer.
    pub fn tail(&self) -> usize {
        let travels = |source: &Source| source.control.settings().doppler && !source.has_stopped();
        self.tail_with(self.path.sources.iter().any(travels))
    }

    /// A handle with which other threads change the head and follow the background work.
    pub fn remote(&self) -> Remote {
        self.path.supply.remote()
    }

    /// Changes the listener and the room from the next sample on. Changes glide, except before the
    /// first sample. From 8 kHz up the direct sound settles within 60 ms.
    /// Reflections and Doppler can take a few hundred milliseconds.
    pub fn set(&mut self, settings: &SceneSettings) {
        self.path.control.set(settings, self.clock.phase());
        self.path.supply.ask_for(TableSettings::of(self.path.control.settings()));
    }

    /// Likewise changes one source. One that has been muted and has died away does not glide: it
    /// fades in at its new place.
    pub fn set_source(&mut self, index: usize, settings: &SourceSettings) {
        let Some(source) = self.path.sources.get_mut(index) else { return };
        if !source.has_stopped() {
            return source.control.set(settings, self.clock.phase());
        }
        let settings = settings.sanitised(source.control.settings());
        if settings.muted {
            source.control = SourceControl::new(settings);
        } else {
            let control = SourceControl::fading_in(settings, self.clock.phase());
            source.restart(control, &self.clock, &self.path.control.parameters);
        }
    }

    /// Readies a source for a new sound. If it is not [sounding](Self::is_sounding), it takes
    /// `settings` at once, so that the sound begins at its place and with its whole attack. Otherwise
    /// this is [`Self::set_source`].
    pub fn place_source(&mut self, index: usize, settings: &SourceSettings) {
        match self.path.sources.get_mut(index) {
            Some(source) if !source.is_awake() => {
                let control = SourceControl::new(settings.sanitised(source.control.settings()));
                source.restart(control, &self.clock, &self.path.control.parameters);
            }
            _ => self.set_source(index, settings),
        }
    }

    /// Whether a source has had sound that has not yet died away. The room's late reverb does not count.
    pub fn is_sounding(&self, index: usize) -> bool {
        self.path.sources.get(index).is_some_and(Source::is_awake)
    }

    /// Forgets all sound and movement, as if the scene were new.
    pub fn reset(&mut self) {
        self.path.reset(&self.clock);
        (self.clock.offset, self.has_started) = (0, false);
    }

    /// Renders a block of the `inputs`, one for each source, and writes the two ears' signals.
    ///
    /// The block is as long as the shorter of `left` and `right`. It may have any length, and the
    /// output does not depend on that. Multiples of 16 samples cost least. An input that is missing or
    /// ends early is silent from there on, and so are samples that are not finite.
    pub fn process(&mut self, inputs: &[impl AsRef<[f32]>], left: &mut [f32], right: &mut [f32]) {
        let (len, inputs) = (left.len().min(right.len()), &|index| input(inputs, index));
        self.render_part(len, Part::Whole { inputs }, Ears::new(left, right));
    }

    /// Waits until all that has been asked of the background is ready, as [`Mode::Offline`] does by
    /// itself. It does not belong on an audio thread.
    pub fn wait(&mut self) {
        self.path.supply.wait();
    }
}

/// A large scene can be rendered on several threads. Scenes with the same settings each
/// [`submix`](Self::submix) some of the sources, and a further one [`finish`](Self::finish)es the sum.
#[doc(hidden)]
impl Scene {
    /// As [`Self::process`] without the late reverb, the output gain and the headphones. `to_reverb`
    /// gets what the late reverb would. All three outputs have the same length.
    pub fn submix(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        ears: Ears<&mut [f32]>,
        to_reverb: &mut [f32],
    ) {
        self.render_part(
            to_reverb.len(),
            Part::Submix { inputs: &|index| input(inputs, index), to_reverb },
            ears,
        );
    }

    /// Does to the sums of some submixes what those left out.
    pub fn finish(&mut self, ears: Ears<&mut [f32]>, to_reverb: &[f32]) {
        self.render_part(to_reverb.len(), Part::Finish { to_reverb }, ears);
    }

    /// Changes the mode from the next frame on.
    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
    }

    /// Leaves the headphone correction out, or puts it back, from the next frame on.
    pub fn set_corrected(&mut self, is_corrected: bool) {
        self.path.master.is_corrected = is_corrected;
    }

    /// Whether all sound has died away.
    pub fn is_silent(&self) -> bool {
        self.path.is_silent()
    }

    pub fn grid(&self) -> Grid {
        let tables = self.path.supply.tables();
        Grid { head: Arc::clone(&tables.head), refusal: tables.refusal }
    }
}

impl Scene {
    pub(super) fn clock(&self) -> &Clock {
        &self.clock
    }

    pub(super) fn tail_with(&self, has_doppler: bool) -> usize {
        let correction = self.path.supply.tables().headphones.tail;
        tail(self.path.control.settings(), has_doppler, &self.clock.timing) + correction
    }

    /// What all parts see of the current frame, and the buses that they add to.
    pub(super) fn frame(&mut self) -> (FrameContext<'_>, &mut Buses) {
        self.path.frame(&self.clock)
    }

    /// Starts a frame if one is due, and says where in it up to `wanted` samples lie.
    #[inline(always)]
    pub(super) fn next_piece(&mut self, wanted: usize) -> Range<usize> {
        if !self.has_started || self.clock.offset == self.clock.timing.frame {
            self.next_frame();
        }
        self.clock.next_samples(wanted)
    }

    /// As [`Self::set_source`] with only another position.
    #[inline]
    pub(super) fn move_source(&mut self, index: usize, position: Position) {
        self.path.sources[index].control.move_to(position, self.clock.phase());
    }

    pub(super) fn render_part(&mut self, len: usize, part: Part, ears: Ears<&mut [f32]>) {
        self.render(len, &mut SceneBlock { part, ears });
    }

    /// Renders the `len` samples of `block`, frame by frame.
    #[inline(always)]
    pub(super) fn render(&mut self, len: usize, block: &mut impl Block) {
        let mut done = 0;
        while done < len {
            let (samples, start) = (self.next_piece(len - done), self.clock.offset);
            for_each_run!(&self.clock, samples.clone(), run => {
                block.render(&mut self.path, run, done + run.first.offset - start)
            });
            (self.clock.offset, done) = (samples.end, done + samples.len());
        }
    }

    #[inline(never)]
    fn next_frame(&mut self) {
        match self.mode {
            Mode::Live => self.path.supply.collect(),
            Mode::Offline => self.path.supply.wait(),
        }
        if !std::mem::replace(&mut self.has_started, true) {
            // Every spline gets all its knots from the settings as they are.
            self.path.reset(&self.clock);
            (1..KNOTS).for_each(|_| self.path.advance());
        }
        self.clock.next_frame();
        self.path.advance();
    }
}

fn input(inputs: &[impl AsRef<[f32]>], index: usize) -> &[f32] {
    inputs.get(index).map_or(&[], AsRef::as_ref)
}

/// The samples for which output goes on after the input, without a headphone correction.
pub fn tail(settings: &SceneSettings, has_doppler: bool, timing: &Timing) -> usize {
    let travel = if has_doppler { LONGEST_TRAVEL } else { 0.0 };
    let room = if settings.room > 0.0 { LateReverb::seconds(settings.decay) } else { 0.0 };
    let colour = if settings.colour < 1.0 { flattening::MOST_FRAMES * timing.frame } else { 0 };
    timing.ringing + TILE + colour + ((travel + room) * timing.sample_rate) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::Level;

    #[test]
    fn the_narrowest_vectors_give_what_the_widest_do() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<f32> = (0..9000).map(|_| random.f32() - 0.5).collect();
        let [widest, narrowest] = [Level::new(), Level::baseline()].map(|level| {
            let settings = SceneSettings { room: 0.5, ..SceneSettings::default() };
            let source = SourceSettings { doppler: true, ..SourceSettings::default() };
            let mut scene =
                Scene::new(48_000.0, Head::Kemar, &settings, &[source], Mode::Offline).unwrap();
            scene.clock.level = level;
            let (mut left, mut right) = (noise.clone(), noise.clone());
            for (step, start) in (0..noise.len()).step_by(90).enumerate() {
                let position = Position::new(step as f64, 7.0, 3.0 + 0.01 * step as f64);
                scene.set_source(0, &SourceSettings { position, ..source });
                scene.process(
                    &[&noise[start..]],
                    &mut left[start..][..90],
                    &mut right[start..][..90],
                );
            }
            [left, right].concat()
        });
        let energy: f32 = widest.iter().map(|sample| sample * sample).sum();
        let error: f32 = widest.iter().zip(narrowest).map(|(a, b)| (a - b).powi(2)).sum();
        assert!(error < 1e-8 * energy, "{}", error / energy);
    }
}
