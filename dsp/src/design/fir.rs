//! Splits each direction's responses into minimum-phase FIR filters and a delay.

use super::analysis::{Analysis, RESOLUTION_HZ};
use super::cues::Cues;
use super::itd;
use super::noise::{NoiseMoments, PADDING, PinkNoise};
use crate::ears::Ears;
use crate::measures::Bands;
use crate::settings::Equalisation;
use fearless_simd::Level;
use tragus_math::Resampler;
use tragus_math::spectrum::Fourier;

/// Filter lengths are multiples of this, for the sake of the kernel.
pub const TAP_MULTIPLE: usize = 32;

/// The lengths to choose from, in taps at [`LENGTHS_RATE`].
const LENGTHS: [usize; 4] = [64, 96, 128, 192];
const LONGEST: usize = 256;
const LENGTHS_RATE: f64 = 48_000.0;

/// At very low rates a filter lasts longer, so that it still has this many taps.
const FEWEST_TAPS: usize = 8;

/// The shortest length is taken whose band levels are within this of the full responses', RMS.
const TOLERANCE_DB: f64 = 0.45;

/// The most taps that a filter has at `sample_rate`.
pub fn max_taps(sample_rate: f64) -> usize {
    taps_at(LONGEST, sample_rate).next_multiple_of(TAP_MULTIPLE)
}

/// Filters last equally long at every rate, and so sound the same.
fn taps_at(length: usize, sample_rate: f64) -> usize {
    ((length as f64 * sample_rate / LENGTHS_RATE).round() as usize).max(FEWEST_TAPS)
}

/// One direction, ready to render.
pub struct Vertex {
    /// Each tap for the left ear and for the right.
    pub taps: Vec<[f32; 2]>,
    pub delay: InterauralDelay,
    pub noise: Ears<NoiseMoments>,
}

/// The seconds by which the right ear hears after the left.
#[derive(Clone, Copy, Debug, Default)]
pub struct InterauralDelay {
    /// The ITD.
    pub total: f64,
    /// What the delay line must give. The filters give the rest: the shadowed ear's is a low-pass.
    pub delay_line_part: f64,
}

impl InterauralDelay {
    /// What the line must give for a head `scale` times as large. The whole ITD scales, and the
    /// filters' part of it stays as it is.
    pub fn delay_line_seconds(self, scale: f64) -> f64 {
        self.delay_line_part + (scale - 1.0) * self.total
    }

    pub fn add(&mut self, weight: f64, other: Self) {
        self.total += weight * other.total;
        self.delay_line_part += weight * other.delay_line_part;
    }
}

impl Vertex {
    pub fn responses(&self) -> Ears<Vec<f32>> {
        Ears::new(0, 1).map(|ear| self.taps.iter().map(|tap| tap[ear]).collect())
    }
}

pub struct FirDesigner<'a> {
    analysis: &'a Analysis,
    sample_rate: f64,
    fourier: Fourier,
    /// The log magnitude that every filter carries besides its direction's.
    colour: Vec<f64>,
    /// Reads the analysis's spectra at this rate's bins.
    resampler: Resampler,
    taps: usize,
}

impl<'a> FirDesigner<'a> {
    pub fn new(analysis: &'a Analysis, equalisation: Equalisation, sample_rate: f64) -> Self {
        let length = Self::at(analysis, equalisation, LENGTHS_RATE).shortest_length();
        Self { taps: taps_at(length, sample_rate), ..Self::at(analysis, equalisation, sample_rate) }
    }

    pub fn vertex(&self, cues: &Cues, noise: &PinkNoise) -> Vertex {
        let filters =
            cues.log_magnitudes.as_ref().map(|ear| self.filter(&self.target(ear), self.taps));
        let delay_line_part = cues.itd - itd::of_minimum_phase(&filters, self.sample_rate);
        let taps: Vec<[f32; 2]> =
            filters.left.into_iter().zip(filters.right).map(Into::into).collect();
        let noise = noise.moments(Level::new(), &[&taps[..], &[[0.0; 2]; PADDING]].concat());
        Vertex { taps, delay: InterauralDelay { total: cues.itd, delay_line_part }, noise }
    }

    fn at(analysis: &'a Analysis, equalisation: Equalisation, sample_rate: f64) -> Self {
        let fourier = Fourier::resolving(RESOLUTION_HZ, sample_rate, 0);
        let colour = (0..fourier.bins()).map(|bin| match equalisation {
            Equalisation::Diffuse => 0.0,
            Equalisation::None => {
                analysis.common.at(bin as f64 * sample_rate / fourier.len() as f64)
            }
        });
        let stride = sample_rate / fourier.len() as f64 / analysis.step_hz;
        let bins = (0..fourier.bins()).map(|bin| bin as f64 * stride);
        let resampler = Resampler::new(bins, analysis.cues[0].bins());
        Self { analysis, sample_rate, colour: colour.collect(), resampler, fourier, taps: 0 }
    }

    /// The log magnitude that a filter should have, at this rate's bins.
    fn target(&self, directional: &[f32]) -> Vec<f64> {
        self.resampler
            .read(directional)
            .zip(&self.colour)
            .map(|(level, colour)| level + colour)
            .collect()
    }

    fn filter(&self, target: &[f64], taps: usize) -> Vec<f32> {
        let response = self.fourier.minimum_phase(target, taps).into_iter().map(|tap| tap as f32);
        response.chain(std::iter::repeat(0.0)).take(taps.next_multiple_of(TAP_MULTIPLE)).collect()
    }

    fn shortest_length(&self) -> usize {
        let highest_hz = self.analysis.common.highest_hz().min(16_000.0);
        let bands =
            Bands::over(Fourier::new(self.fourier.len()), 200.0, highest_hz, self.sample_rate);
        let measured = &self.analysis.cues[..self.analysis.measured];
        // A golden-ratio stride samples any grid evenly.
        let sample = (0..48).map(|n| {
            &measured[((f64::from(n) * 0.618_034).fract() * measured.len() as f64) as usize]
        });
        let targets: Vec<Vec<f64>> = sample
            .flat_map(|cues| cues.log_magnitudes.as_ref().map(|ear| self.target(ear)))
            .collect();

        let error_db = |taps: usize| {
            let squares = targets.iter().flat_map(|target| {
                let power: Vec<f64> = target.iter().map(|level| (2.0 * level).exp()).collect();
                let levels = bands.levels(&self.filter(target, taps));
                levels.into_iter().zip(bands.levels_of_power(&power)).map(|(a, b)| (a - b).powi(2))
            });
            (squares.sum::<f64>() / (targets.len() * bands.centres().len()) as f64).sqrt()
        };
        LENGTHS.into_iter().find(|&taps| error_db(taps) <= TOLERANCE_DB).unwrap_or(LONGEST)
    }
}
