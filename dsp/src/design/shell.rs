//! Sorts a set's measurements into shells: distinct directions at one distance.

use crate::math::geometry::{Direction, Vector};
use crate::set::{HrtfSet, Measurement};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// Distances within this ratio of a shell's furthest belong to it. Tracked measurements scatter.
const SHELL_DEPTH: f64 = 1.12;

/// Where the distance varies with the direction, as on an arc that is off centre, a shell may be
/// this deep.
const UNEVEN_DEPTH: f64 = 2.0;

/// Directions nearer than this, in radians (0.1 degrees), are repeats.
const SAME_DIRECTION: f64 = 1.75e-3;

/// A measurement with this many times more or less energy than the median (25 dB) has gone wrong.
const FAULTY_ENERGY: f64 = 316.0;

pub struct Shell<'a> {
    /// The median distance, in metres.
    pub distance: f64,
    /// The nearest and the furthest.
    span: RangeInclusive<f64>,
    pub measurements: Vec<&'a Measurement>,
}

impl<'a> Shell<'a> {
    /// All of a set's shells, the furthest first. Faulty measurements are left out, and of a
    /// repeated direction the first is kept.
    pub fn all(set: &'a HrtfSet) -> Vec<Self> {
        let mut sorted: Vec<(usize, &Measurement)> =
            set.measurements().iter().enumerate().collect();
        sorted.sort_by(|(_, a), (_, b)| b.position.distance.total_cmp(&a.position.distance));
        let mut shells = Vec::new();
        let mut rest = sorted.as_mut_slice();
        while !rest.is_empty() {
            let count = first_shell(rest);
            let (members, nearer) = rest.split_at_mut(count);
            let [furthest, distance, nearest] =
                [0, count / 2, count - 1].map(|place| members[place].1.position.distance);
            members.sort_by_key(|&(index, _)| index);
            let mut seen = Seen::default();
            let distinct = sound(members).filter(|m| seen.insert(m.position.direction()));
            shells.push(Self {
                distance,
                span: nearest..=furthest,
                measurements: distinct.collect(),
            });
            rest = nearer;
        }
        shells
    }

    /// Whether a measurement at `distance` belongs to this shell.
    pub fn holds(&self, distance: f64) -> bool {
        self.span.contains(&distance)
    }

    /// The shell that directions are rendered from: the furthest that is about as full as any.
    pub fn reference(set: &'a HrtfSet) -> Self {
        let mut shells = Self::all(set);
        let most = shells.iter().map(|shell| shell.measurements.len()).max().unwrap_or(0);
        let full = shells.iter().position(|shell| 4 * shell.measurements.len() >= 3 * most);
        shells.swap_remove(full.unwrap_or(0))
    }
}

/// How many of the `sorted` measurements, the furthest first, make one shell. What follows on without
/// a gap belongs to it, as long as that brings new directions.
fn first_shell(sorted: &[(usize, &Measurement)]) -> usize {
    let distance = |place: usize| sorted[place].1.position.distance;
    let (mut seen, mut count) = (Seen::default(), 0);
    loop {
        let floor = distance(count) / SHELL_DEPTH;
        let end = sorted.partition_point(|(_, m)| m.position.distance >= floor);
        let new = sorted[count..end].iter().filter(|(_, m)| seen.insert(m.position.direction()));
        if 4 * new.count() < 3 * (end - count) && count > 0 {
            return count;
        }
        count = end;
        let floor = (distance(count - 1) / SHELL_DEPTH).max(distance(0) / UNEVEN_DEPTH);
        if count == sorted.len() || distance(count) < floor {
            return count;
        }
    }
}

fn sound<'a>(members: &[(usize, &'a Measurement)]) -> impl Iterator<Item = &'a Measurement> {
    let energies: Vec<f64> = members.iter().map(|(_, m)| m.energies().into_iter().sum()).collect();
    let median = *energies.clone().select_nth_unstable_by(energies.len() / 2, f64::total_cmp).1;
    let plausible = median / FAULTY_ENERGY..=median * FAULTY_ENERGY;
    members
        .iter()
        .zip(energies)
        .filter(move |(_, energy)| plausible.contains(energy))
        .map(|(&(_, m), _)| m)
}

/// Directions, sorted into cubes so that a repeat is found in constant time.
#[derive(Default)]
struct Seen(HashMap<[i32; 3], Vec<Vector>>);

impl Seen {
    /// Adds `direction` and returns true, unless it repeats an earlier one.
    fn insert(&mut self, direction: Direction) -> bool {
        let vector = direction.vector();
        let cube = |point: Vector| -> [i32; 3] {
            point.map(|x| (x / (2.0 * SAME_DIRECTION)).floor() as i32).into()
        };
        let corner = |index: i32| Vector::from_fn(|axis, _| f64::from(2 * (index >> axis & 1) - 1));
        let mut near = (0..8)
            .filter_map(|index| self.0.get(&cube(vector + corner(index) * SAME_DIRECTION)))
            .flatten();
        let is_new = near.all(|other| (other - vector).norm() >= SAME_DIRECTION);
        if is_new {
            self.0.entry(cube(vector)).or_default().push(vector);
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ears, Position};

    fn set(positions: &[(f64, f64, f64)]) -> HrtfSet {
        let measurements = positions.iter().map(|&(azimuth, elevation, distance)| Measurement {
            position: Position::new(azimuth, elevation, distance),
            responses: Ears::new(vec![1.0], vec![1.0]),
            delays: Ears::default(),
        });
        HrtfSet::new("test", 48_000.0, measurements.collect()).unwrap()
    }

    #[test]
    fn repeats_are_dropped_however_they_are_spelled() {
        let set = set(&[
            (0.0, 0.0, 1.0),
            (360.0, 0.0, 1.01),
            (-0.02, 0.01, 1.0),
            (10.0, 90.0, 1.0),
            (200.0, 90.0, 1.0),
        ]);
        let kept: Vec<_> =
            Shell::reference(&set).measurements.iter().map(|m| m.position.azimuth).collect();
        assert_eq!(kept, [0.0, 10.0]);
    }

    #[test]
    fn an_arc_off_centre_is_one_shell_and_close_radii_with_one_grid_are_not() {
        let elevations = || (-8..=8).map(|ring| 10.0 * f64::from(ring));
        let arc: Vec<_> = elevations().map(|e| (0.0, e, 1.5 + e / 250.0)).collect();
        assert_eq!(Shell::reference(&set(&arc)).measurements.len(), 17);
        let radii = (0..10).flat_map(|n| elevations().map(move |e| (0.0, e, 1.05_f64.powi(n))));
        assert_eq!(Shell::all(&set(&radii.collect::<Vec<_>>())).len(), 4);
    }

    #[test]
    fn the_reference_is_the_furthest_full_shell() {
        let set = set(&[
            (0.0, 0.0, 0.5),
            (90.0, 0.0, 0.5),
            (0.0, 0.0, 1.5),
            (90.0, 0.0, 1.5),
            (0.0, 0.0, 3.0),
        ]);
        assert_eq!(Shell::all(&set).len(), 3);
        assert_eq!(Shell::reference(&set).distance, 1.5);
    }
}
