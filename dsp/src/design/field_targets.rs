//! The spectra that an Ambisonic decoder is fitted to: those of a source at 1 m, as it is rendered.

use super::fir::InterauralDelay;
use super::layer::LayerBlend;
use super::near_field::{DistanceRow, NearFieldTable};
use super::near_field_filter::{self, POLES};
use super::prepared::PreparedHead;
use crate::ears::Ears;
use crate::geometry::Direction;
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_math::spectrum::Fourier;

pub struct FieldTargets<'a> {
    head: &'a PreparedHead,
    layers: LayerBlend<'a>,
    /// The listener's head radius over the set's own.
    head_scale: f64,
    near_field: Option<&'a NearFieldTable>,
    /// At each bin, the response of each of the near-field filter's low-passes.
    low_passes: Vec<[Complex64; POLES]>,
    fourier: &'a Fourier,
    sample_rate: f64,
}

impl<'a> FieldTargets<'a> {
    pub fn new(
        head: &'a PreparedHead,
        near_field: &'a NearFieldTable,
        has_near_field: bool,
        fourier: &'a Fourier,
        sample_rate: f64,
    ) -> Self {
        let head_scale = near_field.radius / head.sphere.radius;
        let nearness = if has_near_field { head_scale } else { head.sphere.distance.recip() };
        let poles = near_field_filter::poles(sample_rate);
        let low_passes = |bin: usize| {
            let delay = Complex64::cis(-TAU * bin as f64 / fourier.len() as f64);
            poles.map(|pole| (1.0 - f64::from(pole) * delay).inv())
        };
        Self {
            head,
            layers: LayerBlend::among(&head.layers, nearness),
            head_scale,
            near_field: has_near_field.then_some(near_field),
            low_passes: (0..fourier.bins()).map(low_passes).collect(),
            fourier,
            sample_rate,
        }
    }

    /// Time counts from the centre of the head, so one ear is early by half the ITD, and the other late.
    pub fn spectra(&self, direction: Direction) -> Ears<Vec<Complex64>> {
        let location = self.head.mesh.locate(direction, 0);
        let (mut taps, mut delay) = (vec![[0.0; 2]; self.head.taps()], InterauralDelay::default());
        for (vertex, weight) in location.vertices.into_iter().zip(location.weights) {
            self.layers.add_taps(vertex, weight as f32, &mut taps);
            for (layer, share) in self.layers.parts() {
                delay.add(weight * f64::from(share), layer.vertices[vertex].delay);
            }
        }
        let near_field = direction.incidence().map(|incidence| match self.near_field {
            Some(table) => table.filter(DistanceRow::at(table.radius.recip()), incidence),
            None => near_field_filter::NearFieldWeights::IDENTITY,
        });
        let itd = delay.delay_line_seconds(self.head_scale)
            + f64::from(near_field.right.delay - near_field.left.delay);
        let lead = 0.5 * itd * self.sample_rate / self.fourier.len() as f64;
        Ears::new((0, lead), (1, -lead)).zip(near_field).map(|((ear, lead), near_field)| {
            let [direct, weights @ ..] = near_field.weights.map(f64::from);
            let response = Vec::from_iter(taps.iter().map(|tap| tap[ear]));
            let (mut spectrum, mut shift) = (self.fourier.spectrum(&response), Complex64::ONE);
            let turn = Complex64::cis(TAU * lead);
            for (bin, low_passes) in spectrum.iter_mut().zip(&self.low_passes) {
                let parts =
                    low_passes.iter().zip(weights).map(|(response, weight)| response * weight);
                *bin *= shift * (direct + parts.sum::<Complex64>());
                shift *= turn;
            }
            spectrum
        })
    }
}
