//! Designs one layer: each direction's FIR filters, and the IPTFs along every edge of the mesh.

use super::analysis::Analysis;
use super::cues::Cues;
use super::fir::{FirDesigner, Vertex};
use super::iptf::{Iptf, IptfDesigner, SECTIONS};
use super::iptf_bank::{Denominators, Numerators};
use super::known_poles::KnownPoles;
use super::layer::{Layer, blend};
use super::noise::{BANDS, PinkNoise};
use super::numerators::Smoothed;
use super::progress::Progress;
use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Direction;
use crate::geometry::triangulation::{Location, Triangulation};
use crate::settings::Equalisation;
use std::ops::Range;

/// The share of a layer's time that goes into its FIR filters and their smoothed spectra.
const FIR_SHARE: f32 = 0.5;

pub struct LayerBuilder<'a> {
    mesh: &'a Triangulation,
    fir: FirDesigner<'a>,
    iptf: IptfDesigner,
    pub noise: PinkNoise,
    /// The directed edges that leave each vertex of the mesh.
    fans: Vec<Vec<usize>>,
    /// Where the directions lie that only the lattice has.
    nodes: Vec<Location>,
    progress: &'a Progress,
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
            fir: FirDesigner::new(analysis, equalisation, sample_rate),
            iptf: IptfDesigner::new(sample_rate),
            noise: PinkNoise::new(sample_rate),
            fans: analysis.mesh.fans(),
            nodes: nodes.iter().map(|&node| analysis.mesh.locate(node, 0)).collect(),
            progress,
        }
    }

    /// The layer for `cues` at one over `nearness` metres, which is the set's own distance, and the
    /// poles of each vertex's IPTFs. The progress moves through `shares`.
    pub fn own_layer(
        &self,
        nearness: f64,
        cues: &[Cues],
        known: KnownPoles,
        shares: Range<f32>,
    ) -> Result<(Layer, Vec<Denominators>), Error> {
        self.layer(nearness, cues, shares, |vertex, responses| {
            known.get(vertex).unwrap_or_else(|| {
                let poles =
                    responses.map(|fan| self.iptf.poles(fan.initial, &fan.finals, SECTIONS));
                Denominators::new(poles.as_ref().map(Vec::as_slice))
            })
        })
    }

    /// Likewise a layer at another distance. It has the `poles` of the set's `own` layer, so that
    /// the two can be blended.
    pub fn further_layer(
        &self,
        nearness: f64,
        cues: &[Cues],
        own: &Layer,
        poles: &[Denominators],
        shares: Range<f32>,
    ) -> Result<Layer, Error> {
        let (layer, _) = self.layer(nearness, cues, shares, |vertex, _| poles[vertex])?;
        Ok(Layer { level_change: level_change(&layer.vertices, &own.vertices), ..layer })
    }

    fn layer(
        &self,
        nearness: f64,
        cues: &[Cues],
        shares: Range<f32>,
        poles_of: impl Fn(usize, Ears<&Fan>) -> Denominators + Sync,
    ) -> Result<(Layer, Vec<Denominators>), Error> {
        let Self { mesh, fir, iptf, noise, fans, nodes, progress } = self;
        progress.run_up_to(shares.start + FIR_SHARE * (shares.end - shares.start));
        let designed = progress.map(cues.len(), |index| {
            let vertex = fir.vertex(&cues[index], noise);
            (vertex.responses().map(|response| iptf.smooth(&response)), vertex)
        })?;
        let (smoothed, mut vertices): (Vec<Ears<Smoothed>>, Vec<Vertex>) =
            designed.into_iter().unzip();

        progress.run_up_to(shares.end);
        let banks = progress.map(fans.len(), |vertex| {
            let mut ears =
                smoothed[vertex].as_ref().map(|initial| Fan { initial, finals: Vec::new() });
            for &edge in &fans[vertex] {
                let (_, fin) = mesh.ends(edge);
                ears.as_mut().zip(smoothed[fin].as_ref()).map(|(fan, fin)| fan.finals.push(fin));
            }
            let poles = poles_of(vertex, ears.as_ref());
            let Ears { left, right } = ears
                .zip(poles.sections())
                .map(|(fan, poles)| -> Vec<Iptf> { iptf.fit(&poles, fan.initial, &fan.finals) });
            let pairs = left.iter().zip(&right).map(|(left, right)| Ears::new(left, right));
            (poles, pairs.map(Numerators::new).collect::<Vec<Numerators>>())
        })?;
        let mut edges = vec![Numerators::ZERO; mesh.edge_count()];
        for (fan, (_, numerators)) in fans.iter().zip(&banks) {
            fan.iter().zip(numerators).for_each(|(&edge, numerators)| edges[edge] = *numerators);
        }
        for node in nodes {
            vertices.push(blend(&vertices, node));
        }
        let poles = banks.into_iter().map(|(poles, _)| poles).collect();
        Ok((Layer { nearness, vertices, edges, level_change: 0.0 }, poles))
    }
}

/// One ear's response at a vertex, and at the far end of each edge that leaves it.
struct Fan<'a> {
    initial: &'a Smoothed,
    finals: Vec<&'a Smoothed>,
}

/// The most, in nepers, by which noise in any band at the louder ear differs between two sets of
/// vertices.
fn level_change(vertices: &[Vertex], others: &[Vertex]) -> f64 {
    let power = |vertex: &Vertex, band: usize| {
        vertex.noise.left.power(band).max(vertex.noise.right.power(band))
    };
    let changes = vertices.iter().zip(others).flat_map(|(vertex, other)| {
        (0..BANDS).map(move |band| 0.5 * (power(vertex, band) / power(other, band)).ln().abs())
    });
    changes.fold(0.0, f64::max)
}
