//! The guided set-up, which finds what a sender's numbers mean from a few poses of the head.
//!
//! Each way of reading the numbers gives a rotation of the tracker. The turn to the left then shows
//! which of its axes is up, and the look upwards which is the front. A sender that mirrors the roll
//! passes both, so a tilt of the head may be added to rule that out. Of the ways that fit, the one
//! that needs the least explaining is taken.

use super::convention::{
    self, Convention, Encoding, Rotation, ScaledArgument, SenderOverrides, plus, unit,
};
use super::streams::TrackerSample;
use nalgebra::{Quaternion, Vector3};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use tragus_gui::SetupStep;

/// In degrees: the turn to the left that shows its axis well, and the least look up or tilt.
const TURN: RangeInclusive<f64> = 15.0..=165.0;
const LEAST_LEAN: f64 = 8.0;
/// Most trackers know the vertical better than a neck does. So a turn about an axis within this
/// many degrees of one of the sender's own counts as a turn about that.
const SNAP: f64 = 8.0;

/// What counts against a way of reading, beside the degrees by which its vertical misses z. A known
/// address comes before all others, and an unknown quaternion before unknown angles.
const NEGATIVE_ROLL: f64 = 5.0;
const NOT_DEGREES: f64 = 10.0;
const OTHER_ANGLES: f64 = 25.0;
const INVERSE: f64 = 45.0;
const UNKNOWN_QUATERNION: f64 = 300.0;
const UNKNOWN_ANGLES: f64 = 600.0;
/// Angles are more likely in another order than from a tracker that is worn sideways.
const PER_DEGREE_OF_MOUNT: f64 = 0.2;
/// Four numbers may be a quaternion if their squares sum to within this of 1.
const UNIT_TOLERANCE: f64 = 0.05;
/// An angle that runs from 0 to 1 is within this of the middle (36 degrees) while the head looks ahead.
const CENTRE_TOLERANCE: f64 = 0.1;

/// What the set-up has found out about one sender.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    /// The stream that it is for.
    pub(super) address: String,
    convention: Convention,
    /// The room's axes in the sender's, as x, y, z and w.
    room: [f64; 4],
    /// The head's axes in the tracker's.
    mount: [f64; 4],
}

impl Calibration {
    pub(super) fn pose(&self, numbers: &[f64]) -> Option<Rotation> {
        let [room, mount] = [self.room, self.mount].map(|xyzw| unit(Quaternion::from(xyzw)));
        let pose = room?.inverse() * self.convention.pose(numbers)? * mount?;
        pose.coords.iter().all(|part| part.is_finite()).then_some(pose)
    }
}

/// A set-up that is under way.
#[derive(Default)]
pub struct Setup {
    /// For each step that is done, the samples of all streams.
    poses: Vec<Vec<TrackerSample>>,
    /// Why the last pose was not taken.
    pub problem: Option<&'static str>,
}

impl Setup {
    pub fn step(&self) -> SetupStep {
        SetupStep::ALL[self.poses.len().min(SetupStep::ALL.len() - 1)]
    }

    /// Takes `samples` as the pose that was asked for. Returns the result after the last step.
    pub fn record(&mut self, samples: Vec<TrackerSample>) -> Option<Calibration> {
        let step = self.step();
        self.poses.push(samples);
        let (is_usable, problem) = match step {
            SetupStep::Ahead => (!self.poses[0].is_empty(), "No tracker has sent anything yet"),
            SetupStep::Left => (
                self.readings().iter().any(|reading| reading.vertical().is_some()),
                "The tracker showed no such turn. Turn further, and hold still",
            ),
            SetupStep::Up => {
                (self.result().is_some(), "The tracker showed no such movement. Look further up")
            }
            SetupStep::Tilt => {
                (self.result().is_some(), "The tracker showed no such tilt. Keep your nose level")
            }
        };
        self.problem = (!is_usable).then_some(problem);
        if !is_usable {
            self.poses.pop();
        }
        (is_usable && step == SetupStep::Tilt).then(|| self.result()).flatten()
    }

    /// The best explanation of the poses so far, once the listener has looked up.
    pub fn result(&self) -> Option<Calibration> {
        let fitting = self.readings().into_iter().filter_map(Candidate::calibration);
        fitting.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, calibration)| calibration)
    }

    fn readings(&self) -> Vec<Candidate<'_>> {
        let mut readings = Vec::new();
        for ahead in self.poses.first().into_iter().flatten() {
            let is_alike = |sample: &&TrackerSample| {
                sample.stream == ahead.stream && sample.numbers.len() == ahead.numbers.len()
            };
            let series = self.poses.iter().map(|samples| samples.iter().find(is_alike));
            let Some(series) = series.collect::<Option<Vec<&TrackerSample>>>() else { continue };
            readings.extend(candidates(&series).into_iter().filter_map(|(cost, convention)| {
                let poses = series.iter().map(|sample| convention.pose(&sample.numbers));
                let poses = poses.collect::<Option<_>>()?;
                Some(Candidate { stream: &ahead.stream, convention, cost, poses })
            }));
        }
        readings
    }
}

/// The ways in which a `series` of one stream's samples might be read, each with its cost.
fn candidates(series: &[&TrackerSample]) -> Vec<(f64, Convention)> {
    /// A longer message is searched only this far.
    const MAX_NUMBERS: usize = 16;
    let ahead = &series[0].numbers;
    let known = convention::known(series[0], SenderOverrides::default());
    let count = ahead.len().min(MAX_NUMBERS);
    let mut candidates = Vec::new();
    if let Some((rank, usual)) = known {
        candidates.extend([(rank as f64, usual), (rank as f64 + INVERSE, usual.inverse())]);
    }
    for first in 0..count.saturating_sub(3) {
        let is_unit = |sample: &&TrackerSample| {
            let square: f64 = sample.numbers[first..first + 4].iter().map(|x| x * x).sum();
            (square - 1.0).abs() < UNIT_TOLERANCE
        };
        if known.is_none() && series.iter().all(is_unit) {
            // Any other order and signs amount to this or its inverse, in other axes.
            let is_w_last = ahead[first + 3].abs() > ahead[first].abs();
            let order = if is_w_last { [3, 0, 1, 2] } else { [0, 1, 2, 3] };
            let [w, x, y, z] = order.map(|place| plus(first + place));
            let likely = Convention::quaternion(w, x, y, z);
            candidates.push((UNKNOWN_QUATERNION, likely));
            candidates.push((UNKNOWN_QUATERNION + INVERSE, likely.inverse()));
        }
    }
    let cost = match known {
        Some((_, Convention { encoding: Encoding::Quaternion { .. }, .. })) => return candidates,
        Some((rank, _)) => rank as f64 + OTHER_ANGLES,
        None => UNKNOWN_ANGLES,
    };
    for first in 0..count.saturating_sub(2) {
        let unit = degrees_per_unit(series, first);
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            for signs in 0..8 {
                let [yaw, pitch, roll] = [0, 1, 2].map(|axis| ScaledArgument {
                    index: first + order[axis],
                    factor: if signs >> axis & 1 == 0 { unit } else { -unit },
                });
                // Without a tilt to go by, a positive roll lifts the left ear, as for most senders.
                let doubt = f64::from(roll.factor < 0.0) * NEGATIVE_ROLL
                    + f64::from(unit != 1.0) * NOT_DEGREES;
                candidates.push((cost + doubt, Convention::angles(yaw, pitch, roll)));
            }
        }
    }
    candidates
}

/// What the three numbers from `first` on are worth if they are angles: they may be in degrees, in
/// radians, or from 0 to 1 with the middle ahead, as a host's parameters are.
fn degrees_per_unit(series: &[&TrackerSample], first: usize) -> f64 {
    let mut numbers = series.iter().flat_map(|sample| &sample.numbers[first..first + 3]);
    let ahead = &series[0].numbers[first..first + 3];
    let is_centred =
        ahead.iter().filter(|&number| (number - 0.5).abs() < CENTRE_TOLERANCE).count() >= 2;
    if is_centred && numbers.clone().all(|number| (0.0..=1.0).contains(number)) {
        360.0
    } else if numbers.all(|number| number.abs() <= TAU) {
        1_f64.to_degrees()
    } else {
        1.0
    }
}

/// One way of reading one stream.
struct Candidate<'a> {
    stream: &'a str,
    convention: Convention,
    cost: f64,
    /// The tracker's rotation at each step.
    poses: Vec<Rotation>,
}

impl Candidate<'_> {
    /// The axis of the turn to the left, in the sender's room.
    fn vertical(&self) -> Option<Vector3<f64>> {
        let (axis, angle) = (self.poses.get(1)? * self.poses[0].inverse()).axis_angle()?;
        let nearest = Vector3::ith(axis.iamax(), axis[axis.iamax()].signum());
        let is_near = axis.angle(&nearest).to_degrees() <= SNAP;
        TURN.contains(&angle.to_degrees()).then_some(if is_near { nearest } else { *axis })
    }

    /// The calibration and its cost, if the poses are those that were asked for.
    fn calibration(self) -> Option<(f64, Calibration)> {
        let vertical = self.vertical()?;
        let up = self.poses[0].inverse() * vertical;
        // The side of the head that has risen, whichever way the head was turned at the time.
        let risen = |pose: &Rotation| {
            let seen = pose.inverse() * vertical;
            (seen - up * up.dot(&seen)).try_normalize(LEAST_LEAN.to_radians().sin())
        };
        let front = risen(self.poses.get(2)?)?;
        let left = up.cross(&front);
        if let Some(tilted) = self.poses.get(3) {
            risen(tilted).filter(|side| side.dot(&left) < -0.5)?;
        }
        let mount = Rotation::from_basis_unchecked(&[front, left, up]);
        let is_guess_at_angles = self.cost >= OTHER_ANGLES
            && matches!(self.convention.encoding, Encoding::Angles { .. });
        let cost = self.cost
            + vertical.angle(&Vector3::z()).to_degrees()
            + f64::from(is_guess_at_angles) * PER_DEGREE_OF_MOUNT * mount.angle().to_degrees();
        let calibration = Calibration {
            address: self.stream.into(),
            convention: self.convention,
            room: (self.poses[0] * mount).coords.into(),
            mount: mount.coords.into(),
        };
        Some((cost, calibration))
    }
}
