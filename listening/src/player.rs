//! The sound of one trial, rendered live.
//!
//! Every stimulus runs all the time on one clock, and the listener chooses which is heard. A switch
//! always fades out and then in, in the same time, so it says nothing of what lies on either side.

use crate::loudness;
use crate::plan::{ANCHORS, Condition};
use crate::trials::{Stimulus, Trial};
use anyhow::Result;
use std::f64::consts::PI;
use std::sync::Arc;
use tragus_dsp::{Ears, Mode, Orientation, Renderer, Settings};
use tragus_files::clip::{self, Channels, Clip};
use tragus_files::flight::Flight;
use tragus_files::path::SourcePath;
use tragus_math::smoothstep;
use tragus_math::spectrum::Fourier;

/// The seconds of each of a switch's two fades.
const FADE: f64 = 0.008;
/// Loudness is matched over the sound's loop and its path, for at most this many seconds.
const LONGEST_MATCH: f64 = 60.0;
const BLOCK: usize = 256;
/// Matching loudness raises a stimulus, such as an anchor, by at most this factor (12 dB).
const MOST_MATCHING_GAIN: f64 = 4.0;
/// All stimuli are turned down together until none peaks above this.
const HIGHEST_PEAK: f32 = 0.98;

/// All that the sound of a trial is made from.
pub struct TrialSetup {
    pub(crate) clip: Clip,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) matches_loudness: bool,
    pub(crate) trial: Trial,
}

struct Voice {
    stimulus: Stimulus,
    samples: Channels,
    renderer: Renderer,
    settings: Settings,
    flight: Flight,
    /// The samples after which its path begins again, and those that are left until then.
    period: usize,
    left_of_path: usize,
    place: usize,
    gain: f32,
}

impl Voice {
    fn render(&mut self, orientation: Orientation, mut left: &mut [f32], mut right: &mut [f32]) {
        self.place = clip::play(&self.samples, self.place, [&mut *left, &mut *right]);
        self.settings.orientation = orientation;
        while !left.is_empty() {
            let count = left.len().min(self.left_of_path);
            let ((left_now, left_later), (right_now, right_later)) =
                (left.split_at_mut(count), right.split_at_mut(count));
            self.flight.process(&mut self.renderer, &self.settings, left_now, right_now);
            (left, right, self.left_of_path) = (left_later, right_later, self.left_of_path - count);
            if self.left_of_path == 0 {
                self.flight.rewind();
                self.left_of_path = self.period;
            }
        }
    }

    /// The energy and the peak of its first `len` samples. The voice is reset afterwards.
    fn measure_level(&mut self, len: usize, sample_rate: f64) -> (f64, f32) {
        let mut heard = Ears::new(vec![0.0; len], vec![0.0; len]);
        self.render(Orientation::default(), &mut heard.left, &mut heard.right);
        self.renderer.reset();
        self.flight.rewind();
        (self.place, self.left_of_path) = (0, self.period);
        (
            loudness::energy(&heard, sample_rate),
            heard.into_iter().flatten().fold(0.0, |peak, sample| peak.max(sample.abs())),
        )
    }
}

/// A trial that is ready to play. Playing is as safe on an audio thread as a renderer is.
pub struct TrialPlayer {
    voices: Vec<Voice>,
    /// The voice of each stimulus of the trial.
    roles: Vec<usize>,
    /// The stimulus that is heard, and the samples that it has faded in for.
    heard: Option<usize>,
    faded: usize,
    fade: usize,
}

impl TrialPlayer {
    /// Prepares every condition, whether the trial has it or not. So the time that this takes, and
    /// the loudness that they are brought to, give nothing away.
    pub fn new(setup: &TrialSetup, sample_rate: f64) -> Result<Self> {
        let TrialSetup { conditions, trial, .. } = setup;
        let samples = setup.clip.samples(sample_rate)?;
        let anchors = trial.stimuli.iter().copied().filter(|stimulus| stimulus.anchor.is_some());
        let (mut voices, mut seconds) = (Vec::new(), samples[0].len() as f64 / sample_rate);
        for stimulus in (0..conditions.len())
            .map(|condition| Stimulus { condition, anchor: None })
            .chain(anchors)
        {
            let condition = &conditions[stimulus.condition];
            let mut renderer = Renderer::new(
                sample_rate,
                condition.head.clone(),
                &condition.settings,
                Mode::Live,
            )?;
            renderer.remote().set_headphones(condition.headphones.clone());
            renderer.wait();
            let path = trial.position.map_or_else(
                || condition.path.clone(),
                |position| SourcePath::through(vec![(0.0, position)]),
            );
            let end = path.points().last().map_or(0.0, |&(time, _)| time);
            let period =
                if end > 0.0 { ((end * sample_rate) as usize).max(BLOCK) } else { usize::MAX };
            seconds = seconds.max(end).max(if condition.orbit == 0.0 {
                0.0
            } else {
                condition.orbit.abs().recip()
            });
            voices.push(Voice {
                stimulus,
                samples: stimulus.anchor.map_or_else(
                    || Arc::clone(&samples),
                    |anchor| low_passed(&samples, ANCHORS[anchor].cutoff_hz / sample_rate),
                ),
                renderer,
                settings: condition.settings,
                flight: Flight::new(path, condition.orbit, sample_rate),
                period,
                left_of_path: period,
                place: 0,
                gain: 1.0,
            });
        }

        let len = (seconds.min(LONGEST_MATCH) * sample_rate) as usize;
        let levels: Vec<(f64, f32)> =
            voices.iter_mut().map(|voice| voice.measure_level(len, sample_rate)).collect();
        // All come down to the quietest condition, and further if any would clip.
        let quietest = levels[..conditions.len()]
            .iter()
            .fold(f64::MAX, |least, &(energy, _)| least.min(energy));
        let matched = |energy: f64| {
            if setup.matches_loudness && energy > 0.0 {
                (quietest / energy).sqrt().min(MOST_MATCHING_GAIN) as f32
            } else {
                1.0
            }
        };
        let peak = levels.iter().fold(1.0, |most: f32, &(energy, peak)| {
            most.max(matched(energy) * peak / HIGHEST_PEAK)
        });
        voices
            .iter_mut()
            .zip(levels)
            .for_each(|(voice, (energy, _))| voice.gain = matched(energy) / peak);
        let roles = trial
            .stimuli
            .iter()
            .filter_map(|stimulus| voices.iter().position(|voice| voice.stimulus == *stimulus))
            .collect();
        Ok(Self { voices, roles, heard: None, faded: 0, fade: (FADE * sample_rate) as usize })
    }

    /// Writes the next block, on the way to the trial's stimulus `wanted` or to silence.
    pub fn play(
        &mut self,
        wanted: Option<usize>,
        orientation: Orientation,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let wanted = wanted.filter(|&stimulus| stimulus < self.roles.len());
        for (left, right) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)) {
            let mut plan = [(usize::MAX, 0.0); BLOCK];
            for (voice, gain) in &mut plan[..left.len()] {
                self.heard = if self.faded == 0 { wanted } else { self.heard };
                self.faded = if self.heard == wanted && wanted.is_some() {
                    self.fade.min(self.faded + 1)
                } else {
                    self.faded.saturating_sub(1)
                };
                *voice = self.heard.map_or(usize::MAX, |stimulus| self.roles[stimulus]);
                *gain = (0.5 - 0.5 * (PI * self.faded as f64 / self.fade as f64).cos()) as f32;
            }
            left.fill(0.0);
            right.fill(0.0);
            for (index, voice) in
                self.voices.iter_mut().enumerate().filter(|(index, _)| self.roles.contains(index))
            {
                let [mut own_left, mut own_right] = [[0.0; BLOCK]; 2];
                voice.render(
                    orientation,
                    &mut own_left[..left.len()],
                    &mut own_right[..left.len()],
                );
                for (n, &(_, gain)) in
                    plan.iter().enumerate().filter(|(_, (heard, _))| *heard == index)
                {
                    (left[n], right[n]) =
                        (gain * voice.gain * own_left[n], gain * voice.gain * own_right[n]);
                }
            }
        }
    }
}

/// A loop without what is above `cutoff`, a share of the sample rate, and without any delay. The
/// standard asks for 25 dB less at 8/7 of the cut-off; by then there is nothing.
fn low_passed(samples: &Channels, cutoff: f64) -> Channels {
    let fourier = Fourier::new(samples[0].len().next_multiple_of(2));
    let edge = cutoff * fourier.len() as f64;
    let low_passed = |ear: &Vec<f32>| {
        let spectrum = fourier
            .spectrum(ear)
            .into_iter()
            .enumerate()
            .map(|(bin, value)| value * smoothstep(edge * 8.0 / 7.0, edge, bin as f64));
        fourier.signal(spectrum).into_iter().take(ear.len()).map(|sample| sample as f32).collect()
    };
    samples.iter().map(low_passed).collect()
}
