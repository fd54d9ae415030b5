//! The filters behind Colour, which take a head's response from straight ahead out of all that it hears.
//!
//! One filter serves both ears, so every difference between the ears and between directions stays. It
//! makes the mean of the two ears' levels flat in each auditory band. It does not invert the response
//! itself, since a narrow notch would then become a whistle in all other directions.

use super::field_targets::FieldTargets;
use super::near_field::NearFieldTable;
use super::prepared::PreparedHead;
use crate::ears::Ears;
use crate::geometry::Direction;
use crate::measures::Bands;
use tragus_math::spectrum::Fourier;
use tragus_math::{NEPERS_PER_DB, smoothstep, split_index};

/// The filter is flat below and above these bands.
const LOWEST_HZ: f64 = 100.0;
const HIGHEST_HZ: f64 = 18_000.0;
/// The highest band lies under this share of the sample rate.
const USABLE_BAND: f64 = 0.45;
/// Close enough for the bands that lie between them to be flat as well.
const BAND_SPACING_ERBS: f64 = 1.0 / 3.0;
const RESOLUTION_HZ: f64 = 50.0;
/// Bands overlap, so each one's gain is corrected this many times.
const ROUNDS: usize = 16;
/// No band is raised or lowered by more.
const MOST_GAIN_DB: f64 = 30.0;
/// There are filters for so many even steps in decibels, between which the taps are blended.
const STEPS: usize = 8;
/// The filters are as few frames long as leave no band further than this from flat. A head that lacks
/// bass needs more of them.
const TOLERANCE_DB: f64 = 0.75;
pub const MOST_FRAMES: usize = 4;

pub struct Flattening {
    /// Minimum-phase filters, from the one that does nothing to the one that flattens fully.
    filters: Vec<Vec<f32>>,
}

impl Flattening {
    /// Filters for a source at 1 m. Their length is a multiple of `frame`.
    pub fn new(
        head: &PreparedHead,
        near_field: &NearFieldTable,
        has_near_field: bool,
        frame: usize,
        sample_rate: f64,
    ) -> Self {
        let longest = (MOST_FRAMES * frame).max(head.taps());
        let fourier = || Fourier::resolving(RESOLUTION_HZ, sample_rate, 2 * longest);
        let highest_hz = HIGHEST_HZ.min(USABLE_BAND * sample_rate);
        let (bands, fourier) = (
            Bands::spaced(BAND_SPACING_ERBS, fourier(), LOWEST_HZ, highest_hz, sample_rate),
            fourier(),
        );
        let ahead = FieldTargets::new(head, near_field, has_near_field, &fourier, sample_rate)
            .spectra(Direction::FRONT);
        let step_hz = sample_rate / fourier.len() as f64;
        let places =
            Vec::from_iter((0..fourier.bins()).map(|bin| place(&bands, bin as f64 * step_hz)));
        let log_gains = |gains_db: &[f64]| -> Vec<f64> {
            let at = |&place: &f64| NEPERS_PER_DB * tragus_math::interpolate(gains_db, place);
            places.iter().map(at).collect()
        };

        // The mean level of the two ears in each band, behind a filter with these gains in each bin.
        let levels_db = |log_gains: &[f64]| -> Vec<f64> {
            let Ears { left, right } = ahead.as_ref().map(|spectrum| {
                let filtered = spectrum.iter().zip(log_gains);
                let power = filtered.map(|(bin, log_gain)| bin.norm_sqr() * (2.0 * log_gain).exp());
                bands.levels_of_power(&Vec::from_iter(power))
            });
            left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect()
        };

        let mut gains_db = vec![0.0; bands.centres().len()];
        for _ in 0..ROUNDS {
            let levels_db = levels_db(&log_gains(&gains_db));
            for (gain_db, level_db) in gains_db.iter_mut().zip(levels_db) {
                *gain_db = (*gain_db - level_db).clamp(-MOST_GAIN_DB, MOST_GAIN_DB);
            }
        }

        let log_gains = log_gains(&gains_db);
        let filter = |step: usize, taps: usize| -> Vec<f32> {
            let share = step as f64 / STEPS as f64;
            let response = fourier
                .minimum_phase(&Vec::from_iter(log_gains.iter().map(|gain| share * gain)), taps);
            let fade = |tap: usize| 1.0 - smoothstep(0.5, 1.0, tap as f64 / taps as f64);
            response.iter().enumerate().map(|(tap, value)| (value * fade(tap)) as f32).collect()
        };
        let is_flat_with = |&frames: &usize| {
            let spectrum = fourier.spectrum(&filter(STEPS, frames * frame));
            let levels_db = levels_db(&Vec::from_iter(spectrum.iter().map(|bin| bin.norm().ln())));
            levels_db.iter().all(|level_db| level_db.abs() < TOLERANCE_DB)
        };
        let frames = (1..MOST_FRAMES).find(is_flat_with).unwrap_or(MOST_FRAMES);
        Self { filters: (0..=STEPS).map(|step| filter(step, frames * frame)).collect() }
    }

    /// The length of each filter.
    pub fn taps(&self) -> usize {
        self.filters[0].len()
    }

    /// Writes the `taps` that take out a `share` of the colour, from 0 to 1.
    pub fn blend(&self, share: f64, taps: &mut [f32]) {
        let (step, towards_next) = split_index(share * STEPS as f64, self.filters.len());
        let pairs = self.filters[step].iter().zip(&self.filters[step + 1]);
        for (tap, (less, more)) in taps.iter_mut().zip(pairs) {
            *tap = less + towards_next as f32 * (more - less);
        }
    }
}

/// Where `hz` lies among the centres of the `bands`, as an index with a fraction.
fn place(bands: &Bands, hz: f64) -> f64 {
    let centres = bands.centres();
    let above = centres.partition_point(|&centre| centre < hz).clamp(1, centres.len() - 1);
    let share = (hz - centres[above - 1]) / (centres[above] - centres[above - 1]);
    (above - 1) as f64 + share.clamp(0.0, 1.0)
}
