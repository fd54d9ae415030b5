//! The measures by which Tragus is designed and judged.
//!
//! ```
//! use tragus_dsp::{Ears, measures};
//!
//! // The right ear hears the click 24 samples after the left.
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
//! (left[0], right[24]) = (1.0, 0.5);
//! let itd = measures::itd(Ears::new(&left, &right), 48_000.0);
//! assert!((itd - 500e-6).abs() < 1e-9);
//! ```

use crate::ears::Ears;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_math::special::kaiser;
use tragus_math::spectrum::{Fourier, Goertzel};
use tragus_math::wide::{Bins, LANES, StoredBins};
use tragus_math::{dot, smoothstep};

// Glasberg and Moore's (1990) ERB is 24.7 (1 + 0.00437 f) hertz, and their ERB-number scale is
// 21.4 log10(1 + 0.00437 f).
const ERB_AT_ZERO_HZ: f64 = 24.7;
const ERB_GROWTH_PER_HZ: f64 = 0.00437;
const ERBS_PER_DECADE: f64 = 21.4;
/// The bandwidth of a fourth-order gammatone filter, in ERBs.
const GAMMATONE_WIDTH: f64 = 1.019;
/// A band ends this many widths from its centre, where its weight is down by 86 dB.
const BAND_EXTENT: f64 = 12.0;
/// The spectra under the bands are resolved at least this finely, in hertz.
const BAND_RESOLUTION_HZ: f64 = 12.0;

/// The equivalent rectangular bandwidth of the ear at `frequency_hz`, in hertz.
pub(crate) fn erb(frequency_hz: f64) -> f64 {
    ERB_AT_ZERO_HZ * (1.0 + ERB_GROWTH_PER_HZ * frequency_hz)
}

/// Those of `bins`, which are `step_hz` apart, that lie within one ERB of `bin`.
pub(crate) fn erb_around(bin: usize, bins: usize, step_hz: f64) -> std::ops::Range<usize> {
    let half_width = (erb(bin as f64 * step_hz) / step_hz).ceil() as usize;
    bin.saturating_sub(half_width)..bins.min(bin + half_width + 1)
}

/// Auditory bands, one ERB apart.
pub struct Bands {
    fourier: Fourier,
    centres: Vec<f64>,
    weights: Vec<BandWeights>,
}

/// What one band takes from a power spectrum.
struct BandWeights {
    first_bin: usize,
    /// From that bin on. They sum to 1.
    weights: Vec<f64>,
}

impl Bands {
    /// The bands from `lowest_hz` to `highest_hz`, for responses of up to `len` samples.
    pub fn new(lowest_hz: f64, highest_hz: f64, sample_rate: f64, len: usize) -> Self {
        Self::over(
            Fourier::resolving(BAND_RESOLUTION_HZ, sample_rate, len),
            lowest_hz,
            highest_hz,
            sample_rate,
        )
    }

    pub(crate) fn over(fourier: Fourier, lowest_hz: f64, highest_hz: f64, rate: f64) -> Self {
        Self::spaced(1.0, fourier, lowest_hz, highest_hz, rate)
    }

    /// Bands whose centres lie so many `erbs` apart.
    pub(crate) fn spaced(
        erbs: f64,
        fourier: Fourier,
        lowest_hz: f64,
        highest_hz: f64,
        rate: f64,
    ) -> Self {
        let step = |centre: &f64| {
            Some(
                (erb(*centre) * 10_f64.powf(erbs / ERBS_PER_DECADE) / ERB_AT_ZERO_HZ - 1.0)
                    / ERB_GROWTH_PER_HZ,
            )
        };
        let centres: Vec<f64> = std::iter::successors(Some(lowest_hz), step)
            .take_while(|&centre| centre <= highest_hz.min(rate / 2.0))
            .collect();
        let step_hz = rate / fourier.len() as f64;
        let weights = centres.iter().map(|&centre| {
            let width = GAMMATONE_WIDTH * erb(centre);
            let first = ((centre - BAND_EXTENT * width) / step_hz) as usize;
            let end = fourier.bins().min(((centre + BAND_EXTENT * width) / step_hz) as usize + 1);
            let shape =
                |bin: usize| (1.0 + ((bin as f64 * step_hz - centre) / width).powi(2)).powi(-4);
            let total: f64 = (first..end).map(shape).sum();
            BandWeights {
                first_bin: first,
                weights: (first..end).map(|bin| shape(bin) / total).collect(),
            }
        });
        Self { weights: weights.collect(), centres, fourier }
    }

    /// The centre of each band, in hertz.
    pub fn centres(&self) -> &[f64] {
        &self.centres
    }

    /// The level of an impulse response in each band, in decibels.
    pub fn levels(&self, response: &[f32]) -> Vec<f64> {
        self.levels_of_power(&self.fourier.power(response))
    }

    pub(crate) fn levels_of_power(&self, power: &[f64]) -> Vec<f64> {
        let level = |band: &BandWeights| dot(&band.weights, &power[band.first_bin..]);
        self.weights.iter().map(|band| 10.0 * level(band).max(1e-30).log10()).collect()
    }
}

/// The RMS difference between two lists of [`Bands::levels`], in decibels, after taking out each
/// band's mean difference. A filter that all the responses share does not count.
pub fn band_error(levels: &[Vec<f64>], reference: &[Vec<f64>]) -> f64 {
    let bands = levels.first().map_or(0, Vec::len);
    let variance = |band: usize| {
        let differences = levels.iter().zip(reference).map(|(a, b)| a[band] - b[band]);
        let mean = differences.clone().sum::<f64>() / levels.len() as f64;
        differences.map(|difference| (difference - mean).powi(2)).sum::<f64>() / levels.len() as f64
    };
    ((0..bands).map(variance).sum::<f64>() / bands as f64).sqrt()
}

pub(crate) const ITD_BINS: usize = 48;
/// The band in which the ITD is measured.
const ITD_LOWEST_HZ: f64 = 300.0;
const ITD_SPAN_HZ: f64 = 1200.0;
const ITD_STEP_HZ: f64 = ITD_SPAN_HZ / ITD_BINS as f64;

/// `N` frequencies spread evenly over the band in which the ITD is measured, 300 to 1500 Hz.
pub(crate) fn itd_frequencies<const N: usize>() -> [f64; N] {
    std::array::from_fn(|bin| ITD_LOWEST_HZ + (bin as f64 + 0.5) * ITD_SPAN_HZ / N as f64)
}

/// The interaural time difference in seconds, positive when the left ear leads: the lag of the peak
/// of the whitened cross-correlation over 300 to 1500 Hz.
pub fn itd(signals: Ears<&[f32]>, sample_rate: f64) -> f64 {
    lag(&interaural_spectrum(signals, sample_rate))
}

/// Left times conjugate right at the [`itd_frequencies`].
pub(crate) fn interaural_spectrum(signals: Ears<&[f32]>, rate: f64) -> [Complex64; ITD_BINS] {
    let [first, step] = [itd_frequencies::<ITD_BINS>()[0], ITD_STEP_HZ].map(|hz| TAU * hz / rate);
    let goertzel = Goertzel::<ITD_BINS>::evenly_spaced(first, step);
    let spectra = signals.map(|signal| goertzel.spectrum(signal));
    std::array::from_fn(|bin| spectra.left[bin] * spectra.right[bin].conj())
}

/// The lag, within 1.5 ms either way, that best explains the phase of a cross-spectrum taken at the
/// [`itd_frequencies`].
pub(crate) fn lag(cross_spectrum: &[Complex64; ITD_BINS]) -> f64 {
    highest_peak(cross_spectrum).lag
}

/// The peak at that lag.
pub(crate) fn highest_peak(cross_spectrum: &[Complex64; ITD_BINS]) -> Peak {
    peak(cross_spectrum, 0.0, 15)
}

/// A peak of a whitened cross-correlation.
#[derive(Clone, Copy)]
pub(crate) struct Peak {
    pub lag: f64,
    /// It is 1 for a pure delay.
    pub height: f64,
}

/// The peak that the best lag within so many `steps` of 100 microseconds from `around` leads up to.
pub(crate) fn peak(cross_spectrum: &[Complex64; ITD_BINS], around: f64, steps: i32) -> Peak {
    const SEARCH_STEP: f64 = 100e-6;
    let omegas = itd_frequencies::<ITD_BINS>().map(|hz| TAU * hz);
    let whitened =
        cross_spectrum.map(|bin| bin * (bin.norm_sqr().sqrt() + f64::MIN_POSITIVE).recip());
    let shifted = |lag: f64| {
        let step = Complex64::cis(-TAU * ITD_STEP_HZ * lag);
        let shifts =
            std::iter::successors(Some(Complex64::cis(-omegas[0] * lag)), move |s| Some(s * step));
        whitened.iter().zip(shifts).map(|(bin, shift)| bin * shift)
    };
    let correlation = |lag: f64| shifted(lag).map(|bin| bin.re).sum::<f64>();

    let first = around - f64::from(steps) * SEARCH_STEP;
    let heights = correlations(&whitened, first, SEARCH_STEP, 2 * steps as usize + 1);
    let Peak { mut lag, .. } =
        (0..).zip(heights).fold(Peak { lag: around, height: 0.0 }, |best, (step, height)| {
            if height > best.height {
                Peak { lag: first + f64::from(step) * SEARCH_STEP, height }
            } else {
                best
            }
        });
    // Newton's method finds the top of that peak.
    for _ in 0..3 {
        let (mut slope, mut curvature) = (0.0, 0.0);
        for (bin, omega) in shifted(lag).zip(omegas) {
            slope += omega * bin.im;
            curvature += omega * omega * bin.re;
        }
        if curvature > 0.0 {
            lag += (slope / curvature).clamp(-SEARCH_STEP, SEARCH_STEP);
        }
    }
    Peak { lag, height: correlation(lag) / ITD_BINS as f64 }
}

/// The cross-correlation at `count` lags, at most 32, that are `step` seconds apart from `first` on.
fn correlations(
    cross_spectrum: &[Complex64; ITD_BINS],
    first: f64,
    step: f64,
    count: usize,
) -> impl Iterator<Item = f64> {
    const LAGS: usize = 32;
    // What each lag does to the phase at `hz`.
    let shifts = |hz: f64| {
        let (mut shifts, turn) =
            ([Complex64::cis(-TAU * hz * first); LAGS], Complex64::cis(-TAU * hz * step));
        (1..count).for_each(|lag| shifts[lag] = shifts[lag - 1] * turn);
        shifts
    };
    let (at_lowest, a_bin) = (shifts(itd_frequencies::<ITD_BINS>()[0]), shifts(ITD_STEP_HZ));
    // Horner's rule over the bins, for all lags side by side.
    let a_bin: [StoredBins; LAGS / LANES] = StoredBins::spectrum(|lag| a_bin[lag]);
    let mut sums = [[Complex64::ZERO; LANES]; LAGS / LANES];
    dispatch!(Level::new(), simd => {
        for (sums, turns) in sums.chunks_mut(2).zip(a_bin.chunks(2)).take(count.div_ceil(2 * LANES)) {
            let mut running = [Bins::splat(simd, Complex64::ZERO); 2];
            for &bin in cross_spectrum.iter().rev() {
                for k in 0..2 {
                    running[k] = running[k] * turns[k].load(simd) + Bins::splat(simd, bin);
                }
            }
            sums.copy_from_slice(&[running[0].store().values(), running[1].store().values()]);
        }
    });
    (0..count).map(move |lag| (sums.as_flattened()[lag] * at_lowest[lag]).re)
}

/// The share of a rendered sine's energy that lies more than 200 Hz from `tone_hz`, in decibels.
/// The first half second is dropped, and the rest is taken under a Kaiser window with beta 20.
pub fn motion_artefact(signal: &[f32], tone_hz: f64, sample_rate: f64) -> f64 {
    let settled = signal.get((sample_rate / 2.0) as usize..).unwrap_or_default();
    let middle = (settled.len() as f64 - 1.0) / 2.0;
    let window = |n: usize| kaiser(20.0, n as f64 / middle - 1.0);
    let windowed: Vec<f64> =
        settled.iter().enumerate().map(|(n, &sample)| f64::from(sample) * window(n)).collect();
    let fourier = Fourier::resolving(1.0, sample_rate, windowed.len());
    let power = fourier.power(&windowed);
    let is_far =
        |bin: usize| (bin as f64 * sample_rate / fourier.len() as f64 - tone_hz).abs() > 200.0;
    let far: f64 = power.iter().enumerate().filter(|&(bin, _)| is_far(bin)).map(|(_, p)| p).sum();
    10.0 * (far / power.iter().sum::<f64>()).log10()
}

/// The click in a rendered sine of 330 Hz: the peak of what lies above 800 Hz over the peak of the
/// whole, in decibels. The first and the last 50 ms are faded, and do not count.
#[doc(hidden)]
pub fn click(signals: Ears<&[f32]>, sample_rate: f64) -> f64 {
    let (len, edge) = (signals.left.len(), (0.05 * sample_rate) as usize);
    let fourier = Fourier::resolving(20.0, sample_rate, len);
    let (mut peak, mut treble_peak): (f64, f64) = (0.0, 0.0);
    for signal in signals {
        let fade =
            |n: usize| smoothstep(0.0, 1.0, smoothstep(0.0, edge as f64, n.min(len - n) as f64));
        let faded: Vec<f64> = (0..len).map(|n| f64::from(signal[n]) * fade(n)).collect();
        let high_pass =
            |bin: usize| smoothstep(700.0, 800.0, bin as f64 * sample_rate / fourier.len() as f64);
        let bins = fourier.spectrum(&faded).into_iter().enumerate();
        let treble = fourier.signal(bins.map(|(bin, value)| value * high_pass(bin)));
        for n in edge..len - edge {
            (peak, treble_peak) = (peak.max(faded[n].abs()), treble_peak.max(treble[n].abs()));
        }
    }
    20.0 * (treble_peak / peak).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impulse_has_its_own_level_in_every_band() {
        let bands = Bands::new(200.0, 16_000.0, 48_000.0, 16);
        assert_eq!(bands.centres().len(), 34);
        assert!(bands.levels(&[0.0, 0.1]).iter().all(|level| (level + 20.0).abs() < 1e-5));
    }

    #[test]
    fn band_error_ignores_what_all_responses_share() {
        let reference = [vec![0.0, 0.0], vec![0.0, 0.0]];
        assert_eq!(band_error(&[vec![3.0, -2.0], vec![3.0, -2.0]], &reference), 0.0);
        assert_eq!(band_error(&[vec![4.0, 1.0], vec![2.0, -1.0]], &reference), 1.0);
    }

    #[test]
    fn itd_is_negative_when_the_right_ear_leads() {
        let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
        (left[40], right[3]) = (0.2, 1.0);
        assert!((itd(Ears::new(&left, &right), 44_100.0) + 37.0 / 44_100.0).abs() < 1e-9);
    }

    #[test]
    fn a_step_in_a_sine_clicks_at_about_half_its_height() {
        let sine = |n: i32| (TAU * 330.0 * f64::from(n) / 48_000.0).sin() as f32;
        let [clean, stepped] = [0.0, 0.02].map(|height| {
            let signal: Vec<_> =
                (0..24_000).map(|n| sine(n) + height * f32::from(n > 9000)).collect();
            click(Ears::new(&signal, &signal), 48_000.0)
        });
        assert!(clean < -110.0 && (stepped + 40.5).abs() < 0.5, "{clean}, {stepped}");
    }

    #[test]
    fn motion_artefact_counts_only_far_tones() {
        let sine = |hz: f64, n: i32| (TAU * hz * f64::from(n) / 48_000.0).sin();
        let mixed = |n| (sine(1000.0, n) + 0.01 * sine(1150.0, n) + 0.001 * sine(1250.0, n)) as f32;
        let signal: Vec<_> = (0..96_000).map(mixed).collect();
        assert!((motion_artefact(&signal, 1000.0, 48_000.0) + 60.0).abs() < 0.01);
    }
}
