//! The two sides of the Burton-Miller equation (Eq. 38), collocated at the elements' centres.

use crate::integrals::{Receiver, SourceElements, SplitComplex, product, singular, split};
use crate::kernel::{LANES, LayerPotential};
use crate::multipole::tree::{Leaf, Tree};
use crate::multipole::{Moments, MultipoleOperator};
use crate::triangle::Triangle;
use nalgebra::DMatrix;
use num_complex::Complex32;
use rayon::prelude::*;

/// The surface at one wavenumber, in its tree's order.
#[derive(Clone, Copy)]
pub struct Boundary<'a> {
    pub tree: &'a Tree,
    pub triangles: &'a [Triangle],
    pub receivers: &'a [Receiver],
    pub far: &'a MultipoleOperator<'a>,
    pub wavenumber: f64,
}

/// `M + lambda M' - 1/2` for a double layer, and `L + lambda L' + lambda/2` for a single one.
pub struct Operator<'a> {
    boundary: Boundary<'a>,
    /// For each leaf, the rows of its elements over its near ones.
    near: Vec<Vec<SplitComplex>>,
    moments: Vec<Moments>,
}

impl<'a> Operator<'a> {
    pub fn new(boundary: Boundary<'a>, layer: LayerPotential) -> Self {
        let near =
            boundary.tree.leaves.par_iter().map(|leaf| near_rows(boundary, layer, leaf)).collect();
        Self { boundary, near, moments: boundary.far.moments(layer, boundary.triangles) }
    }

    pub fn apply(&self, strengths: &[Complex32]) -> Vec<Complex32> {
        let of_leaf = |(leaf, rows): (&Leaf, &Vec<SplitComplex>)| {
            let mut nearby = Vec::with_capacity(rows.len() / leaf.elements.len());
            split(leaf.near.iter().flat_map(|run| &strengths[run.clone()]).copied(), &mut nearby);
            rows.chunks(nearby.len()).map(|row| product(row, &nearby)).collect::<Vec<_>>()
        };
        let (near, mut sums): (Vec<_>, _) = rayon::join(
            || self.boundary.tree.leaves.par_iter().zip(&self.near).map(of_leaf).collect(),
            || self.boundary.far.apply(&self.moments, strengths),
        );
        sums.iter_mut().zip(near.iter().flatten()).for_each(|(sum, near)| *sum += near);
        sums
    }

    /// The inverse of each leaf's effect on itself.
    pub fn preconditioner(&self) -> Preconditioner {
        let invert = |(leaf, rows): (&Leaf, &Vec<SplitComplex>)| {
            let (size, first) = (leaf.elements.len(), own_column(leaf));
            let block = DMatrix::from_fn(size, size, |row, column| {
                let [real, imaginary] = rows[row * (rows.len() / size) + (first + column) / LANES];
                Complex32::new(real[(first + column) % LANES], imaginary[(first + column) % LANES])
            });
            block.try_inverse().unwrap_or_else(|| DMatrix::identity(size, size))
        };
        Preconditioner(self.boundary.tree.leaves.par_iter().zip(&self.near).map(invert).collect())
    }
}

/// Where a leaf's own elements start among its near ones.
fn own_column(leaf: &Leaf) -> usize {
    leaf.near.iter().map(|run| run.end.min(leaf.elements.start).saturating_sub(run.start)).sum()
}

fn near_rows(boundary: Boundary, layer: LayerPotential, leaf: &Leaf) -> Vec<SplitComplex> {
    let Boundary { triangles, receivers, wavenumber, .. } = boundary;
    let nearby: Vec<Triangle> =
        leaf.near.iter().flat_map(|run| &triangles[run.clone()]).copied().collect();
    let width = nearby.len().div_ceil(LANES);
    let sources = SourceElements::new(nearby, wavenumber);
    let mut rows = Vec::with_capacity(width * leaf.elements.len());
    for (element, own) in leaf.elements.clone().zip(own_column(leaf)..) {
        let (start, coupling) = (rows.len(), receivers[element].slope.norm());
        sources.integrate(layer, &receivers[element], Some(own), &mut rows);
        let jump = match layer {
            LayerPotential::Single => Complex32::new(0.0, coupling as f32 / 2.0),
            LayerPotential::Double => Complex32::from(-0.5),
        };
        let diagonal = singular(layer, wavenumber, &triangles[element], coupling) + jump;
        let [real, imaginary] = &mut rows[start + own / LANES];
        (real[own % LANES], imaginary[own % LANES]) = (diagonal.re, diagonal.im);
    }
    rows
}

/// A block-diagonal approximation to an operator's inverse.
pub struct Preconditioner(Vec<DMatrix<Complex32>>);

impl Preconditioner {
    pub fn apply(&self, vector: &[Complex32]) -> Vec<Complex32> {
        let mut result = vec![Complex32::ZERO; vector.len()];
        let mut start = 0;
        for block in &self.0 {
            let own = start..start + block.nrows();
            for (column, value) in block.as_slice().chunks(own.len()).zip(&vector[own.clone()]) {
                result[own.clone()]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(sum, entry)| *sum += entry * value);
            }
            start = own.end;
        }
        result
    }
}
