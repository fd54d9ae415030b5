//! The plane in which a head is its own mirror image.

use crate::mesh::face_tree::{FaceTree, SurfacePoint};
use crate::triangle::{Vector, perpendicular};
use nalgebra::Matrix3;
use rayon::prelude::*;

/// The plane is fitted to about so many points within so many metres of the head's centre. The
/// shoulders, which may be turned, lie further away.
const POINTS: usize = 700;
const HEAD_RADIUS: f64 = 0.15;
const STEPS: usize = 25;
/// An image is matched with the surface within this many metres.
const REACH: f64 = 0.03;
/// A misfit of this many metres halves a point's weight.
const SOFTNESS: f64 = 3e-3;
/// On a head, half of the images lie within this many metres of the surface.
const MOST_MISFIT: f64 = 2.7e-3;

#[derive(Clone, Copy, Debug)]
pub struct Mirror {
    /// A point of it that is near the centre of the head.
    pub centre: Vector,
    pub normal: Vector,
}

impl Mirror {
    pub fn height(&self, point: Vector) -> f64 {
        (point - self.centre).dot(&self.normal)
    }

    pub fn image(&self, point: Vector) -> Vector {
        point - 2.0 * self.height(point) * self.normal
    }

    /// Moves the plane until the images of the `samples` lie on the surface, if they come to.
    pub fn fitted(mut self, tree: &FaceTree, samples: &[SurfacePoint]) -> Option<Self> {
        let near = samples
            .iter()
            .map(|at| at.point)
            .filter(|point| (point - self.centre).norm() < HEAD_RADIUS);
        let points = Vec::from_iter(near.clone().step_by(near.count().div_ceil(POINTS).max(1)));
        let mut misfits = Vec::new();
        for _ in 0..STEPS {
            let one = perpendicular(self.normal);
            let other = self.normal.cross(&one);
            // A misfit, and how it grows as the plane tilts either way and as it shifts.
            let equation = |&point: &Vector| {
                let (image, offset) = (self.image(point), point - self.centre);
                let SurfacePoint { point: matched, normal } = tree.nearest(image, REACH)?;
                let facing = normal.dot(&self.normal);
                let tilt = |way: Vector| {
                    -2.0 * (offset.dot(&way) * facing + self.height(point) * normal.dot(&way))
                };
                Some((
                    (image - matched).dot(&normal),
                    Vector::new(tilt(one), tilt(other), 2.0 * facing),
                ))
            };
            let equations: Vec<_> = points.par_iter().filter_map(equation).collect();
            let (mut matrix, mut right) = (Matrix3::zeros(), Vector::zeros());
            for (misfit, slopes) in &equations {
                let weight = 1.0 / (1.0 + (misfit / SOFTNESS).powi(2));
                (matrix, right) = (
                    matrix + slopes * slopes.transpose() * weight,
                    right - slopes * (misfit * weight),
                );
            }
            let step = matrix.try_inverse()? * right;
            self.centre += self.normal * step.z;
            self.normal = (self.normal + one * step.x + other * step.y).normalize();
            misfits = Vec::from_iter(equations.iter().map(|(misfit, _)| misfit.abs()));
        }
        (2 * misfits.iter().filter(|&&misfit| misfit < MOST_MISFIT).count() > points.len())
            .then_some(self)
    }
}
