//! The principal components of a head's responses, through which reflections are heard.
//!
//! The start of every response is nearly a weighted sum of the same few filters. So a reflection only
//! needs its weights, and the filters run once for all reflections of all sources.

use super::fir::Vertex;
use crate::geometry::Direction;
use crate::geometry::triangulation::Triangulation;
use nalgebra::DMatrix;
use num_complex::Complex64;
use tragus_math::least_squares::inverse_cholesky;
use tragus_math::spectrum::Fourier;
use tragus_math::{add_scaled, dot};

/// With eight, no auditory band of a room is over 0.6 dB from what the responses themselves give.
/// With four it is up to 1.2 dB.
const COMPONENTS: usize = 8;
/// The lanes hold the first component for the left ear and for the right, then the second, and so on.
pub const LANES: usize = 2 * COMPONENTS;

/// A minimum-phase response has nearly all its energy in this many seconds.
const SECONDS: f64 = 32.0 / 48_000.0;
/// The filters are then fitted into this many seconds, which costs a third less and changes no band
/// of a room by more than 0.05 dB.
const FILTER_SECONDS: f64 = 20.0 / 48_000.0;
/// The components are those of the responses at this many evenly spread directions.
const DIRECTIONS: usize = 300;
/// The rounds of subspace iteration. More change the error by under 0.01 dB.
const ROUNDS: usize = 12;
/// An error counts as in pink noise between about these frequencies, in hertz.
const LOWEST_HZ: f64 = 500.0;
const HIGHEST_HZ: f64 = 16_500.0;

/// Reflections are read with a cubic B-spline at twice the sample rate, which dulls them by `sinc^4`.
/// This is the least-squares inverse of that, within 0.15 dB up to a third of the sample rate.
const TREBLE_LIFT: [f64; 3] = [-0.0604, 1.1164, -0.0604];
/// The samples by which the filters delay a reflection.
pub const LATENCY: usize = TREBLE_LIFT.len() / 2;

/// One number for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Components(pub [f32; LANES]);

pub struct ReflectionBasis {
    /// The taps of the filters. Their number is [`taps`].
    pub filters: Vec<Components>,
    /// For each vertex of the mesh, the weights that make its responses of them.
    pub weights: Vec<Components>,
}

/// The length of the filters at `sample_rate`, which is even.
pub fn taps(sample_rate: f64) -> usize {
    filter_taps(sample_rate) + 2 * LATENCY
}

fn filter_taps(sample_rate: f64) -> usize {
    /// At low rates a response is longer, since it has at least this many taps.
    const FEWEST: usize = 16;
    ((FILTER_SECONDS * sample_rate).ceil() as usize).next_multiple_of(2).max(FEWEST)
}

fn response_taps(sample_rate: f64) -> usize {
    ((SECONDS * sample_rate).round() as usize).next_multiple_of(16)
}

impl ReflectionBasis {
    pub fn new(vertices: &[Vertex], mesh: &Triangulation, sample_rate: f64) -> Self {
        let len = response_taps(sample_rate);
        let start = |vertex: &Vertex, ear: usize| -> Vec<f64> {
            vertex.taps[..len].iter().map(|tap| tap[ear].into()).collect()
        };
        let examples: Vec<Vec<f64>> = Direction::spiral(DIRECTIONS)
            .map(|direction| &vertices[mesh.locate(direction, 0).vertices[0]])
            .flat_map(|vertex| [start(vertex, 0), start(vertex, 1)])
            .collect();
        let weighting = Weighting::new(len, sample_rate);
        let components = principal_components(&examples, &weighting);

        let mut filters = vec![Components([0.0; LANES]); taps(sample_rate)];
        for (index, component) in
            shortened(&components, &weighting, filter_taps(sample_rate)).iter().enumerate()
        {
            for (tap, value) in component.iter().enumerate() {
                for (lanes, lift) in filters[tap..].iter_mut().zip(TREBLE_LIFT) {
                    lanes.0[2 * index] += (lift * value) as f32;
                    lanes.0[2 * index + 1] = lanes.0[2 * index];
                }
            }
        }
        let weights_of = |vertex: &Vertex| {
            let ears = [start(vertex, 0), start(vertex, 1)];
            Components(std::array::from_fn(|lane| {
                components
                    .get(lane / 2)
                    .map_or(0.0, |one| dot(&one.weighted, &ears[lane % 2]) as f32)
            }))
        };
        Self { filters, weights: vertices.iter().map(weights_of).collect() }
    }
}

/// The autocorrelation of the noise in which errors are measured, from its most negative lag on.
struct Weighting(Vec<f64>);

impl Weighting {
    fn new(len: usize, sample_rate: f64) -> Self {
        let fourier = Fourier::new(16 * len);
        let power = |bin: usize| {
            let hz = bin as f64 * sample_rate / fourier.len() as f64;
            Complex64::from(((hz + LOWEST_HZ) * (1.0 + (hz / HIGHEST_HZ).powi(16))).recip())
        };
        let lags = fourier.signal((0..fourier.bins()).map(power));
        Self((0..2 * len - 1).map(|index| lags[index.abs_diff(len - 1)] / lags[0]).collect())
    }

    /// What a response's dot product must be taken with, to find how alike it and `filter` sound.
    fn apply(&self, filter: &[f64]) -> Vec<f64> {
        (0..filter.len()).rev().map(|start| dot(&self.0[start..], filter)).collect()
    }
}

struct Component {
    filter: Vec<f64>,
    /// The filter after [`Weighting::apply`].
    weighted: Vec<f64>,
}

/// By subspace iteration. They are orthonormal under the `weighting`, and there are fewer than
/// [`COMPONENTS`] if fewer make up all the `examples`.
fn principal_components(examples: &[Vec<f64>], weighting: &Weighting) -> Vec<Component> {
    let spread = examples.iter().step_by(examples.len() / COMPONENTS).take(COMPONENTS);
    let mut components = orthonormal(spread.cloned(), weighting);
    for _ in 0..ROUNDS {
        let filters = components.iter().map(|component| {
            let mut filter = vec![0.0; component.filter.len()];
            for example in examples {
                add_scaled(&mut filter, dot(example, &component.weighted), example);
            }
            filter
        });
        components = orthonormal(filters, weighting);
    }
    components
}

/// The filters of `len` taps that sound most like the `components`.
fn shortened(components: &[Component], weighting: &Weighting, len: usize) -> Vec<Vec<f64>> {
    /// Holds the taps near their own values, at the frequencies that the weighting leaves free.
    const RIDGE: f64 = 1e-3;
    let lags = &weighting.0[weighting.0.len() / 2..];
    let matrix = DMatrix::from_fn(len, len, |row, column| {
        lags[row.abs_diff(column)] + if row == column { RIDGE } else { 0.0 }
    });
    let inverse = inverse_cholesky(matrix).expect("an autocorrelation with a ridge is positive");
    let fit = |Component { filter, weighted }: &Component| {
        let products = DMatrix::from_fn(len, 1, |tap, _| weighted[tap] + RIDGE * filter[tap]);
        (inverse.transpose() * (&inverse * products)).as_slice().to_vec()
    };
    components.iter().map(fit).collect()
}

/// By the Gram-Schmidt process.
fn orthonormal(filters: impl Iterator<Item = Vec<f64>>, weighting: &Weighting) -> Vec<Component> {
    /// A filter adds nothing if the earlier ones leave less than this share of its energy.
    const DEPENDENT: f64 = 1e-10;
    let mut components = Vec::<Component>::new();
    for mut filter in filters {
        let mut known = 0.0;
        for earlier in &components {
            let part = dot(&filter, &earlier.weighted);
            add_scaled(&mut filter, -part, &earlier.filter);
            known += part * part;
        }
        let mut weighted = weighting.apply(&filter);
        let energy = dot(&filter, &weighted);
        if energy > DEPENDENT * known {
            filter.iter_mut().chain(&mut weighted).for_each(|tap| *tap /= energy.sqrt());
            components.push(Component { filter, weighted });
        }
    }
    components
}
