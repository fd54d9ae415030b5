//! What lies behind the source in a view: the room's walls, and the other tracks.

use super::contents::OtherTrack;
use super::projection::{Projection, Viewpoint};
use crate::theme::*;
use crate::writing_direction::in_visual_order;
use egui::*;
use std::f32::consts::TAU;
use tragus_dsp::Position;
use tragus_dsp::internal::distance_to_wall;

/// The walls are drawn through so many points. They are curved, since distance is logarithmic.
const WALL_POINTS: usize = 240;
const DOT_RADIUS: f32 = 4.5;
/// A longer name is cut short.
const NAME_WIDTH: f32 = 84.0;

/// Where the view's plane, which in the side view turns with the `source`, cuts a room of this `length`.
pub fn walls(ui: &Ui, painter: &Painter, projection: &Projection, length: f64, source: Position) {
    let plane = if projection.view == Viewpoint::Top { Position::default() } else { source };
    let point = |step: usize| {
        let way = Vec2::angled(TAU * step as f32 / WALL_POINTS as f32);
        let direction =
            projection.position(projection.centre + way * projection.radius, plane).direction();
        projection.centre + way * projection.ring(distance_to_wall(length, direction))
    };
    let outline = Vec::from_iter((0..WALL_POINTS).map(point));
    let label = format!("Walls in the {}", projection.view.name().to_lowercase());
    describe(ui, Rect::from_points(&outline), 0, &label);
    painter.add(Shape::closed_line(outline, Stroke::new(1.5, FAINT.gamma_multiply(0.8))));
}

/// A name is left out where it would cover a dot, another name or a place that is `taken`. A tooltip
/// always has it.
pub fn tracks(
    ui: &Ui,
    painter: &Painter,
    projection: &Projection,
    tracks: &[OtherTrack],
    mut taken: Vec<Rect>,
) {
    let dot = |track: &OtherTrack| {
        Rect::from_center_size(projection.point(track.position), Vec2::splat(2.0 * DOT_RADIUS))
    };
    taken.extend(tracks.iter().map(dot));
    for (index, track) in tracks.iter().enumerate() {
        let dot = dot(track);
        painter.circle(dot.center(), DOT_RADIUS, FAINT.gamma_multiply(0.8), Stroke::new(1.0, CARD));
        let label = format!("{} in the {}", track.name, projection.view.name().to_lowercase());
        describe(ui, dot.expand(2.0), index, &label).on_hover_text(&track.name);

        let mut job =
            text::LayoutJob::simple_singleline(in_visual_order(&track.name), SMALL, FAINT);
        job.wrap = text::TextWrapping::truncate_at_width(NAME_WIDTH);
        let name = painter.layout_job(job);
        let beside = [
            Align2::LEFT_CENTER.anchor_size(dot.right_center() + vec2(3.0, 0.0), name.size()),
            Align2::RIGHT_CENTER.anchor_size(dot.left_center() - vec2(3.0, 0.0), name.size()),
        ];
        let is_free = |place: &Rect| {
            painter.clip_rect().contains_rect(*place)
                && !taken.iter().any(|other| other.intersects(*place))
        };
        let outer_first = usize::from(dot.center().x < projection.centre.x);
        if let Some(place) =
            [beside[outer_first], beside[1 - outer_first]].into_iter().find(is_free)
        {
            painter.galley(place.min.round(), name, FAINT);
            taken.push(place);
        }
    }
}

/// Makes a drawing known to screen readers. The `index` tells those with one label apart.
fn describe(ui: &Ui, rect: Rect, index: usize, label: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with((label, index)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, label));
    response
}
