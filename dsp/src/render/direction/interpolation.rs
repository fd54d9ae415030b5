//! Which of a head's filters stand for a direction, and with what weights (Freeland, Biscainho and
//! Diniz, Eq. 1, 4 and 16).

use crate::design::fir::InterauralDelay;
use crate::design::iptf_bank::Numerators;
use crate::design::layer::LayerBlend;
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
use crate::geometry::triangulation::Location;
use crate::settings::Engine;

/// The most vertices that stand for one direction.
pub const MOST_VERTICES: usize = 4;

/// The response that a frame moves towards.
#[derive(Clone, Copy)]
pub struct FilterTarget<'a> {
    pub head: &'a PreparedHead,
    /// The head's filters at the source's distance.
    pub layers: LayerBlend<'a>,
    pub interpolation: &'a Interpolation,
}

/// How a source's direction has changed since the last frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Still,
    Slow,
    Fast,
}

impl Motion {
    #[inline(always)]
    pub fn between(last: Direction, next: Direction) -> Self {
        /// In radians a frame, 20 degrees a second.
        const FAST: f64 = 1.4e-3;
        match (next.vector() - last.vector()).norm_squared() {
            0.0 => Self::Still,
            square if square < FAST * FAST => Self::Slow,
            _ => Self::Fast,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Interpolation {
    /// What it was found for.
    pub engine: Engine,
    pub direction: Direction,
    pub motion: Motion,
    /// The first `count` vertices have a weight.
    vertices: [usize; MOST_VERTICES],
    weights: [f32; MOST_VERTICES],
    count: usize,
    /// The edges from the first vertex, which is then the anchor, to the next two, if IPTFs stand for those.
    edges: Option<[usize; 2]>,
}

impl Interpolation {
    /// One with no vertices yet.
    #[inline(always)]
    pub fn new(engine: Engine, direction: Direction, motion: Motion) -> Self {
        let (vertices, weights) = ([0; MOST_VERTICES], [0.0; MOST_VERTICES]);
        Self { engine, direction, motion, vertices, weights, count: 0, edges: None }
    }

    /// The first vertex of `location`, with IPTFs to the other two.
    #[inline(always)]
    pub fn by_iptfs(self, location: &Location) -> Self {
        let ([anchor, second, third], [alpha, beta, gamma]) = (location.vertices, location.weights);
        let weights = [alpha as f32, beta as f32, gamma as f32, 0.0];
        Self {
            vertices: [anchor, second, third, 0],
            weights,
            count: 3,
            edges: Some(location.edges),
            ..self
        }
    }

    /// A plain weighted sum of vertices.
    pub fn by_sum(mut self, weights: &[(usize, f64)]) -> Self {
        /// A filter with less weight than this is not worth running.
        const NEGLIGIBLE: f64 = 1e-7;
        for &(vertex, weight) in weights.iter().filter(|(_, weight)| *weight > NEGLIGIBLE) {
            // A ring at a pole names its one vertex twice.
            let known = self.vertices[..self.count].iter().position(|&known| known == vertex);
            let place = known.unwrap_or(self.count);
            (self.vertices[place], self.count) = (vertex, self.count.max(place + 1));
            self.weights[place] += weight as f32;
        }
        self
    }

    /// The vertices that the response lies between, each with its weight.
    #[inline(always)]
    pub fn weights(&self) -> impl Iterator<Item = (usize, f32)> {
        self.vertices.into_iter().zip(self.weights).take(self.count)
    }
}

pub struct IptfTarget {
    /// The vertex whose FIR filters feed the IPTFs.
    pub anchor: usize,
    pub numerators: Numerators,
}

impl FilterTarget<'_> {
    /// The weighted delays (Eq. 20).
    #[inline(always)]
    pub fn delay(&self) -> InterauralDelay {
        let mut delay = InterauralDelay::default();
        for (layer, share) in self.layers.parts() {
            for (vertex, weight) in self.interpolation.weights() {
                delay.add(f64::from(weight * share), layer.vertices[vertex].delay);
            }
        }
        delay
    }

    /// The weighted sum of the IPTFs (Eq. 16), if any are used.
    #[inline(always)]
    pub fn iptfs(&self) -> Option<IptfTarget> {
        let Interpolation {
            vertices: [anchor, ..], weights: [alpha, beta, gamma, _], edges, ..
        } = *self.interpolation;
        let [first, second] = edges?;
        let mut sum = Numerators { direct: [alpha; 2], ..Numerators::ZERO };
        for (layer, share) in self.layers.parts() {
            sum.add(share * beta, &layer.edges[first]);
            sum.add(share * gamma, &layer.edges[second]);
        }
        Some(IptfTarget { anchor, numerators: sum })
    }
}
