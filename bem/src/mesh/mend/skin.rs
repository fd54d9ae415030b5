//! The surface between what is solid and what is air, by marching tetrahedra. It is closed, and it does
//! not pass through itself, whatever the scan does.

use super::lattice::{Node, Tetrahedron, place};
use crate::mesh::Mesh;
use crate::triangle::Vector;
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// A vertex keeps this share of its lattice edge from the ends, so that every face has an area.
const LEAST_SHARE: f64 = 0.01;

/// What a skin is made for.
pub trait Solid: Sync {
    /// How long the lattice's edges may be at `point`.
    fn size(&self, point: Vector) -> f64;
    fn contains(&self, point: Vector) -> bool;
    /// Where the way from a point `outside` to one `inside` enters it.
    fn entry(&self, outside: Vector, inside: Vector) -> Vector;
}

/// Those parts of the skin of `solid` that pass by the `seeds`.
pub fn skin(solid: &impl Solid, seeds: &[Vector]) -> Mesh {
    let size = |point: Vector| solid.size(point);
    let (mut seen, mut is_inside, mut cut) = (HashSet::new(), HashMap::new(), Vec::new());
    let mut front: Vec<_> = seeds.iter().map(|&seed| Tetrahedron::around(seed, &size)).collect();
    while !front.is_empty() {
        front.retain(|tetrahedron| seen.insert(tetrahedron.0.iter().sum::<Node>()));
        let nodes = front.iter().flat_map(|tetrahedron| tetrahedron.0);
        let new: HashSet<Node> = nodes.filter(|node| !is_inside.contains_key(node)).collect();
        is_inside.par_extend(new.into_par_iter().map(|node| (node, solid.contains(place(node)))));
        let sides = |tetrahedron: &Tetrahedron| tetrahedron.0.map(|node| is_inside[&node]);
        let first_new = cut.len();
        let all = front.iter().map(|tetrahedron| (*tetrahedron, sides(tetrahedron)));
        cut.extend(all.filter(|(_, sides)| sides.contains(&true) && sides.contains(&false)));
        let onwards = |&(tetrahedron, sides): &(Tetrahedron, [bool; 4])| {
            let is_cut = move |&corner: &usize| {
                (2..4).any(|step| sides[(corner + step) % 4] != sides[(corner + 1) % 4])
            };
            (0..4).filter(is_cut).map(move |corner| tetrahedron.neighbour(corner, &size))
        };
        front = cut[first_new..].par_iter().flat_map_iter(onwards).collect();
    }

    let (mut numbers, mut ends, mut mesh) = (HashMap::new(), Vec::new(), Mesh::default());
    for (tetrahedron, sides) in cut {
        let polygon = cut_edges(tetrahedron, sides).into_iter().map(|edge| {
            *numbers.entry(edge).or_insert_with(|| {
                ends.push(edge.map(place));
                ends.len() - 1
            })
        });
        mesh.add_polygon(&Vec::from_iter(polygon));
    }
    let vertex = |&[outside, inside]: &[Vector; 2]| {
        let share = (solid.entry(outside, inside) - outside).norm() / (inside - outside).norm();
        outside.lerp(&inside, share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE))
    };
    mesh.vertices = ends.par_iter().map(vertex).collect();
    mesh
}

/// The edges from a node outside to one inside, anticlockwise when seen from outside.
fn cut_edges(Tetrahedron(nodes): Tetrahedron, is_inside: [bool; 4]) -> Vec<[Node; 2]> {
    let on_side =
        |side: bool| Vec::from_iter((0..4).filter(|&at| is_inside[at] == side).map(|at| nodes[at]));
    let mut edges = match (&on_side(false)[..], &on_side(true)[..]) {
        (&[a, b], &[c, d]) => vec![[a, c], [a, d], [b, d], [b, c]],
        (outside, inside) => {
            outside.iter().flat_map(|&a| inside.iter().map(move |&b| [a, b])).collect()
        }
    };
    let [a, b, c] = [0, 1, 2].map(|at| place(edges[at][0] + edges[at][1]));
    if (b - a).cross(&(c - a)).dot(&(edges[0][0] - edges[0][1]).cast()) < 0.0 {
        edges.reverse();
    }
    edges
}
