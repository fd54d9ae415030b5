//! The filters of every vertex and edge, for sources at one distance, and what lies between two.

use super::fir::Vertex;
use super::iptf::{Iptf, SECTIONS};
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
    pub edges: Vec<EdgeFilters>,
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

/// A place between two neighbouring layers.
#[derive(Clone, Copy)]
pub struct Depth<'a> {
    /// Tells it from every other place.
    pub step: usize,
    pub layers: [&'a Layer; 2],
    /// The share of the second layer.
    pub share: f32,
}

impl<'a> Depth<'a> {
    /// The place of a source at one over `nearness` metres. Beyond the last layer it stays there.
    pub fn among(layers: &'a [Layer], nearness: f64) -> Self {
        let far = layers.partition_point(|layer| layer.nearness <= nearness).saturating_sub(1);
        let layers = [&layers[far], layers.get(far + 1).unwrap_or(&layers[far])];
        let gap = layers[1].nearness - layers[0].nearness;
        let steps = if gap > 0.0 {
            (STEPS as f64 * (nearness - layers[0].nearness) / gap + 0.5) as usize
        } else {
            0
        };
        Self { step: STEPS * far + steps, layers, share: steps as f32 / STEPS as f32 }
    }

    /// See [`Layer::level_change`].
    pub fn level_change(&self) -> f64 {
        lerp(self.layers[0].level_change, self.layers[1].level_change, self.share.into())
    }

    /// Replaces `taps` with those of `vertex`, for which it must have room.
    pub fn copy_taps(&self, vertex: usize, taps: &mut Vec<[f32; 2]>) {
        let [far, near] = self.layers.map(|layer| &layer.vertices[vertex].taps);
        taps.clone_from(far);
        self.mix(taps.as_flattened_mut(), near.as_flattened());
    }

    /// The direct gain of each ear's IPTF along `edge`.
    pub fn direct_gains(&self, edge: usize) -> [f32; 2] {
        let mut gains = self.layers[0].edges[edge].direct;
        self.mix(&mut gains, &self.layers[1].edges[edge].direct);
        gains
    }

    pub fn edge(&self, edge: usize) -> EdgeFilters {
        let (mut sections, near) =
            (self.layers[0].edges[edge].sections, &self.layers[1].edges[edge].sections);
        self.mix(
            sections.as_flattened_mut().as_flattened_mut(),
            near.as_flattened().as_flattened(),
        );
        EdgeFilters { direct: self.direct_gains(edge), sections }
    }

    fn mix(&self, far: &mut [f32], near: &[f32]) {
        if self.share > 0.0 {
            far.iter_mut()
                .zip(near)
                .for_each(|(value, near)| *value += (near - *value) * self.share);
        }
    }
}

/// Both ears' IPTFs along one directed edge.
#[derive(Clone, Copy, Default)]
pub struct EdgeFilters {
    /// The direct gain of the left IPTF and of the right.
    pub direct: [f32; 2],

    /// For each pair of sections: `-a1`, `-a2`, `b1` and `b2`. Each of those holds the first
    /// section's left and right value, then the second's.
    pub sections: [[[f32; 4]; 4]; SECTIONS / 2],
}

impl EdgeFilters {
    pub fn new(iptfs: Ears<&Iptf>) -> Self {
        let mut packed = Self::default();
        for (ear, iptf) in iptfs.into_iter().enumerate() {
            packed.direct[ear] = iptf.direct;
            for (index, section) in iptf.sections.iter().enumerate() {
                let values = [-section.a1, -section.a2, section.b1, section.b2];
                for (lanes, value) in packed.sections[index / 2].iter_mut().zip(values) {
                    lanes[2 * (index % 2) + ear] = value;
                }
            }
        }
        packed
    }

    /// Each ear's `[a1, a2]` of the sections that are in use.
    pub fn denominators(&self) -> Ears<Vec<[f32; 2]>> {
        Ears::new(0, 1).map(|ear| {
            let sections = self
                .sections
                .iter()
                .flat_map(|pair| [ear, 2 + ear].map(|lane| pair.map(|part| part[lane])));
            sections
                .take_while(|&section| section != [0.0; 4])
                .map(|[a1, a2, ..]| [-a1, -a2])
                .collect()
        })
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
