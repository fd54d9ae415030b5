//! The filters of every vertex and edge, for sources at one distance, and what lies between two.

use super::fir::Vertex;
use super::iptf_bank::Numerators;
use super::noise::NoiseMoments;
use crate::ears::Ears;
use crate::geometry::triangulation::Location;
use tragus_math::lerp;

/// Between two layers a source passes through this many sets of filters, too alike to hear a step.
const STEPS: usize = 32;

pub struct Layer {
    /// One over the distance in metres.
    pub nearness: f64,
    /// The vertices of the mesh, then those that only the lattice has.
    pub vertices: Vec<Vertex>,
    /// The IPTFs along each directed edge of the mesh. Their poles are the same in every layer.
    pub edges: Vec<Numerators>,
    /// The most, in nepers, by which noise at any direction's louder ear differs from its level at
    /// the set's own distance.
    pub level_change: f64,
}

impl Layer {
    /// The mean of the noise through some vertices, each with its weight.
    pub fn noise(&self, weights: impl Iterator<Item = (usize, f32)>) -> Ears<NoiseMoments> {
        let mut sum = Ears::<NoiseMoments>::default();
        for (vertex, weight) in weights {
            let noise = &self.vertices[vertex].noise;
            sum.left.add(weight, &noise.left);
            sum.right.add(weight, &noise.right);
        }
        sum
    }
}

/// The filters for a distance between two neighbouring layers.
#[derive(Clone, Copy)]
pub struct LayerBlend<'a> {
    /// Counts the steps from the furthest layer, and so tells it from every other blend.
    pub step: usize,
    far: &'a Layer,
    near: &'a Layer,
    /// The share of the near layer.
    share: f32,
}

impl<'a> LayerBlend<'a> {
    /// The blend for a source at `1 / nearness` metres. Beyond the last layer it stays there.
    pub fn among(layers: &'a [Layer], nearness: f64) -> Self {
        let index = layers.partition_point(|layer| layer.nearness <= nearness).saturating_sub(1);
        let far = &layers[index];
        let near = layers.get(index + 1).unwrap_or(far);
        let gap = near.nearness - far.nearness;
        let steps = if gap > 0.0 {
            (STEPS as f64 * (nearness - far.nearness) / gap + 0.5) as usize
        } else {
            0
        };
        Self { step: STEPS * index + steps, far, near, share: steps as f32 / STEPS as f32 }
    }

    /// See [`Layer::level_change`].
    pub fn level_change(&self) -> f64 {
        lerp(self.far.level_change, self.near.level_change, self.share.into())
    }

    /// The layers that have a share in it, each with that share.
    #[inline(always)]
    pub fn parts(&self) -> impl Iterator<Item = (&'a Layer, f32)> {
        let near = (self.share > 0.0).then_some((self.near, self.share));
        std::iter::once((self.far, 1.0 - self.share)).chain(near)
    }

    /// Adds `weight` times the taps of `vertex` to `sum`.
    #[inline(always)]
    pub fn add_taps(&self, vertex: usize, weight: f32, sum: &mut [[f32; 2]]) {
        for (layer, share) in self.parts() {
            let taps = layer.vertices[vertex].taps.as_flattened();
            for (sum, tap) in sum.as_flattened_mut().iter_mut().zip(taps) {
                *sum += weight * share * tap;
            }
        }
    }
}

/// The triangle interpolation of `vertices` at `location` (Freeland, Biscainho and Diniz, Eq. 4).
pub fn blend(vertices: &[Vertex], location: &Location) -> Vertex {
    let mut sum = Vertex {
        taps: vec![[0.0; 2]; vertices[0].taps.len()],
        delay: Default::default(),
        noise: Ears::default(),
    };
    for (&index, weight) in location.vertices.iter().zip(location.weights) {
        sum.delay.add(weight, vertices[index].delay);
        sum.noise
            .as_mut()
            .zip(vertices[index].noise)
            .map(|(sum, ear)| sum.add(weight as f32, &ear));
        for (sum, tap) in
            sum.taps.as_flattened_mut().iter_mut().zip(vertices[index].taps.as_flattened())
        {
            *sum += weight as f32 * tap;
        }
    }
    sum
}
