//! The range of each number. [`Settings`](crate::Settings) says what they are for.

use crate::geometry::Position;
use std::ops::RangeInclusive;

pub const DISTANCE: RangeInclusive<f64> = 0.1..=50.0;
pub const ROLLOFF: RangeInclusive<f64> = 0.0..=1.0;
pub const BOOST_LIMIT_DB: RangeInclusive<f64> = 6.0..=48.0;
pub const HEAD_RADIUS: RangeInclusive<f64> = 0.06..=0.12;
pub const WIDTH: RangeInclusive<f64> = 0.0..=180.0;
pub const SHARE: RangeInclusive<f64> = 0.0..=1.0;
pub const ROOM_SIZE: RangeInclusive<f64> = 2.5..=25.0;
pub const DECAY: RangeInclusive<f64> = 0.1..=10.0;
pub const GAIN_DB: RangeInclusive<f64> = -60.0..=12.0;
pub const ANY_ANGLE: RangeInclusive<f64> = -1e12..=1e12;

impl Position {
    /// This position in range. A number that is not finite comes from `fallback`.
    #[inline]
    pub(crate) fn sanitised(self, fallback: Self) -> Self {
        Self {
            azimuth: within(self.azimuth, ANY_ANGLE, fallback.azimuth),
            elevation: within(self.elevation, ANY_ANGLE, fallback.elevation),
            distance: within(self.distance, DISTANCE, fallback.distance),
        }
    }
}

/// `value` held to `range`, or `fallback` if it is not finite.
#[inline]
pub fn within(value: f64, range: RangeInclusive<f64>, fallback: f64) -> f64 {
    match value {
        _ if range.contains(&value) => value,
        _ if value.is_finite() => value.clamp(*range.start(), *range.end()),
        _ => fallback,
    }
}
