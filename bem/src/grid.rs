//! The places that a result names: its sources' by default, and its receivers'.

use crate::scan::Ear;
use tragus_dsp::Position;

/// The metres at which a result has its sources by default.
pub const DISTANCES: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
const STEP_DEGREES: f64 = 5.0;

/// Rings of directions about 5 degrees apart over the whole sphere, `distance` metres away. Each
/// ring has a direction ahead, behind and to either side.
pub fn full_sphere(distance: f64) -> Vec<Position> {
    let rings = (90.0 / STEP_DEGREES) as i32;
    let ring = |ring: i32| {
        let elevation = f64::from(ring) * STEP_DEGREES;
        let count = (4 * (f64::from(rings) * elevation.to_radians().cos()).round() as u32).max(1);
        (0..count).map(move |index| {
            Position::new(360.0 * f64::from(index) / f64::from(count), elevation, distance)
        })
    };
    (-rings..=rings).flat_map(ring).collect()
}

impl Ear<'_> {
    /// Where it is, in metres from the centre of the head: x front, y left, z up.
    pub fn position(&self) -> [f64; 3] {
        self.point.into()
    }
}
