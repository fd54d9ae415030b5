//! The listener's head, from above and in profile.
//!
//! Points are in units of the head's radius from between the ears: forwards, and then to the right or
//! downwards.

use super::projection::{Projection, Viewpoint};
use crate::theme::*;
use egui::*;
use tragus_dsp::{Direction, Position};

type Point = [f32; 2];

const RADIUS_METRES: f64 = 0.0875;
/// Each stretch of an outline is drawn in so many straight pieces.
const PIECES: usize = 5;

/// From the nose to the back of the head. The left side is its mirror image.
#[rustfmt::skip]
const RIGHT_SIDE: &[Point] = &[
    [1.24, 0.0], [1.17, 0.08], [1.0, 0.17], [0.9, 0.42], [0.6, 0.7], [0.1, 0.84], [-0.4, 0.82],
    [-0.85, 0.54], [-1.04, 0.0],
];
const EAR_FROM_ABOVE: &[Point] =
    &[[0.2, 0.78], [0.1, 0.95], [-0.18, 1.06], [-0.32, 0.98], [-0.2, 0.78]];
/// From the crown over the brow, the nose, the lips and the chin, down the throat and up the nape.
#[rustfmt::skip]
const PROFILE: &[Point] = &[
    [-0.05, -1.1], [0.45, -1.01], [0.8, -0.72], [0.93, -0.36], [0.92, -0.19], [1.03, 0.01],
    [1.16, 0.2], [1.12, 0.29], [0.99, 0.35], [1.03, 0.47], [0.97, 0.54], [1.01, 0.61], [0.93, 0.72],
    [0.94, 0.88], [0.79, 0.99], [0.47, 0.96], [0.31, 1.08], [0.27, 1.36], [-0.15, 1.36], [-0.58, 1.22],
    [-0.52, 0.82], [-0.63, 0.48], [-0.92, 0.1], [-1.02, -0.35], [-0.85, -0.79], [-0.5, -1.03],
];
/// Every part of the profile can be seen from here.
const PROFILE_HUB: Point = [0.05, 0.5];
const PINNA: &[Point] = &[
    [0.06, -0.12],
    [-0.06, -0.3],
    [-0.26, -0.24],
    [-0.29, 0.02],
    [-0.14, 0.24],
    [0.0, 0.33],
    [0.07, 0.17],
];
const CONCHA: &[Point] = &[[0.0, -0.03], [-0.1, -0.14], [-0.17, -0.02], [-0.05, 0.11]];
const EYE: &[Point] = &[[0.8, -0.16], [0.72, -0.19], [0.62, -0.14], [0.73, -0.1]];

pub fn draw(painter: &Painter, projection: &Projection, facing: Option<Direction>) {
    let turned = facing.map_or_else(Position::default, |facing| Position::along(facing, 1.0));
    // The side view follows the nod alone, since it has no way to show a turn.
    let is_top = projection.view == Viewpoint::Top;
    let ahead = projection.way(if is_top { turned } else { Position { azimuth: 0.0, ..turned } });
    let size = projection.ring(RADIUS_METRES);
    let at = |[forwards, across]: Point| {
        projection.centre + size * (forwards * ahead - across * ahead.rot90())
    };
    let part = |outline: &[Point], hub: Option<Point>, fill: Color32, edge: Color32| {
        let corners = Vec::from_iter(outline.iter().copied().map(at));
        let sum = corners.iter().fold(Vec2::ZERO, |sum, corner| sum + corner.to_vec2());
        let hub = hub.map_or((sum / corners.len() as f32).to_pos2(), at);
        fill_around(painter, hub, curve_through(&corners), fill, edge);
    };
    if facing.is_some() {
        let gaze = [at([1.4, 0.0]), projection.centre + ahead * projection.radius];
        painter.extend(Shape::dashed_line(&gaze, Stroke::new(1.5, ACCENT), 5.0, 4.0));
    }
    let [shade, skin, edge] = [0.05, 0.36, 0.7].map(|light| LINE.lerp_to_gamma(SOFT, light));
    let mirror = |&[forwards, across]: &Point| [forwards, -across];
    if is_top {
        part(&Vec::from_iter(EAR_FROM_ABOVE.iter().map(mirror)), None, ACCENT, ACCENT);
        part(EAR_FROM_ABOVE, None, RIGHT, RIGHT);
        let left_side = RIGHT_SIDE[1..RIGHT_SIDE.len() - 1].iter().rev().map(mirror);
        part(&Vec::from_iter(RIGHT_SIDE.iter().copied().chain(left_side)), None, skin, edge);
    } else {
        part(PROFILE, Some(PROFILE_HUB), skin, edge);
        part(EYE, None, shade, skin);
        part(PINNA, None, RIGHT, RIGHT);
        part(CONCHA, None, RIGHT.lerp_to_gamma(BACKDROP, 0.5), RIGHT);
    }
}

/// A closed Catmull-Rom spline.
fn curve_through(corners: &[Pos2]) -> Vec<Pos2> {
    let point = |piece: usize| {
        let t = (piece % PIECES) as f32 / PIECES as f32;
        let [before, from, to, after] = [corners.len() - 1, 0, 1, 2]
            .map(|offset| corners[(piece / PIECES + offset) % corners.len()].to_vec2());
        let bend = (2.0 * before - 5.0 * from + 4.0 * to - after)
            + t * (3.0 * (from - to) + after - before);
        (from + 0.5 * t * (to - before + t * bend)).to_pos2()
    };
    (0..PIECES * corners.len()).map(point).collect()
}

/// egui fills only convex shapes, so this one is a fan of triangles around `hub`.
fn fill_around(painter: &Painter, hub: Pos2, outline: Vec<Pos2>, fill: Color32, edge: Color32) {
    let (mut fan, count) = (Mesh::default(), outline.len() as u32);
    outline.iter().chain([&hub]).for_each(|&point| fan.colored_vertex(point, fill));
    (0..count).for_each(|index| fan.add_triangle(count, index, (index + 1) % count));
    painter.add(fan);
    painter.add(Shape::closed_line(outline, Stroke::new(1.0, edge)));
}
