//! A hierarchy of boxes over faces, which finds what a ray hits, what is nearest and what is inside.

use crate::triangle::{Triangle, Vector, bounds};
use std::f64::consts::PI;
use std::ops::Range;

const LEAF_FACES: usize = 6;
/// Larger halves are built on two threads.
const PARALLEL_FACES: usize = 10_000;
/// From this many of its radii on, a node counts as one small face in a winding number.
const FAR_RADII: f64 = 2.2;
/// A ray hits a face this far beyond its edges, as a share of its size, so that none slips between two.
const EDGE_MARGIN: f64 = 1e-9;

pub struct FaceTree {
    faces: Vec<Triangle>,
    root: Node,
}

struct Node {
    low: Vector,
    high: Vector,
    /// The sums over its faces of their area vectors and their areas, and the centre of that area.
    area_vector: Vector,
    area: f64,
    centre: Vector,
    faces: Range<usize>,
    halves: Option<Box<[Node; 2]>>,
}

/// A point of the surface, and the normal there.
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint {
    pub point: Vector,
    pub normal: Vector,
}

impl Node {
    /// Sorts `faces`, which begin at `first` among all.
    fn new(faces: &mut [Triangle], first: usize) -> Self {
        let range = first..first + faces.len();
        if faces.len() <= LEAF_FACES {
            let (low, high) = bounds(faces.iter().flat_map(|face| face.0));
            let area = faces.iter().map(Triangle::area).sum::<f64>().max(f64::MIN_POSITIVE);
            let centre =
                faces.iter().map(|face| face.centre() * face.area()).sum::<Vector>() / area;
            let area_vector = faces.iter().map(Triangle::area_vector).sum();
            return Self { low, high, area_vector, area, centre, faces: range, halves: None };
        }
        let (low, high) = bounds(faces.iter().map(|face| face.0[0]));
        let (axis, middle) = ((high - low).imax(), faces.len() / 2);
        let place = |face: &Triangle| face.0[0][axis] + face.0[1][axis] + face.0[2][axis];
        faces.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (lower, upper) = faces.split_at_mut(middle);
        let (a, b) = match middle {
            ..PARALLEL_FACES => (Self::new(lower, first), Self::new(upper, first + middle)),
            _ => rayon::join(|| Self::new(lower, first), || Self::new(upper, first + middle)),
        };
        Self {
            low: a.low.inf(&b.low),
            high: a.high.sup(&b.high),
            area_vector: a.area_vector + b.area_vector,
            area: a.area + b.area,
            centre: a.centre.lerp(&b.centre, b.area / (a.area + b.area)),
            faces: range,
            halves: Some(Box::new([a, b])),
        }
    }
}

impl FaceTree {
    pub fn new(mut faces: Vec<Triangle>) -> Self {
        faces.retain(|face| face.area() > 0.0);
        let root = Node::new(&mut faces, 0);
        Self { faces, root }
    }

    pub fn faces(&self) -> &[Triangle] {
        &self.faces
    }

    /// Finds the face with the least `cost` under `best`. No face in a node costs less than its `bound`.
    fn search<'a>(
        &'a self,
        node: &Node,
        bound: &impl Fn(&Node) -> f64,
        cost: &impl Fn(&Triangle) -> f64,
        best: &mut (f64, Option<&'a Triangle>),
    ) {
        let Some([a, b]) = node.halves.as_deref() else {
            for face in &self.faces[node.faces.clone()] {
                let cost = cost(face);
                if cost < best.0 {
                    *best = (cost, Some(face));
                }
            }
            return;
        };
        let (a, b) = ((bound(a), a), (bound(b), b));
        for (least, half) in if a.0 <= b.0 { [a, b] } else { [b, a] } {
            if least < best.0 {
                self.search(half, bound, cost, best);
            }
        }
    }

    /// Where the segment from `start` along `step` first meets the surface, from either side.
    pub fn first_hit(&self, start: Vector, step: Vector) -> Option<SurfacePoint> {
        let inverse = step.map(|part| part.recip().clamp(-1e30, 1e30));
        let entry = |node: &Node| {
            let [a, b] =
                [node.low, node.high].map(|corner| (corner - start).component_mul(&inverse));
            let near = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z)).max(0.0);
            let far = a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z));
            if near <= far + EDGE_MARGIN { near } else { f64::INFINITY }
        };
        // Möller and Trumbore, 1997.
        let share = |&Triangle([a, b, c]): &Triangle| {
            let (across, offset) = (step.cross(&(c - a)), start - a);
            let (scale, along) = ((b - a).dot(&across).recip(), offset.cross(&(b - a)));
            let (u, v) = (offset.dot(&across) * scale, step.dot(&along) * scale);
            let share = (c - a).dot(&along) * scale;
            let is_within = u >= -EDGE_MARGIN && v >= -EDGE_MARGIN && u + v <= 1.0 + EDGE_MARGIN;
            if is_within && share >= 0.0 { share } else { f64::INFINITY }
        };
        let mut best = (1.0, None);
        self.search(&self.root, &entry, &share, &mut best);
        best.1.map(|face| SurfacePoint { point: start + step * best.0, normal: face.normal() })
    }

    /// Whether nothing lies within `reach` metres of `start` in the unit `direction`.
    pub fn is_open(&self, start: Vector, direction: Vector, reach: f64) -> bool {
        // The face that the ray leaves from must not stop it.
        self.first_hit(start + direction * 1e-5, direction * reach).is_none()
    }

    /// The point of the surface that is nearest to `point`, if one is within `reach` metres.
    pub fn nearest(&self, point: Vector, reach: f64) -> Option<SurfacePoint> {
        let gap = |node: &Node| (point.sup(&node.low).inf(&node.high) - point).norm_squared();
        let distance = |face: &Triangle| (face.nearest_to(point) - point).norm_squared();
        let mut best = (reach * reach, None);
        self.search(&self.root, &gap, &distance, &mut best);
        best.1.map(|face| SurfacePoint { point: face.nearest_to(point), normal: face.normal() })
    }

    /// Whether `point` is inside the surface, with its holes spanned.
    pub fn contains(&self, point: Vector) -> bool {
        self.winding_number(point) > 0.5
    }

    /// How many times the surface wraps around `point`: 1 inside and 0 outside, and between those near a
    /// hole (Jacobson, Kavan and Sorkine-Hornung, 2013; Barill and others, 2018).
    fn winding_number(&self, point: Vector) -> f64 {
        self.solid_angle(&self.root, point) / (4.0 * PI)
    }

    fn solid_angle(&self, node: &Node, point: Vector) -> f64 {
        let (offset, radius) =
            (node.centre - point, (node.high - node.centre).sup(&(node.centre - node.low)));
        let squared = offset.norm_squared();
        if squared > FAR_RADII * FAR_RADII * radius.norm_squared() {
            return node.area_vector.dot(&offset) / (squared * squared.sqrt());
        }
        match node.halves.as_deref() {
            Some([a, b]) => self.solid_angle(a, point) + self.solid_angle(b, point),
            None => self.faces[node.faces.clone()].iter().map(|face| face.solid_angle(point)).sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::shapes::sphere;

    #[test]
    fn the_tree_answers_as_a_search_through_all_faces_does() {
        let (mesh, mut random) = (sphere(0.1, 12), fastrand::Rng::with_seed(1));
        let tree = FaceTree::new(mesh.triangles());
        for _ in 0..200 {
            let [start, end] = [0; 2].map(|_| Vector::from_fn(|_, _| 0.3 * random.f64() - 0.15));
            let hits = tree.faces.iter().filter_map(|face| face.pierced_by(start, end));
            let first = hits.map(|hit| (hit - start).norm()).fold(1.0, f64::min);
            let found =
                tree.first_hit(start, end - start).map_or(1.0, |hit| (hit.point - start).norm());
            assert!((found - first).abs() < 1e-12);
            assert!(
                (tree.nearest(start, 1.0).unwrap().point - mesh.nearest_to(start)).norm() < 1e-9
            );
            assert!((tree.winding_number(start) - f64::from(mesh.contains(start))).abs() < 0.1);
        }
    }
}
