//! How each sender's numbers describe the pose of a head.

use super::packet::OPENTRACK_UDP;
use super::streams::TrackerSample;
use nalgebra::{Quaternion, UnitQuaternion};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// Turns the room's axes into the head's: x front, y left, z up.
pub type Rotation = UnitQuaternion<f64>;

/// One of a sample's numbers, times a factor.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScaledArgument {
    pub index: usize,
    pub factor: f64,
}

pub const fn plus(index: usize) -> ScaledArgument {
    ScaledArgument { index, factor: 1.0 }
}

const fn minus(index: usize) -> ScaledArgument {
    ScaledArgument { index, factor: -1.0 }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// Degrees to the left, then downwards, then with the left ear going up.
    Angles { yaw: ScaledArgument, pitch: ScaledArgument, roll: ScaledArgument },
    /// The same, but the roll comes before the pitch.
    RollBeforePitch { yaw: ScaledArgument, pitch: ScaledArgument, roll: ScaledArgument },
    /// A missing `w` is what makes its length 1, as on Android.
    Quaternion { w: ScaledArgument, x: ScaledArgument, y: ScaledArgument, z: ScaledArgument },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Convention {
    pub encoding: Encoding,
    /// Whether the numbers are the turn of the scene, which is the inverse of the head's pose.
    pub is_inverse: bool,
}

impl Convention {
    pub const fn angles(yaw: ScaledArgument, pitch: ScaledArgument, roll: ScaledArgument) -> Self {
        Self { encoding: Encoding::Angles { yaw, pitch, roll }, is_inverse: false }
    }

    pub const fn quaternion(
        w: ScaledArgument,
        x: ScaledArgument,
        y: ScaledArgument,
        z: ScaledArgument,
    ) -> Self {
        Self { encoding: Encoding::Quaternion { w, x, y, z }, is_inverse: false }
    }

    pub const fn inverse(self) -> Self {
        Self { is_inverse: !self.is_inverse, ..self }
    }

    pub fn pose(&self, numbers: &[f64]) -> Option<Rotation> {
        let value = |term: ScaledArgument| Some(term.factor * numbers.get(term.index)?);
        let sent = match self.encoding {
            Encoding::Angles { yaw, pitch, roll } => {
                rotation([value(yaw)?, value(pitch)?, value(roll)?])
            }
            Encoding::RollBeforePitch { yaw, pitch, roll } => {
                rotation([value(yaw)?, 0.0, value(roll)?]) * rotation([0.0, value(pitch)?, 0.0])
            }
            Encoding::Quaternion { w, x, y, z } => {
                let (x, y, z) = (value(x)?, value(y)?, value(z)?);
                let w = value(w).unwrap_or_else(|| (1.0 - x * x - y * y - z * z).max(0.0).sqrt());
                unit(Quaternion::new(w, x, y, z))?
            }
        };
        Some(if self.is_inverse { sent.inverse() } else { sent })
    }
}

pub fn unit(quaternion: Quaternion<f64>) -> Option<Rotation> {
    Rotation::try_new(quaternion, 1e-6)
}

/// The rotation by a yaw, a pitch and a roll, as in [`Encoding::Angles`].
pub fn rotation([yaw, pitch, roll]: [f64; 3]) -> Rotation {
    Rotation::from_euler_angles(roll.to_radians(), pitch.to_radians(), yaw.to_radians())
}

/// The reverse of [`rotation`].
pub fn angles(rotation: Rotation) -> [f64; 3] {
    let (roll, pitch, yaw) = rotation.euler_angles();
    [yaw, pitch, roll].map(f64::to_degrees)
}

/// The other ways in which the user may have two senders read.
#[derive(Clone, Copy, Default)]
pub struct SenderOverrides {
    /// IEM's addresses carry the head's pose, and not the scene's turn.
    pub head_pose_on_iem: bool,
    /// opentrack's yaw and roll are taken the wrong way round, for the user's inversions to undo.
    pub mirrored_opentrack: bool,
}

const YPR: Convention = Convention::angles(plus(0), plus(1), plus(2));
const WXYZ: Convention = Convention::quaternion(plus(0), plus(1), plus(2), plus(3));
/// x, y, z, w of a phone that lies face up with its top to the front: x right, y front, z up.
const ANDROID: Convention = Convention::quaternion(plus(3), plus(1), minus(0), plus(2));
const NXOSC_ANGLES: Encoding =
    Encoding::RollBeforePitch { yaw: plus(1), pitch: minus(0), roll: minus(2) };
/// The quaternion of `/bridge/quat` if it were the head's on x right, y up and z back.
const MIRRORED_OPENTRACK: Convention = Convention::quaternion(plus(0), minus(3), minus(1), plus(2));

/// Each stream that is understood, how many numbers it has, and what they mean. Of several that
/// come at once, the first is followed.
const KNOWN: [(&str, RangeInclusive<usize>, Convention); 17] = [
    // SPARTA.
    ("/quaternion", 4..=4, WXYZ),
    ("/xyzquat", 7..=7, Convention::quaternion(plus(3), plus(4), plus(5), plus(6))),
    ("/ypr", 3..=3, YPR),
    ("/xyzypr", 6..=6, Convention::angles(plus(3), plus(4), plus(5))),
    // Nxosc: x, y, z, w on x right, y up and z back. It also puts the head's pose on IEM's addresses.
    ("/nxosc/quaternion", 4..=4, Convention::quaternion(plus(3), minus(2), minus(0), plus(1))),
    ("/nxosc/xyz", 3..=3, Convention { encoding: NXOSC_ANGLES, is_inverse: false }),
    // IEM's SceneRotator, with its default sequence of rotations.
    ("/scenerotator/quaternion", 4..=4, WXYZ.inverse()),
    ("/scenerotator/ypr", 3..=3, YPR.inverse()),
    // opentrack's yaw is to the right, its pitch is up, and its roll lifts the right ear. For OSC it
    // passes the pitch, the yaw and the negated roll to Qt's QQuaternion::fromEulerAngles.
    ("/bridge/quat", 4..=4, Convention::quaternion(plus(0), plus(3), minus(1), minus(2))),
    (OPENTRACK_UDP, 6..=6, Convention::angles(minus(3), minus(4), minus(5))),
    // ADM-OSC.
    ("/adm/lis/ypr", 3..=3, Convention::angles(plus(0), minus(1), plus(2))),
    // Sensors2OSC. A fifth number is the accuracy of the heading.
    ("/gamerotationvector", 3..=5, ANDROID),
    ("/gamerotationvector/xyz", 3..=4, ANDROID),
    ("/rotationvector", 3..=5, ANDROID),
    ("/rotationvector/xyz", 3..=4, ANDROID),
    ("/geomagneticrotationvector", 3..=5, ANDROID),
    // Mach1: to the right, up, and tilted to the right.
    ("/orientation", 3..=3, Convention::angles(minus(0), minus(1), plus(2))),
];

/// Whether some sender is known to use `stream`.
pub fn is_known(stream: &str) -> bool {
    KNOWN.iter().any(|&(known, ..)| known == stream)
}

/// The convention of `sample`, and its rank among the known ones, which is 0 for the best.
pub fn known(sample: &TrackerSample, overrides: SenderOverrides) -> Option<(usize, Convention)> {
    let rank = KNOWN.iter().position(|(stream, counts, _)| {
        *stream == sample.stream && counts.contains(&sample.numbers.len())
    })?;
    let convention = match KNOWN[rank] {
        ("/bridge/quat", ..) if overrides.mirrored_opentrack => MIRRORED_OPENTRACK,
        (.., usual) if usual.is_inverse && overrides.head_pose_on_iem => usual.inverse(),
        (.., usual) => usual,
    };
    Some((rank, convention))
}
