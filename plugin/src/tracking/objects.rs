//! The positions of ADM-OSC's objects, which arrive on the tracker's socket.
//!
//! ADM's azimuth is positive to the left, as ours is. Its x points to the right, and its y ahead. Its
//! lengths have no unit: 1 stands for the object's `dmax` in metres, or for 1 m until that is sent.

use super::packet::Message;
use std::collections::BTreeMap;
use std::thread::Thread;
use tragus_dsp::Position;

/// The highest number of an object, which is as many as an ADM master can have.
pub const MOST_OBJECTS: u8 = 128;

#[derive(Clone, Copy)]
pub struct AdmObject {
    /// Its distance is in ADM's units.
    polar: Position,
    metres_a_unit: f64,
    /// The count of messages, for all objects, at which it was last placed.
    pub serial: u64,
}

#[derive(Default)]
pub struct Objects {
    known: BTreeMap<u8, AdmObject>,
    messages: u64,
    /// Is woken when an object has moved.
    pub watcher: Option<Thread>,
}

impl AdmObject {
    pub fn position(&self) -> Position {
        Position { distance: self.polar.distance * self.metres_a_unit, ..self.polar }
    }

    fn cartesian(&self) -> [f64; 3] {
        let [front, left, up] = self.polar.direction().to_cartesian();
        [-left, front, up].map(|part| part * self.polar.distance)
    }

    /// Where the message to `property` puts it, unless that is not about its position.
    fn moved(&self, property: &str, numbers: &[f64]) -> Option<Position> {
        let (polar, [x, y, z]) = (self.polar, self.cartesian());
        let at = |x: f64, y: f64, z: f64| {
            let (azimuth, elevation) = ((-x).atan2(y), z.atan2(x.hypot(y)));
            Position::new(azimuth.to_degrees(), elevation.to_degrees(), x.hypot(y).hypot(z))
        };
        Some(match (property, numbers) {
            ("aed", &[azimuth, elevation, distance]) => Position::new(azimuth, elevation, distance),
            ("azim", &[azimuth]) => Position { azimuth, ..polar },
            ("elev", &[elevation]) => Position { elevation, ..polar },
            ("dist", &[distance]) => Position { distance, ..polar },
            ("xyz", &[x, y, z]) => at(x, y, z),
            ("xy", &[x, y]) => at(x, y, z),
            ("x", &[x]) => at(x, y, z),
            ("y", &[y]) => at(x, y, z),
            ("z", &[z]) => at(x, y, z),
            _ => return None,
        })
    }
}

impl Objects {
    /// The object with this `number`, once it has been placed.
    pub fn get(&self, number: u8) -> Option<AdmObject> {
        self.known.get(&number).copied().filter(|object| object.serial > 0)
    }

    /// Returns whether `message` is about an object, and so is none of a tracker's.
    pub fn take(&mut self, message: &Message) -> bool {
        let Some(rest) = message.address.strip_prefix("/adm/obj/") else { return false };
        let (number, property) = rest.split_once('/').unwrap_or_default();
        let Ok(number @ 1..=MOST_OBJECTS) = number.parse() else { return true };
        let unplaced = AdmObject { polar: Position::default(), metres_a_unit: 1.0, serial: 0 };
        let object = self.known.entry(number).or_insert(unplaced);
        let polar = match (property, &message.numbers[..]) {
            ("dmax", &[metres]) if metres > 0.0 => {
                object.metres_a_unit = metres;
                Some(object.polar).filter(|_| object.serial > 0)
            }
            (property, numbers) => object.moved(property, numbers),
        };
        if let Some(polar) = polar {
            self.messages += 1;
            (object.polar, object.serial) = (polar, self.messages);
            self.watcher.iter().for_each(Thread::unpark);
        }
        true
    }
}
