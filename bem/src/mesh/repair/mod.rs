//! From faces as files hold them to closed surfaces that face the air.

use super::crossing::crossings;
use super::editor::MeshEditor;
use super::{Face, Mesh, edges};
use crate::triangle::{Vector, bounds};
use anyhow::{Result, bail, ensure};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// Vertices within this many metres are one.
const WELD: f64 = 5e-6;
/// A face of a lower quality has no normal to speak of.
const FLAT: f64 = 1e-3;
/// A surface may cross itself in this share of its faces, as scans do in creases.
const TOLERATED_CROSSINGS: f64 = 0.002;
/// The side of the cells into which vertices are sorted for welding. Few vertices lie near the wall
/// of a cell so large.
const WELD_CELL: f64 = 16.0 * WELD;
/// A face of lower quality has no normal that can be relied on.
const LEAST_QUALITY: f64 = 1e-7;
/// A part with fewer cubic metres than this, a cube of 0.1 mm, has no volume.
const LEAST_VOLUME: f64 = 1e-12;

/// A mesh that can be solved, and what was done or found on the way.
pub struct Repaired {
    pub mesh: Mesh,
    pub repairs: Vec<String>,
    pub warning: Option<String>,
}

/// Writes a point as the user knows it.
pub type Locate<'a> = &'a dyn Fn(Vector) -> String;

/// The faces on each edge, which is named by its lower vertex first.
type Edges = BTreeMap<(usize, usize), Vec<usize>>;

fn faces_by_edge(faces: &[Face]) -> Edges {
    let mut map = Edges::new();
    for (index, &face) in faces.iter().enumerate() {
        for (a, b) in edges(face) {
            map.entry((a.min(b), a.max(b))).or_default().push(index);
        }
    }
    map
}

/// Repairs `mesh`, which is in metres, or says what is wrong with it and where.
pub fn repair(mut mesh: Mesh, locate: Locate) -> Result<Repaired> {
    let welded = weld(&mut mesh);
    let dropped = drop_degenerate(&mut mesh);
    ensure!(!mesh.faces.is_empty(), "none of its faces has an area");
    let by_edge = faces_by_edge(&mesh.faces);
    check_closed(&mesh, &by_edge, locate)?;
    let (parts, turned) = orient(&mut mesh, &by_edge, locate)?;
    let mut editor = MeshEditor::new(mesh);
    let flipped = flip_flat(&mut editor, &parts, locate)?;
    let mesh = editor.mesh;
    let warning = check_crossings(&mesh, &parts, locate)?;
    let (mesh, hidden) = drop_hidden(mesh, &parts);
    ensure!(!mesh.faces.is_empty(), "it encloses no volume");

    let counts = [
        (welded, "repeated vertices welded"),
        (dropped + flipped, "degenerate or repeated faces removed"),
        (turned, "faces turned outwards"),
        (hidden, "parts dropped that are hidden or flat"),
    ];
    Ok(Repaired { mesh, repairs: counted(counts), warning })
}

/// A phrase for each kind of repair that has been made at least once.
pub fn counted<const N: usize>(counts: [(usize, &str); N]) -> Vec<String> {
    let made = counts.into_iter().filter(|(count, _)| *count > 0);
    made.map(|(count, what)| format!("{what}: {count}")).collect()
}

/// Numbers the vertices in the order of their use, one for each place, and counts those that go.
pub fn weld(mesh: &mut Mesh) -> usize {
    let cell = |point: Vector| point.map(|coordinate| (coordinate / WELD_CELL).floor() as i64);
    let mut cells: HashMap<[i64; 3], Vec<usize>> = HashMap::new();
    let (mut kept, mut numbers) = (Vec::<Vector>::new(), vec![None; mesh.vertices.len()]);
    for vertex in mesh.faces.iter_mut().flatten() {
        let point = mesh.vertices[*vertex];
        *vertex = *numbers[*vertex].get_or_insert_with(|| {
            let (low, high) = (cell(point.add_scalar(-WELD)), cell(point.add_scalar(WELD)));
            let columns = (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| (x, y)));
            let around = columns.flat_map(|(x, y)| (low.z..=high.z).map(move |z| [x, y, z]));
            let mut nearby = around.filter_map(|place| cells.get(&place)).flatten().copied();
            nearby.find(|&other| (kept[other] - point).norm() <= WELD).unwrap_or_else(|| {
                cells.entry(cell(point).into()).or_default().push(kept.len());
                kept.push(point);
                kept.len() - 1
            })
        });
    }
    mesh.vertices = kept;
    numbers.iter().flatten().count() - mesh.vertices.len()
}

/// Drops faces that repeat a vertex or another face, and flat ones that close no gap.
pub fn drop_degenerate(mesh: &mut Mesh) -> usize {
    let (before, mut seen) = (mesh.faces.len(), HashSet::new());
    mesh.faces.retain(|&(mut face)| {
        face.sort_unstable();
        face[0] != face[1] && face[1] != face[2] && seen.insert(face)
    });
    if mesh.faces.iter().any(|&face| is_flat(mesh, face)) {
        let by_edge = faces_by_edge(&mesh.faces);
        let joined = |(a, b): (usize, usize)| by_edge[&(a.min(b), a.max(b))].len() > 1;
        let needed = |&face: &Face| !is_flat(mesh, face) || edges(face).into_iter().all(joined);
        mesh.faces = mesh.faces.iter().copied().filter(needed).collect();
    }
    before - mesh.faces.len()
}

fn is_flat(mesh: &Mesh, face: Face) -> bool {
    mesh.triangle(face).quality() < FLAT
}

fn check_closed(mesh: &Mesh, by_edge: &Edges, locate: Locate) -> Result<()> {
    let mut crowded = by_edge.iter().filter(|(_, faces)| faces.len() > 2);
    if let Some((&(a, b), faces)) = crowded.next() {
        bail!(
            "{} faces meet at the edge at {}, where there must be two ({} such non-manifold edges in all); \
             remove the extra faces in a mesh editor",
            faces.len(),
            locate((mesh.vertices[a] + mesh.vertices[b]) / 2.0),
            1 + crowded.count()
        );
    }
    let mut rims: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (&(a, b), _) in by_edge.iter().filter(|(_, faces)| faces.len() == 1) {
        rims.entry(a).or_default().push(b);
        rims.entry(b).or_default().push(a);
    }
    let mut holes = Vec::new();
    while let Some((first, mut pending)) = rims.pop_first() {
        let mut rim = vec![mesh.vertices[first]];
        while let Some(vertex) = pending.pop() {
            if let Some(next) = rims.remove(&vertex) {
                rim.push(mesh.vertices[vertex]);
                pending.extend(next);
            }
        }
        let (low, high) = bounds(rim);
        holes.push(((high - low).max(), (low + high) / 2.0));
    }
    holes.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    let describe = |(width, centre): &(f64, Vector)| {
        format!("{:.1} mm across at {}", 1e3 * width, locate(*centre))
    };
    let largest = holes.iter().take(3).map(describe).collect::<Vec<_>>().join(", ");
    match holes.len() {
        0 => Ok(()),
        1 => bail!("the surface has a hole, {largest}; close it in a mesh editor"),
        count => bail!(
            "the surface has {count} holes, the largest {largest}; close them in a mesh editor"
        ),
    }
}

/// Winds every face outwards. Gives the faces of each connected part, and how many were turned.
fn orient(mesh: &mut Mesh, by_edge: &Edges, locate: Locate) -> Result<(Vec<Vec<usize>>, usize)> {
    let original = mesh.faces.clone();
    let (mut parts, mut seen) = (Vec::new(), vec![false; original.len()]);
    for first in 0..original.len() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut part, mut pending) = (Vec::new(), vec![first]);
        while let Some(index) = pending.pop() {
            part.push(index);
            for (a, b) in edges(mesh.faces[index]) {
                let other = by_edge[&(a.min(b), a.max(b))].iter().sum::<usize>() - index;
                if edges(mesh.faces[other]).contains(&(a, b)) {
                    let place = locate(mesh.vertices[a]);
                    ensure!(
                        !seen[other],
                        "the surface is twisted near {place}, so that it has no outside"
                    );
                    mesh.faces[other].swap(1, 2);
                }
                if !std::mem::replace(&mut seen[other], true) {
                    pending.push(other);
                }
            }
        }
        if volume(mesh, &part) < 0.0 {
            part.iter().for_each(|&index| mesh.faces[index].swap(1, 2));
        }
        part.sort_unstable();
        parts.push(part);
    }
    Ok((parts, original.iter().zip(&mesh.faces).filter(|(old, new)| old != new).count()))
}

fn volume(mesh: &Mesh, part: &[usize]) -> f64 {
    let triangles = part.iter().map(|&index| mesh.triangle(mesh.faces[index]));
    triangles.map(|triangle| triangle.area_vector().dot(&triangle.0[0]) / 3.0).sum()
}

/// A flat face joins a corner to the middle of another face's edge. Flipping that edge removes it.
fn flip_flat(editor: &mut MeshEditor, parts: &[Vec<usize>], locate: Locate) -> Result<usize> {
    let flat = |mesh: &Mesh| -> Vec<usize> {
        parts.iter().flatten().copied().filter(|&index| is_flat(mesh, mesh.faces[index])).collect()
    };
    let count = flat(&editor.mesh).len();
    for _ in 0..16 {
        for index in flat(&editor.mesh) {
            let mesh = &editor.mesh;
            let length = |(a, b): &(usize, usize)| (mesh.vertices[*a] - mesh.vertices[*b]).norm();
            let longest =
                edges(mesh.faces[index]).into_iter().max_by(|a, b| length(a).total_cmp(&length(b)));
            let flip = longest
                .filter(|_| is_flat(mesh, mesh.faces[index]))
                .and_then(|(a, b)| editor.flip_of(a, b));
            flip.inspect(|flip| editor.flip(flip));
        }
    }
    // A sliver that could not be flipped away still has a normal, which is all that the solver
    // needs.
    let left = flat(&editor.mesh);
    for triangle in left.iter().map(|&index| editor.mesh.triangle(editor.mesh.faces[index])) {
        let place = locate(triangle.centre());
        ensure!(
            triangle.quality() > LEAST_QUALITY,
            "the face at {place} has no area, and the surface needs it; remesh there"
        );
    }
    Ok(count.saturating_sub(left.len()))
}

fn check_crossings(mesh: &Mesh, parts: &[Vec<usize>], locate: Locate) -> Result<Option<String>> {
    let mut part_of = vec![0; mesh.faces.len()];
    for (number, part) in parts.iter().enumerate() {
        part.iter().for_each(|&index| part_of[index] = number);
    }
    let crossings = crossings(mesh);
    if let Some(crossing) =
        crossings.iter().find(|crossing| part_of[crossing.faces[0]] != part_of[crossing.faces[1]])
    {
        bail!(
            "two of its parts pass through each other at {}; move them apart, or join them with a Boolean union",
            locate(crossing.point)
        );
    }
    let Some(first) = crossings.first() else { return Ok(None) };
    let count = crossings.iter().flat_map(|crossing| crossing.faces).collect::<BTreeSet<_>>().len();
    let finding = format!(
        "the surface passes through itself in {count} faces, as at {}",
        locate(first.point)
    );
    ensure!(
        count as f64 <= TOLERATED_CROSSINGS * mesh.faces.len() as f64,
        "{finding}; mend that in a mesh editor"
    );
    Ok(Some(format!("{finding}; near an ear that spoils the result")))
}

/// Drops the parts that no sound reaches or that have no volume, and counts them.
fn drop_hidden(mesh: Mesh, parts: &[Vec<usize>]) -> (Mesh, usize) {
    let mut solid: Vec<_> = parts
        .iter()
        .map(|part| (volume(&mesh, part), part))
        .filter(|&(volume, _)| volume > LEAST_VOLUME)
        .collect();
    solid.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    let (mut outer, mut kept) = (Mesh { vertices: mesh.vertices, faces: Vec::new() }, 0);
    for (_, part) in solid {
        if !outer.contains(outer.triangle(mesh.faces[part[0]]).centre()) {
            outer.faces.extend(part.iter().map(|&index| mesh.faces[index]));
            kept += 1;
        }
    }
    (outer, parts.len() - kept)
}

#[cfg(test)]
mod tests;
