//! Faces that pass through each other.

use super::Mesh;
use crate::triangle::{Vector, bounds};
use rayon::prelude::*;

/// Two faces, by their numbers, and a point that they share.
pub struct Crossing {
    pub faces: [usize; 2],
    pub point: Vector,
}

/// For each face that is crossed by one further along x, one such crossing.
pub fn crossings(mesh: &Mesh) -> Vec<Crossing> {
    let triangles = mesh.triangles();
    let mut boxes: Vec<_> = triangles.iter().map(|triangle| bounds(triangle.0)).zip(0..).collect();
    boxes.sort_by(|((a, _), _), ((b, _), _)| a.x.total_cmp(&b.x));
    let pierces = |one: usize, other: usize| {
        triangles[one]
            .edges()
            .into_iter()
            .find_map(|(start, end)| triangles[other].pierced_by(start, end))
    };
    let first_crossing = |place: usize| {
        let ((low, high), one) = boxes[place];
        boxes[place + 1..]
            .iter()
            .take_while(|((start, _), _)| start.x <= high.x)
            .filter(|((start, end), _)| {
                start.y <= high.y && end.y >= low.y && start.z <= high.z && end.z >= low.z
            })
            .find_map(|&(_, other)| {
                let point = pierces(one, other).or_else(|| pierces(other, one))?;
                Some(Crossing { faces: [one, other], point })
            })
    };
    (0..boxes.len()).into_par_iter().filter_map(first_crossing).collect()
}
