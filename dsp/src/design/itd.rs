//! The ITDs of a set, read so that none slips to a wrong peak of the cross-correlation.
//!
//! The highest peak is a period off where a set's bass is noise, and half a period where one
//! microphone was wired the other way round. Such a direction would be heard on the wrong side, and
//! click as a source passes it. The set's own sphere says where the true peak must be.

use super::shell::Shell;
use super::sphere_model::SphereModel;
use crate::ears::Ears;
use crate::geometry::Direction;
use crate::measures::{ITD_BINS, Peak, highest_peak, interaural_spectrum, peak};
use crate::set::Measurement;
use num_complex::Complex64;

/// Real heads stay within this many seconds of their sphere, and the wrong peaks lie further off.
const PLAUSIBLE_ERROR: f64 = 250e-6;
/// An ITD that is off by this many is replaced by the sphere's, even if there is no other peak.
const IMPOSSIBLE_ERROR: f64 = 500e-6;
/// The sphere and the polarity are judged by about this many measurements.
const JUDGED_MEASUREMENTS: usize = 1000;
/// The share of the highest peak that another must have to count. The side lobes of a pure delay
/// stay below it.
const LEAST_PEAK: f64 = 0.3;
/// Twice the top of the band in which the ITD is measured, in hertz.
const LOWEST_RATE: f64 = 3000.0;

type CrossSpectrum = [Complex64; ITD_BINS];

pub struct ItdReader {
    pub sphere: SphereModel,
    expected: Box<dyn Fn(Direction) -> f64 + Sync>,
    /// -1 if one ear is inverted throughout, and else 1.
    polarity: f64,
    /// Whether the sphere explains most of the set. If not, it cannot judge the rest.
    is_like_a_head: bool,
    sample_rate: f64,
}

fn highest(spectrum: &CrossSpectrum, polarity: f64) -> Peak {
    highest_peak(&spectrum.map(|bin| bin * polarity))
}

impl ItdReader {
    pub fn new(shell: &Shell, sample_rate: f64) -> Self {
        let all = &shell.measurements;
        // An odd step does not fall in with the rings of a grid.
        let (directions, spectra): (Vec<Direction>, Vec<CrossSpectrum>) = all
            .iter()
            .step_by(all.len().div_ceil(JUDGED_MEASUREMENTS) | 1)
            .map(|m| (m.position.direction(), m.interaural_spectrum(sample_rate)))
            .unzip();
        let [upright, inverted] = [1.0, -1.0].map(|polarity| -> Vec<Peak> {
            spectra.iter().map(|spectrum| highest(spectrum, polarity)).collect()
        });
        let height = |peaks: &[Peak]| peaks.iter().map(|peak| peak.height).sum::<f64>();
        let (polarity, peaks) =
            if height(&inverted) > height(&upright) { (-1.0, inverted) } else { (1.0, upright) };
        let itds: Vec<f64> = peaks.iter().map(|peak| peak.lag).collect();
        let sphere = SphereModel::fit(&directions, &itds, shell.distance);
        let sides = directions.iter().zip(&itds).map(|(d, itd)| d.vector().y * itd.signum());
        // A mirrored set stays mirrored.
        let (side, predict) = (sides.sum::<f64>().signum(), sphere.itds());
        let expected = Box::new(move |direction| side * predict(direction));
        let fits = directions
            .iter()
            .zip(itds)
            .filter(|&(&d, itd)| (itd - expected(d)).abs() < PLAUSIBLE_ERROR);
        let is_like_a_head = 4 * fits.count() >= 3 * directions.len();
        Self { sphere, expected, polarity, is_like_a_head, sample_rate }
    }

    /// The ITD in seconds.
    pub fn read(&self, measurement: &Measurement) -> f64 {
        let spectrum = measurement.interaural_spectrum(self.sample_rate);
        let expected = (self.expected)(measurement.position.direction());
        let is_plausible = |peak: &Peak| (peak.lag - expected).abs() < PLAUSIBLE_ERROR;
        let best = highest(&spectrum, self.polarity);
        if is_plausible(&best) || !self.is_like_a_head {
            return best.lag;
        }
        // A peak near the expected lag. One of the opposite polarity must be the highest of all.
        let other = |polarity: f64, share: f64| {
            Some(peak(&spectrum.map(|bin| bin * polarity), expected, 2))
                .filter(|peak| is_plausible(peak) && peak.height > share * best.height)
        };
        match other(self.polarity, LEAST_PEAK).or_else(|| other(-self.polarity, 1.0)) {
            Some(peak) => peak.lag,
            None if (best.lag - expected).abs() > IMPOSSIBLE_ERROR => expected,
            None => best.lag,
        }
    }
}

/// The ITD of a pair of minimum-phase filters, which is the peak nearest to none.
pub fn of_minimum_phase(filters: &Ears<Vec<f32>>, sample_rate: f64) -> f64 {
    // A rate this low does not hold the band in which the ITD is measured.
    if sample_rate < LOWEST_RATE {
        return 0.0;
    }
    peak(&interaural_spectrum(filters.as_ref().map(Vec::as_slice), sample_rate), 0.0, 3).lag
}
