//! Rings of equal elevation, for bilinear interpolation (Freeland, Biscainho and Diniz, Eq. 1, 2).

use super::gaps;
use crate::geometry::Direction;

/// Directions within this many degrees of elevation share a ring.
const RING_TOLERANCE: f64 = 0.1;
/// The most degrees of elevation that a ring may span.
const THICKEST_RING: f64 = 5.0 * RING_TOLERANCE;
/// A ring with a wider gap than this many degrees of arc is no use.
const WIDEST_GAP: f64 = 31.0;
/// The spacing in degrees of the rings that are made for a set that has none.
const RESAMPLED_SPACING: i32 = 5;

/// Rings from the bottom pole to the top.
pub struct Lattice {
    rings: Vec<Ring>,
}

struct Ring {
    elevation: f64,
    /// In rising azimuth.
    nodes: Vec<RingNode>,
}

/// A vertex and its direction in degrees.
#[derive(Clone, Copy)]
struct RingNode {
    vertex: usize,
    azimuth: f64,
    elevation: f64,
}

impl Lattice {
    /// Sorts `directions` into rings, and says which further directions the rings need.
    ///
    /// Those count on from the end of `directions`. They are the poles where a set lacks them, or a
    /// whole new grid for a set that was not measured on rings.
    pub fn new(directions: &[Direction]) -> (Self, Vec<Direction>) {
        let lacks =
            |pole: &Direction| directions.iter().all(|d| d.degrees_to(*pole) > RING_TOLERANCE);
        let poles = [-90.0, 90.0].map(|elevation| Direction::from_degrees(0.0, elevation));
        let poles: Vec<Direction> = poles.into_iter().filter(lacks).collect();
        let own = Self::of(directions.iter().chain(&poles).copied().enumerate());
        if own.rings.iter().all(Ring::is_closed) {
            return (own, poles);
        }
        let grid: Vec<Direction> = gaps::rings(RESAMPLED_SPACING).collect();
        (Self::of((directions.len()..).zip(grid.iter().copied())), grid)
    }

    fn of(vertices: impl Iterator<Item = (usize, Direction)>) -> Self {
        let mut nodes: Vec<RingNode> = vertices
            .map(|(vertex, d)| RingNode { vertex, azimuth: d.azimuth(), elevation: d.elevation() })
            .collect();
        nodes.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
        let rings = nodes.chunk_by(|a, b| b.elevation - a.elevation < RING_TOLERANCE).map(|ring| {
            let mut nodes = ring.to_vec();
            nodes.sort_by(|a, b| a.azimuth.total_cmp(&b.azimuth));
            Ring { elevation: ring[ring.len() / 2].elevation, nodes }
        });
        let mut rings: Vec<Ring> = rings.collect();
        // Scattered directions can chain into a band that is no ring. An empty one is not closed.
        let bands = nodes.chunk_by(|a, b| b.elevation - a.elevation < RING_TOLERANCE);
        for (ring, band) in rings.iter_mut().zip(bands) {
            if band[band.len() - 1].elevation - band[0].elevation > THICKEST_RING {
                ring.nodes.clear();
            }
        }
        Self { rings }
    }

    /// The four vertices around `direction`, with their weights.
    pub fn locate(&self, direction: Direction) -> [(usize, f64); 4] {
        let (azimuth, elevation) = (direction.azimuth(), direction.elevation());
        let above = self
            .rings
            .partition_point(|ring| ring.elevation <= elevation)
            .clamp(1, self.rings.len() - 1);
        let (lower, upper) = (&self.rings[above - 1], &self.rings[above]);
        let up =
            ((elevation - lower.elevation) / (upper.elevation - lower.elevation)).clamp(0.0, 1.0);
        let [a, b] = lower.locate(azimuth, 1.0 - up);
        let [d, c] = upper.locate(azimuth, up);
        [a, b, c, d]
    }
}

impl Ring {
    /// The degrees of azimuth from a node to the next.
    fn span(&self, node: usize) -> f64 {
        let next =
            self.nodes.get(node + 1).map_or(self.nodes[0].azimuth + 360.0, |next| next.azimuth);
        next - self.nodes[node].azimuth
    }

    fn is_closed(&self) -> bool {
        let scale = self.elevation.to_radians().cos();
        !self.nodes.is_empty()
            && (0..self.nodes.len()).all(|node| self.span(node) * scale <= WIDEST_GAP)
    }

    /// Shares `weight` between the nodes on either side of `azimuth`.
    fn locate(&self, azimuth: f64, weight: f64) -> [(usize, f64); 2] {
        let count = self.nodes.len();
        let after = self.nodes.partition_point(|node| node.azimuth <= azimuth);
        let before = (after + count - 1) % count;
        let share =
            ((azimuth - self.nodes[before].azimuth).rem_euclid(360.0) / self.span(before)).min(1.0);
        [
            (self.nodes[before].vertex, weight * (1.0 - share)),
            (self.nodes[after % count].vertex, weight * share),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_follow_the_papers_formula_across_the_back() {
        let grid: Vec<_> = gaps::rings(10).filter(|d| d.elevation() < 85.0).collect();
        let (lattice, added) = Lattice::new(&grid);
        assert_eq!(added.len(), 1);
        let found = lattice.locate(Direction::from_degrees(-178.0, 3.0));
        let expected = [
            (180.0, 0.0, 0.8 * 0.7),
            (190.0, 0.0, 0.2 * 0.7),
            (190.0, 10.0, 0.2 * 0.3),
            (180.0, 10.0, 0.8 * 0.3),
        ];
        for ((vertex, weight), (azimuth, elevation, share)) in found.into_iter().zip(expected) {
            assert!(grid[vertex].degrees_to(Direction::from_degrees(azimuth, elevation)) < 1e-6);
            assert!((weight - share).abs() < 1e-9);
        }
    }

    #[test]
    fn a_spiral_grid_is_resampled() {
        for count in [200, 5000] {
            let spiral: Vec<_> = Direction::spiral(count).collect();
            let (lattice, added) = Lattice::new(&spiral);
            assert!(added.len() > 1000);
            assert!(
                lattice.locate(Direction::FRONT).iter().all(|&(vertex, _)| vertex >= spiral.len())
            );
        }
    }
}
