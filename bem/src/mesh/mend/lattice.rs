//! Space, filled with tetrahedra that are smaller near the ears.
//!
//! A cube is cut into six, and each of those is halved at its longest edge again and again (Maubach,
//! 1995). Whether an edge is halved depends on that edge alone, so neighbours always share whole faces,
//! as long as the wanted size changes by under 0.3 metres a metre. Nothing is stored.

use crate::triangle::Vector;

/// A corner of a tetrahedron, in steps of [`STEP`] from the cube's centre.
pub type Node = nalgebra::Vector3<i32>;

const STEP: f64 = 1e-5;
/// The cube reaches this many steps from its centre, which is 1.3 m.
const REACH: i32 = 1 << 17;
/// The cube's centre, off any plane in which a made-up mesh might have faces.
const CENTRE: Vector = Vector::new(1.234_567e-4, 2.345_678e-4, 3.456_789e-4);

pub fn place(node: Node) -> Vector {
    node.cast() * STEP + CENTRE
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tetrahedron(pub [Node; 4]);

impl Tetrahedron {
    /// The one around `point`. No edge is longer than `size` gives for its middle.
    pub fn around(point: Vector, size: &impl Fn(Vector) -> f64) -> Self {
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| (point - CENTRE)[b].total_cmp(&(point - CENTRE)[a]));
        let mut nodes = [Node::repeat(-REACH); 4];
        for (count, axis) in axes.into_iter().enumerate() {
            nodes[count + 1] = nodes[count] + Node::ith(axis, 2 * REACH);
        }
        // The longest edge runs from the first node to this one.
        for end in [3, 2, 1].into_iter().cycle() {
            let middle = (nodes[0] + nodes[end]) / 2;
            let (along, origin) = (place(nodes[end]) - place(nodes[0]), place(middle));
            if along.norm() <= size(origin) {
                break;
            }
            let [one, other] = [end % 3 + 1, (end + 1) % 3 + 1].map(|at| place(nodes[at]) - origin);
            let cut = one.cross(&other);
            if cut.dot(&(point - origin)) * cut.dot(&along) > 0.0 {
                nodes.copy_within(1..=end, 0);
            }
            nodes[end] = middle;
        }
        Self(nodes)
    }

    /// The one beyond the face that lies opposite a `corner`.
    pub fn neighbour(self, corner: usize, size: &impl Fn(Vector) -> f64) -> Self {
        let points = self.0.map(place);
        let middle = (points.iter().sum::<Vector>() - points[corner]) / 3.0;
        Self::around(middle + 0.01 * (middle - points[corner]), size)
    }
}
