//! A head's directions at one sample rate, laid out for rendering.

use super::analysis::Analysis;
use super::fir::{self, Vertex};
use super::iptf::{self, Iptf, SECTIONS};
use super::lattice::Lattice;
use super::progress::Progress;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::math::ears::Ears;
use crate::math::geometry::Direction;
use crate::math::triangulation::{Location, Triangulation};
use crate::set::HrtfSet;
use crate::settings::Equalisation;
use std::sync::atomic::{AtomicU64, Ordering};

pub struct PreparedHead {
    /// Differs from that of every other head prepared in this process.
    pub id: u64,
    /// The directions of the mesh, of which the first `measured` are the set's own.
    pub directions: Vec<Direction>,
    pub measured: usize,
    pub mesh: Triangulation,
    pub lattice: Lattice,
    /// The vertices of the mesh, then those that only the lattice has.
    pub vertices: Vec<Vertex>,
    /// The IPTFs along each directed edge of the mesh.
    pub edges: Vec<EdgeFilters>,
    pub sphere: SphereModel,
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
    pub fn new(iptfs: Ears<Iptf>) -> Self {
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
}

impl PreparedHead {
    pub fn new(
        set: &HrtfSet,
        equalisation: Equalisation,
        sample_rate: f64,
        progress: &Progress,
    ) -> Result<Self, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let analysis = Analysis::new(set, progress)?;
        let mut vertices = fir::design(&analysis, equalisation, sample_rate, progress)?;
        let Analysis { mesh, directions, measured, sphere, cues, .. } = analysis;
        drop(cues);

        let designer = iptf::Designer::new(sample_rate);
        let smoothed = progress.map(0.2..0.3, vertices.len(), |vertex| {
            vertices[vertex].responses().map(|response| designer.smooth(&response))
        })?;
        let edges = progress.map(0.3..1.0, mesh.edge_count(), |edge| {
            let (initial, fin) = mesh.ends(edge);
            let ears = smoothed[initial].as_ref().zip(smoothed[fin].as_ref());
            EdgeFilters::new(ears.map(|(initial, fin)| designer.reduce(initial, fin, SECTIONS)))
        })?;

        let (lattice, nodes) = Lattice::new(&directions);
        for node in nodes {
            vertices.push(blend(&vertices, &mesh.locate(node, 0)));
        }
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self { id, directions, measured, mesh, lattice, vertices, edges, sphere })
    }
}

/// The triangle interpolation of `vertices` at `location` (Freeland, Biscainho and Diniz, Eq. 4).
pub fn blend(vertices: &[Vertex], location: &Location) -> Vertex {
    let mut sum =
        Vertex { taps: vec![[0.0; 2]; vertices[0].taps.len()], delay: Default::default() };
    for (&index, weight) in location.vertices.iter().zip(location.weights) {
        sum.delay.add(weight, vertices[index].delay);
        for (sum, tap) in
            sum.taps.as_flattened_mut().iter_mut().zip(vertices[index].taps.as_flattened())
        {
            *sum += weight as f32 * tap;
        }
    }
    sum
}
