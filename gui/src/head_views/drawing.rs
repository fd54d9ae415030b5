//! The rings, the head and the sources of one view.

use super::contents::{HeadViews, SourceMarker};
use super::projection::{Projection, Viewpoint};
use crate::theme::*;
use egui::emath::Rot2;
use egui::*;
use std::f32::consts::TAU;
use tragus_dsp::Position;

const RINGS: [(f64, &str); 5] =
    [(0.2, "20 cm"), (0.5, "50 cm"), (1.0, "1 m"), (10.0, "10 m"), (50.0, "")];

pub fn draw(painter: &Painter, projection: &Projection, views: &HeadViews) {
    rings(painter, projection);
    head(painter, projection, views);
    for [older, newer] in views.trail.array_windows() {
        let [from, to] = [older, newer].map(|end| projection.point(end.position));
        // The side view folds at the ears, where a source changes sides in one step.
        if from.distance(to) < 0.5 * projection.radius {
            painter.line_segment(
                [from, to],
                Stroke::new(
                    1.0 + 2.5 * newer.strength,
                    AMBER.gamma_multiply(0.55 * newer.strength),
                ),
            );
        }
    }
    if let Some((ring, front)) = views.ring.zip(views.handle) {
        super::ring::draw(painter, projection, ring, front);
        let (point, way) = (projection.point(front), projection.way(front));
        let tip = [way * 23.0, way * 15.0 + way.rot90() * 5.0, way * 15.0 - way.rot90() * 5.0];
        painter.add(Shape::convex_polygon(
            tip.map(|corner| point + corner).into(),
            AMBER,
            Stroke::NONE,
        ));
    } else if let Some(handle) =
        views.handle.filter(|handle| views.sources.iter().all(|source| source.position != *handle))
    {
        painter.circle_stroke(projection.point(handle), 6.0, Stroke::new(1.5, AMBER));
    }
    for &SourceMarker { position: source, letter } in views.sources {
        let point = projection.point(source);
        let edge = projection.centre + projection.way(source) * projection.ring(0.1);
        painter.line_segment([edge, point], Stroke::new(1.0, AMBER.gamma_multiply(0.3)));
        for (radius, strength) in [(19.0, 0.07), (14.0, 0.14), (9.0, 1.0)] {
            painter.circle_filled(point, radius, AMBER.gamma_multiply(strength));
        }
        painter.text(point, Align2::CENTER_CENTER, letter, SMALL, BACKDROP);
        // The side view turns with the source, so words must say that it is not ahead or behind.
        let left = source.azimuth.to_radians().sin();
        if projection.view == Viewpoint::Side && left.abs() > 0.3 && views.sources.len() == 1 {
            let side = if left > 0.0 { "on the left" } else { "on the right" };
            let towards = projection.way(source).x.signum();
            let shift = if source.distance < 1.0 { 16.0 } else { -24.0 };
            let place = point + vec2(shift * towards, -20.0);
            painter.text(place, Align2::CENTER_CENTER, side, SMALL, AMBER);
        }
    }
}

fn rings(painter: &Painter, projection: &Projection) {
    let Projection { centre, radius, view } = *projection;
    painter.circle_filled(centre, radius, BACKDROP.lerp_to_gamma(CARD, 0.25));
    painter.circle_filled(centre, projection.ring(1.0), CARD.lerp_to_gamma(ACCENT, 0.035));
    for spoke in 0..12 {
        let way = Vec2::angled(TAU * spoke as f32 / 12.0);
        let strength = if spoke % 3 == 0 { 0.9 } else { 0.4 };
        painter.line_segment(
            [centre + way * projection.ring(0.1), centre + way * radius],
            Stroke::new(1.0, LINE.gamma_multiply(strength)),
        );
    }
    for (distance, label) in RINGS {
        let ring = projection.ring(distance);
        painter.circle_stroke(
            centre,
            ring,
            Stroke::new(1.0, if distance == 1.0 { LINE.lerp_to_gamma(ACCENT, 0.25) } else { LINE }),
        );
        painter.text(centre + vec2(4.0, ring - 1.0), Align2::LEFT_BOTTOM, label, SMALL, FAINT);
    }
    let names = match view {
        Viewpoint::Top => ["Front", "Right", "Back", "Left"],
        Viewpoint::Side => ["Above", "Front", "Below", "Back"],
    };
    for (quarter, name) in names.into_iter().enumerate() {
        let text = painter.layout_no_wrap(name.into(), SMALL, SOFT);
        let angle = [0.0, 0.25, 0.0, -0.25][quarter] * TAU;
        let middle = centre + Vec2::angled(TAU * (quarter as f32 - 1.0) / 4.0) * (radius + 11.0);
        let corner = middle - Rot2::from_angle(angle) * text.size() / 2.0;
        painter.add(epaint::TextShape::new(corner.round(), text, SOFT).with_angle(angle));
    }
}

fn head(painter: &Painter, projection: &Projection, views: &HeadViews) {
    let facing = views.facing.map_or_else(Position::default, |facing| Position::along(facing, 1.0));
    // The side view follows the nod alone, since it has no way to show a turn.
    let shown = if projection.view == Viewpoint::Top {
        facing
    } else {
        Position { azimuth: 0.0, ..facing }
    };
    let (size, ahead) = (projection.ring(0.0875), projection.way(shown));
    // In units of the head's radius: forwards, and to the right or downwards.
    let at = |[forwards, across]: [f32; 2]| {
        projection.centre + size * (forwards * ahead - across * ahead.rot90())
    };
    let oval = |[x, y]: [f32; 2], [long, wide]: [f32; 2], colour: Color32| {
        let rim = (0..40).map(|step| Vec2::angled(TAU * step as f32 / 40.0));
        painter.add(Shape::convex_polygon(
            rim.map(|v| at([x + long * v.x, y + wide * v.y])).collect(),
            colour,
            Stroke::NONE,
        ));
    };
    let skin = LINE.lerp_to_gamma(SOFT, 0.45);
    let polygon = |points: &[[f32; 2]]| {
        painter.add(Shape::convex_polygon(
            points.iter().copied().map(at).collect(),
            skin,
            Stroke::NONE,
        ))
    };
    if views.facing.is_some() {
        let gaze = [at([1.3, 0.0]), projection.centre + ahead * projection.radius];
        painter.extend(Shape::dashed_line(&gaze, Stroke::new(1.5, ACCENT), 5.0, 4.0));
    }
    match projection.view {
        Viewpoint::Top => {
            oval([-0.03, -0.88], [0.27, 0.15], ACCENT);
            oval([-0.03, 0.88], [0.27, 0.15], RIGHT);
            polygon(&[[0.85, -0.27], [1.26, -0.04], [1.26, 0.04], [0.85, 0.27]]);
            oval([0.0, 0.0], [1.02, 0.86], skin);
        }
        Viewpoint::Side => {
            polygon(&[[-0.55, 0.4], [0.3, 0.6], [0.22, 1.2], [-0.58, 1.1]]);
            polygon(&[[0.85, -0.25], [1.2, 0.25], [1.17, 0.32], [0.8, 0.4]]);
            oval([0.38, 0.3], [0.6, 0.7], skin);
            oval([0.0, -0.17], [0.98, 0.87], skin);
            oval([-0.03, 0.04], [0.15, 0.24], RIGHT);
        }
    }
}
