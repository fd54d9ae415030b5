//! A head's pose from OSC messages.

use nalgebra::{Quaternion, UnitQuaternion};
use rosc::{OscMessage, OscPacket, OscType};
use tragus_dsp::Orientation;

/// Turns the room's axes into the head's: x front, y left, z up.
type Rotation = UnitQuaternion<f64>;

/// No tracker sends more bytes at once, and the limit bounds how deep bundles can nest.
pub const LARGEST_PACKET: usize = 2048;

#[derive(Default)]
pub struct Pose {
    /// The last yaw, pitch and roll in degrees, as SPARTA has them: each a right-handed turn.
    angles: [f64; 3],
    /// The pose that counts as straight ahead.
    centre: [f64; 3],
}

impl Pose {
    /// Takes what a packet says. Returns whether it said anything.
    pub fn receive(&mut self, bytes: &[u8]) -> bool {
        rosc::decoder::decode_udp(bytes).is_ok_and(|(_, packet)| self.unpack(&packet))
    }

    fn unpack(&mut self, packet: &OscPacket) -> bool {
        match packet {
            OscPacket::Bundle(bundle) => {
                bundle.content.iter().filter(|packet| self.unpack(packet)).count() > 0
            }
            OscPacket::Message(message) => {
                self.angles_in(message).map(|angles| self.angles = angles).is_some()
            }
        }
    }

    fn angles_in(&self, message: &OscMessage) -> Option<[f64; 3]> {
        let number = |argument: &OscType| match *argument {
            OscType::Float(value) => Some(value.into()),
            OscType::Double(value) => Some(value),
            OscType::Int(value) => Some(value.into()),
            OscType::Long(value) => Some(value as f64),
            _ => None,
        };
        let values: Vec<f64> = message
            .args
            .iter()
            .map(|argument| number(argument).filter(|value| value.abs() < 1e9))
            .collect::<Option<_>>()?;
        let of_quaternion = |w: f64, x: f64, y: f64, z: f64| {
            Rotation::try_new(Quaternion::new(w, x, y, z), 1e-6).map(angles)
        };
        let (address, [yaw, pitch, roll]) = (message.addr.as_str(), self.angles);
        match (address.strip_prefix("/SceneRotator").unwrap_or(address), &values[..]) {
            ("/ypr", &[yaw, pitch, roll]) => Some([yaw, pitch, roll]),
            ("/adm/lis/ypr", &[yaw, up, roll]) => Some([yaw, -up, roll]),
            ("/yaw", &[yaw]) => Some([yaw, pitch, roll]),
            ("/pitch", &[pitch]) => Some([yaw, pitch, roll]),
            ("/roll", &[roll]) => Some([yaw, pitch, roll]),
            ("/quaternion" | "/quaternions", &[w, x, y, z]) => of_quaternion(w, x, y, z),
            // opentrack's axes are x right, y up and z back.
            ("/bridge/quat", &[w, right, up, back]) => of_quaternion(w, -back, -right, up),
            _ => None,
        }
    }

    pub fn recentre(&mut self) {
        self.centre = self.angles;
    }

    /// The pose from the centre, with the `inverted` ones of yaw, pitch and roll turned around.
    pub fn orientation(&self, inverted: [bool; 3]) -> Orientation {
        let [now, [yaw, pitch, roll]] = [self.angles, self.centre].map(|angles| {
            [0, 1, 2].map(|axis| if inverted[axis] { -angles[axis] } else { angles[axis] })
        });
        // The centre's yaw is where the listener faces. Its tilt is how the tracker sits on the head.
        let [yaw, down, roll] = angles(
            rotation([yaw, 0.0, 0.0]).inverse()
                * rotation(now)
                * rotation([0.0, pitch, roll]).inverse(),
        );
        Orientation { yaw, pitch: -down, roll }
    }
}

fn rotation([yaw, pitch, roll]: [f64; 3]) -> Rotation {
    Rotation::from_euler_angles(roll.to_radians(), pitch.to_radians(), yaw.to_radians())
}

fn angles(rotation: Rotation) -> [f64; 3] {
    let (roll, pitch, yaw) = rotation.euler_angles();
    [yaw, pitch, roll].map(f64::to_degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(address: &str, values: &[f32]) -> Vec<u8> {
        let args = values
            .iter()
            .map(|&value| {
                if value.fract() == 0.0 {
                    OscType::Int(value as i32)
                } else {
                    OscType::Float(value)
                }
            })
            .collect();
        rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args }))
            .unwrap()
    }

    fn seen(pose: &Pose, inverted: [bool; 3]) -> [f64; 3] {
        let Orientation { yaw, pitch, roll } = pose.orientation(inverted);
        [yaw, pitch, roll].map(|angle| (10.0 * angle).round() / 10.0 + 0.0)
    }

    #[test]
    fn each_address_has_its_senders_axes() {
        let (sine, cosine) = 15_f32.to_radians().sin_cos();
        for (address, values, expected) in [
            ("/ypr", &[30.5, 10.0, -5.0][..], [30.5, -10.0, -5.0]),
            ("/SceneRotator/ypr", &[30.0, 10.0, -5.0], [30.0, -10.0, -5.0]),
            ("/adm/lis/ypr", &[30.0, 10.0, -5.0], [30.0, 10.0, -5.0]),
            ("/yaw", &[270.0], [-90.0, 0.0, 0.0]),
            ("/pitch", &[20.0], [0.0, -20.0, 0.0]),
            ("/roll", &[20.0], [0.0, 0.0, 20.0]),
            ("/quaternion", &[cosine, 0.0, 0.0, sine], [30.0, 0.0, 0.0]),
            ("/SceneRotator/quaternions", &[2.0 * cosine, 0.0, 2.0 * sine, 0.0], [0.0, -30.0, 0.0]),
            ("/bridge/quat", &[cosine, 0.0, sine, 0.0], [30.0, 0.0, 0.0]),
            ("/bridge/quat", &[cosine, sine, 0.0, 0.0], [0.0, 30.0, 0.0]),
        ] {
            let mut pose = Pose::default();
            assert!(pose.receive(&packet(address, values)));
            assert_eq!(seen(&pose, [false; 3]), expected, "{address}");
        }
    }

    #[test]
    fn recentring_undoes_a_crooked_tracker_and_axes_can_be_inverted() {
        let mut pose = Pose::default();
        pose.receive(&packet("/ypr", &[100.0, 25.0, -10.0]));
        pose.recentre();
        pose.receive(&packet("/yaw", &[140.0]));
        assert_eq!(
            (seen(&pose, [false; 3]), seen(&pose, [true, false, false])),
            ([40.0, 0.0, 0.0], [-40.0, 0.0, 0.0])
        );
    }

    #[test]
    fn a_malformed_packet_changes_nothing() {
        let mut pose = Pose::default();
        let good = packet("/ypr", &[30.5, 0.0, 0.0]);
        pose.receive(&good);
        for bad in [
            packet("/ypr", &[1.0]),
            packet("/yaw", &[f32::NAN]),
            packet("/quaternion", &[0.0; 4]),
            packet("/other", &[1.0]),
            good[..21].into(),
            Vec::new(),
        ] {
            assert!(!pose.receive(&bad));
        }
        assert_eq!(seen(&pose, [false; 3]), [30.5, 0.0, 0.0]);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut bytes = [b"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x1c", &good[..]].concat();
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
            pose.receive(&bytes);
            assert!(seen(&pose, [false; 3]).iter().all(|angle| angle.is_finite()));
        }
    }
}
