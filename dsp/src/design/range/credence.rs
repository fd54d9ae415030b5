//! Whether a set behaves as a sound field at all, frequency by frequency.
//!
//! Harmonics can fit a set well and still carry it wrongly: where its bass is noise, its timing is
//! not true, or its grid hides detail between its rings. An ear that sees the source tells. Parallax
//! is nearly all that changes for it, so harmonics that disagree with cross-ear selection there are
//! not believed for any direction.

use super::cross_ear::CrossEar;
use super::modes::Modes;
use crate::design::analysis::Analysis;
use crate::design::progress::Progress;
use crate::ears::Ears;
use crate::error::Error;
use crate::measures::erb_around;
use tragus_math::NEPERS_PER_DB;

/// The two are compared this much nearer than the set, in one over metres: 4 degrees of parallax or
/// more.
const NEARER: f64 = 1.3;
/// An ear sees a source within this many radians of its axis.
const LIT: f64 = 1.05;
/// Harmonics are believed half where they are off by this, plus half of what parallax does.
const TOLERANCE: f64 = 0.7 * NEPERS_PER_DB;
const MOST_PROBES: usize = 600;

/// For each bin of the cues, from 0 to 1. The tolerance is multiplied by `lenience`.
pub fn credence(
    modes: &Modes,
    cross_ear: &CrossEar,
    analysis: &Analysis,
    lenience: f64,
    progress: &Progress,
) -> Result<Vec<f32>, Error> {
    let distance = (analysis.sphere.distance.recip() + NEARER).recip();
    let carried = modes.changes(distance, progress)?;
    let (bins, step_hz) = (carried[0].bins(), analysis.step_hz);
    let band = |bin: usize| erb_around(bin, bins, step_hz);
    let smoothed = |change: &[f32]| -> Vec<f64> {
        let mut sums = vec![0.0];
        change.iter().for_each(|&level| sums.push(sums[sums.len() - 1] + f64::from(level)));
        (0..bins).map(band).map(|at| (sums[at.end] - sums[at.start]) / at.len() as f64).collect()
    };
    // The sums of the squares of the disagreement and of the parallax.
    let (mut squares, mut count) = (vec![[0.0; 2]; bins], f64::MIN_POSITIVE);
    for member in (0..carried.len()).step_by(carried.len().div_ceil(MOST_PROBES) | 1) {
        let incidence: Ears<f64> = analysis.directions[member].incidence();
        let crossed = cross_ear.change(member, distance).log_magnitudes;
        let ears = incidence.zip(carried[member].log_magnitudes.as_ref().zip(crossed));
        for (_, (carried, crossed)) in ears.into_iter().filter(|(incidence, _)| *incidence < LIT) {
            let levels = smoothed(carried).into_iter().zip(smoothed(&crossed));
            for (sums, (carried, crossed)) in squares.iter_mut().zip(levels) {
                *sums = [sums[0] + (carried - crossed).powi(2), sums[1] + crossed.powi(2)];
            }
            count += 1.0;
        }
    }
    let believed = |squares: [f64; 2]| {
        let [error, parallax] = squares.map(|sum| (sum / count).sqrt());
        (1.0 + (error / (lenience * (TOLERANCE + 0.5 * parallax))).powi(6)).recip() as f32
    };
    Ok(squares.into_iter().map(believed).collect())
}
