//! Trackers, with a clock and senders of the tests' own.

mod motion;
mod senders;
mod setup;
mod sharing;

use super::follower::{Follower, Interpretation};
use rosc::{OscMessage, OscPacket, OscType};
use std::time::{Duration, Instant};
use tragus_dsp::Orientation;

/// Degrees to the left, upwards, and with the left ear going up.
pub type Angles = [f64; 3];
/// The packets that a sender makes of a head's pose.
type Sender = Box<dyn Fn(Angles) -> Vec<Vec<u8>>>;

/// Poses that turn all three axes at once.
const POSES: [Angles; 4] =
    [[40.0, 25.0, 15.0], [-110.0, -35.0, 30.0], [170.0, 60.0, -45.0], [-20.0, 10.0, -70.0]];

pub fn osc(address: &str, values: &[f64]) -> Vec<u8> {
    let args = values.iter().map(|&value| OscType::Float(value as f32)).collect();
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args })).unwrap()
}

/// One packet for each of `values`, to `start` with one of the `endings`.
fn one_by_one(start: &str, endings: &str, values: &[f64]) -> Vec<Vec<u8>> {
    let packet = |(ending, &value)| osc(&format!("{start}{ending}"), &[value]);
    endings.split(' ').zip(values).map(packet).collect()
}

/// The w, x, y and z of right-handed turns, each about an axis as the ones before have left it.
fn turns(turns: &[(usize, f64)]) -> [f64; 4] {
    turns.iter().fold([1.0, 0.0, 0.0, 0.0], |[w, x, y, z], &(axis, degrees)| {
        let (sine, c) = (0.5 * degrees).to_radians().sin_cos();
        let [i, j, k] = [X, Y, Z].map(|own| if own == axis { sine } else { 0.0 });
        [
            w * c - x * i - y * j - z * k,
            w * i + x * c + y * k - z * j,
            w * j + y * c + z * i - x * k,
            w * k + z * c + x * j - y * i,
        ]
    })
}

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

/// A head's quaternion on x front, y left and z up.
fn quaternion([left, up, roll]: Angles) -> [f64; 4] {
    turns(&[(Z, left), (Y, -up), (X, roll)])
}

/// The right-handed turns about z, y and x, in degrees, that make up a quaternion.
fn zyx([w, x, y, z]: [f64; 4]) -> [f64; 3] {
    [
        (2.0 * (w * z + x * y)).atan2(1.0 - 2.0 * (y * y + z * z)),
        (2.0 * (w * y - z * x)).asin(),
        (2.0 * (w * x + y * z)).atan2(1.0 - 2.0 * (x * x + y * y)),
    ]
    .map(f64::to_degrees)
}

struct Rig {
    follower: Follower,
    now: Instant,
}

impl Rig {
    fn new(interpretation: Interpretation) -> Self {
        let mut follower = Follower::default();
        follower.interpret(interpretation);
        Self { follower, now: Instant::now() }
    }

    fn send(&mut self, packets: &[Vec<u8>]) {
        packets.iter().for_each(|packet| self.follower.receive(packet, self.now));
    }

    fn wait(&mut self, milliseconds: u64) {
        self.now += Duration::from_millis(milliseconds);
        self.follower.wait_until(self.now);
    }

    /// Sends `packets` three times at 50 Hz, as a tracker does on a head that holds still.
    fn hold(&mut self, packets: &[Vec<u8>]) {
        for _ in 0..3 {
            self.wait(20);
            self.send(packets);
        }
    }

    /// The most degrees by which an angle that is rendered differs from the `expected` one.
    fn error(&self, expected: Angles) -> f64 {
        let Orientation { yaw, pitch, roll } = self.follower.orientation();
        assert!((yaw + pitch + roll).is_finite());
        let errors = [yaw, pitch, roll].into_iter().zip(expected).map(|(is, should)| is - should);
        errors.map(|error| ((error + 180.0).rem_euclid(360.0) - 180.0).abs()).fold(0.0, f64::max)
    }

    #[track_caller]
    fn assert_follows(&mut self, name: &str, sender: &dyn Fn(Angles) -> Vec<Vec<u8>>, within: f64) {
        for pose in POSES {
            self.hold(&sender(pose));
            let rendered = self.follower.orientation();
            assert!(self.error(pose) < within, "{name}: {rendered:?} for {pose:?}");
        }
    }
}

impl super::Subscription {
    /// Waits until the thread has taken in `packet`, which has been sent to it.
    pub fn wait_for(&self, packet: &[u8]) {
        let numbers = &super::packet::messages(packet).unwrap()[0].numbers;
        let has_come = |_: &u32| {
            std::thread::sleep(Duration::from_millis(5));
            self.listener.link.state().follower.samples().iter().any(|one| one.numbers == *numbers)
        };
        assert!((0..6000).find(has_come).is_some());
    }
}
