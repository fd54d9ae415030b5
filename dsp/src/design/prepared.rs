//! A head's directions at one sample rate, laid out for rendering.

use super::analysis::Analysis;
use super::cues::Cues;
use super::iptf_bank::Denominators;
use super::known_poles::KnownPoles;
use super::lattice::Lattice;
use super::layer::Layer;
use super::layer_builder::LayerBuilder;
use super::noise::PinkNoise;
use super::progress::Progress;
use super::range::{Method, RangeModel};
use super::reflection_basis::ReflectionBasis;
use super::shell::Shell;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::triangulation::Triangulation;
use crate::set::HrtfSet;
use crate::settings::Equalisation;
use std::sync::atomic::{AtomicU64, Ordering};

// How far the progress has come after each stage, from their times on a set of 2,700 directions.
const ANALYSED: f32 = 0.04;
const FIRST_LAYER_BUILT: f32 = 0.2;
const RANGE_FITTED: f32 = 0.4;
/// The share of each further layer's time that goes into predicting its cues.
const PREDICTING: f32 = 0.35;

/// How a set is to be prepared.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    /// One that the set supports.
    pub method: Method,
    pub equalisation: Equalisation,
    pub sample_rate: f64,
}

pub struct PreparedHead {
    /// Differs from that of every other head prepared in this process.
    pub id: u64,
    /// The directions of the mesh, of which the first `measured` are the set's own.
    pub directions: Vec<Direction>,
    pub measured: usize,
    pub mesh: Triangulation,
    pub lattice: Lattice,
    /// From the furthest to the nearest. The sphere method has only the set's own.
    pub layers: Vec<Layer>,
    /// The poles of the IPTFs that leave each vertex of the mesh.
    pub poles: Vec<Denominators>,
    pub reflections: ReflectionBasis,
    pub noise: PinkNoise,
    pub sphere: SphereModel,
    pub method: Method,
}

impl PreparedHead {
    pub fn new(
        set: &HrtfSet,
        recipe: Recipe,
        known: KnownPoles,
        progress: &Progress,
    ) -> Result<Self, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let (Recipe { method, equalisation, sample_rate }, shell) = (recipe, Shell::reference(set));
        progress.run_up_to(ANALYSED);
        let analysis = Analysis::new(set, &shell, progress)?;

        let (lattice, nodes) = Lattice::new(&analysis.directions);
        let builder = LayerBuilder::new(&analysis, &nodes, equalisation, sample_rate, progress);
        let shares = ANALYSED..if method == Method::Sphere { 1.0 } else { FIRST_LAYER_BUILT };
        let (own, poles) =
            builder.own_layer(1.0 / shell.distance, &analysis.cues, known, shares)?;
        let mut layers = vec![own];
        progress.run_up_to(RANGE_FITTED);
        let range = RangeModel::new(method, set, &shell, &analysis, progress)?;
        let distances = range.layers();
        for (index, &nearness) in distances.iter().enumerate() {
            let share = |part: f32| {
                RANGE_FITTED + (1.0 - RANGE_FITTED) * (index as f32 + part) / distances.len() as f32
            };
            progress.run_up_to(share(PREDICTING));
            let mut cues = range.changes(nearness, progress)?;
            for (changed, own) in cues.iter_mut().zip(&analysis.cues) {
                *changed = Cues::sum(own.bins(), [(1.0, own), (1.0, changed)]);
            }
            let shares = share(PREDICTING)..share(1.0);
            layers.push(builder.further_layer(nearness, &cues, &layers[0], &poles, shares)?);
        }
        layers.sort_by(|a, b| a.nearness.total_cmp(&b.nearness));

        let LayerBuilder { noise, .. } = builder;
        let Analysis { mesh, directions, measured, sphere, .. } = analysis;
        let vertices = &layers[0].vertices[..directions.len()];
        let reflections = ReflectionBasis::new(vertices, &mesh, sample_rate);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            id,
            directions,
            measured,
            mesh,
            lattice,
            layers,
            poles,
            reflections,
            noise,
            sphere,
            method,
        })
    }

    /// The length of its FIR filters.
    #[inline]
    pub fn taps(&self) -> usize {
        self.layers[0].vertices[0].taps.len()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let Layer { vertices, edges, .. } = &self.layers[0];
        let taps = vertices.len() * size_of_val(vertices[0].taps.as_slice());
        self.layers.len() * (taps + size_of_val(edges.as_slice()))
    }
}
