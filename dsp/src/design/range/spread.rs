//! Carries a change from the directions at which a method predicts it to all the others.

use crate::design::cues::Cues;
use crate::design::gaps::donors;
use crate::design::progress::Progress;
use crate::error::Error;
use crate::geometry::Direction;

/// A neighbour with less weight than this changes a level by under 0.01 dB, and is left out.
const NEGLIGIBLE_WEIGHT: f64 = 1e-4;

/// Gives each of `directions` the `changes` of the `known` ones around it, less the further they are.
pub fn spread(
    known: &[Direction],
    mut changes: Vec<Cues>,
    directions: &[Direction],
    progress: &Progress,
) -> Result<Vec<Cues>, Error> {
    let kept = if directions.starts_with(known) { known.len() } else { 0 };
    let others = progress.map(directions.len() - kept, |index| {
        let direction = directions[kept + index];
        let cosine =
            known.iter().map(|other| other.vector().dot(&direction.vector())).fold(0.0, f64::max);
        let donors =
            donors(direction, known).into_iter().filter(|&(_, weight)| weight > NEGLIGIBLE_WEIGHT);
        Cues::sum(
            changes[0].bins(),
            donors.map(|(donor, weight)| (weight * cosine * cosine, &changes[donor])),
        )
    })?;
    changes.truncate(kept);
    changes.extend(others);
    Ok(changes)
}
