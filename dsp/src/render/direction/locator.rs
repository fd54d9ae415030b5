//! Follows one source through a head's mesh, and chooses its anchor: the vertex that IPTFs start from.
//!
//! As in the paper, the anchor is the nearest vertex. But each change of anchor runs two sets of
//! filters for a while. So a fast source keeps its anchor until it leaves that vertex's triangles,
//! and then takes the vertex that it is heading for.

use super::interpolation::{Interpolation, Motion};
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
use crate::settings::Engine;

#[derive(Default)]
pub struct Locator {
    /// Where the last search ended, and the next begins.
    triangle: usize,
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
        let found = Interpolation::new(engine, direction, motion);
        if engine == Engine::Bilinear {
            return found.by_sum(&head.lattice.locate(direction));
        }
        let anchor = (motion == Motion::Fast).then_some(self.anchor);
        let location = head.mesh.locate_from(direction, self.triangle, anchor);
        let ([a, b, c], [alpha, beta, gamma]) = (location.vertices, location.weights);
        (self.triangle, self.anchor) = (location.triangle, a);
        let rests_on_vertex = beta + gamma == 0.0 && motion != Motion::Fast;
        match engine == Engine::Fir || rests_on_vertex {
            true => found.by_sum(&[(a, alpha), (b, beta), (c, gamma)]),
            false => found.by_iptfs(&location),
        }
    }
}
