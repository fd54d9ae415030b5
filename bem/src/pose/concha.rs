//! Finds the concha: the deepest pit in a map of the surface's height, seen from the side.

use crate::mesh::face_tree::FaceTree;
use crate::triangle::{Vector, perpendicular};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The metres that a cell of the map is wide, and how many cells it has from its middle to its edge.
const CELL: f64 = 7e-4;
const HALF: i32 = 64;
const SIDE: usize = 2 * HALF as usize + 1;
/// The map takes in what lies up to this many metres above and below its middle.
const RELIEF: f64 = 0.045;
/// A pit has walls within so many cells, which is 17 mm, on both sides of each of so many lines.
const WALL_CELLS: i32 = 24;
const LINES: usize = 8;
/// The pit is what lies deeper than this share of its greatest depth.
const PIT_SHARE: f64 = 0.4;
/// What lies this many metres above the pit's lowest point counts e times less towards its floor.
const FLOOR_BAND: f64 = 1.5e-3;
/// The least depth in metres of a concha, and its least volume in cubic metres.
const LEAST_DEPTH: f64 = 5e-3;
const LEAST_VOLUME: f64 = 2e-7;

#[derive(Clone, Copy, Debug)]
pub struct Concha {
    /// The middle of its lowest part.
    pub floor: Vector,
    /// In cubic metres.
    pub volume: f64,
}

struct HeightMap(Vec<Option<f64>>);

fn cell(index: usize) -> [i32; 2] {
    [index % SIDE, index / SIDE].map(|count| count as i32 - HALF)
}

fn index([column, row]: [i32; 2]) -> Option<usize> {
    (column.abs().max(row.abs()) <= HALF)
        .then(|| (row + HALF) as usize * SIDE + (column + HALF) as usize)
}

impl HeightMap {
    /// How far a cell lies under the walls around it. That is nothing on a slope or in a groove.
    fn depth(&self, at: usize) -> Option<f64> {
        let ([column, row], height) = (cell(at), self.0[at]?);
        let wall = |line: usize| {
            let (sine, cosine) = (PI * line as f64 / LINES as f64).sin_cos();
            let step = |count: f64| {
                [column + (count * cosine).round() as i32, row + (count * sine).round() as i32]
            };
            let heights = (1..=WALL_CELLS / 2)
                .filter_map(|count| self.0[index(step(2.0 * f64::from(count)))?]);
            heights.fold(height, f64::max) - height
        };
        let across = |line: usize| (wall(line) * wall(line + LINES)).sqrt();
        Some((0..LINES).map(across).fold(f64::INFINITY, f64::min))
    }
}

impl Concha {
    /// The one within about 3 cm of `middle`, on a side of the head that faces `outwards`.
    pub fn near(tree: &FaceTree, middle: Vector, outwards: Vector) -> Option<Self> {
        let across = perpendicular(outwards);
        let place = |at: usize| {
            let [column, row] = cell(at).map(|count| CELL * f64::from(count));
            middle + across * column + outwards.cross(&across) * row
        };
        let height = |at: usize| {
            let hit = tree.first_hit(place(at) + outwards * RELIEF, outwards * -2.0 * RELIEF)?;
            (hit.normal.dot(&outwards) > 0.0).then(|| (hit.point - middle).dot(&outwards))
        };
        let map = HeightMap((0..SIDE * SIDE).into_par_iter().map(height).collect());
        let depths: Vec<f64> =
            (0..SIDE * SIDE).into_par_iter().map(|at| map.depth(at).unwrap_or(0.0)).collect();

        // A narrow crack may be deeper than the concha, but holds less.
        let (pit, volume) = pits(&depths).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let heights = pit.iter().filter_map(|&at| Some((at, map.0[at]?)));
        let weight = |height: f64| (-height / FLOOR_BAND).exp();
        let total: f64 = heights.clone().map(|(_, height)| weight(height)).sum();
        let floor = heights
            .map(|(at, height)| (place(at) + outwards * height) * weight(height) / total)
            .sum();
        (volume > LEAST_VOLUME).then_some(Self { floor, volume })
    }
}

/// The cells and the volume of each pit that is deep enough.
fn pits(depths: &[f64]) -> Vec<(Vec<usize>, f64)> {
    let mut deep = Vec::from_iter((0..depths.len()).filter(|&at| depths[at] > LEAST_DEPTH));
    deep.sort_by(|&a, &b| depths[b].total_cmp(&depths[a]));
    let (mut seen, mut pits) = (vec![false; depths.len()], Vec::new());
    for deepest in deep {
        let (mut pit, mut pending) = (Vec::new(), vec![deepest]);
        while let Some(at) = pending.pop() {
            if depths[at] > PIT_SHARE * depths[deepest] && !std::mem::replace(&mut seen[at], true) {
                let [column, row] = cell(at);
                let around =
                    [[column - 1, row], [column + 1, row], [column, row - 1], [column, row + 1]];
                pending.extend(around.into_iter().filter_map(index));
                pit.push(at);
            }
        }
        let volume = CELL * CELL * pit.iter().map(|&at| depths[at]).sum::<f64>();
        pits.push((pit, volume));
    }
    pits
}
