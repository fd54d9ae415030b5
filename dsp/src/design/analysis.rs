//! Reduces a set to what the renderer keeps of it, whatever the output rate: for each direction,
//! both ears' magnitudes and the ITD.

use super::equalise::CommonResponse;
use super::gaps;
use super::progress::Progress;
use super::shell::Shell;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::math::ears::Ears;
use crate::math::geometry::Direction;
use crate::math::spectrum::Fourier;
use crate::math::triangulation::Triangulation;
use crate::set::HrtfSet;

/// Spectra are resolved at least this finely, in hertz.
pub const RESOLUTION_HZ: f64 = 47.0;

/// Nothing above this many hertz is kept.
const HIGHEST_HZ: f64 = 24_000.0;

/// What one direction sounds like.
pub struct Cues {
    /// The natural logarithm of each ear's magnitude, at multiples of [`Analysis::step_hz`].
    pub log_magnitudes: Ears<Vec<f32>>,
    pub itd: f64,
}

pub struct Analysis {
    /// The measured directions, then those made up to fill gaps.
    pub directions: Vec<Direction>,
    /// How many of the directions were measured.
    pub measured: usize,
    /// The cues of each direction, with the common response taken out.
    pub cues: Vec<Cues>,
    pub common: CommonResponse,
    pub step_hz: f64,
    pub mesh: Triangulation,
    pub sphere: SphereModel,
}

impl Analysis {
    pub fn new(set: &HrtfSet, progress: &Progress) -> Result<Self, Error> {
        let Shell { distance, measurements } = Shell::reference(set);
        let rate = set.sample_rate();
        let fourier = Fourier::resolving(RESOLUTION_HZ, rate, set.longest_response());
        let step_hz = rate / fourier.len() as f64;
        let bins = fourier.bins().min((HIGHEST_HZ / step_hz) as usize + 1);
        let mut cues = progress.map(0.0..0.1, measurements.len(), |index| Cues {
            log_magnitudes: measurements[index]
                .responses
                .as_ref()
                .map(|response| log_magnitude(&fourier.power(response)[..bins])),
            itd: measurements[index].itd(rate),
        })?;

        let mut directions: Vec<Direction> =
            measurements.iter().map(|m| m.position.direction()).collect();
        let itds: Vec<f64> = cues.iter().map(|cues| cues.itd).collect();
        let sphere = SphereModel::fit(&directions, &itds, distance);
        gaps::fill(&mut directions, &mut cues, sphere, step_hz);
        let mesh = Triangulation::new(&directions)
            .ok_or_else(|| Error::UnusableSet("its directions cannot be triangulated".into()))?;

        let common = CommonResponse::of(&cues, &mesh.areas(&directions), step_hz);
        for magnitude in cues.iter_mut().flat_map(|cues| cues.log_magnitudes.as_mut()) {
            common.take_out_of(magnitude);
        }
        Ok(Self { directions, measured: measurements.len(), cues, common, step_hz, mesh, sphere })
    }
}

/// The natural logarithm of the magnitude, no lower than 120 dB under its peak.
pub fn log_magnitude(power: &[f64]) -> Vec<f32> {
    let floor = power.iter().fold(1e-200, |peak: f64, &power| peak.max(power)) * 1e-12;
    power.iter().map(|power| 0.5 * power.max(floor).ln() as f32).collect()
}
