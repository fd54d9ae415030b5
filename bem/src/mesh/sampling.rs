//! Points that are spread evenly over a surface, and directions that are spread evenly around them.

use super::face_tree::{FaceTree, SurfacePoint};
use crate::triangle::{Triangle, Vector};
use tragus_dsp::Direction;

/// A point for each `area` square metres of `faces`. They are the same in every run.
pub fn samples(faces: impl IntoIterator<Item = Triangle>, area: f64) -> Vec<SurfacePoint> {
    let (mut random, mut owed, mut points) = (fastrand::Rng::with_seed(1), 0.5, Vec::new());
    for face in faces {
        owed += face.area() / area;
        while owed >= 1.0 {
            let (Triangle([a, b, c]), share) = (face, random.f64().sqrt());
            let point = a.lerp(&b.lerp(&c, random.f64()), share);
            points.push(SurfacePoint { point, normal: face.normal() });
            owed -= 1.0;
        }
    }
    points
}

/// So many unit vectors over the whole sphere.
pub fn directions(count: usize) -> Vec<Vector> {
    Direction::spiral(count).map(|direction| direction.to_cartesian().into()).collect()
}

/// The share of the view from `from` that is free for `reach` metres, judged by those of `directions`
/// that lie above it.
pub fn openness(tree: &FaceTree, from: SurfacePoint, directions: &[Vector], reach: f64) -> f64 {
    let (mut open, mut all) = (0.0, f64::MIN_POSITIVE);
    for &direction in directions {
        let weight = direction.dot(&from.normal);
        if weight > 0.0 {
            all += weight;
            open += weight * f64::from(tree.is_open(from.point, direction, reach));
        }
    }
    open / all
}
