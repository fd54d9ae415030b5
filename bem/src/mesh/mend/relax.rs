//! Turns the slivers that marching tetrahedra leave into even faces on the same surface.

use crate::mesh::Mesh;
use crate::mesh::editor::{MeshEditor, RimEdge};
use crate::mesh::face_tree::FaceTree;
use crate::triangle::{Triangle, Vector};
use rayon::prelude::*;

/// In each pass, edges collapse that are shorter than this share of the lattice's size.
const SHORT_EDGES: [f64; 6] = [0.1, 0.2, 0.3, 0.35, 0.35, 0.35];
/// The last so many passes smooth too.
const SMOOTHED_PASSES: usize = 3;
/// The cosine of the most that a face may lean from the surface around it.
const LEAST_COSINE: f64 = 0.5;
/// A vertex is put back on the scan if that is within this share of the lattice's size.
const SNAP: f64 = 0.15;

pub fn relax(mesh: Mesh, scan: &FaceTree, size: &(impl Fn(Vector) -> f64 + Sync)) -> Mesh {
    let mut editor = MeshEditor::new(mesh);
    for (pass, share) in SHORT_EDGES.into_iter().enumerate() {
        collapse(&mut editor, |point| share * size(point));
        flip(&mut editor);
        if pass + SMOOTHED_PASSES >= SHORT_EDGES.len() {
            smooth(&mut editor, scan, size);
        }
    }
    editor.finish()
}

/// The faces around `vertices` that stay if those become one.
fn fan<'a>(
    editor: &'a MeshEditor,
    vertices: &'a [usize],
) -> impl Iterator<Item = Triangle> + Clone {
    vertices.iter().flat_map(move |&vertex| {
        let stays = |edge: &RimEdge| !vertices.contains(&edge.from) && !vertices.contains(&edge.to);
        editor
            .rim(vertex)
            .filter(stays)
            .map(move |edge| editor.mesh.triangle([vertex, edge.from, edge.to]))
    })
}

/// Whether `vertices` can all move to `point` without folding the surface more than it is.
fn can_move(editor: &MeshEditor, vertices: &[usize], point: Vector) -> bool {
    let normal = fan(editor, vertices).map(|face| face.area_vector()).sum::<Vector>().normalize();
    let lean = |face: Triangle| face.normal().dot(&normal);
    let allowed = fan(editor, vertices).map(lean).fold(LEAST_COSINE, f64::min).max(0.0);
    fan(editor, vertices).all(|Triangle([_, b, c])| lean(Triangle([point, b, c])) >= allowed)
}

fn collapse(editor: &mut MeshEditor, shortest: impl Fn(Vector) -> f64) {
    for (a, b) in editor.edges() {
        let [from, to] = [a, b].map(|vertex| editor.mesh.vertices[vertex]);
        let middle = from.lerp(&to, 0.5);
        if (to - from).norm() < shortest(middle)
            && editor.neighbours(a).any(|other| other == b)
            && editor.can_merge(a, b)
            && can_move(editor, &[a, b], middle)
        {
            editor.merge(a, b);
            editor.mesh.vertices[a] = middle;
        }
    }
}

fn flip(editor: &mut MeshEditor) {
    let worst = |pair: &[Triangle; 2]| pair[0].quality().min(pair[1].quality());
    let flatness = |pair: &[Triangle; 2]| pair[0].normal().dot(&pair[1].normal());
    for (a, b) in editor.edges() {
        let Some(flip) = editor.flip_of(a, b) else { continue };
        if worst(&flip.after) > worst(&flip.before)
            && flatness(&flip.after) > flatness(&flip.before).clamp(0.0, 0.97)
        {
            editor.flip(&flip);
        }
    }
}

/// Moves each vertex along the surface towards the middle of its neighbours.
fn smooth(editor: &mut MeshEditor, scan: &FaceTree, size: &(impl Fn(Vector) -> f64 + Sync)) {
    let target = |vertex: usize| {
        let (point, count) = (editor.mesh.vertices[vertex], editor.around[vertex].len());
        let normal = fan(editor, &[vertex])
            .map(|face| face.area_vector())
            .sum::<Vector>()
            .try_normalize(0.0)?;
        let step = editor.neighbours(vertex).map(|other| editor.mesh.vertices[other] - point);
        let step = 0.5 * step.sum::<Vector>() / count as f64;
        let moved = point + step - normal * normal.dot(&step);
        let on_scan = scan
            .nearest(moved, SNAP * size(point))
            .filter(|at| at.normal.dot(&normal) > LEAST_COSINE);
        Some((vertex, on_scan.map_or(moved, |at| at.point)))
    };
    let targets: Vec<_> = (0..editor.around.len()).into_par_iter().filter_map(target).collect();
    for (vertex, point) in targets {
        if can_move(editor, &[vertex], point) {
            editor.mesh.vertices[vertex] = point;
        }
    }
}
