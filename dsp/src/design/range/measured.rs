//! Sets that were measured at several distances.
//!
//! Such files often have the level and the travel time of each distance taken out, so nothing that
//! all directions of a shell share is used. The distance law and the sphere filter give that.

use super::spread::spread;
use crate::design::analysis::Analysis;
use crate::design::cues::Cues;
use crate::design::progress::Progress;
use crate::design::shell::{FEWEST_DIRECTIONS, Shell};
use crate::error::Error;
use crate::set::HrtfSet;

/// More shells than this are thinned out.
const MOST_SHELLS: usize = 12;
/// A shell is used only if the logarithm of its distance over the reference's exceeds this (16 %).
const LEAST_SEPARATION: f64 = 0.15;
/// Nor is it used if the fullest shell has more than this many times its directions.
const MOST_THINNING: usize = 50;

/// How one measured shell differs from the reference shell.
pub struct ShellChanges {
    /// One over its distance in metres.
    pub nearness: f64,
    /// The change to the cues of each of the analysed directions.
    changes: Vec<Cues>,
}

/// The shells that are used besides the one at `distance`, the furthest first.
pub fn other_shells(set: &HrtfSet, distance: f64) -> Vec<Shell<'_>> {
    let mut shells = Shell::all(set);
    // Stray distances make shells too, but thin ones and close by.
    let most = shells.iter().map(|shell| shell.measurements.len()).max().unwrap_or(0);
    shells.retain(|shell| {
        let is_apart = (shell.distance / distance).ln().abs() > LEAST_SEPARATION;
        is_apart && shell.measurements.len() >= FEWEST_DIRECTIONS.max(most / MOST_THINNING)
    });
    let step = shells.len().div_ceil(MOST_SHELLS).max(1);
    shells.into_iter().rev().step_by(step).rev().collect()
}

/// How each of the [`other_shells`] differs from the analysed one.
pub fn changes(
    set: &HrtfSet,
    analysis: &Analysis,
    progress: &Progress,
) -> Result<Vec<ShellChanges>, Error> {
    let bins = analysis.cues[0].bins();
    let far_sphere = analysis.sphere.cues(analysis.step_hz, bins);
    let of_shell = |shell: Shell| {
        let near = Analysis::new(set, &shell, progress)?;
        let near_sphere = analysis.sphere.at(shell.distance).cues(analysis.step_hz, bins);
        let known = &near.directions[..near.measured];
        let mut changes = progress.map(known.len(), |index| {
            let direction = known[index];
            let far = Cues::between(&analysis.cues, &analysis.mesh.locate(direction, 0));
            let (on_near_sphere, on_far_sphere) = (near_sphere(direction), far_sphere(direction));
            Cues::sum(
                bins,
                [
                    (1.0, &near.cues[index]),
                    (-1.0, &far),
                    (-1.0, &on_near_sphere),
                    (1.0, &on_far_sphere),
                ],
            )
        })?;
        let mean = Cues::sum(bins, changes.iter().map(|change| (1.0 / known.len() as f64, change)));
        let both = mean.log_magnitudes.left.iter().zip(&mean.log_magnitudes.right);
        let both: Vec<f32> = both.map(|(left, right)| 0.5 * (left + right)).collect();
        for ear in changes.iter_mut().flat_map(|change| change.log_magnitudes.as_mut()) {
            ear.iter_mut().zip(&both).for_each(|(level, shared)| *level -= shared);
        }
        let changes = spread(known, changes, &analysis.directions, progress)?;
        Ok(ShellChanges { nearness: 1.0 / shell.distance, changes })
    };
    other_shells(set, analysis.sphere.distance).into_iter().map(of_shell).collect()
}

/// The changes at `nearness`, between those of the `shells` and none at `own`, the reference
/// shell's nearness. There is one for each of `like`, with as many bins.
pub fn between(shells: &[ShellChanges], own: f64, nearness: f64, like: &[Cues]) -> Vec<Cues> {
    let all = || shells.iter().map(|shell| shell.nearness).chain([own]);
    let below = all().filter(|&other| other <= nearness).reduce(f64::max);
    let above = all().filter(|&other| other > nearness).reduce(f64::min);
    let weight = |shell: f64| match (below, above) {
        (Some(below), Some(above)) if shell == below || shell == above => {
            1.0 - (nearness - shell).abs() / (above - below)
        }
        (Some(only), None) | (None, Some(only)) => f64::from(shell == only),
        _ => 0.0,
    };
    let at = |index: usize| {
        Cues::sum(
            like[0].bins(),
            shells.iter().map(|shell| (weight(shell.nearness), &shell.changes[index])),
        )
    };
    (0..like.len()).map(at).collect()
}
