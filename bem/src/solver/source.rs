//! The source at the ear, in its two forms.

use super::operator::{Boundary, Operator};
use crate::integrals::{Receiver, SourceElements};
use crate::kernel::{LayerPotential, SurfaceLayer};
use crate::options::EarSource;
use crate::triangle::{Triangle, Vector};
use num_complex::{Complex32, Complex64};
use std::f64::consts::PI;

/// The source moves this share of the way to its element's centre, to be clear of the edges.
const INSET: f64 = 0.01;

/// The element nearest to `ear`, and the nearest point on it that is clear of its edges.
pub fn source_element(triangles: &[Triangle], ear: Vector) -> (usize, Vector) {
    let points = triangles.iter().map(|triangle| triangle.nearest_to(ear)).enumerate();
    let nearest = points.min_by(|(_, a), (_, b)| (a - ear).norm().total_cmp(&(b - ear).norm()));
    let (index, point) = nearest.expect("a closed surface has faces");
    (index, point.lerp(&triangles[index].centre(), INSET))
}

impl EarSource {
    /// The strength of the monopole that is no part of the layers.
    pub(super) fn monopole(self) -> f64 {
        match self {
            Self::Subtracted => 2.0,
            Self::Patch => 1.0,
        }
    }

    /// What the double layer's operator must yield, and the layers that are known beforehand.
    pub(super) fn right_side(
        self,
        boundary: Boundary,
        source_element: usize,
        ear: Vector,
    ) -> (Vec<Complex32>, Vec<SurfaceLayer>) {
        let Boundary { triangles, receivers, wavenumber, .. } = boundary;
        // The Green's function is symmetric, so these are its means over each element.
        let means = |layer: LayerPotential, own: Option<usize>| -> Vec<Complex32> {
            let sources = SourceElements::new(triangles.to_vec(), wavenumber);
            let integrals = sources.integrals(layer, &Receiver::of_pressure(ear), own);
            integrals
                .iter()
                .zip(triangles)
                .map(|(sum, triangle)| sum / triangle.area() as f32)
                .collect()
        };
        match self {
            Self::Subtracted => {
                // Eq. 21.
                let slopes = means(LayerPotential::Double, Some(source_element));
                let flux: Vec<Complex32> = slopes.iter().map(|slope| slope * -2.0).collect();
                let right = Operator::new(boundary, LayerPotential::Single).apply(&flux);
                let strengths = flux.iter().map(|flux| -flux).collect();
                (right, vec![SurfaceLayer { potential: LayerPotential::Single, strengths }])
            }
            Self::Patch => {
                // Beside the source a value at an element's centre says little, and its mean serves.
                let of_element = |(receiver, mean): (&Receiver, Complex32)| {
                    if receiver.slope == Vector::zeros() {
                        -mean
                    } else {
                        -green(wavenumber, ear, receiver)
                    }
                };
                (
                    receivers
                        .iter()
                        .zip(means(LayerPotential::Single, None))
                        .map(of_element)
                        .collect(),
                    Vec::new(),
                )
            }
        }
    }
}

/// What `receiver` takes from a unit monopole at `source` (Eq. 4).
pub fn green(wavenumber: f64, source: Vector, receiver: &Receiver) -> Complex32 {
    let offset = receiver.point - source;
    let phase = wavenumber * offset.norm();
    let slope = Complex64::new(phase, 1.0) * offset.dot(&receiver.slope) / offset.norm_squared();
    let value = Complex64::cis(phase) / (4.0 * PI * offset.norm()) * (1.0 - slope);
    Complex32::new(value.re as f32, value.im as f32)
}
