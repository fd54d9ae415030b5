//! The response that all directions of a set share, and the band in which the set holds signal.

use super::cues::Cues;
use std::ops::Range;
use tragus_math::{NEPERS_PER_DB, interpolate, lerp, smoothstep};

/// The band whose level the ends of the spectrum are compared with, in hertz.
const MID_BAND_HZ: Range<f64> = 400.0..1600.0;
/// Measurements are never valid outside these frequencies: rooms and loudspeakers give out.
const WIDEST_HZ: Range<f64> = 140.0..20_000.0;
/// Nor where the common response is this many decibels under its mid-band level.
const FLOOR_DB: f64 = 35.0;

/// Loudness is that of pink noise over this band, or up to where the set ends.
const PINK_HZ: Range<f64> = 40.0..16_000.0;

/// No ear gains more than this from any direction, whatever a set says.
const LOUDEST_DB: f64 = 20.0;

/// The diffuse-field response: the power of both ears, averaged over the sphere.
pub struct CommonResponse {
    log_magnitude: Vec<f64>,
    step_hz: f64,
    /// The bins in which directions differ by more than noise.
    valid_bins: Range<usize>,
    /// The log magnitude under which a bin holds no signal.
    floor: f64,
    /// The log of the gain that the response gives pink noise.
    loudness: f64,
}

impl CommonResponse {
    /// Averages `cues`, each weighted by its share of the sphere in `areas`.
    pub fn of(cues: &[Cues], areas: &[f64], step_hz: f64) -> Self {
        let mut power = vec![0.0; cues[0].log_magnitudes.left.len()];
        for (cues, area) in cues.iter().zip(areas) {
            for ear in cues.log_magnitudes.as_ref() {
                for (sum, &level) in power.iter_mut().zip(ear) {
                    *sum += 0.5 * area * f64::from(level.exp()).powi(2);
                }
            }
        }
        let log_magnitude: Vec<f64> = power.iter().map(|power| 0.5 * power.ln()).collect();

        let bin = |hz: f64| (hz / step_hz).round() as usize;
        let mid_band = bin(MID_BAND_HZ.start)..bin(MID_BAND_HZ.end);
        let floor =
            mean(log_magnitude[mid_band.clone()].iter().copied()) - FLOOR_DB * NEPERS_PER_DB;
        let has_signal = |&bin: &usize| log_magnitude[bin] > floor;
        // The last twentieth below half the sample rate belongs to the anti-aliasing filter.
        let top = bin(WIDEST_HZ.end).min(power.len() * 19 / 20);
        let first =
            (bin(WIDEST_HZ.start)..mid_band.start).find(has_signal).unwrap_or(mid_band.start);
        let last = (mid_band.end..top).rfind(has_signal).unwrap_or(mid_band.end);

        let audible = bin(PINK_HZ.start).max(1)..bin(PINK_HZ.end).min(last);
        let pink = |bin: usize| 1.0 / bin as f64;
        let heard: f64 = audible.clone().map(|bin| power[bin] * pink(bin)).sum();
        let loudness = 0.5 * (heard / audible.map(pink).sum::<f64>()).ln();
        Self { log_magnitude, step_hz, valid_bins: first..last, floor, loudness }
    }

    /// Leaves in `log_magnitude` what depends on direction, held level outside the valid band.
    pub fn take_out_of(&self, log_magnitude: &mut [f32]) {
        for (level, &common) in log_magnitude.iter_mut().zip(&self.log_magnitude) {
            *level = (*level - common as f32).min((LOUDEST_DB * NEPERS_PER_DB) as f32);
        }
        self.hold_ends(log_magnitude);
    }

    /// Makes `log_magnitude` level outside the valid band.
    pub fn hold_ends(&self, log_magnitude: &mut [f32]) {
        let Range { start, end } = self.valid_bins;
        let bass = log_magnitude[start];
        log_magnitude[..start].fill(bass);
        // One bin could lie in a notch, so the treble holds the mean of the top of the band.
        let fade = end * 9 / 10;
        let treble = mean(log_magnitude[fade..end].iter().map(|&level| level.into()));
        for (bin, level) in log_magnitude.iter_mut().enumerate().skip(fade) {
            *level = lerp((*level).into(), treble, smoothstep(fade as f64, end as f64, bin as f64))
                as f32;
        }
    }

    /// The log magnitude at `hz`, scaled to leave pink noise as loud as it was.
    pub fn at(&self, hz: f64) -> f64 {
        interpolate(&self.log_magnitude, hz / self.step_hz).max(self.floor) - self.loudness
    }

    /// The top of the valid band, in hertz.
    pub fn highest_hz(&self) -> f64 {
        self.valid_bins.end as f64 * self.step_hz
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}
