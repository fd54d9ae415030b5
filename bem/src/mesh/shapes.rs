//! Meshes with known answers, for tests and benchmarks.

use super::Mesh;
use crate::triangle::Vector;
use std::collections::HashMap;
use std::f64::consts::TAU;
use std::fmt::Write;

/// An icosahedron with each edge cut into `divisions`, blown up to a sphere of `radius`.
pub fn sphere(radius: f64, divisions: usize) -> Mesh {
    // The poles, and between them a zigzag of ten corners.
    let corner = |index: usize| match index {
        10 => Vector::z(),
        11 => -Vector::z(),
        _ => {
            let (sine, cosine) = (TAU * index as f64 / 10.0).sin_cos();
            Vector::new(cosine, sine, 0.5 - (index % 2) as f64).normalize()
        }
    };
    let sides = (0..10).flat_map(|index| {
        let [a, b, c] = [0, 1, 2].map(|step| (index + step) % 10);
        if index % 2 == 0 { [[a, b, c], [a, c, 10]] } else { [[a, c, b], [c, a, 11]] }
    });
    let (mut mesh, mut known) = (Mesh::default(), HashMap::new());
    for side in sides {
        let mut vertex = |(second, third): (usize, usize)| {
            let mut shares = [0; 12];
            (shares[side[0]], shares[side[1]], shares[side[2]]) =
                (divisions - second - third, second, third);
            *known.entry(shares).or_insert_with(|| {
                let point: Vector = (0..12).map(|index| corner(index) * shares[index] as f64).sum();
                mesh.vertices.push(point.normalize() * radius);
                mesh.vertices.len() - 1
            })
        };
        for (i, j) in (0..divisions).flat_map(|i| (0..divisions - i).map(move |j| (i, j))) {
            mesh.faces.push([(i, j), (i + 1, j), (i, j + 1)].map(&mut vertex));
            if i + j + 1 < divisions {
                mesh.faces.push([(i + 1, j), (i + 1, j + 1), (i, j + 1)].map(&mut vertex));
            }
        }
    }
    mesh
}

impl Mesh {
    /// The same faces, with each vertex where `place` puts it.
    pub fn mapped(mut self, place: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        self.vertices.iter_mut().for_each(|vertex| *vertex = place((*vertex).into()).into());
        self
    }

    /// This mesh and `other` in one.
    pub fn with(mut self, other: &Self) -> Self {
        self.faces
            .extend(other.faces.iter().map(|face| face.map(|vertex| vertex + self.vertices.len())));
        self.vertices.extend(&other.vertices);
        self
    }

    /// The text of an OBJ file.
    pub fn to_obj(&self) -> String {
        let mut text = String::new();
        for vertex in &self.vertices {
            let _ = writeln!(text, "v {} {} {}", vertex.x, vertex.y, vertex.z);
        }
        for [a, b, c] in &self.faces {
            let _ = writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1);
        }
        text
    }
}
