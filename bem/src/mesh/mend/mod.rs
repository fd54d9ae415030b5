//! From a raw scan to one that can be solved.
//!
//! The scan's faces say what is solid, even where they have holes, overlap or cross. That solid gets a
//! new skin, whose vertices lie on the scan wherever it has a face to the air.

mod lattice;
mod relax;
mod skin;
mod tidy;

use super::Mesh;
use super::face_tree::FaceTree;
use super::sampling::{directions, samples};
use crate::triangle::Vector;
use skin::Solid;
use tidy::without_crumbs;
pub use tidy::{Tidied, width};
use tragus_dsp::Ears;

/// The longest edge of the lattice in metres at an ear canal, what it gains with each metre from
/// there, and its limit. The skin's edges are about half as long.
const FINEST: f64 = 0.8e-3;
const GROWTH: f64 = 0.032;
const COARSEST: f64 = 5.5e-3;
/// What lies further than this many metres from the centre of the head is cut off.
pub const KEPT_RADIUS: f64 = 0.55;
/// Beyond this many metres from an ear canal, a crevice is filled if the sky is not seen from it.
const PINNA_RADIUS: f64 = 0.05;
/// A lattice edge that meets no face is halved this many times to find the surface.
const HALVINGS: usize = 7;
/// The skin is started once in so many square metres.
const AREA_A_SEED: f64 = 2e-4;

struct Head<'a> {
    scan: &'a FaceTree,
    ears: Ears<Vector>,
    sky: Vec<Vector>,
}

impl Head<'_> {
    fn distance_to_ear(&self, point: Vector) -> f64 {
        (point - self.ears.left).norm().min((point - self.ears.right).norm())
    }
}

impl Solid for Head<'_> {
    fn size(&self, point: Vector) -> f64 {
        (FINEST + GROWTH * self.distance_to_ear(point)).min(COARSEST)
    }

    fn contains(&self, point: Vector) -> bool {
        let sees_sky =
            || self.sky.iter().any(|&way| self.scan.is_open(point, way, 2.0 * KEPT_RADIUS));
        point.norm() < KEPT_RADIUS
            && (self.scan.contains(point)
                || self.distance_to_ear(point) > PINNA_RADIUS && !sees_sky())
    }

    fn entry(&self, mut outside: Vector, mut inside: Vector) -> Vector {
        if let Some(hit) = self.scan.first_hit(outside, inside - outside) {
            return hit.point;
        }
        for _ in 0..HALVINGS {
            let middle = outside.lerp(&inside, 0.5);
            *(if self.contains(middle) { &mut inside } else { &mut outside }) = middle;
        }
        outside.lerp(&inside, 0.5)
    }
}

/// A closed skin for `scan`, whose origin is the centre of the head. It is finest at the `ears`.
pub fn mend(scan: &FaceTree, ears: Ears<Vector>) -> Mesh {
    let head = Head { scan, ears, sky: directions(24) };
    let seeds = samples(scan.faces().iter().copied(), AREA_A_SEED).into_iter().map(|at| at.point);
    let skin = skin::skin(&head, &Vec::from_iter(seeds.filter(|seed| seed.norm() < KEPT_RADIUS)));
    without_crumbs(relax::relax(skin, scan, &|point| head.size(point)))
}
