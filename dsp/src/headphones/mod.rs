//! A correction for the listener's headphones: a cascade of second-order filters.

mod curve;
mod fit;
#[cfg(test)]
mod tests;

use crate::ears::Ears;
use crate::error::Error;
use biquad::{Coefficients, Type};
use curve::{Curve, total_db};
use fit::Fit;
use num_complex::Complex64;
use std::hash::{DefaultHasher, Hash, Hasher};
use tragus_math::NEPERS_PER_DB;

/// The shape of a [`Band`], as in Robert Bristow-Johnson's cookbook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A bell.
    Peak,
    /// A gain for what is below the frequency, which is the middle of the slope.
    LowShelf,
    /// A gain for what is above it.
    HighShelf,
    /// Passes what is below the frequency.
    LowPass,
    /// Passes what is above it.
    HighPass,
    /// Passes the frequency unchanged, and less around it.
    BandPass,
    /// Takes the frequency out.
    Notch,
    /// Turns the phase alone.
    AllPass,
    /// Passes what is below the frequency, and falls by 6 dB an octave. Q has no effect.
    FirstOrderLowPass,
    /// Passes what is above it, in the same way.
    FirstOrderHighPass,
}

/// One filter of a correction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// Its shape.
    pub shape: Shape,
    /// Its frequency in hertz.
    pub hz: f64,
    /// The gain of a peak or a shelf, in decibels.
    pub gain_db: f64,
    /// Its quality factor.
    pub q: f64,
}

const UNITY: Coefficients<f64> = Coefficients { a1: 0.0, a2: 0.0, b0: 1.0, b1: 0.0, b2: 0.0 };

impl Band {
    fn coefficients(&self, sample_rate: f64) -> Coefficients<f64> {
        // A filter beyond half the sample rate does to the band what it does far below itself.
        let frequency = (2.0 * self.hz / sample_rate).min(0.995);
        let first_order = |sign: f64| {
            let warped = (std::f64::consts::FRAC_PI_2 * frequency).tan();
            let b0 = if sign > 0.0 { warped } else { 1.0 } / (warped + 1.0);
            Coefficients { a1: (warped - 1.0) / (warped + 1.0), b0, b1: sign * b0, ..UNITY }
        };
        let kind = match self.shape {
            Shape::FirstOrderLowPass => return first_order(1.0),
            Shape::FirstOrderHighPass => return first_order(-1.0),
            Shape::Peak => Type::PeakingEQ(self.gain_db),
            Shape::LowShelf => Type::LowShelf(self.gain_db),
            Shape::HighShelf => Type::HighShelf(self.gain_db),
            Shape::LowPass => Type::LowPass,
            Shape::HighPass => Type::HighPass,
            Shape::BandPass => Type::BandPass,
            Shape::Notch => Type::Notch,
            Shape::AllPass => Type::AllPass,
        };
        let made = Coefficients::from_normalized_params(kind, frequency, self.q).unwrap_or(UNITY);
        if self.shape == Shape::BandPass { scaled(made, self.q.recip()) } else { made }
    }
}

fn scaled(filter: Coefficients<f64>, gain: f64) -> Coefficients<f64> {
    Coefficients { b0: gain * filter.b0, b1: gain * filter.b1, b2: gain * filter.b2, ..filter }
}

/// A correction for each ear. The default has no effect.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Headphones {
    gains_db: Ears<f64>,
    bands: Ears<Vec<Band>>,
    curves: Ears<Vec<Curve>>,
}

impl Headphones {
    pub(crate) const MAX_BANDS: usize = 64;
    /// The most stages that a [`Cascade`] has.
    pub(crate) const MAX_STAGES: usize = Self::MAX_BANDS + fit::MAX_SECTIONS;
    const MAX_CURVES: usize = 16;

    /// Adds a gain for the `ears` that are true.
    ///
    /// # Errors
    ///
    /// If that takes an ear's gain outside -60 to 24 dB.
    pub fn add_gain(&mut self, gain_db: f64, ears: Ears<bool>) -> Result<(), Error> {
        let sums = self
            .gains_db
            .zip(ears)
            .map(|(sum, is_meant)| if is_meant { sum + gain_db } else { sum });
        if !sums.into_iter().all(|sum| (-60.0..=24.0).contains(&sum)) {
            return Err(Error::UnusableFilter(
                "the gain must come to between -60 and 24 dB".into(),
            ));
        }
        self.gains_db = sums;
        Ok(())
    }

    /// Adds a filter for the `ears` that are true.
    ///
    /// # Errors
    ///
    /// If its numbers are out of range, or an ear has 64 already.
    pub fn add_band(&mut self, band: Band, ears: Ears<bool>) -> Result<(), Error> {
        let is_full = self
            .bands
            .as_ref()
            .zip(ears)
            .into_iter()
            .any(|(bands, is_meant)| is_meant && bands.len() == Self::MAX_BANDS);
        let fault = match band {
            Band { hz, .. } if !(1.0..=96_000.0).contains(&hz) => {
                "the frequency must be from 1 to 96000 Hz"
            }
            Band { gain_db, .. } if !(-60.0..=30.0).contains(&gain_db) => {
                "the gain must be from -60 to 30 dB"
            }
            Band { q, .. } if !(0.01..=100.0).contains(&q) => "Q must be from 0.01 to 100",
            _ if is_full => "there are more than 64 filters for one ear",
            _ => {
                self.bands
                    .as_mut()
                    .zip(ears)
                    .map(|(bands, is_meant)| is_meant.then(|| bands.push(band)));
                return Ok(());
            }
        };
        Err(Error::UnusableFilter(fault.into()))
    }

    /// Adds a graphic equaliser's curve for the `ears` that are true.
    ///
    /// Each of the `points` is a frequency in hertz and a level in decibels. They are joined by
    /// straight lines over the logarithm of frequency, and the curve is flat beyond its ends. It is
    /// played by a minimum-phase filter, which adds no latency.
    ///
    /// # Errors
    ///
    /// If its numbers are out of range, or an ear has 16 curves already.
    pub fn add_curve(&mut self, points: &[(f64, f64)], ears: Ears<bool>) -> Result<(), Error> {
        let counts = self.curves.as_ref().map(Vec::len).zip(ears);
        let is_full = counts.into_iter().any(|entry| entry == (Self::MAX_CURVES, true));
        let fault = if !points.iter().all(|(hz, _)| (0.0..=1e6).contains(hz)) {
            "a curve's frequencies must be from 0 to 1000000 Hz"
        } else if !points.iter().all(|(_, level_db)| (-200.0..=60.0).contains(level_db)) {
            "a curve's levels must be from -200 to 60 dB"
        } else if is_full {
            "there are more than 16 curves for one ear"
        } else {
            let curve = Curve::through(points);
            for (curves, is_meant) in self.curves.as_mut().zip(ears) {
                curves.extend(curve.clone().filter(|_| is_meant));
            }
            return Ok(());
        };
        Err(Error::UnusableFilter(fault.into()))
    }

    /// The most decibels by which the filters miss the curves between 20 Hz and 20 kHz, when they
    /// run at `sample_rate`. A miss counts for less where a curve is over 30 dB below its top.
    #[doc(hidden)]
    pub fn curve_error_db(&self, sample_rate: f64) -> f64 {
        let curved = self.curves.as_ref().into_iter().filter(|curves| !curves.is_empty());
        curved.map(|curves| Fit::of(curves, sample_rate).error_db).fold(0.0, f64::max)
    }

    /// Each ear's gain in decibels at `hz`, when the correction runs at `sample_rate`. A curve
    /// counts as it was given.
    pub fn response_db(&self, hz: f64, sample_rate: f64) -> Ears<f64> {
        let delay = Complex64::cis(-std::f64::consts::TAU * hz / sample_rate);
        let level = |band: &Band| {
            let Coefficients { a1, a2, b0, b1, b2 } = band.coefficients(sample_rate);
            20.0 * ((b0 + (b1 + b2 * delay) * delay) / (1.0 + (a1 + a2 * delay) * delay))
                .norm()
                .log10()
        };
        self.gains_db.zip(self.bands.as_ref()).zip(self.curves.as_ref()).map(
            |((gain, bands), curves)| {
                gain + bands.iter().map(level).sum::<f64>() + total_db(curves, hz)
            },
        )
    }
}

/// A correction at one sample rate.
pub struct Cascade {
    /// For each stage, the left ear's filter and the right's. There are none if nothing is changed.
    pub stages: Vec<Ears<Coefficients<f64>>>,
    /// The samples for which it rings.
    pub tail: usize,
    /// Equal for equal cascades, and zero without stages.
    pub id: u64,
}

impl Cascade {
    pub fn new(headphones: &Headphones, sample_rate: f64) -> Self {
        let Headphones { gains_db, bands, curves } = headphones;
        let ears = gains_db.zip(bands.as_ref()).zip(curves.as_ref());
        let filters = ears.map(|((mut gain_db, bands), curves)| {
            let mut filters: Vec<Coefficients<f64>> =
                bands.iter().map(|band| band.coefficients(sample_rate)).collect();
            if !curves.is_empty() {
                let fit = Fit::of(curves, sample_rate);
                filters.extend(&fit.sections);
                gain_db += fit.gain_db;
            }
            if gain_db != 0.0 {
                filters.resize(filters.len().max(1), UNITY);
                filters[0] = scaled(filters[0], (gain_db * NEPERS_PER_DB).exp());
            }
            filters
        });
        let count = filters.left.len().max(filters.right.len());
        let stage =
            |index: usize| filters.as_ref().map(|ear| ear.get(index).copied().unwrap_or(UNITY));
        let stages: Vec<Ears<Coefficients<f64>>> = (0..count).map(stage).collect();
        let (mut hasher, mut slowest) = (DefaultHasher::new(), 0.0_f64);
        for &Coefficients { a1, a2, b0, b1, b2 } in stages.iter().flat_map(Ears::as_ref) {
            [a1, a2, b0, b1, b2].map(f64::to_bits).hash(&mut hasher);
            slowest =
                slowest.max((Complex64::from(a1 * a1 / 4.0 - a2).sqrt() + a1.abs() / 2.0).norm());
        }
        // Until the slowest pole is down by 100 dB.
        let tail = (11.5 / -slowest.ln()).clamp(0.0, 2.0 * sample_rate) as usize;
        Self { id: if stages.is_empty() { 0 } else { hasher.finish() }, stages, tail }
    }
}
