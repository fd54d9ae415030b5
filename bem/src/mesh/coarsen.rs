//! Coarsening: edges collapse where they are shorter than the sound and the ear need.
//!
//! Each move of a vertex keeps the enclosed volume (Lindstrom and Turk, 1998), so that a pinna's
//! folds do not shrink, and stays near the planes of the faces that the vertex stands for (Garland
//! and Heckbert, 1997).

use super::Mesh;
use super::crossing::crossings;
use super::editor::{MeshEditor, RimEdge};
use crate::triangle::{Triangle, Vector};
use nalgebra::Matrix4;

/// No face is made worse than this, unless it replaces a worse one.
const LEAST_QUALITY: f64 = 0.45;
/// The cosine of the most that a face may turn in one step.
const LEAST_TURN_COSINE: f64 = 0.8;
const MAX_PASSES: usize = 60;
/// The passes end once no more than one edge in this many collapses.
const SETTLED: usize = 2000;
/// How far the surface may move, as a share of the wanted edge. Each is tried in turn.
const LEEWAYS: [f64; 3] = [0.04, 0.012, 0.004];
/// An edge collapses below this share of the wanted length, and none is stretched beyond the next.
/// Isotropic remeshing usually keeps edges within about such a range.
const SHORT_EDGE: f64 = 0.75;
const LONG_EDGE: f64 = 1.35;
/// A flip must improve the worse of its faces by this much, so that edges do not flip back and forth.
const LEAST_FLIP_GAIN: f64 = 0.02;
/// Smoothing moves a vertex this share of the way to the middle of its neighbours.
const SMOOTHING: f64 = 0.6;

/// How long edges should be: short at the ear, and longer with the distance from it.
#[derive(Clone, Copy, Debug)]
pub struct Grading {
    pub ear: Vector,
    /// The edge at the ear, what it gains with each metre, and its limit.
    pub shortest: f64,
    pub slope: f64,
    pub longest: f64,
}

impl Grading {
    fn edge_at(&self, point: Vector) -> f64 {
        (self.shortest + self.slope * (point - self.ear).norm()).min(self.longest)
    }
}

/// Coarsens a closed mesh. Edges that are long enough already stay as they are.
pub fn coarsen(mesh: &Mesh, grading: Grading) -> Mesh {
    // Where thin parts come to cross, the surface is held more tightly and tried again.
    let mut crossed_before = None;
    for leeway in LEEWAYS {
        let coarse = Coarsener::new(mesh.clone(), grading, leeway).run();
        let crossed = crossings(&coarse).len();
        if crossed == 0 || crossed <= *crossed_before.get_or_insert_with(|| crossings(mesh).len()) {
            return coarse;
        }
    }
    mesh.clone()
}

struct Coarsener {
    editor: MeshEditor,
    grading: Grading,
    /// How far the surface may move, as a share of the wanted edge.
    leeway: f64,
    /// For each vertex, the squared distance from its faces' planes, weighted by their areas.
    quadrics: Vec<Matrix4<f64>>,
    /// The vertices that have taken another's place. Only they are smoothed.
    merged: Vec<bool>,
}

impl Coarsener {
    fn new(mesh: Mesh, grading: Grading, leeway: f64) -> Self {
        let mut quadrics = vec![Matrix4::zeros(); mesh.vertices.len()];
        for &face in &mesh.faces {
            let triangle = mesh.triangle(face);
            let plane = triangle.normal().push(-triangle.normal().dot(&triangle.0[0]));
            let quadric = plane * plane.transpose() * triangle.area();
            face.iter().for_each(|&vertex| quadrics[vertex] += quadric);
        }
        Self {
            merged: vec![false; quadrics.len()],
            editor: MeshEditor::new(mesh),
            grading,
            leeway,
            quadrics,
        }
    }

    fn run(mut self) -> Mesh {
        for _ in 0..MAX_PASSES {
            let edges = self.editor.edges();
            let collapsed = self.collapse(&edges);
            self.flip();
            self.smooth();
            if collapsed <= edges.len() / SETTLED {
                break;
            }
        }
        self.editor.finish()
    }

    fn point(&self, vertex: usize) -> Vector {
        self.editor.mesh.vertices[vertex]
    }

    /// Collapses short edges that share no vertex, the shortest first, and counts them.
    fn collapse(&mut self, edges: &[(usize, usize)]) -> usize {
        let shortness = |&(a, b): &(usize, usize)| {
            let (from, to) = (self.point(a), self.point(b));
            ((to - from).norm() / self.grading.edge_at((from + to) / 2.0), a, b)
        };
        let mut short: Vec<_> =
            edges.iter().map(shortness).filter(|&(share, ..)| share < SHORT_EDGE).collect();
        short.sort_by(|(one, ..), (other, ..)| one.total_cmp(other));
        let (mut used, mut count) = (vec![false; self.merged.len()], 0);
        for (_, a, b) in short {
            if used[a] || used[b] || !self.editor.can_merge(a, b) {
                continue;
            }
            // On a crease, an end may do where the middle does not.
            let mut starts =
                [0.5, 0.0, 1.0].into_iter().map(|share| self.point(a).lerp(&self.point(b), share));
            if let Some(point) = starts.find_map(|start| self.place(&[a, b], start)) {
                self.editor.merge(a, b);
                self.editor.mesh.vertices[a] = point;
                self.quadrics[a] = self.quadrics[a] + self.quadrics[b];
                (used[a], used[b], self.merged[a]) = (true, true, true);
                count += 1;
            }
        }
        count
    }

    /// Flips edges where that improves the faces and hardly moves the surface.
    fn flip(&mut self) {
        for (a, b) in self.editor.edges() {
            let changed = self.merged[a] || self.merged[b];
            let Some(flip) = changed.then(|| self.editor.flip_of(a, b)).flatten() else { continue };
            let worst = |pair: &[Triangle; 2]| pair[0].quality().min(pair[1].quality());
            if worst(&flip.after) < worst(&flip.before) + LEAST_FLIP_GAIN {
                continue;
            }
            let ([c, a, d], b) = (flip.after[0].0, self.point(b));
            let gap = (b - a).cross(&(d - c)).normalize().dot(&(c - a)).abs();
            let turns_little = |new: &Triangle| {
                flip.before.iter().all(|old| old.normal().dot(&new.normal()) > LEAST_TURN_COSINE)
            };
            if gap < self.leeway * self.grading.edge_at(a) && flip.after.iter().all(turns_little) {
                self.editor.flip(&flip);
            }
        }
    }

    /// Moves vertices towards the middle of their neighbours.
    fn smooth(&mut self) {
        for vertex in 0..self.merged.len() {
            let count = self.editor.around[vertex].len();
            if self.merged[vertex] && count > 0 {
                let sum: Vector =
                    self.editor.neighbours(vertex).map(|other| self.point(other)).sum();
                if let Some(point) =
                    self.place(&[vertex], self.point(vertex).lerp(&(sum / count as f64), SMOOTHING))
                {
                    self.editor.mesh.vertices[vertex] = point;
                }
            }
        }
    }

    /// The point above or below `start` that can stand for all of `vertices`, if there is one.
    fn place(&self, vertices: &[usize], start: Vector) -> Option<Vector> {
        let faces = vertices.iter().flat_map(|&vertex| {
            self.editor.rim(vertex).map(move |RimEdge { from, to, .. }| {
                let stays = !vertices.contains(&from) && !vertices.contains(&to);
                (Triangle([vertex, from, to].map(|corner| self.point(corner))), stays)
            })
        });
        // Seen from `start`, the old faces enclose `volume`, and faces that met there would enclose
        // none. Moving along `normal` gives it back. A face that collapses is listed twice.
        let (mut volume, mut normal) = (0.0, Vector::zeros());
        for (old, stays) in faces.clone() {
            let share = if stays { 1.0 } else { 0.5 };
            volume += share * old.area_vector().dot(&(old.0[0] - start));
            normal += share * old.area_vector();
        }
        let point = start + normal * (volume / normal.norm_squared());

        let edge = self.grading.edge_at(point);
        let quadric: Matrix4<f64> = vertices.iter().map(|&vertex| self.quadrics[vertex]).sum();
        let (place, area) = (point.push(1.0), quadric.trace() - quadric[(3, 3)]);
        let near = place.dot(&(quadric * place)) <= area * (self.leeway * edge).powi(2);
        let limits = || {
            let widen = |(worst, longest): (f64, f64), (old, _): (Triangle, bool)| {
                (worst.min(old.quality()), longest.max((old.0[1] - old.0[0]).norm()))
            };
            faces.clone().fold((LEAST_QUALITY, LONG_EDGE * edge), widen)
        };
        let (worst, longest) = near.then(limits)?;
        let is_acceptable = |(old, _): (Triangle, bool)| {
            let new = Triangle([point, old.0[1], old.0[2]]);
            new.quality() >= worst
                && (new.0[1] - point).norm() <= longest
                && new.normal().dot(&old.normal()) > LEAST_TURN_COSINE
        };
        faces.filter(|(_, stays)| *stays).all(is_acceptable).then_some(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::repair::repair;
    use crate::mesh::shapes::sphere;

    const GRADING: Grading =
        Grading { ear: Vector::new(0.0, 0.08, 0.0), shortest: 5e-4, slope: 0.08, longest: 0.01 };

    fn volume(mesh: &Mesh) -> f64 {
        mesh.triangles().iter().map(|face| face.area_vector().dot(&face.0[0]) / 3.0).sum()
    }

    #[test]
    fn the_far_side_coarsens_while_the_ear_the_volume_and_the_shape_stay() {
        let fine = sphere(0.08, 40);
        let coarse = coarsen(&fine, GRADING);
        assert!(coarse.faces.len() < fine.faces.len() / 4);
        assert!((volume(&coarse) / volume(&fine) - 1.0).abs() < 1e-3);
        let at_ear = |mesh: &Mesh| -> Vec<Vector> {
            mesh.corners().filter(|corner| (corner - GRADING.ear).norm() < 0.015).collect()
        };
        assert_eq!(at_ear(&coarse), at_ear(&fine));
        for face in coarse.triangles() {
            assert!(face.quality() >= LEAST_QUALITY && face.size() < LONG_EDGE * GRADING.longest);
            assert!((face.0[0].norm() - 0.08).abs() < 4e-4);
        }
    }

    #[test]
    fn a_thin_flap_stays_closed_and_uncrossed() {
        let flap = sphere(1.0, 24)
            .mapped(|[x, y, z]| [0.03 * x, 0.0006 * y + 0.01 * x * x - 0.09, 0.03 * z]);
        let coarse = coarsen(&flap, GRADING);
        assert!(coarse.faces.len() < flap.faces.len() / 2);
        let repaired = repair(coarse, &|_| String::new()).unwrap();
        assert!(repaired.repairs.is_empty() && repaired.warning.is_none());
    }
}
