//! A set of head-related impulse responses, as measured.

use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Position;
use crate::measures::{ITD_BINS, interaural_spectrum, itd_frequencies, lag};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Both ears' responses to a source at one position.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// Where the source was.
    pub position: Position,
    /// The impulse responses.
    pub responses: Ears<Vec<f32>>,
    /// The seconds by which each response comes later than its samples say.
    pub delays: Ears<f64>,
}

impl Measurement {
    /// The ITD in seconds, separate delays included: positive when the left ear leads.
    pub fn itd(&self, sample_rate: f64) -> f64 {
        lag(&self.interaural_spectrum(sample_rate))
    }

    pub(crate) fn interaural_spectrum(&self, sample_rate: f64) -> [Complex64; ITD_BINS] {
        let mut spectrum =
            interaural_spectrum(self.responses.as_ref().map(Vec::as_slice), sample_rate);
        let lead = self.delays.right - self.delays.left;
        for (bin, hz) in spectrum.iter_mut().zip(itd_frequencies::<ITD_BINS>()) {
            *bin *= Complex64::cis(TAU * hz * lead);
        }
        spectrum
    }

    /// The first sample at which either response is within 20 dB of the louder one's peak.
    #[doc(hidden)]
    pub fn onset(&self) -> usize {
        let ears = || self.responses.as_ref().into_iter();
        let peak = ears().flatten().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        ears().filter_map(|ear| ear.iter().position(|s| s.abs() >= 0.1 * peak)).min().unwrap_or(0)
    }

    /// The time in seconds at which the first ear hears, separate delays included.
    pub(crate) fn arrival(&self, sample_rate: f64) -> f64 {
        self.onset() as f64 / sample_rate + self.delays.left.min(self.delays.right)
    }

    /// The position with an azimuth from 0 to 360, and with its angles rounded to a millionth of a
    /// degree. Four directions of a regular grid make two triangles in either of two ways, and the
    /// last bits decide which, so every spelling of a direction must give the same bits.
    #[doc(hidden)]
    pub fn canonical_position(&self) -> Position {
        let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6 + 0.0;
        let Position { azimuth, elevation, distance } = self.position;
        let elevation = rounded(elevation % 360.0);
        let is_pole = elevation.abs() == 90.0;
        let azimuth = if is_pole { 0.0 } else { rounded(azimuth.rem_euclid(360.0)) % 360.0 };
        Position::new(azimuth, elevation, distance)
    }

    /// Gives each ear the other's response and delay.
    #[doc(hidden)]
    pub fn swap_ears(&mut self) {
        std::mem::swap(&mut self.responses.left, &mut self.responses.right);
        std::mem::swap(&mut self.delays.left, &mut self.delays.right);
    }

    /// The sum of each response's squared samples.
    #[doc(hidden)]
    pub fn energies(&self) -> Ears<f64> {
        self.responses.as_ref().map(|ear| ear.iter().map(|&s| f64::from(s).powi(2)).sum())
    }
}

/// The measurements of one head, on any grid and at any level.
#[derive(Clone, PartialEq)]
pub struct HrtfSet {
    name: String,
    sample_rate: f64,
    measurements: Vec<Measurement>,
    /// A hash of all but the name, by which instances share their prepared tables.
    fingerprint: u64,
}

impl HrtfSet {
    /// Gathers `measurements` that were sampled at `sample_rate` hertz.
    ///
    /// # Errors
    ///
    /// If there are none, if one is silent or not finite, or if the rate is under 4 kHz.
    pub fn new(
        name: impl Into<String>,
        sample_rate: f64,
        measurements: Vec<Measurement>,
    ) -> Result<Self, Error> {
        let refuse = |reason: String| Err(Error::UnusableSet(reason));
        if !(4e3..=1e6).contains(&sample_rate) {
            return refuse(format!("its sample rate, {sample_rate} Hz, is not one for audio"));
        }
        if measurements.is_empty() {
            return refuse("it holds no measurements".into());
        }
        let mut hasher = DefaultHasher::new();
        sample_rate.to_bits().hash(&mut hasher);
        for (index, Measurement { position, responses, delays }) in measurements.iter().enumerate()
        {
            let numbers = [
                position.azimuth,
                position.elevation,
                position.distance,
                delays.left,
                delays.right,
            ];
            if !numbers.iter().all(|number| number.is_finite()) || position.distance <= 0.0 {
                return refuse(format!("measurement {index} has no valid position or delay"));
            }
            numbers.map(f64::to_bits).hash(&mut hasher);
            for response in responses.as_ref() {
                if !response.iter().all(|s| s.is_finite()) || response.iter().all(|&s| s == 0.0) {
                    return refuse(format!("measurement {index} is silent or not finite"));
                }
                bytemuck::cast_slice::<f32, u32>(response).hash(&mut hasher);
            }
        }
        Ok(Self { name: name.into(), sample_rate, measurements, fingerprint: hasher.finish() })
    }

    /// What users call this set.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The sample rate of the responses, in hertz.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The measurements, in the order they were given.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// The same set with each ear's responses given to the other, for one whose channels were
    /// crossed.
    #[must_use]
    pub fn with_ears_swapped(&self) -> Self {
        let mut swapped = self.clone();
        swapped.measurements.iter_mut().for_each(Measurement::swap_ears);
        swapped.fingerprint = !self.fingerprint;
        swapped
    }

    /// The same set with every azimuth negated, for one whose azimuths were counted clockwise.
    /// Each ear keeps its own responses.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        let mut measurements = self.measurements.clone();
        for measurement in &mut measurements {
            measurement.position.azimuth *= -1.0;
            measurement.position = measurement.canonical_position();
        }
        Self::new(&self.name, self.sample_rate, measurements).expect("the set was valid")
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// How many samples the longest response has.
    pub(crate) fn longest_response(&self) -> usize {
        let responses = self.measurements.iter().flat_map(|m| m.responses.as_ref());
        responses.map(Vec::len).max().unwrap_or(0)
    }
}

impl std::fmt::Debug for HrtfSet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { name, sample_rate, measurements, .. } = self;
        write!(
            formatter,
            "HrtfSet({name:?}, {} measurements at {sample_rate} Hz)",
            measurements.len()
        )
    }
}
