//! The time that sound takes from a source to the head, and with it the Doppler effect.

use super::control::{KNOTS, Spline};
use super::fractional::FractionalDelays;
use super::line::Line;
use super::run::{HalfKernel, Run};
use super::span::Span;
use super::timing::{Clock, Timing};
use crate::design::delay_kernel::{LATENCY, TAPS};
use crate::settings::Settings;
use fearless_simd::{dispatch, prelude::*};
use tragus_math::{SPEED_OF_SOUND, interpolate, lerp};

/// The seconds that sound takes from the furthest source.
pub const LONGEST_TRAVEL: f64 = *Settings::DISTANCE.end() / SPEED_OF_SOUND;
/// A source that seems to go faster than this many metres a second has jumped.
const FASTEST: f64 = 70.0;
/// The time constant in seconds of each of two smoothers, which spread out the small jumps.
const SMOOTHING: f64 = 0.03;
/// Enough frames for sound to come from the furthest source.
const REMEMBERED: usize = 64;
/// Each takes the error of a travel time down by the source's speed over that of sound.
const ITERATIONS: usize = 4;
/// The averaged setting goes from 0 to 1, and the delay is switched on where it passes this.
const SWITCHING_POINT: f64 = 0.5;
/// A tap that would miss its delay by more than this many samples gives way to a new one.
const LARGEST_MISS: f64 = 1.0;

/// While Doppler is off, it costs nothing.
pub struct Propagation {
    /// The input since Doppler came on.
    line: Line,
    /// Fades the input into the line when it is switched on during a sound, so that the line does not
    /// begin with a step.
    line_gain: Spline<1>,
    samples_in_line: f64,
    travel_time: TravelTime,
    /// The tap that follows the source, and the one that fades out after a jump.
    following: Tap,
    fading: Tap,
    /// The gain of the input that is not delayed.
    undelayed: Spline<1>,
    /// The samples by which the last frame's sound was late, if it was delayed.
    delay: Option<f64>,
    is_on: bool,
}

impl Propagation {
    pub fn new(timing: &Timing) -> Self {
        Self {
            // A frame is written before it is read, and a tap that fades out may glide on.
            line: Line::new(Self::longest_delay(timing) + (KNOTS + 1) * timing.frame + TAPS),
            line_gain: Spline::ZERO,
            samples_in_line: 0.0,
            travel_time: TravelTime::at_rest(1.0),
            following: Tap::new(timing),
            fading: Tap::new(timing),
            undelayed: Spline::ZERO,
            delay: None,
            is_on: false,
        }
    }

    fn longest_delay(timing: &Timing) -> usize {
        (LONGEST_TRAVEL * timing.sample_rate) as usize
    }

    /// The samples for which sound may still be on its way.
    #[inline(always)]
    pub fn ringing(&self, timing: &Timing) -> usize {
        if self.is_on { Self::longest_delay(timing) } else { 0 }
    }

    /// Forgets the sound that is on its way.
    pub fn clear(&mut self) {
        self.line.clear();
    }

    /// Forgets the source's movement too.
    pub fn stop(&mut self) {
        self.is_on = false;
    }

    /// Starts a frame in which the source moves to the distance whose logarithm is `log_metres`.
    /// `doppler` is from 0 for off to 1.
    #[inline(always)]
    pub fn advance(&mut self, clock: &Clock, log_metres: f64, doppler: f64, is_sounding: bool) {
        if doppler > 0.0 || self.is_on {
            self.follow(clock, log_metres.exp(), doppler, is_sounding);
        }
    }

    #[inline(never)]
    fn follow(&mut self, clock: &Clock, metres: f64, doppler: f64, is_sounding: bool) {
        let timing = &clock.timing;
        if !self.is_on {
            self.line.clear();
            (self.travel_time, self.delay) = (TravelTime::at_rest(metres), None);
            (self.following.gain, self.fading.gain) = (Spline::ZERO, Spline::ZERO);
            self.undelayed = Spline::constant([1.0]);
            (self.line_gain, self.samples_in_line) =
                if is_sounding { (Spline::ZERO, 0.0) } else { (self.undelayed, f64::INFINITY) };
        }
        let Arrival { late, has_jumped } = self.travel_time.advance(timing, metres);
        self.line_gain.push([1.0]);
        self.samples_in_line += timing.frame as f64;
        // The line's own fade must have passed the tap before the tap fades in.
        let has_arrived = self.samples_in_line > late + (2 * KNOTS * timing.frame) as f64;
        if doppler > SWITCHING_POINT && (self.delay.is_some() || has_arrived) {
            let glide = self.delay.filter(|_| !has_jumped).map_or(0.0, |last| late - last);
            self.steer_taps(clock, late, glide);
            self.delay = Some(late);
        } else {
            // They follow no delay while they fade, so a jump cannot sweep them.
            self.following.fade_out(clock, 0.0);
            self.fading.fade_out(clock, 0.0);
            self.delay = None;
        }
        self.undelayed.push([f32::from(self.delay.is_none())]);
        self.is_on = doppler > 0.0 || !self.following.gain.is_zero() || !self.fading.gain.is_zero();
    }

    /// Moves on towards `delay` samples. A tap glides there if its delay changes by about `glide`.
    /// Otherwise it would sweep, so it fades to another.
    fn steer_taps(&mut self, clock: &Clock, mut delay: f64, glide: f64) {
        let expected = self.following.last_delay() + glide;
        if self.following.gain.is_zero() {
            self.following.arrive_at(delay, glide);
        } else if (delay - expected).abs() > LARGEST_MISS {
            if self.fading.gain.is_zero() {
                std::mem::swap(&mut self.following, &mut self.fading);
                self.following.arrive_at(delay, glide);
            } else {
                delay = expected;
            }
        }
        self.following.push(clock, delay, 1.0);
        self.fading.fade_out(clock, glide);
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Replaces `run` in `sound`, which holds the current frame, with what arrives at the head.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(&mut self, run: Run<S, LEN>, sound: &mut [f32]) {
        let Self { line, line_gain, undelayed, following, fading, .. } = self;
        run.each(
            #[inline(always)]
            |span| {
                let input = span.read(&sound[span.offset..]);
                line.write(span, span.scaled(input, line_gain));
                span.write(&mut sound[span.offset..], span.scaled(input, undelayed));
            },
        );
        for tap in [following, fading] {
            if !tap.gain.is_zero() {
                run.each_half(TapReader { tap, line, sum: sound });
            }
        }
    }
}

/// Adds a tap to the buffer of the current frame.
struct TapReader<'a> {
    tap: &'a Tap,
    line: &'a Line,
    sum: &'a mut [f32],
}

impl<S: Simd> HalfKernel<S> for TapReader<'_> {
    #[inline(always)]
    fn run<const LEN: usize>(&mut self, span: Span<S, LEN>) {
        let [delayed] = self.tap.reader.read(span, self.line);
        let mut sum = span.read(&self.sum[span.offset..]);
        span.add_scaled(&mut sum, [delayed; 2], &self.tap.gain);
        span.write(&mut self.sum[span.offset..], sum);
    }
}

struct Arrival {
    /// The samples for which the sound that arrives now has travelled.
    late: f64,
    /// Whether the source has jumped since the last frame.
    has_jumped: bool,
}

/// Finds how long ago the sound that arrives now left a moving source.
struct TravelTime {
    /// The last distance as it was given, and after the first smoother.
    given: f64,
    half_smoothed: f64,
    /// The distances after the second smoother, the latest frame's first.
    past: [f64; REMEMBERED],
}

impl TravelTime {
    fn at_rest(metres: f64) -> Self {
        Self { given: metres, half_smoothed: metres, past: [metres; REMEMBERED] }
    }

    /// Moves on to the next frame, in which the source is `metres` away.
    fn advance(&mut self, timing: &Timing, metres: f64) -> Arrival {
        let (frame, rate) = (timing.frame as f64, timing.sample_rate);
        let has_jumped = (metres - self.given).abs() > FASTEST * frame / rate;
        if has_jumped {
            *self = Self::at_rest(metres);
        }
        let share = frame / (SMOOTHING * rate + frame);
        (self.given, self.half_smoothed) = (metres, lerp(self.half_smoothed, metres, share));
        self.past.copy_within(..REMEMBERED - 1, 1);
        self.past[0] = lerp(self.past[1], self.half_smoothed, share);

        // This solves `delay = distance(now - delay) / c` by fixed-point iteration.
        let samples = |metres: f64| metres / SPEED_OF_SOUND * rate;
        let again = |late: f64, _: usize| samples(interpolate(&self.past, late / frame));
        Arrival { late: (0..ITERATIONS).fold(samples(self.past[0]), again), has_jumped }
    }
}

/// Reads the line at a delay that glides.
struct Tap {
    /// The last delays in samples, the oldest first.
    delays: [f64; KNOTS],
    reader: FractionalDelays<1>,
    gain: Spline<1>,
}

impl Tap {
    fn new(timing: &Timing) -> Self {
        Self { delays: [0.0; KNOTS], reader: FractionalDelays::new(timing), gain: Spline::ZERO }
    }

    /// Makes a silent tap one that has been gliding by `glide` a frame, and comes to `delay` with the
    /// next.
    fn arrive_at(&mut self, delay: f64, glide: f64) {
        self.delays = std::array::from_fn(|knot| delay - (KNOTS - knot) as f64 * glide);
    }

    fn last_delay(&self) -> f64 {
        self.delays[KNOTS - 1]
    }

    fn push(&mut self, clock: &Clock, delay: f64, gain: f32) {
        let [_, early, late, newest] = self.delays;
        self.delays = [early, late, newest, delay];
        let beyond_kernel = self.delays.map(|delay| (delay - LATENCY as f64).max(0.0));
        let whole = beyond_kernel.into_iter().fold(f64::MAX, f64::min).floor();
        let knots = beyond_kernel.map(|delay| [(delay - whole) as f32]);
        dispatch!(clock.level, simd => self.reader.follow(simd, clock, whole as usize, knots));
        self.gain.push([gain]);
    }

    /// Starts a frame in which it goes on fading out, while its delay changes by `glide`.
    fn fade_out(&mut self, clock: &Clock, glide: f64) {
        if !self.gain.is_zero() {
            self.push(clock, self.last_delay() + glide, 0.0);
        }
    }
}
