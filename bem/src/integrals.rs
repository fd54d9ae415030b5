//! Integrals of the kernels over elements: distant, nearly singular and singular.

use crate::kernel::{self, LANES, LayerPotential, kernel};
use crate::quadrature::{self, DEGREE_5, DEGREE_5_PHASE};
use crate::triangle::{Triangle, Vector};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use num_complex::{Complex32, Complex64};
use std::f64::consts::PI;

/// A fixed rule serves receivers that are this many longest edges from an element's centre.
pub const DISTANT: f64 = 2.0;
/// A part of a nearer element is divided until it is this many longest edges away.
const RESOLVED: f64 = 1.4;
const MAX_DIVISIONS: u32 = 12;

/// Where the field is taken: the pressure, plus `i` times its derivative along `slope`.
#[derive(Clone, Copy, Debug)]
pub struct Receiver {
    pub point: Vector,
    pub slope: Vector,
}

impl Receiver {
    pub fn of_pressure(point: Vector) -> Self {
        Self { point, slope: Vector::zeros() }
    }
}

/// Eight complex numbers, as their real and their imaginary parts.
pub type SplitComplex = [[f32; LANES]; 2];

/// Packs `values` by eights, with zeros after the last.
pub fn split(values: impl IntoIterator<Item = Complex32>, packed: &mut Vec<SplitComplex>) {
    packed.clear();
    for (index, value) in values.into_iter().enumerate() {
        if index % LANES == 0 {
            packed.push(SplitComplex::default());
        }
        let [real, imaginary] = &mut packed[index / LANES];
        (real[index % LANES], imaginary[index % LANES]) = (value.re, value.im);
    }
}

/// The sum of the products of two rows.
pub fn product(a: &[SplitComplex], b: &[SplitComplex]) -> Complex32 {
    #[inline(always)]
    fn sum<S: Simd>(simd: S, a: &[SplitComplex], b: &[SplitComplex]) -> Complex32 {
        let mut sums = [f32x8::splat(simd, 0.0); 4];
        for (a, b) in a.iter().zip(b) {
            for (index, sum) in sums.iter_mut().enumerate() {
                let left = f32x8::load_array_ref(simd, &a[index / 2]);
                *sum = left.mul_add(f32x8::load_array_ref(simd, &b[index % 2]), *sum);
            }
        }
        Complex32::new((sums[0] - sums[3]).reduce_sum(), (sums[1] + sums[2]).reduce_sum())
    }
    dispatch!(Level::new(), simd => sum(simd, a, b))
}

/// Eight elements, one in each lane.
struct ElementLanes {
    centre: [[f32; LANES]; 3],
    normal: [[f32; LANES]; 3],
    /// The square of the distance within which a receiver is too near for the fixed rule.
    near_radius_squared: [f32; LANES],
    nodes: Vec<NodeLanes>,
}

/// One node of the quadrature rule, on each of eight elements.
struct NodeLanes {
    place: [[f32; LANES]; 3],
    weight: [f32; LANES],
}

/// Elements laid out so that a receiver's row of integrals is quick to find.
pub struct SourceElements {
    triangles: Vec<Triangle>,
    groups: Vec<ElementLanes>,
    wavenumber: f64,
}

impl SourceElements {
    pub fn new(triangles: Vec<Triangle>, wavenumber: f64) -> Self {
        let group = |members: &[Triangle]| {
            // Spare lanes repeat the last member, with no weight and no near zone.
            let vectors = |of: &dyn Fn(&Triangle) -> Vector| {
                let lanes: [Vector; LANES] =
                    std::array::from_fn(|lane| of(&members[lane.min(members.len() - 1)]));
                [0, 1, 2].map(|axis| lanes.map(|vector| vector[axis] as f32))
            };
            let numbers = |of: &dyn Fn(&Triangle) -> f64| -> [f32; LANES] {
                std::array::from_fn(|lane| members.get(lane).map_or(0.0, of) as f32)
            };
            let longest = members.iter().map(Triangle::longest_edge).fold(0.0, f64::max);
            let areas = numbers(&Triangle::area);
            let nodes = quadrature::rule(wavenumber * longest).iter().map(|node| NodeLanes {
                place: vectors(&|triangle| node.on(triangle)),
                weight: areas.map(|area| area * node.weight as f32),
            });
            ElementLanes {
                centre: vectors(&Triangle::centre),
                normal: vectors(&Triangle::normal),
                near_radius_squared: numbers(&|triangle| {
                    (DISTANT * triangle.longest_edge()).powi(2)
                }),
                nodes: nodes.collect(),
            }
        };
        Self { groups: triangles.chunks(LANES).map(group).collect(), triangles, wavenumber }
    }

    /// Appends the integral over each element to `row`. If the receiver lies on element `own`,
    /// that one is left at zero.
    pub fn integrate(
        &self,
        layer: LayerPotential,
        receiver: &Receiver,
        own: Option<usize>,
        row: &mut Vec<SplitComplex>,
    ) {
        dispatch!(Level::new(), simd => self.integrate_with(simd, layer, receiver, own, row));
    }

    #[inline(always)]
    fn integrate_with<S: Simd>(
        &self,
        simd: S,
        layer: LayerPotential,
        receiver: &Receiver,
        own: Option<usize>,
        row: &mut Vec<SplitComplex>,
    ) {
        let (point, slope) =
            (kernel::splat(simd, receiver.point), kernel::splat(simd, receiver.slope));
        let mut pending = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            let normal = kernel::load(simd, &group.normal);
            let mut sum = [f32x8::splat(simd, 0.0); 2];
            for NodeLanes { place, weight } in &group.nodes {
                let offset = kernel::difference(point, kernel::load(simd, place));
                let weight = f32x8::load_array_ref(simd, weight);
                let term = kernel(layer, self.wavenumber as f32, offset, normal, slope, weight);
                sum = [sum[0] + term[0], sum[1] + term[1]];
            }
            let mut entries = [sum[0].to_array(), sum[1].to_array()];
            let offset = kernel::difference(point, kernel::load(simd, &group.centre));
            let near_radius_squared = f32x8::load_array_ref(simd, &group.near_radius_squared);
            let mut close = kernel::dot(offset, offset).simd_lt(near_radius_squared).to_bitmask();
            while close != 0 {
                let lane = close.trailing_zeros() as usize;
                close &= close - 1;
                let element = index * LANES + lane;
                let value = if own == Some(element) {
                    Complex32::ZERO
                } else {
                    let triangle = &self.triangles[element];
                    nearly_singular(simd, layer, self.wavenumber, receiver, triangle, &mut pending)
                };
                (entries[0][lane], entries[1][lane]) = (value.re, value.im);
            }
            // A spare lane may hold the singular value of the member that it repeats.
            let members = self.triangles.len() - index * LANES;
            if members < LANES {
                entries.iter_mut().for_each(|part| part[members..].fill(0.0));
            }
            row.push(entries);
        }
    }

    /// The integral over each element, as [`Self::integrate`] finds it.
    pub fn integrals(
        &self,
        layer: LayerPotential,
        receiver: &Receiver,
        own: Option<usize>,
    ) -> Vec<Complex32> {
        let mut row = Vec::new();
        self.integrate(layer, receiver, own, &mut row);
        let entry = |index: usize| {
            let [real, imaginary] = &row[index / LANES];
            Complex32::new(real[index % LANES], imaginary[index % LANES])
        };
        (0..self.triangles.len()).map(entry).collect()
    }
}

/// [`DEGREE_5`] across the lanes: two shares and a weight.
const RULE: [[f32; LANES]; 3] = {
    let mut rule = [[0.25; LANES], [0.25; LANES], [0.0; LANES]];
    let mut lane = 0;
    while lane < DEGREE_5.len() {
        rule[0][lane] = DEGREE_5[lane].shares[0] as f32;
        rule[1][lane] = DEGREE_5[lane].shares[1] as f32;
        rule[2][lane] = DEGREE_5[lane].weight as f32;
        lane += 1;
    }
    rule
};

/// Divides `triangle` until each part is small beside its distance and the wavelength.
#[inline(always)]
fn nearly_singular<S: Simd>(
    simd: S,
    layer: LayerPotential,
    wavenumber: f64,
    receiver: &Receiver,
    triangle: &Triangle,
    pending: &mut Vec<(Triangle, u32)>,
) -> Complex32 {
    let [second, third, weight] = kernel::load(simd, &RULE);
    let (normal, slope) =
        (kernel::splat(simd, triangle.normal()), kernel::splat(simd, receiver.slope));
    let (area, longest) = (triangle.area() as f32, triangle.longest_edge());
    let mut sum = [f32x8::splat(simd, 0.0); 2];
    pending.push((*triangle, 0));
    while let Some((part, divisions)) = pending.pop() {
        let edge = longest / f64::from(1 << divisions);
        let too_near = (part.centre() - receiver.point).norm_squared() < (RESOLVED * edge).powi(2);
        if divisions < MAX_DIVISIONS && (too_near || wavenumber * edge > DEGREE_5_PHASE) {
            pending.extend(part.quarters().map(|quarter| (quarter, divisions + 1)));
            continue;
        }
        let [a, b, c] = part.0;
        let mut offset = kernel::splat(simd, receiver.point - a);
        let (to_second, to_third) = (kernel::splat(simd, a - b), kernel::splat(simd, a - c));
        for axis in 0..3 {
            offset[axis] =
                second.mul_add(to_second[axis], third.mul_add(to_third[axis], offset[axis]));
        }
        let weight = weight * (area / (1 << (2 * divisions)) as f32);
        let term = kernel(layer, wavenumber as f32, offset, normal, slope, weight);
        sum = [sum[0] + term[0], sum[1] + term[1]];
    }
    Complex32::new(sum[0].reduce_sum(), sum[1].reduce_sum())
}

/// The positive half of the six-point Gauss-Legendre rule: each node, then its weight.
const GAUSS: [(f64, f64); 3] = [
    (0.238_619_186_083_197, 0.467_913_934_572_691),
    (0.661_209_386_466_265, 0.360_761_573_048_139),
    (0.932_469_514_203_152, 0.171_324_492_379_170),
];

/// The integral over `triangle` for a receiver at its own centre, where `lambda` is `i coupling`.
///
/// `M` and `L'` vanish on a flat element. In polar coordinates the radial integrals of `L` and of
/// the finite part of `M'` are elementary, which leaves a smooth one around the edges.
pub fn singular(
    layer: LayerPotential,
    wavenumber: f64,
    triangle: &Triangle,
    coupling: f64,
) -> Complex32 {
    let (centre, ik) = (triangle.centre(), Complex64::new(0.0, wavenumber));
    let mut sum = Complex64::ZERO;
    for (from, to) in triangle.edges() {
        let along = (to - from).normalize();
        let height = (from - centre).cross(&along).norm();
        let [first, last] = [from, to].map(|end| (end - centre).dot(&along).atan2(height));
        for (place, weight) in GAUSS.into_iter().flat_map(|(x, w)| [(x, w), (-x, w)]) {
            let radius = height / ((first + last + place * (last - first)) / 2.0).cos();
            let wave = Complex64::cis(wavenumber * radius);
            let radial = match layer {
                LayerPotential::Single => (wave - 1.0) / ik,
                LayerPotential::Double => (ik - wave / radius) * Complex64::new(0.0, coupling),
            };
            sum += radial * weight * (last - first) / (8.0 * PI);
        }
    }
    Complex32::new(sum.re as f32, sum.im as f32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::shapes;

    /// Gauss's law: a closed layer of dipoles has the potential -1 inside and 0 outside.
    #[test]
    fn a_closed_static_double_layer_is_constant_however_near_the_receiver() {
        let triangles = shapes::sphere(0.1, 3).triangles();
        let (sources, first) = (SourceElements::new(triangles.clone(), 1e-3), triangles[7]);
        let near_a_corner = first.0[0].lerp(&first.centre(), 0.02);
        for (height, expected) in [(2e-2, 0.0), (1e-4, 0.0), (-1e-4, -1.0), (-5e-2, -1.0)] {
            let receiver = Receiver::of_pressure(near_a_corner + first.normal() * height);
            let sum: Complex32 =
                sources.integrals(LayerPotential::Double, &receiver, None).iter().sum();
            assert!((sum - expected).norm() < 3e-4, "{sum} at {height}");
        }
    }

    #[test]
    fn the_finite_part_cancels_the_rest_of_a_closed_static_layer() {
        let triangles = shapes::sphere(0.1, 3).triangles();
        let (sources, own) = (SourceElements::new(triangles.clone(), 1e-3), triangles[7]);
        let receiver = Receiver { point: own.centre(), slope: own.normal() };
        let rest: Complex32 =
            sources.integrals(LayerPotential::Double, &receiver, Some(7)).iter().sum();
        let finite_part = singular(LayerPotential::Double, 1e-3, &own, 1.0);
        assert!(
            (rest.im + finite_part.im).abs() < 3e-4 * finite_part.norm(),
            "{rest} {finite_part}"
        );
    }

    #[test]
    fn the_singular_monopole_integral_is_the_limit_of_the_near_ones() {
        let triangle =
            Triangle([Vector::zeros(), Vector::x() * 0.01, Vector::new(0.003, 0.008, 0.0)]);
        let receiver = Receiver::of_pressure(triangle.centre() + Vector::z() * 1e-6);
        let near = SourceElements::new(vec![triangle], 200.0).integrals(
            LayerPotential::Single,
            &receiver,
            None,
        )[0];
        assert!(
            (singular(LayerPotential::Single, 200.0, &triangle, 0.0) / near - 1.0).norm() < 2e-3
        );
    }
}
