//! A shoebox room: where its walls mirror a source, and how much they send back.

use crate::geometry::{Axes, Direction, Vector};
use crate::render::control::Surroundings;

/// The width and the height as shares of the length, in no simple ratio.
const WIDTH: f64 = 0.79;
const HEIGHT: f64 = 0.43;
const LOWEST_CEILING: f64 = 2.3;
/// The listener's place: shares of the way from the back wall and from the right one, and metres up.
const LISTENER: [f64; 3] = [0.42, 0.46, 1.4];
/// However small and bright the room, its tail has at most this much of a source's energy at 1 m.
const LOUDEST_TAIL: f64 = 1.5;
/// A tail with less than this is too faint to tell distance by.
const FAINTEST_TAIL: f64 = 0.02;

/// A source as a wall mirrors it.
pub struct Image {
    /// As the head sees it.
    pub direction: Direction,
    /// The metres by which its way is longer than the direct one.
    pub detour: f64,
    pub gain: f64,
}

pub struct Room {
    size: Vector,
    /// The share of the energy that a wall sends back, and the area of open window that they equal.
    reflectance: f64,
    absorption: f64,
}

impl Room {
    pub fn new(surroundings: &Surroundings) -> Self {
        let length = surroundings.room_size;
        let size = Vector::new(length, WIDTH * length, (HEIGHT * length).max(LOWEST_CEILING));
        let area = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
        // Eyring's formula.
        let absorption = 0.161 * size.product() / surroundings.decay;
        Self { size, reflectance: (-absorption / area).exp(), absorption }
    }

    /// The energy of all that has met two walls or more, over that of a source at 1 m.
    pub fn tail_energy(&self) -> f64 {
        (16.0 * std::f64::consts::PI / self.absorption * self.reflectance.powi(2))
            .clamp(FAINTEST_TAIL, LOUDEST_TAIL)
    }

    /// The first-order images of a source that a head with these `axes` sees in `direction`.
    pub fn images(&self, direction: Direction, distance: f64, axes: Axes) -> [Image; 6] {
        let behind = Vector::new(LISTENER[0] * self.size.x, LISTENER[1] * self.size.y, LISTENER[2]);
        let walls = [self.size - behind, -behind];
        // A source beyond a wall sounds in the room from where it comes through. The 32-norm finds
        // that place without a kink at the walls and corners.
        let source = axes * direction.vector() * distance;
        let beyond = |axis: usize| {
            (source[axis] / walls[usize::from(source[axis] < 0.0)][axis]).max(0.1).powi(32)
        };
        let shrink =
            (0..5).fold(1.0 + (0..3).map(beyond).sum::<f64>(), |sum, _| sum.sqrt()).recip();
        let (inside, amplitude) = (source * shrink, self.reflectance.sqrt());
        std::array::from_fn(|wall| {
            let (axis, mut image) = (wall / 2, inside);
            image[axis] = 2.0 * walls[wall % 2][axis] - inside[axis];
            let detour = image.norm() - distance * shrink;
            let direction = Direction::along(axes.tr_mul(&image)).unwrap_or(direction);
            Image { direction, detour, gain: amplitude / (distance + detour).max(1.0) }
        })
    }
}
