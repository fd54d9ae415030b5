//! The reciprocal problem: the field of a source at the ear, on a sound-hard surface.

mod gmres;
mod operator;
mod source;

use crate::integrals::Receiver;
use crate::kernel::{LayerPotential, SurfaceLayer};
use crate::multipole::MultipoleOperator;
use crate::multipole::tree::Tree;
use crate::options::Options;
use crate::triangle::{Triangle, Vector};
use anyhow::Result;
use gmres::StoppingRule;
use num_complex::Complex32;
use operator::{Boundary, Operator};
pub use source::green;

/// Up to this many elements the whole matrix is quicker than expansions.
const DENSE_ELEMENTS: usize = 1000;
/// The residual, over the right-hand side, that leaves an error well below the elements' own.
const TOLERANCE: f64 = 3e-4;
/// Within this many of its own sizes from the source, an element is beside it.
const SOURCE_ZONE: f64 = 3.0;
/// An element resolves nothing coarser than this many times its area over its longest edge.
const SLIVER_WIDTHS: f64 = 5.0;

/// The field as Green's identity has it (Eq. 25): a monopole at the ear, and layers on the surface.
pub struct SurfaceField {
    pub wavenumber: f64,
    pub ear: Vector,
    pub monopole: f64,
    pub triangles: Vec<Triangle>,
    /// `psi`, and `-q` unless that is zero.
    pub layers: Vec<SurfaceLayer>,
}

/// The tree over `triangles`, which it sorts.
fn tree(triangles: &mut [Triangle]) -> Tree {
    let mut tree = Tree::new(triangles);
    if triangles.len() <= DENSE_ELEMENTS {
        tree.make_dense();
    }
    tree
}

/// Where each element's equation is taken, with its share of the derivative: Eq. 38's `lambda / i`.
///
/// Any positive share makes the solution unique. The usual `1 / k` would let the hypersingular
/// operator, whose error and condition grow as elements shrink, rule small elements. So the share
/// is no more than an element's size, and nothing beside the source, where the field is singular.
fn receivers(triangles: &[Triangle], ear: Vector, wavenumber: f64) -> Vec<Receiver> {
    let receiver = |triangle: &Triangle| {
        let (point, size, length) = (triangle.centre(), triangle.size(), triangle.longest_edge());
        // A sliver reaches as far as it is long, and resolves as finely as it is narrow.
        let (extent, fineness) =
            (size.max(length / 2.0), size.min(SLIVER_WIDTHS * triangle.area() / length));
        let clear_of_source = ((point - ear).norm() / (SOURCE_ZONE * extent) - 1.0).clamp(0.0, 1.0);
        Receiver {
            point,
            slope: triangle.normal() * fineness.min(1.0 / wavenumber) * clear_of_source,
        }
    };
    triangles.iter().map(receiver).collect()
}

/// Solves for a source at the point of the surface nearest to `ear`. `proceed` is asked before each
/// product, and its error ends the work.
pub fn solve(
    mut triangles: Vec<Triangle>,
    ear: Vector,
    wavenumber: f64,
    options: Options,
    proceed: &dyn Fn() -> Result<()>,
) -> Result<SurfaceField> {
    let tree = tree(&mut triangles);
    let (source_element, ear) = source::source_element(&triangles, ear);
    let receivers = receivers(&triangles, ear, wavenumber);
    let far = MultipoleOperator::new(&tree, &receivers, wavenumber);
    let boundary = Boundary {
        tree: &tree,
        triangles: &triangles,
        receivers: &receivers,
        far: &far,
        wavenumber,
    };
    let (right, mut layers) = options.source.right_side(boundary, source_element, ear);
    let operator = Operator::new(boundary, LayerPotential::Double);
    let preconditioner = operator.preconditioner();

    // With these weights the residual is measured over the surface, however it is meshed.
    let weights: Vec<f32> = triangles.iter().map(|triangle| triangle.size() as f32).collect();
    let weighted = |values: Vec<Complex32>| -> Vec<Complex32> {
        values.iter().zip(&weights).map(|(value, weight)| value * weight).collect()
    };
    let pressure = |unknowns: &[Complex32]| {
        let plain: Vec<_> =
            unknowns.iter().zip(&weights).map(|(value, weight)| value / weight).collect();
        preconditioner.apply(&plain)
    };
    let product =
        |unknowns: &[Complex32]| proceed().map(|()| weighted(operator.apply(&pressure(unknowns))));
    let limits = StoppingRule { tolerance: TOLERANCE, iterations: options.max_iterations };
    let unknowns = gmres::solve(product, &weighted(right), limits)?;
    layers.push(SurfaceLayer { potential: LayerPotential::Double, strengths: pressure(&unknowns) });
    Ok(SurfaceField { wavenumber, ear, monopole: options.source.monopole(), triangles, layers })
}

#[cfg(test)]
mod tests;
