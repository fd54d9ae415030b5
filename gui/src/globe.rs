//! The measurement grid and the active triangle, as the listener would see them facing the source.

use crate::theme::*;
use crate::{ActiveTriangle, Response as Heard};
use egui::*;
use tragus_dsp::Direction;

/// The sine of the angle from the source to the nearest edge of the picture.
const HALF_WIDTH: f32 = 0.42;

pub fn show(ui: &Ui, rect: Rect, heard: &Heard) {
    let response = ui.interact(rect, ui.scope_id().with("globe"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Measurement grid"));
    response.on_hover_text("The measured directions around the sound, and the triangle of them that is heard. Hollow ones were made up to fill a gap.");
    let Some(ActiveTriangle { source, corners }) = heard.triangle else { return };
    let (azimuth, elevation) = (source.azimuth(), source.elevation());
    let axes = [
        Direction::from_degrees(azimuth - 90.0, 0.0),
        Direction::from_degrees(azimuth, elevation + 90.0),
        source,
    ];
    let scale = rect.size().min_elem() / 2.0 / HALF_WIDTH;
    let place = |direction: &Direction| {
        let along = |axis: Direction| {
            axis.to_cartesian()
                .iter()
                .zip(direction.to_cartesian())
                .map(|(a, b)| a * b)
                .sum::<f64>() as f32
        };
        let [right, up, ahead] = axes.map(along);
        (ahead > 0.0).then(|| rect.center() + scale * vec2(right, -up))
    };
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 6.0, BACKDROP);
    let is_inside = |point: &Pos2| rect.shrink(3.0).contains(*point);
    let radius = (60.0 / (heard.measured.len() as f32).sqrt()).clamp(0.7, 2.0);
    for point in heard.measured.iter().filter_map(place).filter(is_inside) {
        painter.circle_filled(point, radius, FAINT);
    }
    for point in heard.made_up.iter().filter_map(place).filter(is_inside) {
        painter.circle_stroke(point, 2.0, Stroke::new(1.0, FAINT));
    }
    let corners: Vec<Pos2> = corners.iter().filter_map(place).collect();
    painter.add(Shape::convex_polygon(corners.clone(), ACCENT.gamma_multiply(0.25), Stroke::NONE));
    for (index, &corner) in corners.iter().enumerate() {
        painter
            .line_segment([corner, corners[(index + 1) % corners.len()]], Stroke::new(1.2, ACCENT));
    }
    painter.circle_filled(rect.center(), 3.5, AMBER);
}
