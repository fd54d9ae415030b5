//! Finds a head in a scan that lies anyhow: its pinnae, its mirror plane, its nose and its ear canals.

mod concha;
mod face;
mod mirror;

use crate::mesh::face_tree::{FaceTree, SurfacePoint};
use crate::mesh::sampling::{directions, openness, samples};
use crate::triangle::{Triangle, Vector};
use concha::Concha;
use mirror::Mirror;
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use tragus_dsp::Ears;

/// The surface is sampled once in so many square metres, but no more than so many times.
const AREA_A_SAMPLE: f64 = 1.2e-5;
const MOST_SAMPLES: f64 = 60_000.0;
/// A point is occluded by what lies within this many metres of it.
const OCCLUSION_REACH: f64 = 0.025;
/// A point counts as lying in a fold if it is this occluded.
const FOLD: f64 = 0.15;
/// Most of a pinna lies within this many metres of its middle, and all of it within so many of the concha.
const SPOT_RADIUS: f64 = 0.022;
const PINNA_RADIUS: f64 = 0.042;
/// A pinna has at least this many square metres in full occlusion. Those of five heads have 10 to 20 square
/// centimetres.
const LEAST_OCCLUDED_AREA: f64 = 4.5e-4;
/// So many of the most occluded spots are examined.
const SPOTS: usize = 8;
/// The metres between the ears of anything that is taken for a head.
const WIDTH: RangeInclusive<f64> = 0.075..=0.24;
/// The cosine of the most that the side of a head, around its ear, faces away from the side.
const LEAST_SIDEWAYS: f64 = 0.75;
/// The ear canal begins this many metres in front of the concha's floor.
const CANAL_AHEAD: f64 = 4e-3;
/// A point in the concha is at least this occluded, and within so many metres of the canal.
const CONCHA_OCCLUSION: f64 = 0.3;
const CONCHA_RADIUS: f64 = 0.015;

/// What has been found of a head, in its scan's coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Landmarks {
    /// Its rows are the unit vectors to the front, to the left and up.
    pub axes: Matrix3<f64>,
    /// For a side without a pinna, it is the mirror image of the other.
    pub canals: Ears<Vector>,
    pub has_pinna: Ears<bool>,
    /// Without one, the front and the top are a guess.
    pub has_nose: bool,
}

/// A sample in a fold, and its area times its occlusion.
type Fold = (Vector, f64);

/// A pinna, and the head that it is on. The mirror's normal points to it.
struct Candidate {
    mirror: Mirror,
    own: Concha,
    other: Option<Concha>,
}

impl Landmarks {
    /// Those of the head in `tree`, if it has two pinnae, or one and a nose.
    pub fn find(tree: &FaceTree) -> Option<Self> {
        let area: f64 = tree.faces().iter().map(Triangle::area).sum();
        let area = AREA_A_SAMPLE.max(area / MOST_SAMPLES);
        let points = samples(tree.faces().iter().copied(), area);
        let folds = folds(tree, &points, area);
        let mut candidates: Vec<Candidate> = Vec::new();
        for spot in spots(&folds) {
            // The two ears of one head need to be looked at only once.
            let mut seen = candidates.iter().filter_map(|known| known.other);
            if seen.all(|concha| (concha.floor - spot).norm() > PINNA_RADIUS) {
                candidates.extend(Candidate::at(tree, &points, &folds, spot));
            }
        }
        candidates.sort_by(|a, b| b.volume().total_cmp(&a.volume()));
        let all = candidates.iter().map(|candidate| candidate.landmarks(tree, &folds));
        let heads =
            all.filter(|found| found.has_nose || found.has_pinna.left && found.has_pinna.right);
        heads.min_by_key(|found| !found.has_nose)
    }

    /// The axes of a head whose ear canals are known. Its nose gives the front.
    pub fn axes_through(
        tree: &FaceTree,
        ears: Ears<Vector>,
        found: Option<Self>,
    ) -> Option<Matrix3<f64>> {
        let left = (ears.left - ears.right).try_normalize(0.0)?;
        let mirror = Mirror { centre: ears.left.lerp(&ears.right, 0.5), normal: left };
        let by_nose = || Some(face::front_and_up(tree, mirror, None)?[0]);
        let front = found.map(|found| found.axes.row(0).transpose()).or_else(by_nose)?;
        let up = front.cross(&left).try_normalize(0.0)?;
        Some(axes(left.cross(&up), up))
    }

    /// The metres between the ear canals.
    pub fn width(&self) -> f64 {
        (self.canals.left - self.canals.right).norm()
    }
}

/// Whether `point` lies in the concha around `canal`, and not on the tragus or the cheek.
pub fn is_in_concha(tree: &FaceTree, canal: Vector, point: Vector) -> bool {
    let is_occluded =
        |at| 1.0 - openness(tree, at, &directions(400), OCCLUSION_REACH) > CONCHA_OCCLUSION;
    (point - canal).norm() < CONCHA_RADIUS
        && tree.nearest(point, CONCHA_RADIUS).is_some_and(is_occluded)
}

fn axes(front: Vector, up: Vector) -> Matrix3<f64> {
    Matrix3::from_columns(&[front, up.cross(&front), up]).transpose()
}

/// Those of `points` that are occluded, and can still be seen from outside. Each stands for an `area`.
fn folds(tree: &FaceTree, points: &[SurfacePoint], area: f64) -> Vec<Fold> {
    let directions = directions(40);
    let fold = |&at: &SurfacePoint| {
        let occlusion = 1.0 - openness(tree, at, &directions, OCCLUSION_REACH);
        (occlusion > FOLD && openness(tree, at, &directions, 1.0) > 0.0)
            .then_some((at.point, area * occlusion))
    };
    points.par_iter().filter_map(fold).collect()
}

/// The centre of the occlusion within `radius` of `point`, and its sum.
fn occlusion_around(folds: &[Fold], point: Vector, radius: f64) -> Fold {
    let near = folds.iter().filter(|(other, _)| (other - point).norm_squared() < radius * radius);
    let (moment, sum) = near
        .fold((Vector::zeros(), f64::MIN_POSITIVE), |(moment, sum), (other, occlusion)| {
            (moment + other * *occlusion, sum + occlusion)
        });
    (moment / sum, sum)
}

/// The middles of the most occluded spots, the most occluded first.
fn spots(folds: &[Fold]) -> Vec<Vector> {
    let mut sums: Vec<Fold> =
        folds.par_iter().map(|&(point, _)| occlusion_around(folds, point, SPOT_RADIUS)).collect();
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut spots = Vec::new();
    for (middle, _) in sums.into_iter().take_while(|(_, area)| *area > LEAST_OCCLUDED_AREA) {
        if spots.len() < SPOTS
            && spots.iter().all(|spot: &Vector| (spot - middle).norm() > PINNA_RADIUS)
        {
            spots.push(middle);
        }
    }
    spots
}

impl Candidate {
    fn at(tree: &FaceTree, points: &[SurfacePoint], folds: &[Fold], spot: Vector) -> Option<Self> {
        let around = points.iter().filter(|at| (at.point - spot).norm() < 1.5 * PINNA_RADIUS);
        let outwards = around.map(|at| at.normal).sum::<Vector>().try_normalize(0.0)?;
        Concha::near(tree, spot, outwards)?;
        let beyond = spot - outwards * *WIDTH.end();
        let far_side = tree.first_hit(beyond, outwards * (WIDTH.end() - WIDTH.start()));
        let centre = spot.lerp(&far_side.map_or(spot.lerp(&beyond, 0.6), |at| at.point), 0.5);
        let mirror = Mirror { centre, normal: outwards }.fitted(tree, points)?;
        if mirror.normal.dot(&outwards) < LEAST_SIDEWAYS
            || !WIDTH.contains(&(2.0 * mirror.height(spot)))
        {
            return None;
        }
        let own = Concha::near(tree, spot, mirror.normal)?;
        let image = mirror.image(own.floor);
        let other = Concha::near(tree, mirror.image(spot), -mirror.normal);
        let is_pinna =
            occlusion_around(folds, mirror.image(spot), SPOT_RADIUS).1 > LEAST_OCCLUDED_AREA;
        Some(Self {
            mirror,
            own,
            other: other.filter(|other| is_pinna && (other.floor - image).norm() < SPOT_RADIUS),
        })
    }

    fn volume(&self) -> f64 {
        self.own.volume + self.other.map_or(0.0, |other| other.volume)
    }

    fn landmarks(&self, tree: &FaceTree, folds: &[Fold]) -> Landmarks {
        let Self { mirror, own, other } = *self;
        let floors = [own.floor, other.map_or(mirror.image(own.floor), |other| other.floor)];
        let middle = floors[0].lerp(&floors[1], 0.5);
        let centre = middle - mirror.normal * mirror.height(middle);
        let to_pinna =
            |concha: Concha| occlusion_around(folds, concha.floor, PINNA_RADIUS).0 - concha.floor;
        let to_pinna = to_pinna(own) + other.map_or(Vector::zeros(), to_pinna);
        let by_nose = face::front_and_up(tree, Mirror { centre, ..mirror }, Some(to_pinna));
        let [front, up] = by_nose.unwrap_or_else(|| face::guess(mirror, to_pinna));
        let canal = |floor: Vector| {
            tree.nearest(floor + front * CANAL_AHEAD, PINNA_RADIUS).map_or(floor, |at| at.point)
        };
        let (own, other) = ((canal(floors[0]), true), (canal(floors[1]), other.is_some()));
        let is_left = up.cross(&front).dot(&mirror.normal) > 0.0;
        let ears = if is_left { Ears::new(own, other) } else { Ears::new(other, own) };
        Landmarks {
            has_nose: by_nose.is_some(),
            axes: axes(front, up),
            canals: ears.map(|ear| ear.0),
            has_pinna: ears.map(|ear| ear.1),
        }
    }
}
