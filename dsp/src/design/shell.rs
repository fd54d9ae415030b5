//! Sorts a set's measurements into shells: distinct directions at about one distance.
//!
//! The reference shell has every direction, whatever its distance. Only measurements that repeat
//! one of its directions at another distance make further shells.

use crate::geometry::{Direction, Vector};
use crate::set::{HrtfSet, Measurement};
use crate::sphere::AVERAGE_RADIUS;
use std::collections::HashMap;

/// Distances within this ratio of a shell's furthest belong to it. Tracked measurements scatter.
const SHELL_RATIO: f64 = 1.12;

/// Distances within this ratio were meant to be the same.
const SAME_DISTANCE_RATIO: f64 = 1.05;

/// Directions nearer than this, in radians (0.1 degrees), are repeats.
const SAME_DIRECTION: f64 = 1.75e-3;

/// A shell with fewer directions than this says too little about its distance.
pub const FEWEST_DIRECTIONS: usize = 8;

/// A measurement with this many times more or less energy than the median (25 dB) has gone wrong.
const FAULTY_ENERGY: f64 = 316.0;

/// A measurement that has been sorted into a shell.
#[derive(Clone, Copy)]
struct Member<'a> {
    /// Its place in the set.
    index: usize,
    measurement: &'a Measurement,
}

impl Member<'_> {
    fn distance(&self) -> f64 {
        self.measurement.position.distance
    }

    fn direction(&self) -> Direction {
        self.measurement.position.direction()
    }
}

pub struct Shell<'a> {
    /// The median distance, in metres.
    pub distance: f64,
    /// Its measurements in the set's order. Faulty ones are left out, and of a repeated direction
    /// the first is kept.
    pub measurements: Vec<&'a Measurement>,
    /// The same with none left out.
    members: Vec<Member<'a>>,
}

impl<'a> Shell<'a> {
    /// All of a set's shells, the furthest first.
    pub fn all(set: &'a HrtfSet) -> Vec<Self> {
        let (reference, mut shells) = Self::sort(set);
        shells.push(reference);
        shells.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        shells
    }

    /// The shell that directions are rendered from.
    pub fn reference(set: &'a HrtfSet) -> Self {
        Self::sort(set).0
    }

    /// Every measurement that was sorted into this shell, in the set's order.
    pub fn members(&self) -> impl Iterator<Item = &'a Measurement> {
        self.members.iter().map(|member| member.measurement)
    }

    /// The reference shell and the others. The reference starts from the furthest distance that has
    /// about as many directions as any, and takes what it lacks from the nearest that has it.
    fn sort(set: &'a HrtfSet) -> (Self, Vec<Self>) {
        let mut groups = Self::by_distance(set);
        let most = groups.iter().map(|group| group.measurements.len()).max().unwrap_or(0);
        let full = groups.iter().position(|group| 4 * group.measurements.len() >= 3 * most);
        let first = groups.remove(full.unwrap_or(0));
        if groups.is_empty() {
            return (first, groups);
        }
        let remoteness = |group: &Self| (group.distance / first.distance).ln().abs();
        groups.sort_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));

        let mut seen = DirectionIndex::of(&first.measurements, SAME_DIRECTION);
        let (mut members, mut others) = (first.members.clone(), Vec::new());
        for group in groups {
            let covered = group.covered_by(&first);
            let is_repeat = |member: &Member| {
                let direction = member.direction();
                seen.has(direction) || covered.as_ref().is_some_and(|near| near.has(direction))
            };
            let (repeats, new): (Vec<Member>, Vec<Member>) =
                group.members.into_iter().partition(is_repeat);
            new.iter().for_each(|member| _ = seen.insert(member.direction()));
            members.extend(new);
            others.extend((!repeats.is_empty()).then(|| Self::of(repeats)));
        }
        (Self::of(members), others)
    }

    /// If this is a grid of its own over the directions of `other`, the directions that it shares.
    ///
    /// From one distance to another, an ear sees a source move by its parallax. Directions that
    /// differ by less are as good as repeats, and side by side in one shell they would sound uneven.
    fn covered_by(&self, other: &Self) -> Option<DirectionIndex> {
        let distances = || self.members().map(|m| m.position.distance);
        let ratio = distances().fold(0.0, f64::max) / distances().fold(f64::INFINITY, f64::min);
        if ratio > SAME_DISTANCE_RATIO || self.measurements.len() < FEWEST_DIRECTIONS {
            return None;
        }
        let parallax = AVERAGE_RADIUS * (self.distance.recip() - other.distance.recip()).abs();
        let near = DirectionIndex::of(&other.measurements, parallax.clamp(SAME_DIRECTION, 1.0));
        let repeats = self.measurements.iter().filter(|m| near.has(m.position.direction())).count();
        (4 * repeats >= 3 * self.measurements.len())
            .then(|| DirectionIndex::of(&other.measurements, 2.0 * near.tolerance))
    }

    /// The measurements in groups of about one distance, the furthest first.
    fn by_distance(set: &'a HrtfSet) -> Vec<Self> {
        let mut sorted: Vec<Member> = set
            .measurements()
            .iter()
            .enumerate()
            .map(|(index, measurement)| Member { index, measurement })
            .collect();
        sorted.sort_by(|a, b| b.distance().total_cmp(&a.distance()));
        let (mut rest, mut groups) = (sorted.as_slice(), Vec::new());
        while let Some(furthest) = rest.first() {
            let floor = furthest.distance() / SHELL_RATIO;
            let (group, nearer) =
                rest.split_at(rest.partition_point(|member| member.distance() >= floor));
            groups.push(Self::of(group.to_vec()));
            rest = nearer;
        }
        groups
    }

    /// The shell of `members`, of which there is at least one.
    fn of(mut members: Vec<Member<'a>>) -> Self {
        let middle = members.len() / 2;
        let (_, median, _) =
            members.select_nth_unstable_by(middle, |a, b| b.distance().total_cmp(&a.distance()));
        let distance = median.distance();
        members.sort_by_key(|member| member.index);
        let mut seen = DirectionIndex::of(&[], SAME_DIRECTION);
        let measurements =
            without_faulty(&members).filter(|m| seen.insert(m.position.direction())).collect();
        Self { distance, measurements, members }
    }
}

/// Those of `members` whose level is not far off the others'.
fn without_faulty<'a>(members: &[Member<'a>]) -> impl Iterator<Item = &'a Measurement> {
    let energies: Vec<f64> =
        members.iter().map(|member| member.measurement.energies().into_iter().sum()).collect();
    let median = *energies.clone().select_nth_unstable_by(energies.len() / 2, f64::total_cmp).1;
    let plausible = median / FAULTY_ENERGY..=median * FAULTY_ENERGY;
    members
        .iter()
        .zip(energies)
        .filter(move |(_, energy)| plausible.contains(energy))
        .map(|(member, _)| member.measurement)
}

/// Directions, sorted into cubes so that a repeat is found in constant time.
struct DirectionIndex {
    /// How near a repeat is, in radians.
    tolerance: f64,
    cubes: HashMap<[i32; 3], Vec<Vector>>,
}

impl DirectionIndex {
    fn of(measurements: &[&Measurement], tolerance: f64) -> Self {
        let mut seen = Self { tolerance, cubes: HashMap::new() };
        measurements.iter().for_each(|m| seen.add(m.position.direction()));
        seen
    }

    fn cube(&self, point: Vector) -> [i32; 3] {
        point.map(|x| (x / (2.0 * self.tolerance)).floor() as i32).into()
    }

    fn add(&mut self, direction: Direction) {
        self.cubes.entry(self.cube(direction.vector())).or_default().push(direction.vector());
    }

    fn has(&self, direction: Direction) -> bool {
        let vector = direction.vector();
        let corner = |index: i32| Vector::from_fn(|axis, _| f64::from(2 * (index >> axis & 1) - 1));
        (0..8)
            .filter_map(|index| self.cubes.get(&self.cube(vector + corner(index) * self.tolerance)))
            .flatten()
            .any(|other| (other - vector).norm() < self.tolerance)
    }

    /// Adds `direction` and returns true, unless it repeats an earlier one.
    fn insert(&mut self, direction: Direction) -> bool {
        let is_new = !self.has(direction);
        if is_new {
            self.add(direction);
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

    fn counts(positions: &[(f64, f64, f64)]) -> Vec<usize> {
        Shell::all(&set(positions)).iter().map(|shell| shell.measurements.len()).collect()
    }

    fn spiral(count: usize, distance: impl Fn(usize) -> f64) -> Vec<(f64, f64, f64)> {
        let directions = Direction::spiral(count).enumerate();
        directions.map(|(n, d)| (d.azimuth(), d.elevation(), distance(n))).collect()
    }

    #[test]
    fn directions_that_do_not_repeat_are_one_shell_at_any_distances() {
        assert_eq!(counts(&spiral(700, |n| 0.4 + (n as f64 * 0.377).fract() * 3.0)), [700]);
        assert_eq!(counts(&spiral(700, |n| [1.2, 2.0, 3.0][n % 3])), [700]);
        assert_eq!(counts(&spiral(20, |n| [0.5, 5.0][n % 2])), [20]);
    }

    #[test]
    fn only_the_directions_that_repeat_make_another_shell() {
        let (far, near) = (spiral(100, |_| 2.0), spiral(100, |_| 1.0));
        assert_eq!(counts(&[&far[..70], &near[50..]].concat()), [100, 20]);
    }

    #[test]
    fn a_near_grid_of_its_own_is_not_mixed_into_a_far_one() {
        assert_eq!(counts(&[spiral(700, |_| 1.5), spiral(300, |_| 0.3)].concat()), [700, 300]);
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
