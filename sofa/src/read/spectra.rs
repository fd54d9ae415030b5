//! Impulse responses from spectra.

use crate::error::{Result, refuse};
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_dsp::{Ears, Measurement, Position};
use tragus_math::spectrum::{Fourier, spectrum_at};
use tragus_math::{interpolate, lerp};

const FEWEST_FREQUENCIES: usize = 16;
/// The ITD is read up to this many hertz, from frequencies at most [`WIDEST_STEP_HZ`] apart.
const ITD_TOP_HZ: f64 = 1500.0;
const WIDEST_STEP_HZ: f64 = 500.0;
/// The responses that are made from unevenly spaced frequencies.
const UNEVEN_RATE: f64 = 48_000.0;
const UNEVEN_LEN: usize = 256;
/// The top frequency must lie between these. The second is half of the highest sample rate of a set.
const LEAST_TOP_HZ: f64 = 4000.0;
const HIGHEST_HZ: f64 = 5e5;
/// A frequency within this share of a step from a bin is that bin, rounded.
const BIN_TOLERANCE: f64 = 0.02;
/// Magnitudes are kept above this share of their peak (-100 dB), so that they have a logarithm.
const MAGNITUDE_FLOOR: f64 = 1e-5;

/// Gives a first or last bin that is not finite the level of its neighbour and the slope of the
/// phase there, and says whether it did. Dividing by a reference leaves 0 over 0 at 0 Hz and at half
/// the sample rate. The spectrum has at least three bins.
pub fn mend_ends(spectrum: &mut [Complex64]) -> bool {
    let last = spectrum.len() - 1;
    let mut was_mended = false;
    for [end, next, further] in [[0, 1, 2], [last, last - 1, last - 2]] {
        if !spectrum[end].is_finite() && spectrum[next].is_finite() {
            let turn = (spectrum[next] * spectrum[further].conj()).arg();
            (spectrum[end], was_mended) = (spectrum[next] * Complex64::cis(turn), true);
        }
    }
    was_mended
}

pub struct ResponseSynthesis<'a> {
    frequencies: &'a [f64],
    /// If the frequencies are bins of a Fourier transform, the number of the first.
    first_bin: Option<usize>,
    fourier: Fourier,
}

impl<'a> ResponseSynthesis<'a> {
    pub fn new(frequencies: &'a [f64]) -> Result<Self> {
        let count = frequencies.len();
        if count < FEWEST_FREQUENCIES {
            refuse!("it has only {count} frequencies, too few to render from");
        }
        let (lowest, highest) = (frequencies[0], frequencies[count - 1]);
        if !(frequencies.is_sorted_by(|a, b| a < b) && lowest >= 0.0 && highest <= HIGHEST_HZ) {
            refuse!("its frequencies are not audio frequencies in rising order");
        }
        let is_fine = |pair: &[f64]| pair[0] >= ITD_TOP_HZ || pair[1] - pair[0] <= WIDEST_STEP_HZ;
        if lowest > WIDEST_STEP_HZ || highest < LEAST_TOP_HZ || !frequencies.windows(2).all(is_fine)
        {
            refuse!(
                "its {count} frequencies from {lowest} to {highest} Hz are too few to render from; \
                 they must reach {LEAST_TOP_HZ} Hz, at most {WIDEST_STEP_HZ} Hz apart below {ITD_TOP_HZ} Hz"
            );
        }
        let step = (highest - lowest) / (count - 1) as f64;
        let first = (lowest / step).round();
        let is_bin =
            |(index, hz): (usize, &f64)| (hz / step - first - index as f64).abs() < BIN_TOLERANCE;
        let is_even = frequencies.iter().enumerate().all(is_bin) && first <= count as f64;
        let first_bin = is_even.then_some(first as usize);
        let len = first_bin.map_or(4 * UNEVEN_LEN, |first| 2 * (first + count - 1));
        Ok(Self { frequencies, first_bin, fourier: Fourier::new(len) })
    }

    pub fn sample_rate(&self) -> f64 {
        self.first_bin.map_or(UNEVEN_RATE, |_| 2.0 * self.frequencies[self.frequencies.len() - 1])
    }

    /// The responses that have `spectra`, at no position yet.
    pub fn measurement(&self, spectra: &Ears<Vec<Complex64>>) -> Measurement {
        let (responses, delays) = match self.first_bin {
            Some(first) => self.transformed(first, spectra),
            None => self.minimum_phase(spectra),
        };
        let responses = responses.map(|ear| ear.into_iter().map(|sample| sample as f32).collect());
        Measurement { position: Position::default(), responses, delays }
    }

    fn transformed(
        &self,
        first: usize,
        spectra: &Ears<Vec<Complex64>>,
    ) -> (Ears<Vec<f64>>, Ears<f64>) {
        let mut responses = spectra.as_ref().map(|spectrum| {
            // Missing bass keeps the level of the lowest bin and the slope of the phase there.
            let turn = (spectrum[1] * spectrum[0].conj()).arg();
            let bass =
                (1..=first).rev().map(|below| spectrum[0] * Complex64::cis(-turn * below as f64));
            self.fourier.signal(bass.chain(spectrum.iter().copied()))
        });
        // The result is periodic, and the nearer ear often hears before time zero. It is cut open at
        // its quietest place before the peak.
        let len = self.fourier.len();
        let power = |n: usize| responses.left[n % len].powi(2) + responses.right[n % len].powi(2);
        let around = |n: usize| (n + len - 4..n + len + 4).map(power).sum::<f64>();
        let peak =
            (len - len / 4..2 * len - len / 4).max_by(|&a, &b| power(a).total_cmp(&power(b)));
        let peak = peak.unwrap_or(len);
        let cut = (peak - len / 2..peak).rev().min_by(|&a, &b| around(a).total_cmp(&around(b)));
        let cut = cut.unwrap_or(len);
        responses.as_mut().map(|response| response.rotate_left(cut % len));
        let delay = (cut as f64 - len as f64) / self.sample_rate();
        (responses, Ears::new(delay, delay))
    }

    /// Phases far apart cannot be interpolated. The magnitudes and the ITD can be kept.
    fn minimum_phase(&self, spectra: &Ears<Vec<Complex64>>) -> (Ears<Vec<f64>>, Ears<f64>) {
        let index = |bin: usize| {
            let hz = bin as f64 * UNEVEN_RATE / self.fourier.len() as f64;
            let above =
                self.frequencies.partition_point(|&f| f < hz).clamp(1, self.frequencies.len() - 1);
            let (low, high) = (self.frequencies[above - 1], self.frequencies[above]);
            lerp(above as f64 - 1.0, above as f64, (hz - low) / (high - low)).max(0.0)
        };
        let responses = spectra.as_ref().map(|spectrum| {
            let floor = MAGNITUDE_FLOOR
                * spectrum.iter().fold(0.0, |peak: f64, value| peak.max(value.norm()));
            let levels: Vec<f64> =
                spectrum.iter().map(|value| value.norm().max(floor).ln()).collect();
            let bins: Vec<f64> =
                (0..self.fourier.bins()).map(|bin| interpolate(&levels, index(bin))).collect();
            self.fourier.minimum_phase(&bins, UNEVEN_LEN)
        });
        // The slope through zero of the interaural phase that the filters leave out.
        let (mut lead, mut sums) = (0.0, [0.0; 2]);
        let band = self
            .frequencies
            .iter()
            .enumerate()
            .filter(|&(_, hz)| (100.0..=ITD_TOP_HZ).contains(hz));
        for (index, &hz) in band {
            let excess = spectra.as_ref().zip(responses.as_ref()).map(|(spectrum, response)| {
                spectrum[index] * spectrum_at(response, [TAU * hz / UNEVEN_RATE])[0].conj()
            });
            let expected = TAU * hz * lead;
            let phase =
                expected + (excess.left * excess.right.conj() * Complex64::cis(-expected)).arg();
            let share = hz - self.frequencies[index.saturating_sub(1)] + 1e-9;
            sums = [sums[0] + share * hz * phase, sums[1] + share * hz * TAU * hz];
            lead = sums[0] / sums[1];
        }
        (responses, Ears::new(-lead / 2.0, lead / 2.0))
    }
}
