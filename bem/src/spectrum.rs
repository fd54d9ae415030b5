//! From the field on the surface to the HRTF: by the spherical spectrum outside the mesh's bounding
//! sphere, and by the surface integral within it.

use crate::integrals::{Receiver, SourceElements, product, split};
use crate::kernel::{LANES, SurfaceLayer};
use crate::solver::{SurfaceField, green};
use crate::triangle::{Triangle, Vector, point_at};
use crate::waves::WaveFunctions;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use std::collections::BTreeMap;
use tragus_dsp::Position;
use tragus_math::special::hankel_ratios;

/// The spectrum serves from this many bounding radii on: the `delta` of Eq. 46.
pub const NEAREST: f64 = 1.25;
/// The `epsilon` of Eq. 44 and 46.
const TRUNCATION_ERROR: f64 = 1e-3;
/// The surface is expanded in this many parts, which threads can take one by one.
const SHARES: usize = 32;

/// How many degrees a mesh needs whose bounding radius spans `size` radians (Eq. 46).
pub fn degrees(size: f64) -> usize {
    let near = ((NEAREST / (NEAREST - 1.0)).powf(1.5) / TRUNCATION_ERROR).ln() / NEAREST.ln() + 1.0;
    let digits = 0.5 * size.ln() - 3.0 * TRUNCATION_ERROR.ln();
    let far = size + 0.5 * digits.powf(2.0 / 3.0) * size.cbrt();
    (near.powi(4) + far.powi(4)).powf(0.25).ceil() as usize
}

/// The coefficients of Eq. 35 without its factor `4 pi i^-n`, as [`WaveFunctions`] orders and scales them.
#[derive(Clone, Debug, PartialEq)]
pub struct SphericalSpectrum {
    pub wavenumber: f64,
    /// The radius of the scale.
    pub radius: f64,
    pub coefficients: Vec<Complex32>,
}

impl SphericalSpectrum {
    /// Expands `field`, whose surface lies within `radius` of the origin.
    pub fn new(field: &SurfaceField, radius: f64) -> Self {
        let waves =
            WaveFunctions::new(field.wavenumber, radius, degrees(field.wavenumber * radius));
        let mut at_ear = vec![[0.0; LANES]; waves.terms()];
        waves.add_values([field.ear; LANES], [field.monopole; LANES], &mut at_ear);
        let mut sums: Vec<Complex64> = at_ear.iter().map(|lanes| lanes[0].into()).collect();
        for SurfaceLayer { potential, strengths } in &field.layers {
            let of_share = |(triangles, strengths): (&[Triangle], &[Complex32])| {
                let mut sums = vec![Complex64::ZERO; waves.terms()];
                let mut moments = vec![[0.0; LANES]; waves.terms()];
                for (triangles, strengths) in triangles.chunks(LANES).zip(strengths.chunks(LANES)) {
                    waves.moments(*potential, triangles, Vector::zeros(), &mut moments);
                    let strengths: [Complex64; LANES] = std::array::from_fn(|lane| {
                        strengths.get(lane).map_or(Complex64::ZERO, |&value| double(value))
                    });
                    for (sum, moments) in sums.iter_mut().zip(&moments) {
                        *sum +=
                            strengths.iter().zip(moments).map(|(a, b)| a * b).sum::<Complex64>();
                    }
                }
                sums
            };
            // Fixed shares, added in order, give the same sum on any number of threads.
            let share = strengths.len().div_ceil(SHARES);
            let parts: Vec<_> = field
                .triangles
                .par_chunks(share)
                .zip(strengths.par_chunks(share))
                .map(of_share)
                .collect();
            for part in parts {
                sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            }
        }
        Self {
            wavenumber: field.wavenumber,
            radius,
            coefficients: sums.into_iter().map(single).collect(),
        }
    }

    /// The HRTF at `positions` (Eq. 12, 29, 37). A delay has a negative phase.
    pub fn responses(&self, positions: &[Position]) -> Vec<Complex32> {
        let waves =
            WaveFunctions::new(self.wavenumber, self.radius, self.coefficients.len().isqrt());
        // Positions in one direction share its harmonics, and those at one distance its weights.
        let mut directions: BTreeMap<[u64; 2], Vec<usize>> = BTreeMap::new();
        let mut weights: BTreeMap<u64, Vec<Complex64>> = BTreeMap::new();
        for (index, Position { azimuth, elevation, distance }) in positions.iter().enumerate() {
            directions.entry([azimuth.to_bits(), elevation.to_bits()]).or_default().push(index);
            weights
                .entry(distance.to_bits())
                .or_insert_with(|| self.weights(*distance, waves.degrees()));
        }
        let directions: Vec<Vec<usize>> = directions.into_values().collect();
        let mut responses = vec![Complex32::ZERO; positions.len()];
        let mut harmonics = vec![[0.0; LANES]; waves.terms()];
        for group in directions.chunks(LANES) {
            let vector = |lane: usize| {
                positions[group[lane.min(group.len() - 1)][0]].direction().to_cartesian().into()
            };
            harmonics.fill([0.0; LANES]);
            waves.add_harmonics(std::array::from_fn(vector), &mut harmonics);
            let of_degree = |n: usize| {
                let mut sums = [Complex64::ZERO; LANES];
                for (lanes, &coefficient) in
                    harmonics.iter().zip(&self.coefficients).take((n + 1).pow(2)).skip(n * n)
                {
                    sums.iter_mut()
                        .zip(lanes)
                        .for_each(|(sum, harmonic)| *sum += double(coefficient) * harmonic);
                }
                sums
            };
            let by_degree: Vec<_> = (0..waves.degrees()).map(of_degree).collect();
            for (lane, indices) in group.iter().enumerate() {
                for &index in indices {
                    let terms =
                        by_degree.iter().zip(&weights[&positions[index].distance.to_bits()]);
                    responses[index] =
                        single(terms.map(|(sums, weight)| sums[lane] * weight).sum()).conj();
                }
            }
        }
        responses
    }

    /// Eq. 37 over the free field at the origin, for each degree.
    fn weights(&self, distance: f64, degrees: usize) -> Vec<Complex64> {
        let ratios = hankel_ratios(self.wavenumber * distance)
            .zip(hankel_ratios(self.wavenumber * self.radius));
        let running = |weight: &mut Complex64, (outer, inner): (Complex64, Complex64)| {
            *weight *= outer / inner.norm();
            Some(*weight)
        };
        ratios.take(degrees).scan(Complex64::I, running).collect()
    }
}

/// The HRTF at `positions` in the air, however near (Eq. 12, 25). A delay has a negative phase.
pub fn surface_integral(field: &SurfaceField, positions: &[Position]) -> Vec<Complex32> {
    if positions.is_empty() {
        return Vec::new();
    }
    let sources = SourceElements::new(field.triangles.clone(), field.wavenumber);
    let pack = |strengths: &[Complex32]| {
        let mut packed = Vec::new();
        split(strengths.iter().copied(), &mut packed);
        packed
    };
    let layers: Vec<_> =
        field.layers.iter().map(|layer| (layer.potential, pack(&layer.strengths))).collect();
    let response = |row: &mut Vec<_>, position: &Position| {
        let receiver = Receiver::of_pressure(point_at(*position));
        let mut sum = green(field.wavenumber, field.ear, &receiver) * field.monopole as f32;
        for (layer, strengths) in &layers {
            row.clear();
            sources.integrate(*layer, &receiver, None, row);
            sum += product(row, strengths);
        }
        (sum / green(field.wavenumber, Vector::zeros(), &receiver)).conj()
    };
    positions.par_iter().map_init(Vec::new, response).collect()
}

pub fn double(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

pub fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
