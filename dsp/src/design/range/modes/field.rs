//! A set's responses on one clock, as the samples of a sound field.

use crate::design::analysis::transform_for;
use crate::design::progress::Progress;
use crate::ears::Ears;
use crate::error::Error;
use crate::set::{HrtfSet, Measurement};
use nalgebra::DMatrix;
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::Range;
use tragus_math::smoothstep;
use tragus_math::spectrum::{Fourier, log_magnitudes};

/// The modes are fitted to at least this many seconds of each response, which begin
/// [`LEAD_SECONDS`] before a typical onset. What comes later is the torso's and the room's.
const SECONDS: f64 = 0.005;
const LEAD_SECONDS: f64 = 0.0013;
/// And up to this many hertz.
const HIGHEST_HZ: f64 = 19_000.0;
/// The shares of that time and of that band after which each fades out, since a sudden end rings.
const TIME_FADE_START: f64 = 0.85;
const BAND_FADE_START: f64 = 0.92;
/// Nothing propagates at 0 Hz, so this many hertz stand for it.
const LOWEST_HZ: f64 = 20.0;
/// Added to both powers of a ratio, so that silence gives no change.
const POWER_FLOOR: f64 = 1e-20;

pub struct SoundField {
    /// Each measurement's whole responses, and the spectra of their beginnings.
    responses: Vec<Ears<Vec<f32>>>,
    spectra: Vec<Vec<f32>>,
    /// The transforms of the whole responses and of their beginnings.
    long: Fourier,
    short: Fourier,
    bins: usize,
    sample_rate: f64,
}

impl SoundField {
    pub fn new(
        set: &HrtfSet,
        measurements: &[&Measurement],
        progress: &Progress,
    ) -> Result<Self, Error> {
        let (sample_rate, long) = (set.sample_rate(), transform_for(set));
        let short = Fourier::resolving(1.0 / SECONDS, sample_rate, 0);
        let bins = short.bins().min((HIGHEST_HZ / sample_rate * short.len() as f64) as usize);
        let mut arrivals: Vec<f64> = measurements.iter().map(|m| m.arrival(sample_rate)).collect();
        let start = *arrivals.select_nth_unstable_by(measurements.len() / 2, f64::total_cmp).1
            - LEAD_SECONDS;
        // Levels near 1 keep any file's numbers within single precision.
        let scale = measurements[0].energies().left.sqrt().recip();

        let aligned = progress.map(measurements.len(), |index| {
            let Measurement { responses, delays, .. } = measurements[index];
            let signals = responses.as_ref().zip(*delays).map(|(response, delay)| {
                let turn = Complex64::cis(-TAU * (delay - start) * sample_rate / long.len() as f64);
                let shifts =
                    std::iter::successors(Some(Complex64::from(scale)), |shift| Some(shift * turn));
                long.signal(
                    long.spectrum(response)
                        .into_iter()
                        .zip(shifts)
                        .map(|(value, shift)| value * shift),
                )
            });
            let end = short.len() as f64;
            let spectra = signals.as_ref().into_iter().flat_map(|signal| {
                let faded: Vec<f64> = (0..short.len())
                    .map(|n| signal[n] * smoothstep(end, TIME_FADE_START * end, n as f64))
                    .collect();
                short
                    .spectrum(&faded)
                    .into_iter()
                    .take(bins)
                    .flat_map(|value| [value.re as f32, value.im as f32])
            });
            let spectra: Vec<f32> = spectra.collect();
            (
                signals.map(|signal| signal.into_iter().map(|sample| sample as f32).collect()),
                spectra,
            )
        })?;
        let (responses, spectra) = aligned.into_iter().unzip();
        Ok(Self { responses, spectra, long, short, bins, sample_rate })
    }

    pub fn step_hz(&self) -> f64 {
        self.sample_rate / self.short.len() as f64
    }

    /// How many bins of the cues there are to one bin here.
    pub fn stride(&self) -> usize {
        self.long.len() / self.short.len()
    }

    /// The frequency of each bin.
    pub fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let step_hz = self.step_hz();
        (0..self.bins).map(move |bin| (bin as f64 * step_hz).max(LOWEST_HZ))
    }

    /// Each bin has a real and an imaginary part for each ear.
    pub fn rows(&self) -> usize {
        4 * self.bins
    }

    /// A column for each of `members`.
    pub fn spectra(&self, members: Range<usize>) -> DMatrix<f64> {
        DMatrix::from_iterator(
            self.rows(),
            members.len(),
            self.spectra[members].iter().flatten().map(|&value| value.into()),
        )
    }

    /// What adding the spectra `added` does to a member's log magnitudes, at the first `bins` bins
    /// of the cues.
    pub fn change(
        &self,
        member: usize,
        added: Ears<Vec<Complex64>>,
        bins: usize,
    ) -> Ears<Vec<f32>> {
        self.responses[member].as_ref().zip(added).map(|(response, added)| {
            let top = self.bins as f64;
            let added =
                self.short.signal(added.iter().enumerate().map(|(bin, value)| {
                    value * smoothstep(top, BAND_FADE_START * top, bin as f64)
                }));
            let mut changed: Vec<f64> = response.iter().map(|&sample| sample.into()).collect();
            changed.iter_mut().zip(added).for_each(|(sample, added)| *sample += added);
            let (after, before) = (self.long.power(&changed), self.long.power(response));
            let ratios = after
                .iter()
                .zip(before)
                .map(|(after, before)| (after + POWER_FLOOR) / (before + POWER_FLOOR));
            log_magnitudes(&ratios.take(bins).collect::<Vec<f64>>(), f64::MIN_POSITIVE)
        })
    }
}
