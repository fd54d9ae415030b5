//! Meshes with known answers, for tests and benchmarks.

use super::Mesh;
use crate::triangle::Vector;
use std::collections::HashMap;
use std::f64::consts::TAU;
use std::fmt::Write;
use tragus_math::smoothstep;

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

/// The left ear canal of [`head`].
pub const LEFT_CANAL: [f64; 3] = [0.0, 0.07, 0.0];

/// A made-up head in the right pose, with a nose, and with pinnae that are pads with a pit in each.
pub fn head() -> Mesh {
    // 1 within an ellipse of these half axes, and 0 well outside it.
    let pad = |a: f64, b: f64, [half_a, half_b]: [f64; 2]| {
        1.0 - smoothstep(0.8, 1.15, (a / half_a).hypot(b / half_b))
    };
    sphere(1.0, 60).mapped(|[x, y, z]| {
        let (x, y, z) = (0.1 * x, 0.073 * y, z * if z > 0.0 { 0.125 } else { 0.1 });
        let ridge = smoothstep(-0.022, -0.01, z) * (1.0 - smoothstep(-0.01, 0.05, z));
        let nose = 0.026 * ridge * (-(y / 0.011).powi(2)).exp() * f64::from(x > 0.0);
        let pinna = 0.016 * pad(x + 0.011, z - 0.007, [0.024, 0.033])
            - 0.019 * pad(x + 0.003, z, [0.009, 0.01]);
        // The rim of the pinna leans away from the concha, over the skull.
        let rim =
            smoothstep(0.011, 0.025, (x + 0.003).hypot(z)) * (1.0 - smoothstep(-0.005, 0.005, x));
        let lean = 0.7 * pinna.max(0.0) * rim;
        [x + nose - lean, y + pinna * y.signum(), z + 0.6 * lean * (z / 0.01).tanh()]
    })
}

impl Mesh {
    /// A mesh of these faces, which share no vertex.
    pub fn of_faces(faces: impl IntoIterator<Item = [[f64; 3]; 3]>) -> Self {
        let vertices = Vec::from_iter(faces.into_iter().flatten().map(Vector::from));
        Self {
            faces: (0..vertices.len())
                .step_by(3)
                .map(|first| [first, first + 1, first + 2])
                .collect(),
            vertices,
        }
    }

    /// The corners of each face.
    pub fn faces(&self) -> Vec<[[f64; 3]; 3]> {
        self.triangles().iter().map(|face| face.0.map(Into::into)).collect()
    }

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
