//! Triangle meshes: reading, repair, mending and coarsening.

pub mod coarsen;
mod crossing;
mod editor;
pub mod face_tree;
pub mod mend;
mod read;
pub mod repair;
pub mod sampling;
pub mod shapes;

use crate::triangle::{Triangle, Vector};
use std::f64::consts::TAU;

/// Three vertices, by their numbers.
pub type Face = [usize; 3];

/// A surface of triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub(crate) vertices: Vec<Vector>,
    pub(crate) faces: Vec<Face>,
}

/// The edges of `face`, in the direction of its winding.
fn edges([a, b, c]: Face) -> [(usize, usize); 3] {
    [(a, b), (b, c), (c, a)]
}

impl Mesh {
    pub(crate) fn triangle(&self, face: Face) -> Triangle {
        Triangle(face.map(|vertex| self.vertices[vertex]))
    }

    pub(crate) fn triangles(&self) -> Vec<Triangle> {
        self.faces.iter().map(|&face| self.triangle(face)).collect()
    }

    /// The corners of all faces. A file may hold other vertices too.
    pub(crate) fn corners(&self) -> impl Iterator<Item = Vector> {
        self.faces.iter().flatten().map(|&vertex| self.vertices[vertex])
    }

    /// Whether `point` is inside the closed surface.
    pub(crate) fn contains(&self, point: Vector) -> bool {
        self.faces.iter().map(|&face| self.triangle(face).solid_angle(point)).sum::<f64>() > TAU
    }

    /// The point of the surface that is nearest to `point`.
    pub(crate) fn nearest_to(&self, point: Vector) -> Vector {
        let points = self.faces.iter().map(|&face| self.triangle(face).nearest_to(point));
        points.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm())).unwrap_or(point)
    }

    /// Adds a triangle for every three of `corners` in a row.
    fn add_strip(&mut self, corners: &[usize]) {
        let face = |(place, &[a, b, c]): (usize, &Face)| {
            if place % 2 == 0 { [a, b, c] } else { [b, a, c] }
        };
        self.faces.extend(corners.array_windows().enumerate().map(face));
    }

    /// Adds the polygon with these vertices, as a fan of triangles.
    fn add_polygon(&mut self, corners: &[usize]) {
        self.faces.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
    }
}
