//! The agreement weight: how well spherical harmonics agree with cross-ear selection, frequency by
//! frequency.
//!
//! Harmonics can fit a set well and still extrapolate it wrongly: where its bass is noise, its
//! timing is not true, or its grid hides detail between its rings. An ear that faces the source
//! shows this, because parallax is nearly all that changes for it, and cross-ear selection predicts
//! parallax. Where the two methods disagree at such ears, harmonics are faded out for every
//! direction:
//!
//! ```text
//! agreement = 1 / (1 + (disagreement / tolerance)^6)
//! tolerance = tolerance_factor (0.7 dB + parallax / 2)
//! ```
//!
//! `disagreement` is the RMS difference between the two predicted changes of level, and `parallax`
//! is the RMS of cross-ear selection's own. Both changes are first smoothed over an ERB either way.
//! This weight is not in the papers. Its constants were tuned on the KU100 and on analytic spheres.

use super::cross_ear::CrossEar;
use super::modes::Modes;
use crate::design::analysis::Analysis;
use crate::design::progress::Progress;
use crate::ears::Ears;
use crate::error::Error;
use crate::measures::erb_around;
use tragus_math::NEPERS_PER_DB;

/// The methods are compared this much nearer than the set, in one over metres. That gives 4 degrees
/// of parallax or more.
const NEARER: f64 = 1.3;
/// An ear faces a source that is within this many radians (60 degrees) of its axis.
const FACING_ANGLE: f64 = 1.05;
/// The disagreement that halves the weight where parallax changes nothing, in nepers.
const BASE_TOLERANCE: f64 = 0.7 * NEPERS_PER_DB;
/// Cross-ear selection is not exact either, so this share of its change is tolerated as well.
const PARALLAX_TOLERANCE: f64 = 0.5;
/// With this exponent the weight falls from 0.92 to 0.08 between 2/3 and 3/2 of the tolerance.
const STEEPNESS: i32 = 6;
/// About this many directions are compared, at most.
const MOST_DIRECTIONS: usize = 600;

/// One bin's sums over the ears that are compared.
#[derive(Clone, Copy, Default)]
struct SumsOfSquares {
    disagreement: f64,
    parallax: f64,
}

/// The agreement weight of each bin of the cues, from 0 to 1.
pub fn agreement_weights(
    modes: &Modes,
    cross_ear: &CrossEar,
    analysis: &Analysis,
    tolerance_factor: f64,
    progress: &Progress,
) -> Result<Vec<f32>, Error> {
    let distance = (analysis.sphere.distance.recip() + NEARER).recip();
    let by_modes = modes.changes(distance, progress)?;
    let (bins, step_hz) = (by_modes[0].bins(), analysis.step_hz);
    let band = |bin: usize| erb_around(bin, bins, step_hz);
    let smoothed = |change: &[f32]| -> Vec<f64> {
        let mut sums = vec![0.0];
        change.iter().for_each(|&level| sums.push(sums[sums.len() - 1] + f64::from(level)));
        (0..bins).map(band).map(|at| (sums[at.end] - sums[at.start]) / at.len() as f64).collect()
    };
    let (mut squares, mut count) = (vec![SumsOfSquares::default(); bins], f64::MIN_POSITIVE);
    // An odd step does not fall in with the rings of a grid.
    for member in (0..by_modes.len()).step_by(by_modes.len().div_ceil(MOST_DIRECTIONS) | 1) {
        let incidence: Ears<f64> = analysis.directions[member].incidence();
        let by_cross_ear = cross_ear.change(member, distance).log_magnitudes;
        let ears = incidence.zip(by_modes[member].log_magnitudes.as_ref().zip(by_cross_ear));
        let facing = ears.into_iter().filter(|(incidence, _)| *incidence < FACING_ANGLE);
        for (_, (by_modes, by_cross_ear)) in facing {
            let levels = smoothed(by_modes).into_iter().zip(smoothed(&by_cross_ear));
            for (sums, (by_modes, by_cross_ear)) in squares.iter_mut().zip(levels) {
                sums.disagreement += (by_modes - by_cross_ear).powi(2);
                sums.parallax += by_cross_ear.powi(2);
            }
            count += 1.0;
        }
    }
    let rms = |sum: f64| (sum / count).sqrt();
    let weight = |sums: SumsOfSquares| {
        let tolerance =
            tolerance_factor * (BASE_TOLERANCE + PARALLAX_TOLERANCE * rms(sums.parallax));
        (1.0 + (rms(sums.disagreement) / tolerance).powi(STEEPNESS)).recip() as f32
    };
    Ok(squares.into_iter().map(weight).collect())
}
