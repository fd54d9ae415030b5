//! Follows one source through a head's mesh, and chooses its anchor: the vertex that IPTFs start from.
//! As in the paper, that is the nearest.

use super::interpolation::{Interpolation, Motion};
use crate::design::prepared::PreparedHead;
use crate::geometry::Direction;
use crate::settings::Engine;

#[derive(Default)]
pub struct Locator {
    /// Where the last search ended, and the next begins.
    triangle: usize,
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
        let location = head.mesh.locate(direction, self.triangle);
        let ([a, b, c], [alpha, beta, gamma]) = (location.vertices, location.weights);
        self.triangle = location.triangle;
        // On a vertex its FIR filters are enough, but a source that is only passing keeps its IPTFs.
        let rests_on_vertex = beta + gamma == 0.0 && motion != Motion::Fast;
        match engine == Engine::Fir || rests_on_vertex {
            true => found.by_sum(&[(a, alpha), (b, beta), (c, gamma)]),
            false => found.by_iptfs(&location),
        }
    }
}
