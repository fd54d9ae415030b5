//! A correction for the listener's headphones: a cascade of second-order filters.

use crate::error::Error;
use crate::math::NEPERS_PER_DB;
use crate::math::ears::Ears;
use biquad::{Coefficients, Type};
use num_complex::Complex64;
use std::hash::{DefaultHasher, Hash, Hasher};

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
        let kind = match self.shape {
            Shape::Peak => Type::PeakingEQ(self.gain_db),
            Shape::LowShelf => Type::LowShelf(self.gain_db),
            Shape::HighShelf => Type::HighShelf(self.gain_db),
            Shape::LowPass => Type::LowPass,
            Shape::HighPass => Type::HighPass,
            Shape::BandPass => Type::BandPass,
            Shape::Notch => Type::Notch,
            Shape::AllPass => Type::AllPass,
        };
        // A filter beyond half the sample rate does to the band what it does far below itself.
        let frequency = (2.0 * self.hz / sample_rate).min(0.995);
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
}

impl Headphones {
    pub(crate) const MAX_BANDS: usize = 64;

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

    /// Each ear's gain in decibels at `hz`, when the correction runs at `sample_rate`.
    pub fn response_db(&self, hz: f64, sample_rate: f64) -> Ears<f64> {
        let delay = Complex64::cis(-std::f64::consts::TAU * hz / sample_rate);
        let level = |band: &Band| {
            let Coefficients { a1, a2, b0, b1, b2 } = band.coefficients(sample_rate);
            20.0 * ((b0 + (b1 + b2 * delay) * delay) / (1.0 + (a1 + a2 * delay) * delay))
                .norm()
                .log10()
        };
        self.gains_db
            .zip(self.bands.as_ref())
            .map(|(gain, bands)| gain + bands.iter().map(level).sum::<f64>())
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
        let Headphones { gains_db, bands } = headphones;
        let count =
            bands.left.len().max(bands.right.len()).max(usize::from(*gains_db != Ears::default()));
        let stage = |index: usize| {
            bands.as_ref().zip(*gains_db).map(|(bands, gain_db)| {
                let made = bands.get(index).map_or(UNITY, |band| band.coefficients(sample_rate));
                if index == 0 { scaled(made, (gain_db * NEPERS_PER_DB).exp()) } else { made }
            })
        };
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
