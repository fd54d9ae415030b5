//! From faces as a scanner leaves them to patches that face the air, without what is no part of the head.

use crate::mesh::face_tree::{FaceTree, SurfacePoint};
use crate::mesh::repair::{drop_degenerate, weld};
use crate::mesh::sampling::{directions, openness, samples};
use crate::mesh::{Mesh, edges};
use crate::triangle::{Vector, bounds};
use rayon::prelude::*;
use std::collections::HashMap;

/// Patches that meet in a cell of this many metres, or in two that touch, belong to one body.
const CONTACT: f64 = 0.003;
/// A body is debris if it has less than this share of the largest one's bulk, or lies more than so many
/// metres from it. A head and a torso may be apart.
const DEBRIS: f64 = 0.05;
const MOST_GAP: f64 = 0.08;
/// A patch is looked at from one point for each so many square metres, within these numbers of points.
const AREA_A_VIEW: f64 = 4e-6;
const FEWEST_VIEWS: f64 = 2.0;
const MOST_VIEWS: f64 = 300.0;
/// A patch whose back is in the open for this share of what its front is, is a loose sheet.
const SHEET: f64 = 0.6;
/// No scan is as many metres across.
const FAR: f64 = 5.0;

/// A scan's faces, wound outwards, and what was wrong with them.
pub struct Tidied {
    pub mesh: Mesh,
    pub tree: FaceTree,
    /// The vertices around each hole.
    pub holes: Vec<Vec<Vector>>,
    /// The middle of each edge that has more than two faces.
    pub crowded_edges: Vec<Vector>,
    /// How many patches have been dropped for lying apart, and for being hidden or loose.
    pub debris: usize,
    pub dropped: usize,
}

/// Sets that can be joined.
struct Groups(Vec<usize>);

impl Groups {
    fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn of(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// Each edge by its lower and its higher vertex, with each face on it, sorted by the edge.
fn edge_list(mesh: &Mesh) -> Vec<([usize; 2], usize)> {
    let of_face = |(index, &face)| edges(face).map(|(a, b)| ([a.min(b), a.max(b)], index));
    let mut list: Vec<_> = mesh.faces.iter().enumerate().flat_map(of_face).collect();
    list.par_sort_unstable();
    list
}

impl Tidied {
    /// `mesh` is in metres.
    pub fn new(mut mesh: Mesh) -> Self {
        weld(&mut mesh);
        drop_degenerate(&mut mesh);
        let is_crowded = |run: &&[([usize; 2], usize)]| run.len() > 2;
        let middle = |[a, b]: [usize; 2]| mesh.vertices[a].lerp(&mesh.vertices[b], 0.5);
        let list = edge_list(&mesh);
        let crowded = list.chunk_by(|a, b| a.0 == b.0).filter(is_crowded);
        let crowded_edges = crowded.map(|run| middle(run[0].0)).collect();

        let mut patches = patches(&mut mesh, &list);
        let all = patches.len();
        drop_debris(&mesh, &mut patches);
        let (debris, faces_of) = (all - patches.len(), |patch: &Vec<usize>| {
            Vec::from_iter(patch.iter().map(|&index| mesh.faces[index]))
        });
        let triangles = patches.iter().flatten().map(|&index| mesh.triangle(mesh.faces[index]));
        let tree = FaceTree::new(triangles.collect());
        let largest = patches.iter().map(|patch| area(&mesh, patch)).fold(0.0, f64::max);
        let sides: Vec<_> =
            patches.par_iter().map(|patch| side_in_the_air(&mesh, patch, &tree, largest)).collect();
        let outwards = |(patch, side): (&Vec<usize>, &Option<AirSide>)| match side {
            Some(AirSide::Front) => faces_of(patch),
            Some(AirSide::Back) => faces_of(patch).iter().map(|&[a, b, c]| [a, c, b]).collect(),
            None => Vec::new(),
        };
        mesh.faces = patches.iter().zip(&sides).flat_map(outwards).collect();
        let is_same = sides.iter().all(|side| *side == Some(AirSide::Front));
        Self {
            tree: if is_same { tree } else { FaceTree::new(mesh.triangles()) },
            holes: holes(&mesh),
            mesh,
            crowded_edges,
            debris,
            dropped: sides.iter().filter(|side| side.is_none()).count(),
        }
    }
}

/// The closed `mesh` without its hollows, and without parts that are far smaller than the largest.
pub fn without_crumbs(mut mesh: Mesh) -> Mesh {
    let mut parts = Groups::new(mesh.vertices.len());
    mesh.faces.iter().flat_map(|&face| edges(face)).for_each(|(a, b)| parts.join(a, b));
    let mut volumes = vec![0.0; mesh.vertices.len()];
    for &face in &mesh.faces {
        volumes[parts.of(face[0])] +=
            mesh.triangle(face).area_vector().dot(&mesh.vertices[face[0]]);
    }
    let least = DEBRIS * volumes.iter().copied().fold(0.0, f64::max);
    mesh.faces.retain(|face| volumes[parts.of(face[0])] > least);
    // This drops the vertices that no face has.
    let (old, mut numbers) = (std::mem::take(&mut mesh.vertices), HashMap::new());
    for vertex in mesh.faces.iter_mut().flatten() {
        *vertex = *numbers.entry(*vertex).or_insert_with(|| {
            mesh.vertices.push(old[*vertex]);
            mesh.vertices.len() - 1
        });
    }
    mesh
}

fn area(mesh: &Mesh, patch: &[usize]) -> f64 {
    patch.iter().map(|&index| mesh.triangle(mesh.faces[index]).area()).sum()
}

/// The faces that hang together over edges with just two faces. Each patch gets one winding.
fn patches(mesh: &mut Mesh, list: &[([usize; 2], usize)]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); mesh.faces.len()];
    for run in list.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, one), (_, other)] = *run {
            neighbours[one].push(other);
            neighbours[other].push(one);
        }
    }
    let (mut patches, mut seen) = (Vec::new(), vec![false; mesh.faces.len()]);
    for first in 0..mesh.faces.len() {
        let mut patch =
            Vec::from_iter((!std::mem::replace(&mut seen[first], true)).then_some(first));
        let mut done = 0;
        while let Some(&index) = patch.get(done) {
            for &other in &neighbours[index] {
                if !std::mem::replace(&mut seen[other], true) {
                    let own = edges(mesh.faces[index]);
                    if edges(mesh.faces[other]).iter().any(|edge| own.contains(edge)) {
                        mesh.faces[other].swap(1, 2);
                    }
                    patch.push(other);
                }
            }
            done += 1;
        }
        patches.extend((done > 0).then_some(patch));
    }
    patches
}

/// Patches that touch.
#[derive(Clone, Default)]
struct Body {
    area: f64,
    area_vector: Vector,
    /// Those of the box around it.
    corners: Vec<Vector>,
}

impl Body {
    /// Its area if it is closed, and nothing if it is flat, as a floor is.
    fn bulk(&self) -> f64 {
        (self.area - self.area_vector.norm()).max(0.0)
    }

    fn gap_to(&self, other: &Self) -> f64 {
        (self.corners[0] - other.corners[1]).sup(&(other.corners[0] - self.corners[1])).max()
    }
}

fn drop_debris(mesh: &Mesh, patches: &mut Vec<Vec<usize>>) {
    if patches.len() < 2 {
        return;
    }
    let (mut bodies, mut owners) = (Groups::new(patches.len()), HashMap::new());
    let areas = Vec::from_iter(patches.iter().map(|patch| area(mesh, patch)));
    // A scan in the wrong unit may be huge.
    let contact = CONTACT.max((areas.iter().sum::<f64>() / 1e5).sqrt());
    for (number, patch) in patches.iter().enumerate() {
        let faces = patch.iter().map(|&index| mesh.triangle(mesh.faces[index]));
        let points = samples(faces.clone(), contact * contact / 4.0).into_iter().map(|at| at.point);
        for point in points.chain(faces.take(1).flat_map(|face| face.0)) {
            let cell = point.map(|metres| (metres / contact).floor() as i32);
            bodies.join(number, *owners.entry(cell).or_insert(number));
        }
    }
    for (cell, &owner) in &owners {
        for step in (0..13).map(|n| nalgebra::Vector3::new(n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1)) {
            owners.get(&(cell + step)).inspect(|&&other| bodies.join(owner, other));
        }
    }
    let mut all = vec![Body::default(); patches.len()];
    for (number, patch) in patches.iter().enumerate() {
        let body = &mut all[bodies.of(number)];
        for face in patch.iter().map(|&index| mesh.triangle(mesh.faces[index])) {
            (body.area, body.area_vector) =
                (body.area + face.area(), body.area_vector + face.area_vector());
            body.corners.extend(face.0);
        }
        let (low, high) = bounds(body.corners.drain(..));
        body.corners = vec![low, high];
    }
    let Some(main) =
        all.iter().filter(|body| body.area > 0.0).max_by(|a, b| a.bulk().total_cmp(&b.bulk()))
    else {
        return;
    };
    let belongs = |body: &Body| body.bulk() >= DEBRIS * main.bulk() && body.gap_to(main) < MOST_GAP;
    let mut is_kept = (0..patches.len()).map(|number| belongs(&all[bodies.of(number)]));
    patches.retain(|_| is_kept.next() == Some(true));
}

#[derive(Clone, Copy, PartialEq)]
enum AirSide {
    Front,
    Back,
}

/// The side of `patch` that sees more of the sky. It has none if it is hidden, or is a loose sheet.
fn side_in_the_air(mesh: &Mesh, patch: &[usize], tree: &FaceTree, largest: f64) -> Option<AirSide> {
    let (area, directions) = (area(mesh, patch), directions(16));
    let views = (area / AREA_A_VIEW).clamp(FEWEST_VIEWS, MOST_VIEWS);
    let points = samples(patch.iter().map(|&index| mesh.triangle(mesh.faces[index])), area / views);
    let [front, back] = [1.0, -1.0].map(|sign| {
        let view = |at: &SurfacePoint| SurfacePoint { normal: at.normal * sign, ..*at };
        points.iter().map(|at| openness(tree, view(at), &directions, FAR)).sum::<f64>()
    });
    let is_hidden = front + back == 0.0 && views > 10.0 * FEWEST_VIEWS;
    let is_loose = front.min(back) > SHEET * front.max(back);
    let side = if back > front { AirSide::Back } else { AirSide::Front };
    (area == largest || !is_hidden && !is_loose).then_some(side)
}

/// The vertices of the edges that have one face, by the rim that they are on, the widest first.
fn holes(mesh: &Mesh) -> Vec<Vec<Vector>> {
    let (list, mut rims) = (edge_list(mesh), Groups::new(mesh.vertices.len()));
    let runs = list.chunk_by(|a, b| a.0 == b.0);
    let open = Vec::from_iter(runs.filter(|run| run.len() == 1).map(|run| run[0].0));
    open.iter().for_each(|&[a, b]| rims.join(a, b));
    let mut vertices =
        Vec::from_iter(open.iter().flatten().map(|&vertex| (rims.of(vertex), vertex)));
    vertices.sort_unstable();
    vertices.dedup();
    let points = |run: &[(usize, usize)]| {
        Vec::from_iter(run.iter().map(|&(_, vertex)| mesh.vertices[vertex]))
    };
    let mut holes = Vec::from_iter(vertices.chunk_by(|a, b| a.0 == b.0).map(points));
    holes.sort_by_cached_key(|rim| std::cmp::Reverse((1e6 * width(rim)) as u64));
    holes
}

/// About how many metres across a hole is.
pub fn width(rim: &[Vector]) -> f64 {
    let (low, high) = bounds(rim.iter().copied());
    (high - low).max()
}
