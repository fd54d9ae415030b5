//! A head's directions at one sample rate, laid out for rendering.

use super::analysis::{Analysis, Cues};
use super::fir;
use super::iptf::{self, SECTIONS};
use super::lattice::Lattice;
use super::layer::{EdgeFilters, Layer, blend};
use super::progress::Progress;
use super::range::{Method, Range};
use super::shell::Shell;
use super::sphere_model::SphereModel;
use crate::error::Error;
use crate::math::geometry::Direction;
use crate::math::triangulation::{Location, Triangulation};
use crate::set::HrtfSet;
use crate::settings::{Equalisation, NearField};
use std::sync::atomic::{AtomicU64, Ordering};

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
    pub sphere: SphereModel,
    pub method: Method,
    /// Why that is not the method that was asked for.
    pub refusal: Option<&'static str>,
}

impl PreparedHead {
    pub fn new(
        set: &HrtfSet,
        near_field: NearField,
        equalisation: Equalisation,
        sample_rate: f64,
        progress: &Progress,
    ) -> Result<Self, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let shell = Shell::reference(set);
        let chosen = Method::choose(near_field, set, &shell);
        let (method, refusal) = (chosen.unwrap_or(Method::Sphere), chosen.err());
        progress.aim_at(0.04);
        let analysis = Analysis::new(set, &shell, progress)?;

        let (lattice, nodes) = Lattice::new(&analysis.directions);
        let builder = Builder {
            fir: fir::Designer::new(&analysis, equalisation, sample_rate),
            iptf: iptf::Designer::new(sample_rate),
            nodes: nodes.into_iter().map(|node| analysis.mesh.locate(node, 0)).collect(),
            analysis: &analysis,
            progress,
        };
        let first_share = if method == Method::Sphere { 1.0 } else { 0.25 };
        let mut layers =
            vec![builder.layer(1.0 / shell.distance, &analysis.cues, None, 0.04..first_share)?];
        progress.aim_at(0.4);
        let range = Range::new(method, set, &shell, &analysis, progress)?;
        let distances = range.layers();
        for (index, &nearness) in distances.iter().enumerate() {
            let share = |part: f32| 0.4 + 0.6 * (index as f32 + part) / distances.len() as f32;
            progress.aim_at(share(0.3));
            let mut cues = range.changes(nearness, progress)?;
            let boost = boost(&analysis, &cues);
            for (changed, own) in cues.iter_mut().zip(&analysis.cues) {
                *changed = Cues::sum(own.bins(), [(1.0, own), (1.0, changed)]);
            }
            let layer = builder.layer(nearness, &cues, Some(&layers[0]), share(0.3)..share(1.0))?;
            layers.push(Layer { boost, ..layer });
        }
        layers.sort_by(|a, b| a.nearness.total_cmp(&b.nearness));

        let Analysis { mesh, directions, measured, sphere, .. } = analysis;
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self { id, directions, measured, mesh, lattice, layers, sphere, method, refusal })
    }
}

struct Builder<'a> {
    analysis: &'a Analysis,
    fir: fir::Designer<'a>,
    iptf: iptf::Designer,
    /// The directions that only the lattice has.
    nodes: Vec<Location>,
    progress: &'a Progress,
}

impl Builder<'_> {
    /// The layer for `cues`, with the poles of `first` if there is one.
    fn layer(
        &self,
        nearness: f64,
        cues: &[Cues],
        first: Option<&Layer>,
        shares: std::ops::Range<f32>,
    ) -> Result<Layer, Error> {
        let Self { analysis, fir, iptf, progress, .. } = self;
        progress.aim_at(0.7 * shares.start + 0.3 * shares.end);
        let designed = progress.map(cues.len(), |index| {
            let vertex = fir.vertex(&cues[index]);
            let smoothed = vertex.responses().map(|response| iptf.smooth(&response));
            (vertex, smoothed)
        })?;
        progress.aim_at(shares.end);
        let edges = progress.map(analysis.mesh.edge_count(), |edge| {
            let (initial, fin) = analysis.mesh.ends(edge);
            let ears = designed[initial].1.as_ref().zip(designed[fin].1.as_ref());
            EdgeFilters::new(match first {
                None => ears.map(|(initial, fin)| iptf.reduce(initial, fin, SECTIONS)),
                Some(first) => ears
                    .zip(first.edges[edge].denominators())
                    .map(|((initial, fin), poles)| iptf.refit(&poles, initial, fin)),
            })
        })?;
        let mut vertices: Vec<fir::Vertex> =
            designed.into_iter().map(|(vertex, _)| vertex).collect();
        for node in &self.nodes {
            vertices.push(blend(&vertices, node));
        }
        Ok(Layer { nearness, vertices, edges, boost: 0.0 })
    }
}

/// The log of the most that `changes` add to pink or white noise at an ear that faces the source.
fn boost(analysis: &Analysis, changes: &[Cues]) -> f64 {
    let top = (16_000.0 / analysis.step_hz) as usize;
    let all = analysis
        .directions
        .iter()
        .zip(&analysis.cues)
        .zip(changes)
        .step_by(changes.len().div_ceil(500));
    let ears = all.flat_map(|((direction, own), change)| {
        direction.incidence().zip(own.log_magnitudes.as_ref().zip(change.log_magnitudes.as_ref()))
    });
    let gains = ears.filter(|(incidence, _)| *incidence < 0.8).map(|(_, (own, change))| {
        let powers = |share: f32| {
            (1..top.min(own.len())).fold([0.0; 2], |[pink, white], bin| {
                let power = (2.0 * (own[bin] + share * change[bin])).exp();
                [pink + power / bin as f32, white + power]
            })
        };
        let (after, before) = (powers(1.0), powers(0.0));
        0.5 * f64::from((after[0] / before[0]).max(after[1] / before[1])).ln()
    });
    gains.fold(0.0, f64::max)
}
