//! A shoebox room: where its walls mirror a source, and how much they send back.

use crate::geometry::{Direction, Vector};
use crate::render::control::RoomParameters;
use crate::settings::Settings;
use std::f64::consts::PI;

pub const WALLS: usize = 6;
/// No reflection's way is longer than the direct one by more than this many metres: twice the
/// distance to the furthest wall.
pub const LONGEST_DETOUR: f64 = 2.0 * (1.0 - LISTENER_FROM_BACK) * *Settings::ROOM_SIZE.end();

/// The width and the height as shares of the length. No simple ratio makes reflections coincide.
const WIDTH: f64 = 0.79;
const HEIGHT: f64 = 0.43;
/// In metres, as in a living room.
const LOWEST_CEILING: f64 = 2.3;
/// The listener sits off the centre for the same reason, at these shares of the length and the width.
const LISTENER_FROM_BACK: f64 = 0.42;
const LISTENER_FROM_RIGHT: f64 = 0.46;
/// In metres, between sitting and standing.
const EAR_HEIGHT: f64 = 1.4;
/// The constant of Sabine's and Eyring's formulas, `24 ln 10 / c`, in seconds a metre.
const SABINE: f64 = 0.161;
/// However small and bright the room, its late reverb has at most this much of a source's energy at 1 m.
const LOUDEST_REVERB: f64 = 1.5;
/// A late reverb with less than this is too faint to tell distance by.
const FAINTEST_REVERB: f64 = 0.02;
/// A source that is less than this share of the way to every wall is heard from where it is. The
/// formula for the others would move it by under a billionth.
const WELL_INSIDE: f64 = 0.55;

/// A source as a wall mirrors it.
#[derive(Clone, Copy)]
pub struct ImageSource {
    /// From the head, in metres on the room's axes.
    pub position: Vector,
    /// The metres by which its way is longer than the direct one.
    pub detour: f64,
}

pub struct Shoebox {
    /// Where the walls cross each axis, seen from the head: ahead, left and above it, then behind it,
    /// to the right and below.
    positive_walls: Vector,
    negative_walls: Vector,
    /// The share of the energy that a wall sends back.
    pub reflectance: f64,
    /// The area of open window that the walls equal, in square metres.
    absorption: f64,
}

/// The size of a room that is `length` metres long, and the head's place in it.
fn dimensions(length: f64) -> (Vector, Vector) {
    let size = Vector::new(length, WIDTH * length, (HEIGHT * length).max(LOWEST_CEILING));
    (size, Vector::new(LISTENER_FROM_BACK * size.x, LISTENER_FROM_RIGHT * size.y, EAR_HEIGHT))
}

/// The metres from the head to the wall in `direction`, in a room that is `length` metres long.
pub fn distance_to_wall(length: f64, direction: Direction) -> f64 {
    let (size, head) = dimensions(length);
    let to_wall =
        |way: f64, size: f64, head: f64| (if way < 0.0 { head } else { size - head }) / way.abs();
    direction.vector().zip_zip_map(&size, &head, to_wall).min()
}

impl Shoebox {
    pub fn new(room: &RoomParameters) -> Self {
        let (size, head) = dimensions(room.size);
        let area = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
        // Eyring's formula.
        let absorption = SABINE * size.product() / room.decay;
        let reflectance = (-absorption / area).exp();
        Self { positive_walls: size - head, negative_walls: -head, reflectance, absorption }
    }

    /// The energy of all that has met two walls or more, over that of a source at 1 m. A diffuse
    /// field has `16 pi / A` of that, and each wall takes its share.
    pub fn reverb_energy(&self) -> f64 {
        (16.0 * PI / self.absorption * self.reflectance.powi(2))
            .clamp(FAINTEST_REVERB, LOUDEST_REVERB)
    }

    /// The first-order images of a source at `source`, in metres from the head.
    #[inline(always)]
    pub fn images(&self, source: Vector) -> [ImageSource; WALLS] {
        let inside = self.entry_point(source);
        let (direct, mut images) =
            (inside.norm(), [ImageSource { position: inside, detour: 0.0 }; WALLS]);
        for (index, image) in images.iter_mut().enumerate() {
            let (axis, walls) =
                (index / 2, [&self.positive_walls, &self.negative_walls][index % 2]);
            image.position[axis] = 2.0 * walls[axis] - inside[axis];
            image.detour = image.position.norm() - direct;
        }
        images
    }

    /// A source beyond a wall sounds in the room from where it comes through. The 32-norm finds that
    /// place without a kink at the walls and corners.
    #[inline(always)]
    fn entry_point(&self, source: Vector) -> Vector {
        let shares = source.zip_zip_map(
            &self.positive_walls,
            &self.negative_walls,
            |x, positive, negative| x / if x < 0.0 { negative } else { positive },
        );
        if shares.iter().all(|&share| share < WELL_INSIDE) {
            return source;
        }
        // The floor keeps the powers clear of denormal numbers.
        let sum: f64 = shares.iter().map(|share| share.max(0.1).powi(32)).sum();
        source / (0..32_u32.ilog2()).fold(1.0 + sum, |sum, _| sum.sqrt())
    }
}
