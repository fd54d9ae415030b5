//! Carries a change from the directions at which a method predicts it to all the others.

use crate::design::cues::Cues;
use crate::design::gaps::neighbours;
use crate::design::progress::Progress;
use crate::error::Error;
use crate::geometry::Direction;

/// A neighbour with less weight than this changes a level by under 0.01 dB, and is left out.
const NEGLIGIBLE_WEIGHT: f64 = 1e-4;

/// Gives each of `directions` the `changes` of the `known` ones around it, times the squared cosine
/// of the angle to the nearest.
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
        let neighbours =
            neighbours(direction, known).into_iter().filter(|near| near.weight > NEGLIGIBLE_WEIGHT);
        Cues::sum(
            changes[0].bins(),
            neighbours.map(|near| (near.weight * cosine * cosine, &changes[near.index])),
        )
    })?;
    changes.truncate(kept);
    changes.extend(others);
    Ok(changes)
}
