//! The convex hull of a set of directions, and the search for the triangle around a direction.

use super::{Direction, Vector};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation as _};
use std::collections::HashMap;

/// Moves a direction off the edges and midlines that round numbers of degrees fall on, so that
/// neither the triangle found nor its nearest vertex depends on where the search began.
const TIE_BREAK: Vector = Vector::new(3.1e-9, 1.7e-9, 2.3e-9);

/// A weight that is too small to hear, and is dropped to save running its filter.
const NEGLIGIBLE_WEIGHT: f64 = 1e-6;

/// Triangles that cover the sphere.
///
/// Each side is two directed edges. Triangle `t` owns edges `3t` to `3t + 2`, which run
/// anticlockwise seen from outside.
pub struct Triangulation {
    edges: Vec<Edge>,
}

struct Edge {
    origin: usize,
    /// The edge that runs the other way, in the neighbouring triangle.
    twin: usize,
    /// Origin cross destination. It points into the triangle.
    normal: Vector,
}

/// A direction as a weighted sum of the vertices around it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Location {
    pub triangle: usize,
    /// The vertex with the largest weight, then the other two.
    pub vertices: [usize; 3],
    /// The weight of each vertex. They sum to 1.
    pub weights: [f64; 3],
    /// The directed edges from the first vertex to the other two.
    pub edges: [usize; 2],
}

impl Triangulation {
    /// Triangulates distinct `directions`. Returns `None` unless they surround the centre.
    pub fn new(directions: &[Direction]) -> Option<Self> {
        let origins: Vec<usize> = convex_hull(directions)?.into_iter().flatten().collect();
        let ends = |edge: usize| (origins[edge], origins[next(edge)]);
        let by_ends: HashMap<_, _> = (0..origins.len()).map(|edge| (ends(edge), edge)).collect();
        let edges = (0..origins.len()).map(|edge| {
            let (origin, destination) = ends(edge);
            let normal = directions[origin].vector().cross(&directions[destination].vector());
            let opposite = directions[origins[next(next(edge))]].vector();
            let twin = *by_ends.get(&(destination, origin))?;
            (normal.dot(&opposite) > 0.0).then_some(Edge { origin, twin, normal })
        });
        Some(Self { edges: edges.collect::<Option<_>>()? })
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The vertices that a directed edge runs from and to.
    pub fn ends(&self, edge: usize) -> (usize, usize) {
        (self.edges[edge].origin, self.edges[next(edge)].origin)
    }

    /// The directed edges that leave each vertex.
    pub fn fans(&self) -> Vec<Vec<usize>> {
        let mut fans = vec![Vec::new(); self.vertex_count()];
        self.edges.iter().enumerate().for_each(|(index, edge)| fans[edge.origin].push(index));
        fans
    }

    /// By Euler's formula for a closed mesh of triangles.
    fn vertex_count(&self) -> usize {
        self.edges.len() / 6 + 2
    }

    /// The share of the sphere in each direction's Voronoi cell.
    pub fn areas(&self) -> Vec<f64> {
        let mut areas = vec![0.0; self.vertex_count()];
        for triangle in self.edges.as_chunks::<3>().0 {
            // A cell is a fan from its direction to the circumcentres. Each triangle adds the part
            // between its own circumcentre and the middle of each side, which may be negative.
            let centre = triangle.iter().map(|edge| edge.normal).sum::<Vector>().normalize();
            for edge in triangle {
                let part = edge.normal.dot(&centre);
                areas[edge.origin] += part;
                areas[self.edges[edge.twin].origin] += part;
            }
        }
        let total: f64 = areas.iter().sum();
        areas.iter().map(|area| area / total).collect()
    }

    /// Walks from the triangle `start`, which may be any number, to the one that `vector` points
    /// through. Also gives how far inside each of its edges that is, which is in proportion to the
    /// weight of the vertex opposite the edge.
    #[inline(always)]
    fn walk(&self, vector: Vector, start: usize) -> (usize, [f64; 3]) {
        let (point, triangles) = (vector + TIE_BREAK, self.edges.as_chunks::<3>().0);
        let mut triangle = if start < triangles.len() { start } else { 0 };
        let inside = |[a, b, c]: &[Edge; 3]| {
            [a.normal.dot(&point), b.normal.dot(&point), c.normal.dot(&point)]
        };
        let mut heights = inside(&triangles[triangle]);
        // A walk on a convex hull visits no triangle twice.
        for _ in 0..triangles.len() {
            if (heights[0] >= 0.0) & (heights[1] >= 0.0) & (heights[2] >= 0.0) {
                break;
            }
            let exit = index_of_largest([-heights[0], -heights[1], -heights[2]]);
            triangle = triangles[triangle][exit].twin / 3;
            heights = inside(&triangles[triangle]);
        }
        (triangle, heights)
    }

    /// The vertices around `vector`, which may have any length, and their weights, in no order.
    /// `triangle` is where the search begins, and is left where it ends.
    #[inline(always)]
    pub fn weigh(&self, vector: Vector, triangle: &mut usize) -> [(usize, f64); 3] {
        let (found, [first, second, third]) = self.walk(vector, *triangle);
        let ([a, b, c], scale) =
            (&self.edges.as_chunks::<3>().0[found], (first + second + third).recip());
        *triangle = found;
        [(c.origin, first * scale), (a.origin, second * scale), (b.origin, third * scale)]
    }

    /// Finds `direction` by walking from the triangle `start`, which may be any number.
    #[inline(always)]
    pub fn locate(&self, direction: Direction, start: usize) -> Location {
        let (triangle, heights) = self.walk(direction.vector(), start);
        // The side opposite the nearest vertex, and the two that meet there.
        let (edges, far) = (&self.edges.as_chunks::<3>().0[triangle], index_of_largest(heights));
        let (incoming, outgoing) = ((far + 1) % 3, (far + 2) % 3);
        let floor = NEGLIGIBLE_WEIGHT * heights[far];
        let height = |side: usize| if heights[side] > floor { heights[side] } else { 0.0 };
        let [alpha, beta, gamma] = [height(far), height(incoming), height(outgoing)];
        let total = alpha + beta + gamma;
        Location {
            triangle,
            vertices: [edges[outgoing].origin, edges[far].origin, edges[incoming].origin],
            weights: [alpha / total, beta / total, gamma / total],
            edges: [3 * triangle + outgoing, edges[incoming].twin],
        }
    }
}

/// The next edge around the same triangle.
fn next(edge: usize) -> usize {
    edge - edge % 3 + (edge + 1) % 3
}

fn index_of_largest(values: [f64; 3]) -> usize {
    let of_two = usize::from(values[1] > values[0]);
    if values[2] > values[of_two] { 2 } else { of_two }
}

struct Projected {
    point: Point2<f64>,
    index: usize,
}

impl HasPosition for Projected {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.point
    }
}

/// Stereographic projection from one of the directions keeps circles, so the hull is the plane's
/// Delaunay triangulation plus a fan from its rim to that direction.
fn convex_hull(directions: &[Direction]) -> Option<Vec<[usize; 3]>> {
    let pole = directions.first()?.vector();
    let across = pole.cross(&if pole.z.abs() < 0.5 { Vector::z() } else { Vector::x() });
    let across = across.normalize();
    let up = across.cross(&pole);
    let projected = directions.iter().enumerate().skip(1).map(|(index, direction)| {
        let vector = direction.vector();
        let depth = (vector - pole).norm_squared();
        let point = Point2::new(vector.dot(&across) / depth, vector.dot(&up) / depth);
        Projected { point: spade::mitigate_underflow(point), index }
    });
    let plane = DelaunayTriangulation::<Projected>::bulk_load(projected.collect()).ok()?;
    let inner = plane.inner_faces().map(|face| face.vertices().map(|vertex| vertex.data().index));
    let fan = plane.convex_hull().map(|rim| [rim.from().data().index, rim.to().data().index, 0]);
    let triangles: Vec<[usize; 3]> = inner.chain(fan).collect();
    (triangles.len() + 4 == 2 * directions.len()).then_some(triangles)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_direction(random: &mut fastrand::Rng) -> Direction {
        let elevation = (2.0 * random.f64() - 1.0).asin().to_degrees();
        Direction::from_degrees(360.0 * random.f64(), elevation)
    }

    fn ring_grid() -> Vec<Direction> {
        let rings = (-8..=8).flat_map(|ring| (0..36).map(move |step| (step * 10, ring * 10)));
        let all = rings.chain([(0, 90), (0, -90)]);
        all.map(|(az, el)| Direction::from_degrees(az.into(), el.into())).collect()
    }

    #[test]
    fn the_weighted_vertices_point_at_the_direction_sought() {
        let mut random = fastrand::Rng::with_seed(1);
        let scattered = (0..300).map(|_| random_direction(&mut random)).collect();
        for grid in [ring_grid(), scattered] {
            let mesh = Triangulation::new(&grid).unwrap();
            for _ in 0..2000 {
                let direction = random_direction(&mut random);
                let found = mesh.locate(direction, random.usize(..1000));
                let sum = (0..3).map(|k| grid[found.vertices[k]].vector() * found.weights[k]).sum();
                assert!(Direction::along(sum).unwrap().degrees_to(direction) < 1e-4);
                assert!(found.weights[0] >= found.weights[1].max(found.weights[2]));
                for k in 0..2 {
                    assert_eq!(
                        mesh.ends(found.edges[k]),
                        (found.vertices[0], found.vertices[k + 1])
                    );
                }
            }
        }
    }

    #[test]
    fn ties_do_not_depend_on_where_the_walk_began() {
        let mesh = Triangulation::new(&ring_grid()).unwrap();
        for (azimuth, elevation) in [(0.0, 0.0), (5.0, 0.0), (90.0, 5.0), (0.0, 90.0)] {
            let direction = Direction::from_degrees(azimuth, elevation);
            assert!(
                (1..900).all(|start| mesh.locate(direction, start) == mesh.locate(direction, 0))
            );
        }
    }

    #[test]
    fn a_cell_has_the_area_of_what_is_nearest_to_its_direction() {
        let mut random = fastrand::Rng::with_seed(2);
        let grid: Vec<_> = (0..150).map(|_| random_direction(&mut random)).collect();
        let mut counted = vec![0.0; grid.len()];
        for probe in Direction::spiral(50_000) {
            let closeness = |index: usize| grid[index].vector().dot(&probe.vector());
            counted[(0..grid.len())
                .max_by(|&a, &b| closeness(a).total_cmp(&closeness(b)))
                .unwrap()] += 2e-5;
        }
        let areas = Triangulation::new(&grid).unwrap().areas();
        assert!(
            areas
                .iter()
                .zip(counted)
                .all(|(area, counted)| (area - counted).abs() < 1e-4 + 0.05 * counted)
        );
    }

    #[test]
    fn half_a_sphere_is_refused() {
        let upper: Vec<_> = ring_grid().into_iter().filter(|d| d.elevation() > 5.0).collect();
        assert!(Triangulation::new(&upper).is_none());
    }
}
