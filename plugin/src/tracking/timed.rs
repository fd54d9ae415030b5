//! Something that a tracker has sent, with the time of its arrival.

use std::time::Instant;

pub struct Timed<T> {
    pub value: T,
    pub time: Instant,
}
