//! An adaptive octree over the elements, and which of its boxes interact how.

use crate::integrals::DISTANT;
use crate::triangle::{Triangle, Vector, bounds};
use std::ops::Range;

/// A box with more elements than this is divided.
const LEAF_ELEMENTS: usize = 48;
const MAX_LEVELS: usize = 16;
/// Two boxes interact by expansions if their radii add up to at most this share of their distance.
const SEPARATION: f64 = 0.8;

/// A box that holds the centres of some elements.
pub struct Cell {
    /// Its place in its level's grid.
    pub place: [i32; 3],
    pub centre: Vector,
    /// Its elements, in the tree's order.
    pub elements: Range<usize>,
    /// Its children in the next level.
    pub children: Range<usize>,
    /// How far its elements' centres and corners are from its centre, at most.
    receiver_radius: f64,
    pub source_radius: f64,
    longest_edge: f64,
    /// The boxes of this level that reach it by expansions.
    pub far: Vec<usize>,
    /// The elements that reach all of its own directly.
    near: Vec<Range<usize>>,
}

/// An undivided box, and the elements that reach it directly, in order.
pub struct Leaf {
    pub level: usize,
    pub cell: usize,
    pub elements: Range<usize>,
    pub near: Vec<Range<usize>>,
}

pub struct Tree {
    /// The width of the box at level 0.
    width: f64,
    pub levels: Vec<Vec<Cell>>,
    /// In the order of their elements.
    pub leaves: Vec<Leaf>,
}

impl Tree {
    /// Sorts `triangles` so that each box holds a run of them.
    pub fn new(triangles: &mut [Triangle]) -> Self {
        let (low, high) = bounds(triangles.iter().map(Triangle::centre));
        let width = (high - low).max();
        let root = Cell::new([0; 3], (low + high) / 2.0, 0..triangles.len(), triangles);
        let mut tree = Self { width, levels: vec![vec![root]], leaves: Vec::new() };
        while tree.levels.len() < MAX_LEVELS {
            let (level, mut children) = (tree.levels.len() - 1, Vec::new());
            let width = tree.width(level);
            for cell in &mut tree.levels[level] {
                if cell.elements.len() > LEAF_ELEMENTS {
                    cell.divide(width, triangles, &mut children);
                }
            }
            if children.is_empty() {
                break;
            }
            tree.levels.push(children);
        }
        tree.pair(0, 0, 0);
        tree.gather_leaves(0, 0, &[]);
        tree
    }

    /// Makes every element reach every other directly.
    pub fn make_dense(&mut self) {
        let all = self.levels[0][0].elements.clone();
        self.levels.iter_mut().flatten().for_each(|cell| cell.far.clear());
        self.leaves.iter_mut().for_each(|leaf| leaf.near = vec![all.clone()]);
    }

    pub fn width(&self, level: usize) -> f64 {
        self.width / f64::from(1 << level)
    }

    fn pair(&mut self, level: usize, receiver: usize, source: usize) {
        let (to, from) = (&self.levels[level][receiver], &self.levels[level][source]);
        let (distance, radii) =
            ((to.centre - from.centre).norm(), to.receiver_radius + from.source_radius);
        // The second test keeps elements that need a finer rule out of the expansions. A corner is
        // at least half an edge from its element's centre.
        if radii <= SEPARATION * distance && distance - radii >= (DISTANT - 1.0) * from.longest_edge
        {
            self.levels[level][receiver].far.push(source);
        } else if to.children.is_empty() || from.children.is_empty() {
            let elements = from.elements.clone();
            self.levels[level][receiver].near.push(elements);
        } else {
            let sources = from.children.clone();
            for receiver in to.children.clone() {
                sources.clone().for_each(|source| self.pair(level + 1, receiver, source));
            }
        }
    }

    fn gather_leaves(&mut self, level: usize, index: usize, inherited: &[Range<usize>]) {
        let cell = &mut self.levels[level][index];
        let mut near = std::mem::take(&mut cell.near);
        near.extend_from_slice(inherited);
        if cell.children.is_empty() {
            near.sort_by_key(|run| run.start);
            self.leaves.push(Leaf { level, cell: index, elements: cell.elements.clone(), near });
        } else {
            cell.children.clone().for_each(|child| self.gather_leaves(level + 1, child, &near));
        }
    }
}

impl Cell {
    fn new(
        place: [i32; 3],
        centre: Vector,
        elements: Range<usize>,
        triangles: &[Triangle],
    ) -> Self {
        let most = |of: &dyn Fn(&Triangle) -> f64| {
            triangles[elements.clone()].iter().map(of).fold(0.0, f64::max)
        };
        let distance = |point: Vector| (point - centre).norm();
        Self {
            place,
            centre,
            receiver_radius: most(&|triangle| distance(triangle.centre())),
            source_radius: most(&|triangle| {
                triangle.0.map(distance).into_iter().fold(0.0, f64::max)
            }),
            longest_edge: most(&Triangle::longest_edge),
            elements,
            children: 0..0,
            far: Vec::new(),
            near: Vec::new(),
        }
    }

    fn divide(&mut self, width: f64, triangles: &mut [Triangle], children: &mut Vec<Self>) {
        let octant = |triangle: &Triangle| {
            let centre = triangle.centre();
            [0, 1, 2].map(|axis| i32::from(centre[axis] > self.centre[axis]))
        };
        triangles[self.elements.clone()].sort_by_cached_key(octant);
        let (first_child, mut start) = (children.len(), self.elements.start);
        for run in triangles[self.elements.clone()].chunk_by(|a, b| octant(a) == octant(b)) {
            let side = octant(&run[0]);
            let place = [0, 1, 2].map(|axis| 2 * self.place[axis] + side[axis]);
            let centre =
                self.centre + Vector::from(side.map(|side| f64::from(side) - 0.5)) * width / 2.0;
            children.push(Self::new(place, centre, start..start + run.len(), triangles));
            start += run.len();
        }
        self.children = first_child..children.len();
    }
}
