//! Local changes to a closed mesh that keep it closed.

use super::{Face, Mesh, edges};
use crate::triangle::Triangle;

/// A mesh that knows the faces around each vertex.
pub struct MeshEditor {
    pub mesh: Mesh,
    /// A face that has been removed is around no vertex.
    pub around: Vec<Vec<usize>>,
}

/// The two faces on an edge, and what they would be if it joined their other corners instead.
pub struct Flip {
    faces: [usize; 2],
    flipped: [Face; 2],
    pub before: [Triangle; 2],
    pub after: [Triangle; 2],
}

/// The edge of a face that lies opposite one of its vertices.
#[derive(Clone, Copy)]
pub struct RimEdge {
    face: usize,
    pub from: usize,
    pub to: usize,
}

impl MeshEditor {
    pub fn new(mesh: Mesh) -> Self {
        let mut around = vec![Vec::new(); mesh.vertices.len()];
        for (index, face) in mesh.faces.iter().enumerate() {
            face.iter().for_each(|&vertex| around[vertex].push(index));
        }
        Self { mesh, around }
    }

    fn faces(&self) -> impl Iterator<Item = Face> {
        let alive = |(index, face): &(usize, &Face)| self.around[face[0]].contains(index);
        self.mesh.faces.iter().enumerate().filter(alive).map(|(_, face)| *face)
    }

    /// Each edge, once.
    pub fn edges(&self) -> Vec<(usize, usize)> {
        self.faces().flat_map(edges).filter(|(from, to)| from < to).collect()
    }

    /// The edge opposite `vertex` in each face around it.
    pub fn rim(&self, vertex: usize) -> impl Iterator<Item = RimEdge> + Clone {
        self.around[vertex].iter().map(move |&index| match self.mesh.faces[index] {
            [first, from, to] if first == vertex => RimEdge { face: index, from, to },
            [to, second, from] if second == vertex => RimEdge { face: index, from, to },
            [from, to, _] => RimEdge { face: index, from, to },
        })
    }

    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + Clone {
        self.rim(vertex).map(|edge| edge.from)
    }

    /// Whether the surface keeps its topology if the edge from `a` to `b` shrinks to a point.
    pub fn can_merge(&self, a: usize, b: usize) -> bool {
        let shared =
            self.neighbours(a).filter(|&vertex| self.neighbours(b).any(|other| other == vertex));
        shared.clone().count() == 2 && shared.clone().all(|vertex| self.around[vertex].len() > 3)
    }

    /// Gives the faces of `gone` to its neighbour `kept`, and removes the two between them.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        for index in std::mem::take(&mut self.around[gone]) {
            let face = &mut self.mesh.faces[index];
            if face.contains(&kept) {
                face.iter().for_each(|&vertex| self.around[vertex].retain(|&other| other != index));
            } else {
                *face = face.map(|vertex| if vertex == gone { kept } else { vertex });
                self.around[kept].push(index);
            }
        }
    }

    /// The flip of the edge from `a` to `b`, unless the new edge exists already.
    pub fn flip_of(&self, a: usize, b: usize) -> Option<Flip> {
        let RimEdge { face: left, to: c, .. } = self.rim(a).find(|edge| edge.from == b)?;
        let RimEdge { face: right, from: d, .. } = self.rim(a).find(|edge| edge.to == b)?;
        let (faces, flipped) = ([left, right], [[c, a, d], [d, b, c]]);
        (c != d && self.neighbours(c).all(|vertex| vertex != d)).then(|| Flip {
            faces,
            flipped,
            before: faces.map(|index| self.mesh.triangle(self.mesh.faces[index])),
            after: flipped.map(|face| self.mesh.triangle(face)),
        })
    }

    pub fn flip(&mut self, flip: &Flip) {
        for (index, face) in flip.faces.into_iter().zip(flip.flipped) {
            for vertex in std::mem::replace(&mut self.mesh.faces[index], face) {
                self.around[vertex].retain(|&other| other != index);
            }
            face.iter().for_each(|&vertex| self.around[vertex].push(index));
        }
    }

    pub fn finish(self) -> Mesh {
        Mesh { faces: self.faces().collect(), vertices: self.mesh.vertices }
    }
}
