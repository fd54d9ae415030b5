//! Between positions around the head and points in a view.
//!
//! In both views the way from the centre is the true distance, and the angle is the azimuth or the
//! elevation. So a drag in one view changes nothing that only the other shows.

use egui::{Pos2, Rect, Vec2};
use tragus_dsp::{Position, Settings};

/// The share of a view's radius at which 10 cm and 1 m lie. Each side of 1 m is logarithmic.
const AT_10_CM: f64 = 0.2;
const AT_1_M: f64 = 0.68;

/// One of the two views.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viewpoint {
    /// From above, with the nose up.
    Top,
    /// From the right, with the nose to the right.
    Side,
}

impl Viewpoint {
    /// Its caption and accessible label.
    pub fn name(self) -> &'static str {
        match self {
            Self::Top => "Top view",
            Self::Side => "Side view",
        }
    }
}

/// A view in its place on the screen.
pub struct Projection {
    pub(super) view: Viewpoint,
    pub(super) centre: Pos2,
    pub(super) radius: f32,
}

impl Projection {
    /// The view that fills `rect`.
    pub fn new(view: Viewpoint, rect: Rect) -> Self {
        Self { view, centre: rect.center(), radius: rect.size().min_elem() / 2.0 - 22.0 }
    }

    /// The points from the centre to the ring for `distance`.
    pub(super) fn ring(&self, distance: f64) -> f32 {
        let slope = if distance < 1.0 {
            AT_1_M - AT_10_CM
        } else {
            (1.0 - AT_1_M) / Settings::DISTANCE.end().log10()
        };
        self.radius * (AT_1_M + slope * distance.log10()) as f32
    }

    fn distance(&self, ring: f32) -> f64 {
        let beyond = f64::from(ring / self.radius) - AT_1_M;
        let slope = if beyond < 0.0 {
            AT_1_M - AT_10_CM
        } else {
            (1.0 - AT_1_M) / Settings::DISTANCE.end().log10()
        };
        10_f64.powf(beyond / slope).clamp(*Settings::DISTANCE.start(), *Settings::DISTANCE.end())
    }

    /// The way on the screen in which `position` lies.
    pub(super) fn way(&self, position: Position) -> Vec2 {
        let (left, front) = (position.azimuth.to_radians() as f32).sin_cos();
        let (up, level) = (position.elevation.to_radians() as f32).sin_cos();
        match self.view {
            Viewpoint::Top => Vec2::new(-left, -front),
            Viewpoint::Side => Vec2::new(if is_behind(position) { -level } else { level }, -up),
        }
    }

    /// Where `position` is drawn.
    pub fn point(&self, position: Position) -> Pos2 {
        self.centre + self.way(position) * self.ring(position.distance)
    }

    /// The position at `point`. What this view does not show comes from `from`.
    pub(super) fn position(&self, point: Pos2, from: Position) -> Position {
        let offset = point - self.centre;
        let (x, y, distance) =
            (f64::from(offset.x), f64::from(offset.y), self.distance(offset.length()));
        match self.view {
            Viewpoint::Top => Position { azimuth: (-x).atan2(-y).to_degrees(), distance, ..from },
            Viewpoint::Side => {
                let mirrored = 180_f64.copysign(from.azimuth) - from.azimuth;
                let azimuth = if (x < 0.0) == is_behind(from) { from.azimuth } else { mirrored };
                Position::new(azimuth, (-y).atan2(x.abs()).to_degrees(), distance)
            }
        }
    }
}

fn is_behind(position: Position) -> bool {
    position.azimuth.to_radians().cos() < -1e-6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_leads_back_to_its_position_and_the_side_view_crosses_over_the_top() {
        let rect = Rect::from_min_size(Pos2::new(10.0, 20.0), Vec2::new(400.0, 300.0));
        for view in [Viewpoint::Top, Viewpoint::Side].map(|view| Projection::new(view, rect)) {
            for position in [Position::new(30.0, 10.0, 0.1), Position::new(-150.0, -70.0, 20.0)] {
                let found = view.position(view.point(position), position);
                assert!(found.direction().degrees_to(position.direction()) < 1e-3);
                assert!((found.distance / position.distance - 1.0).abs() < 1e-4);
            }
        }
        let behind = Projection::new(Viewpoint::Side, rect)
            .position(rect.left_center(), Position::new(30.0, 0.0, 1.0));
        assert_eq!(behind, Position::new(150.0, 0.0, 50.0));
    }
}
