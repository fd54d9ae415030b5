//! The travel time of the direct sound, and with it the Doppler effect.

use super::line::{Line, Reader};
use crate::ears::Ears;
use crate::render::lanes::Stereo;
use crate::render::spline::Spline;
use crate::render::timing::{TILE, Tile, Timing};
use tragus_math::{SPEED_OF_SOUND, interpolate, lerp};

/// A source that seems to go faster than this many metres a second has jumped.
const FASTEST: f64 = 70.0;
/// The time constant in seconds of each of two smoothers, which spread out the small jumps.
const SMOOTHING: f64 = 0.03;
/// Enough frames for sound to come from the furthest source.
const REMEMBERED: usize = 64;
/// The frames that the line takes to fade in, and a tap after it.
const FADES: f64 = 8.0;

pub struct Travel {
    /// The last distance as it was given, then after each smoother.
    stages: [f64; 3],
    /// The smoothed distances of past frames, the latest first.
    past: [f64; REMEMBERED],
    /// The samples by which what arrives now is late, and how much that changed over this frame.
    pub delay: f64,
    pub glide: f64,
    /// A line that is switched on during a sound lacks its past: the gain with which it fades in,
    /// and the samples that it has heard since.
    entrance: Spline<1>,
    heard: f64,
    reader: Reader,
    /// The gain of the input that is not delayed.
    instant: Spline<1>,
    timing: Timing,
}

impl Travel {
    pub fn new(timing: Timing) -> Self {
        let whole = Spline::constant([1.0]);
        Self {
            stages: [1.0; 3],
            past: [1.0; REMEMBERED],
            delay: 0.0,
            glide: 0.0,
            entrance: whole,
            heard: f64::INFINITY,
            reader: Reader::SILENT,
            instant: whole,
            timing,
        }
    }

    /// Starts again with a source at rest, which may be sounding already.
    pub fn restart(&mut self, distance: f64, is_sounding: bool) {
        *self =
            Self { stages: [distance; 3], past: [distance; REMEMBERED], ..Self::new(self.timing) };
        if is_sounding {
            (self.entrance, self.heard) = (Spline::ZERO, 0.0);
        }
    }

    /// Starts a frame in which the source moves to `distance`. `doppler` is from 0 for off to 1.
    pub fn advance(&mut self, distance: f64, doppler: f64) {
        let (frame, rate) = (self.timing.frame as f64, self.timing.sample_rate);
        let has_jumped = (distance - self.stages[0]).abs() > FASTEST * frame / rate;
        if has_jumped {
            (self.stages, self.past) = ([distance; 3], [distance; REMEMBERED]);
        }
        let share = frame / (SMOOTHING * rate + frame);
        let first = lerp(self.stages[1], distance, share);
        self.stages = [distance, first, lerp(self.stages[2], first, share)];
        self.past.copy_within(..REMEMBERED - 1, 1);
        self.past[0] = self.stages[2];

        // What arrives now left the source a travel time ago, from where the source was then.
        let samples = |distance: f64| distance / SPEED_OF_SOUND * rate;
        let late = (0..4)
            .fold(samples(self.past[0]), |late, _| samples(interpolate(&self.past, late / frame)));
        self.entrance.push([1.0]);
        self.heard += frame;
        let is_on = doppler > 0.5 && (self.delay > 0.0 || self.heard > late + FADES * frame);
        let delay = if is_on { late } else { 0.0 };
        let glides = !has_jumped && is_on && self.delay > 0.0;
        (self.glide, self.delay) = (if glides { delay - self.delay } else { 0.0 }, delay);
        match is_on {
            true => self.reader.steer(Ears::new(late, late), 1.0, self.glide, 1.0),
            false => self.reader.fade_out(),
        }
        self.instant.push([f32::from(!is_on)]);
    }

    /// Writes this tile's `input`, which holds each sample twice, to `line`.
    #[inline(always)]
    pub fn fade_in(&self, tile: &Tile, input: &Stereo, line: &mut Line) {
        line.write(&scaled(tile, input, &self.entrance));
    }

    /// What arrives in this tile, whose `input` is the last in `line`.
    #[inline(always)]
    pub fn arriving(&self, tile: &Tile, line: &Line, input: &Stereo) -> [f32; TILE] {
        let mut arriving = scaled(tile, input, &self.instant);
        self.reader.add_left(tile, line, &mut arriving);
        arriving
    }
}

#[inline(always)]
fn scaled(tile: &Tile, input: &Stereo, gain: &Spline<1>) -> [f32; TILE] {
    let mut output = [0.0; TILE];
    for (n, sample) in output.iter_mut().enumerate() {
        *sample = input.0[n][0] * gain.at(0, tile.time(n));
    }
    output
}
