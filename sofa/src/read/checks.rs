//! What the responses themselves say about a file, whatever its metadata does.

use crate::window::direct_part;
use std::f64::consts::FRAC_PI_2;
use tragus_dsp::{Ears, Measurement, Position};

/// Sound that comes this many seconds after the onset is a room's.
const LATE_SECONDS: f64 = 0.007;
/// A room is heard if that holds more than this share of the energy.
const LATE_SHARE: f64 = 0.03;
/// The direct sound ends this many seconds after the onset, before most floors reflect.
const DIRECT_SECONDS: f64 = 0.004;
/// How many measurements speak for a set.
const SAMPLE: usize = 61;
/// The ITD of an adult for a source at the side, in seconds.
pub const TYPICAL_ITD: f64 = 720e-6;
/// The fractional part of the golden ratio.
const GOLDEN_STEP: f64 = 0.618_034;
/// Responses have wrapped around if both of their ends have this many times the energy of their
/// quiet part, and the weaker end has at least this share of the stronger one's.
const WRAPPED_OVER_QUIET: f64 = 10.0;
const WRAPPED_BALANCE: f64 = 0.02;
/// A source is to one side if the sine of its lateral angle exceeds this (17 degrees).
const LATERAL_SINE: f64 = 0.3;
/// The least differences between the ears that show a side, in decibels and in seconds.
const CLEAR_ILD_DB: f64 = 1.0;
const CLEAR_ITD: f64 = 50e-6;
/// Measurements vote from -1 to 1. These mean votes against are 75 % and 70 % of them.
const MIRRORED_MAJORITY: f64 = 0.5;
const BACKWARDS_MAJORITY: f64 = 0.4;

/// Why a measurement's responses are of no use, as it would be said of them all.
pub fn fault(measurement: &Measurement) -> Option<&'static str> {
    let energies = measurement.energies();
    if !(measurement.delays.left + measurement.delays.right).is_finite() {
        Some("has a Data.Delay that is missing or not a number")
    } else if !(energies.left + energies.right).is_finite() {
        Some("has values that are missing or not numbers, or a filter that is unstable")
    } else if !energies.into_iter().all(f64::is_normal) {
        Some("is silent in an ear")
    } else {
        None
    }
}

/// A few dozen items from all through a list, or the whole of a short one.
pub fn sample<T>(all: &[T]) -> impl Iterator<Item = &T> {
    // Steps of the golden ratio do not fall in with the rings of a grid.
    let spread = move |n: usize| ((n as f64 * GOLDEN_STEP).fract() * all.len() as f64) as usize;
    (0..SAMPLE.min(all.len())).map(move |n| &all[if all.len() > SAMPLE { spread(n) } else { n }])
}

/// How far to the left a source is, from -1 to 1, in proportion to its ITD by Woodworth's formula.
pub fn laterality(position: Position) -> f64 {
    let left = position.direction().to_cartesian()[1].clamp(-1.0, 1.0);
    (left.asin() + left) / (FRAC_PI_2 + 1.0)
}

/// The differences between the ears, which are positive for a source on the left.
pub struct Interaural {
    /// In seconds.
    pub time: f64,
    pub level_db: f64,
}

impl Interaural {
    pub fn of(measurement: &Measurement, sample_rate: f64) -> Self {
        Self { time: measurement.itd(sample_rate), level_db: level_difference(measurement) }
    }
}

fn level_difference(measurement: &Measurement) -> f64 {
    let Ears { left, right } = measurement.energies();
    10.0 * (left / right).log10()
}

/// Rotates the responses back if their start has wrapped around to their end, as it does for the
/// nearer ear after an inverse Fourier transform. Returns whether it had.
pub fn unwrap(measurements: &mut [Measurement]) -> bool {
    // The energy in one eighth of the responses. The sixth is quiet whether or not they wrap.
    let eighth = |part: usize| -> f64 {
        let ears = sample(measurements).flat_map(|m| m.responses.as_ref());
        let samples = ears.flat_map(|ear| &ear[part * ear.len() / 8..(part + 1) * ear.len() / 8]);
        samples.map(|&sample| f64::from(sample).powi(2)).sum()
    };
    let [first, quiet, last] = [0, 5, 7].map(eighth);
    let is_wrapped = first.min(last) > WRAPPED_OVER_QUIET * quiet
        && first.min(last) > WRAPPED_BALANCE * first.max(last);
    for ear in measurements.iter_mut().flat_map(|m| m.responses.as_mut()).filter(|_| is_wrapped) {
        let quarter = ear.len() / 4;
        ear.rotate_right(quarter);
    }
    is_wrapped
}

/// Cuts the room away, and says whether there was one.
pub fn remove_room(measurements: &mut [Measurement], sample_rate: f64) -> bool {
    let is_reverberant = |measurement: &&Measurement| {
        let late = measurement.onset() + (LATE_SECONDS * sample_rate) as usize;
        let ears = measurement.responses.as_ref().into_iter();
        let late_energy: f64 =
            ears.flat_map(|ear| ear.iter().skip(late)).map(|&s| f64::from(s).powi(2)).sum();
        late_energy > LATE_SHARE * measurement.energies().into_iter().sum::<f64>()
    };
    let has_room =
        2 * sample(measurements).filter(is_reverberant).count() > sample(measurements).count();
    if has_room {
        for measurement in measurements {
            *measurement =
                direct_part(measurement, sample_rate, (DIRECT_SECONDS * sample_rate) as usize);
        }
    }
    has_room
}

/// Whether sources on the left are louder in the right ear, if any source is to one side.
pub fn is_mirrored(measurements: &[Measurement]) -> Option<bool> {
    let vote = |measurement: &Measurement| {
        let left = measurement.position.direction().to_cartesian()[1];
        (left.abs() > LATERAL_SINE)
            .then(|| level_difference(measurement).clamp(-1.0, 1.0) * left.signum())
    };
    let votes: Vec<f64> = sample(measurements).filter_map(vote).collect();
    (!votes.is_empty()).then(|| votes.iter().sum::<f64>() < -MIRRORED_MAJORITY * votes.len() as f64)
}

/// Whether the louder ear hears later, as it does if a delay was given a positive phase.
pub fn runs_backwards(measurements: &[Measurement], sample_rate: f64) -> bool {
    let usable = || sample(measurements).filter(|measurement| fault(measurement).is_none());
    let votes: Vec<f64> = usable()
        .map(|measurement| Interaural::of(measurement, sample_rate))
        .filter(|cues| cues.level_db.abs() > CLEAR_ILD_DB && cues.time.abs() > CLEAR_ITD)
        .map(|cues| (cues.level_db * cues.time).signum())
        .collect();
    4 * votes.len() >= usable().count()
        && votes.iter().sum::<f64>() < -BACKWARDS_MAJORITY * votes.len() as f64
}
