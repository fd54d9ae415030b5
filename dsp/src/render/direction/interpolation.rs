//! Which of a head's filters stand for a direction, and with what weights (Freeland, Biscainho and
//! Diniz, Eq. 1, 4 and 16).

use crate::design::fir::InterauralDelay;
use crate::design::iptf_bank::Numerators;
use crate::design::layer::LayerBlend;
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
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

/// Follows one source through a head's mesh.
#[derive(Default)]
pub struct Locator {
    /// Where the last search ended, and the next begins.
    triangle: usize,
    /// The vertex whose FIR filters fed the last IPTFs.
    anchor: usize,
}

impl Locator {
    #[inline(always)]
    pub fn locate(
        &mut self,
        head: &PreparedHead,
        engine: Engine,
        direction: Direction,
        motion: Motion,
    ) -> Interpolation {
        let mut found = Interpolation {
            engine,
            direction,
            motion,
            vertices: [0; MOST_VERTICES],
            weights: [0.0; MOST_VERTICES],
            count: 0,
            edges: None,
        };
        if engine == Engine::Bilinear {
            return found.with(&head.lattice.locate(direction));
        }
        // The paper starts from the nearest vertex. But each change runs two sets of filters for a
        // while, so a fast source keeps its vertex for as long as it can.
        let kept = (motion == Motion::Fast).then_some(self.anchor);
        let location = head.mesh.locate_from(direction, self.triangle, kept);
        let ([a, b, c], [alpha, beta, gamma]) = (location.vertices, location.weights);
        (self.triangle, self.anchor) = (location.triangle, a);
        if engine == Engine::Fir || (beta + gamma == 0.0 && motion != Motion::Fast) {
            return found.with(&[(a, alpha), (b, beta), (c, gamma)]);
        }
        (found.vertices, found.weights) =
            ([a, b, c, 0], [alpha as f32, beta as f32, gamma as f32, 0.0]);
        Interpolation { count: 3, edges: Some(location.edges), ..found }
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
    /// The edges from the first vertex to the next two, if IPTFs stand for those.
    edges: Option<[usize; 2]>,
}

impl Interpolation {
    /// Adds vertices to a plain weighted sum.
    fn with(mut self, weights: &[(usize, f64)]) -> Self {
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

    /// If IPTFs are used: the first vertex, and the numerators of the filter behind it (Eq. 16).
    #[inline(always)]
    pub fn iptfs(&self) -> Option<(usize, Numerators)> {
        let Interpolation {
            vertices: [anchor, ..], weights: [alpha, beta, gamma, _], edges, ..
        } = *self.interpolation;
        let [first, second] = edges?;
        let mut sum = Numerators { direct: [alpha; 2], ..Numerators::ZERO };
        for (layer, share) in self.layers.parts() {
            sum.add(share * beta, &layer.edges[first]);
            sum.add(share * gamma, &layer.edges[second]);
        }
        Some((anchor, sum))
    }
}
