//! Designs one layer: each direction's FIR filters, and the IPTFs along every edge of the mesh.

use super::analysis::Analysis;
use super::cues::Cues;
use super::fir::{self, Vertex};
use super::iptf::{self, Iptf, SECTIONS};
use super::known_poles::KnownPoles;
use super::layer::{EdgeFilters, Layer, blend};
use super::noise::PinkNoise;
use super::numerators::Smoothed;
use super::progress::Progress;
use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::triangulation::{Location, Triangulation};
use crate::settings::Equalisation;
use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

pub struct LayerBuilder<'a> {
    mesh: &'a Triangulation,
    fir: fir::Designer<'a>,
    iptf: iptf::Designer,
    pub noise: PinkNoise,
    /// Where the directions lie that only the lattice has.
    nodes: Vec<Location>,
    progress: &'a Progress,
}

/// Where the poles of a layer's IPTFs come from.
#[derive(Clone, Copy)]
pub enum Poles<'a> {
    /// From model reduction, unless they are known. This is for the set's own distance.
    Own(KnownPoles),
    /// From the layer at the set's own distance, so that the two can be blended.
    SharedWith(&'a Layer),
}

impl<'a> LayerBuilder<'a> {
    /// `nodes` are the directions that only the lattice has.
    pub fn new(
        analysis: &'a Analysis,
        nodes: &[Direction],
        equalisation: Equalisation,
        sample_rate: f64,
        progress: &'a Progress,
    ) -> Self {
        Self {
            mesh: &analysis.mesh,
            fir: fir::Designer::new(analysis, equalisation, sample_rate),
            iptf: iptf::Designer::new(sample_rate),
            noise: PinkNoise::new(sample_rate),
            nodes: nodes.iter().map(|&node| analysis.mesh.locate(node, 0)).collect(),
            progress,
        }
    }

    /// The layer for `cues` at one over `nearness` metres. The progress moves through `shares`.
    pub fn layer(
        &self,
        nearness: f64,
        cues: &[Cues],
        poles: Poles,
        shares: Range<f32>,
    ) -> Result<Layer, Error> {
        self.progress.aim_at(0.8 * shares.start + 0.2 * shares.end);
        let mut vertices =
            self.progress.map(cues.len(), |index| self.fir.vertex(&cues[index], &self.noise))?;
        let (edges, level_change) = match poles {
            Poles::Own(known) => (self.reduced_edges(&vertices, known, shares.end)?, 0.0),
            Poles::SharedWith(first) => (
                self.refitted_edges(&vertices, &first.edges, shares.end)?,
                level_change(&vertices, &first.vertices),
            ),
        };
        for node in &self.nodes {
            vertices.push(blend(&vertices, node));
        }
        Ok(Layer { nearness, vertices, edges, level_change })
    }

    /// The IPTFs along every edge, with poles of their own. The progress ends at `goal`.
    ///
    /// Many sets mirror one ear to make the other, so each pair of responses is worked on only once.
    fn reduced_edges(
        &self,
        vertices: &[Vertex],
        known: KnownPoles,
        goal: f32,
    ) -> Result<Vec<EdgeFilters>, Error> {
        let Self { mesh, iptf, progress, .. } = self;
        // Both lists run through the left ear and the right for each vertex or edge in turn.
        let responses: Vec<Vec<f32>> = vertices.iter().flat_map(Vertex::responses).collect();
        let distinct =
            Distinct::of(responses.iter().map(|taps| bytemuck::cast_slice::<f32, u32>(taps)));
        let ends = |index: usize| {
            let ((initial, fin), ear) = (mesh.ends(index / 2), index % 2);
            [initial, fin].map(|vertex| distinct.places[2 * vertex + ear])
        };
        let pairs = Distinct::of((0..2 * mesh.edge_count()).map(ends));

        let smoothed: Vec<Smoothed> = progress
            .map(distinct.firsts.len(), |place| iptf.smooth(&responses[distinct.firsts[place]]))?;
        progress.aim_at(goal);
        let iptfs: Vec<Iptf> = progress.map(pairs.firsts.len(), |place| {
            let index = pairs.firsts[place];
            let [initial, fin] = ends(index).map(|end| &smoothed[end]);
            match known.get(mesh, index / 2, index % 2) {
                Some(poles) => iptf.refit(&poles, initial, fin),
                None => iptf.reduce(initial, fin, SECTIONS),
            }
        })?;
        let edges = pairs.places.as_chunks().0.iter();
        Ok(edges
            .map(|&[left, right]| EdgeFilters::new(Ears::new(&iptfs[left], &iptfs[right])))
            .collect())
    }

    /// The IPTFs along every edge, with the poles that they have in `first`.
    fn refitted_edges(
        &self,
        vertices: &[Vertex],
        first: &[EdgeFilters],
        goal: f32,
    ) -> Result<Vec<EdgeFilters>, Error> {
        let Self { mesh, iptf, progress, .. } = self;
        let smoothed: Vec<Ears<Smoothed>> = progress.map(vertices.len(), |index| {
            vertices[index].responses().map(|response| iptf.smooth(&response))
        })?;
        progress.aim_at(goal);
        progress.map(first.len(), |edge| {
            let (initial, fin) = mesh.ends(edge);
            let ears = smoothed[initial].as_ref().zip(smoothed[fin].as_ref());
            let iptfs = ears
                .zip(first[edge].denominators())
                .map(|((initial, fin), poles)| iptf.refit(&poles, initial, fin));
            EdgeFilters::new(iptfs.as_ref())
        })
    }
}

/// The most, in nepers, by which noise at the louder ear differs between two sets of vertices.
fn level_change(vertices: &[Vertex], others: &[Vertex]) -> f64 {
    let power = |vertex: &Vertex| vertex.noise.left.power().max(vertex.noise.right.power());
    let changes = vertices.iter().zip(others).map(|(a, b)| 0.5 * (power(a) / power(b)).ln().abs());
    changes.fold(0.0, f64::max)
}

/// The items of a list that do not repeat an earlier one.
struct Distinct {
    /// Where each of them stands in the list.
    firsts: Vec<usize>,
    /// For every item of the list, its place among them.
    places: Vec<usize>,
}

impl Distinct {
    fn of<T: Eq + Hash>(list: impl Iterator<Item = T>) -> Self {
        let (mut known, mut firsts) = (HashMap::with_capacity(list.size_hint().0), Vec::new());
        let places = list.enumerate().map(|(index, item)| {
            *known.entry(item).or_insert_with(|| {
                firsts.push(index);
                firsts.len() - 1
            })
        });
        Self { places: places.collect(), firsts }
    }
}
