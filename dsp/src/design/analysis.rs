//! Reduces a set to what the renderer keeps of it, whatever the output rate: for each direction,
//! both ears' magnitudes and the ITD.

use super::cues::Cues;
use super::equalise::CommonResponse;
use super::gaps;
use super::itd::ItdReader;
use super::progress::Progress;
use super::shell::Shell;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::triangulation::Triangulation;
use crate::set::HrtfSet;
use tragus_math::spectrum::{Fourier, log_magnitudes};

/// Spectra are resolved at least this finely, in hertz.
pub const RESOLUTION_HZ: f64 = 47.0;

/// Nothing above this many hertz is kept.
const HIGHEST_HZ: f64 = 24_000.0;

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
    pub itds: ItdReader,
}

impl Analysis {
    pub fn new(set: &HrtfSet, shell: &Shell, progress: &Progress) -> Result<Self, Error> {
        let (measurements, rate) = (&shell.measurements, set.sample_rate());
        let itds = ItdReader::new(shell, rate);
        let fourier = transform_for(set);
        let step_hz = rate / fourier.len() as f64;
        let bins = fourier.bins().min((HIGHEST_HZ / step_hz) as usize + 1);
        let mut cues = progress.map(measurements.len(), |index| Cues {
            log_magnitudes: measurements[index]
                .responses
                .as_ref()
                .map(|response| log_magnitude(&fourier.power(response)[..bins])),
            itd: itds.read(measurements[index]),
        })?;

        let mut directions: Vec<Direction> =
            measurements.iter().map(|m| m.position.direction()).collect();
        let sphere = itds.sphere;
        gaps::fill(&mut directions, &mut cues, sphere, step_hz);
        let mesh = Triangulation::new(&directions)
            .ok_or_else(|| Error::UnusableSet("its directions cannot be triangulated".into()))?;

        let common = CommonResponse::of(&cues, &mesh.areas(), step_hz);
        for magnitude in cues.iter_mut().flat_map(|cues| cues.log_magnitudes.as_mut()) {
            common.take_out_of(magnitude);
        }
        Ok(Self {
            directions,
            measured: measurements.len(),
            cues,
            common,
            step_hz,
            mesh,
            sphere,
            itds,
        })
    }
}

/// The transform at whose bins a set is analysed.
pub fn transform_for(set: &HrtfSet) -> Fourier {
    Fourier::resolving(RESOLUTION_HZ, set.sample_rate(), set.longest_response())
}

/// The natural logarithm of the magnitude, no lower than 120 dB under its peak.
pub fn log_magnitude(power: &[f64]) -> Vec<f32> {
    // The bits of numbers that are not negative sort as they do, and compare faster.
    let peak = power.iter().map(|power| power.to_bits()).max().map_or(0.0, f64::from_bits);
    log_magnitudes(power, peak.max(1e-200) * 1e-12)
}
