//! Restores the time difference between the ears, where a file has lost it or has it in the wrong
//! unit.

use super::Warning;
use super::checks::{TYPICAL_ITD, is_mirrored, laterality, sample};
use std::ops::Range;
use tragus_dsp::{Head, Measurement, Position, measures};
use tragus_math::lerp;
use tragus_math::spectrum::Fourier;

/// Only sources with at least this [`laterality`] (23 degrees) are judged.
const LATERAL: f64 = 0.3;
/// An ITD under this share of a typical head's is none.
const NO_SHARE: f64 = 0.3;
/// The phase that goes with a head's magnitudes gives at most this share of its ITD.
const MINIMUM_PHASE_SHARE: f64 = 0.8;
/// The shares that heads have, from an infant's to a large one's with the source nearby.
const HEAD_SHARES: Range<f64> = 0.5..1.7;
/// Onsets that are this many seconds apart have not been lined up.
const CLEAR_ONSET_ITD: f64 = 350e-6;
/// The units that delays are given in by mistake, and the seconds in each.
const UNITS: [(&str, f64); 3] = [("seconds", 1.0), ("milliseconds", 1e-3), ("microseconds", 1e-6)];
/// A share of a typical ITD that no head comes near.
const IMPOSSIBLE_SHARE: f64 = 3.0 * HEAD_SHARES.end;
/// The seconds between the ears' separate delays, at their widest, that could be all or part of an ITD.
const LEAST_DELAY: f64 = 0.1 * TYPICAL_ITD;
const MOST_DELAY: f64 = 2.0 * TYPICAL_ITD;
/// Lateralities that differ by less than this differ only by rounding.
const SAME_RING: f64 = 1e-6;

/// Gives `measurements` true ITDs if they have none, and says how.
pub fn restore(measurements: &mut [Measurement], sample_rate: f64) -> Option<Warning> {
    let lateral: Vec<&Measurement> =
        measurements.iter().filter(|m| laterality(m.position).abs() >= LATERAL).collect();
    let judged: Vec<&Measurement> = sample(&lateral).copied().collect();
    let is_usual = |holds: &dyn Fn(&Measurement) -> bool| {
        3 * judged.iter().filter(|measurement| holds(measurement)).count() > 2 * judged.len()
    };
    let separate = |m: &Measurement| m.delays.right - m.delays.left;
    // An inverted microphone can hide an ITD from the phase, but not from the onsets.
    let is_apart = |m: &&Measurement| onset_itd(m, sample_rate).abs() > CLEAR_ONSET_ITD;
    let lacks_itd = 6 * sample(measurements).filter(is_apart).count()
        < sample(measurements).count()
        && is_usual(&|measurement| lacks_itd(measurement, sample_rate));
    let is_far_too_long = is_usual(&|m| share(separate(m), m.position).abs() > IMPOSSIBLE_SHARE);
    // Delays of a few thousandths of a sample must be meant in seconds, even if the responses hold
    // a part of the ITD.
    let widest = sample(measurements).map(|m| separate(m).abs() * sample_rate).fold(0.0, f64::max);
    let units = match lacks_itd || is_far_too_long {
        true => &UNITS[..],
        false if (LEAST_DELAY..MOST_DELAY).contains(&widest) => &UNITS[..1],
        false => return None,
    };
    for &(unit, seconds) in units {
        // So far the delays have been read as samples.
        let factor = seconds * sample_rate;
        let total = |m: &Measurement| {
            let within = measures::itd(m.responses.as_ref().map(Vec::as_slice), sample_rate);
            share(within + factor * separate(m), m.position)
        };
        let fits = |side: f64| is_usual(&|m| HEAD_SHARES.contains(&(side * total(m))));
        if widest * seconds > LEAST_DELAY && (fits(1.0) || fits(-1.0)) {
            measurements.iter_mut().for_each(|m| m.delays = m.delays.map(|delay| factor * delay));
            return Some(Warning::DelayUnit(unit));
        }
    }
    lacks_itd.then(|| {
        delay_as_a_sphere(measurements, sample_rate);
        Warning::NoDelays
    })
}

/// The ITD between the times at which each ear first reaches half of its own peak.
fn onset_itd(measurement: &Measurement, sample_rate: f64) -> f64 {
    let onsets = measurement.responses.as_ref().zip(measurement.delays).map(|(ear, delay)| {
        let peak = ear.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        let onset = ear.iter().position(|sample| sample.abs() >= 0.5 * peak).unwrap_or(0);
        onset as f64 / sample_rate + delay
    });
    onsets.right - onsets.left
}

/// `itd` over that of a typical head for a source at `position`.
fn share(itd: f64, position: Position) -> f64 {
    itd / (TYPICAL_ITD * laterality(position))
}

/// Whether there is next to no ITD, or next to none beyond what the magnitudes imply.
fn lacks_itd(measurement: &Measurement, sample_rate: f64) -> bool {
    let (itd, position) = (measurement.itd(sample_rate), measurement.position);
    let is_under = |itd: f64, most: f64| share(itd, position).abs() < most;
    is_under(itd, NO_SHARE)
        || is_under(itd, MINIMUM_PHASE_SHARE)
            && is_under(itd - minimum_phase_itd(measurement, sample_rate), NO_SHARE)
}

fn minimum_phase_itd(measurement: &Measurement, sample_rate: f64) -> f64 {
    // Bins 20 Hz apart hold 50 ms from before the onset, of which a quarter is made anew.
    let fourier = Fourier::resolving(20.0, sample_rate, 0);
    let start = measurement.onset().saturating_sub(fourier.len() / 8);
    let filters = measurement.responses.as_ref().map(|response| -> Vec<f32> {
        let power = fourier.power(&response[start.min(response.len())..]);
        let floor = 1e-12 * power.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let levels: Vec<f64> = power.iter().map(|power| 0.5 * power.max(floor).ln()).collect();
        let filter = fourier.minimum_phase(&levels, fourier.len() / 4);
        filter.into_iter().map(|sample| sample as f32).collect()
    });
    measures::itd(filters.as_ref().map(Vec::as_slice), sample_rate)
}

/// Delays the further ear until each ITD is the built-in sphere's. A mirrored set stays mirrored,
/// so that one switch mends both of its cues.
fn delay_as_a_sphere(measurements: &mut [Measurement], sample_rate: f64) {
    let side = if is_mirrored(measurements) == Some(true) { -1.0 } else { 1.0 };
    let sphere = Head::Sphere.set();
    // The sphere has rings around the axis through its ears, and one ITD on each.
    let mut rings: Vec<(f64, &Measurement)> =
        sphere.measurements().iter().map(|m| (laterality(m.position), m)).collect();
    rings.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    rings.dedup_by(|(one, _), (other, _)| (*one - *other).abs() < SAME_RING);
    let rings: Vec<(f64, f64)> =
        rings.into_iter().map(|(at, ring)| (at, ring.itd(sphere.sample_rate()))).collect();
    for measurement in measurements {
        let at = side * laterality(measurement.position);
        let next = rings.partition_point(|&(ring, _)| ring < at).clamp(1, rings.len() - 1);
        let ((below, from), (above, to)) = (rings[next - 1], rings[next]);
        let missing = lerp(from, to, (at - below) / (above - below)) - measurement.itd(sample_rate);
        measurement.delays.right += missing.max(0.0);
        measurement.delays.left += (-missing).max(0.0);
    }
}
