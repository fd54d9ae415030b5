//! A whole mix around the head: its loudspeakers, or the sphere of an Ambisonic field.

use super::contents::{Ring, SpeakerMarker};
use super::projection::{Projection, Viewpoint};
use crate::theme::*;
use egui::*;
use tragus_dsp::Position;

const SPEAKER_RADIUS: f32 = 11.0;

pub fn draw(painter: &Painter, projection: &Projection, ring: &Ring, centre: Position) {
    let radius = projection.ring(centre.distance);
    if let Some(level) = ring.field_level {
        let glow = Stroke::new(10.0 + 10.0 * level, AMBER.gamma_multiply(0.08 + 0.2 * level));
        painter.circle_stroke(projection.centre, radius - glow.width / 2.0, glow);
    }
    painter.circle_stroke(projection.centre, radius, Stroke::new(1.0, AMBER.gamma_multiply(0.45)));
    // What is further from the viewer comes first, so that the nearer covers it.
    let depth = |speaker: &SpeakerMarker| match (
        projection.view,
        speaker.position.direction().to_cartesian(),
    ) {
        (Viewpoint::Top, [_, _, up]) => up,
        (Viewpoint::Side, [_, left, _]) => -left,
    };
    let mut speakers = Vec::from_iter(&ring.speakers);
    speakers.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
    let points =
        Vec::from_iter(speakers.iter().map(|speaker| place(projection, speaker.position, radius)));
    for (speaker, &point) in speakers.iter().zip(&points).filter(|(speaker, _)| speaker.is_heard) {
        let glow = AMBER.gamma_multiply(0.22 * speaker.level);
        painter.circle_filled(point, SPEAKER_RADIUS + 12.0 * speaker.level, glow);
    }
    for (speaker, point) in speakers.into_iter().zip(points) {
        let (fill, ink) = if speaker.is_heard { (AMBER, BACKDROP) } else { (LINE, SOFT) };
        painter.circle(point, SPEAKER_RADIUS, fill, Stroke::new(1.5, CARD));
        painter.text(point, Align2::CENTER_CENTER, speaker.name, SMALL, ink);
    }
}

/// Loudspeakers are drawn as if seen from afar, since several may share an azimuth or an elevation.
fn place(projection: &Projection, position: Position, radius: f32) -> Pos2 {
    let [front, left, up] = position.direction().to_cartesian().map(|part| part as f32);
    let way = match projection.view {
        // The upper layer is pulled a little further in, clear of the lower one.
        Viewpoint::Top => vec2(-left, -front) * front.hypot(left),
        Viewpoint::Side => vec2(front, -up),
    };
    projection.centre + way * radius
}
