//! The rings and the sources of one view, and the order in which all its parts are drawn.

use super::contents::{HeadViews, SourceMarker};
use super::projection::{Projection, Viewpoint};
use super::{head, surroundings};
use crate::theme::*;
use egui::emath::Rot2;
use egui::*;
use std::f32::consts::TAU;

const RINGS: [(f64, &str); 5] =
    [(0.2, "20 cm"), (0.5, "50 cm"), (1.0, "1 m"), (10.0, "10 m"), (50.0, "")];

pub fn draw(ui: &Ui, painter: &Painter, projection: &Projection, views: &HeadViews) {
    let mut taken = rings(painter, projection);
    if let Some(length) = views.room_length {
        surroundings::walls(ui, painter, projection, length, views.handle.unwrap_or_default());
    }
    head::draw(painter, projection, views.facing);
    taken.push(Rect::from_center_size(projection.centre, Vec2::splat(2.0 * projection.ring(0.1))));
    let glow = |source: &SourceMarker| {
        Rect::from_center_size(projection.point(source.position), Vec2::splat(28.0))
    };
    taken.extend(views.sources.iter().map(glow));
    surroundings::tracks(ui, painter, projection, views.others, taken);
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

/// Returns where their labels lie.
fn rings(painter: &Painter, projection: &Projection) -> Vec<Rect> {
    let mut labels = Vec::new();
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
        let place = centre + vec2(4.0, ring - 1.0);
        labels.push(painter.text(place, Align2::LEFT_BOTTOM, label, SMALL, FAINT));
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
        let shape = epaint::TextShape::new(corner.round(), text, SOFT).with_angle(angle);
        labels.push(shape.visual_bounding_rect());
        painter.add(shape);
    }
    labels
}
