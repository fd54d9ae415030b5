//! From a tracker's packets to the orientation that is rendered. It is told the time, and knows no
//! socket or thread.

use super::convention::{self, Rotation, SenderOverrides, angles, rotation};
use super::objects::Objects;
use super::packet::{self, Message};
use super::prediction::Predictor;
use super::setup::Calibration;
use super::streams::{Streams, TrackerSample, stream_of};
use super::timed::Timed;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};
use tragus_dsp::Orientation;
use tragus_gui::InvertedAxes;

/// A stream counts as running for this long after each of its samples.
const RUNNING_FOR: Duration = Duration::from_millis(100);
/// How many things that were not understood are shown, and for how long while other packets come.
const MAX_UNRECOGNISED: usize = 3;
const UNRECOGNISED_SHOWN_FOR: Duration = Duration::from_secs(3);

/// How the user has the senders read.
#[derive(Clone, Default)]
pub struct Interpretation {
    pub overrides: SenderOverrides,
    pub inverted: InvertedAxes,
    pub calibration: Option<Calibration>,
}

impl Interpretation {
    /// The pose in `sample`, and its stream's rank, which is 0 for the best.
    fn read(&self, sample: &TrackerSample) -> Option<(usize, Rotation)> {
        let (rank, pose) = match self.calibration_for(&sample.stream) {
            Some(calibration) => (0, calibration.pose(&sample.numbers)?),
            None => {
                let (rank, convention) = convention::known(sample, self.overrides)?;
                (rank + 1, convention.pose(&sample.numbers)?)
            }
        };
        let (sent, inverted) = (angles(pose), <[bool; 3]>::from(self.inverted));
        let signed = [0, 1, 2].map(|axis| if inverted[axis] { -sent[axis] } else { sent[axis] });
        Some((rank, if signed == sent { pose } else { rotation(signed) }))
    }

    fn calibration_for(&self, stream: &str) -> Option<&Calibration> {
        self.calibration.as_ref().filter(|calibration| calibration.address == stream)
    }
}

/// The sample that counts as straight ahead, and the one that is followed.
#[derive(Serialize, Deserialize)]
pub struct Bearings {
    centre: Option<TrackerSample>,
    latest: Option<TrackerSample>,
}

/// A stream's samples since its last pause.
#[derive(Clone, Copy)]
struct ActiveSpan {
    first: Instant,
    last: Instant,
}

#[derive(Default)]
pub struct Follower {
    interpretation: Interpretation,
    streams: Streams,
    /// The streams that are running, by rank.
    runs: BTreeMap<usize, ActiveSpan>,
    /// The sample that is followed.
    latest: Option<Timed<TrackerSample>>,
    /// The sample that counts as straight ahead.
    centre: Option<TrackerSample>,
    predictor: Predictor,
    rendered: Rotation,
    /// What was not understood, in words, and when it last came.
    unrecognised: Vec<Timed<String>>,
    /// What ADM-OSC senders have said on the same socket.
    pub objects: Objects,
}

impl Follower {
    pub fn receive(&mut self, bytes: &[u8], now: Instant) {
        self.unrecognised.retain(|timed| now - timed.time < UNRECOGNISED_SHOWN_FOR);
        match packet::messages(bytes) {
            Some(messages) => messages.iter().for_each(|message| self.take(message, now)),
            None => self.note_stray("packets that are not OSC".into(), now),
        }
    }

    fn take(&mut self, message: &Message, now: Instant) {
        let is_understood = self.objects.take(message)
            || stream_of(message).is_some_and(|stream| match self.streams.receive(message, now) {
                Some(sample) => self.follow(sample, now),
                None => {
                    convention::is_known(&stream)
                        || self.interpretation.calibration_for(&stream).is_some()
                }
            });
        if !is_understood {
            let address: String = message.address.replace(char::is_control, " ");
            let numbers = match message.numbers.len() {
                0 => "no usable number".into(),
                1 => "1 number".into(),
                count => format!("{count} numbers"),
            };
            self.note_stray(format!("{address:.60} with {numbers}"), now);
        }
    }

    fn note_stray(&mut self, description: String, now: Instant) {
        if let Some(known) = self.unrecognised.iter_mut().find(|known| known.value == description) {
            known.time = now;
        } else if self.unrecognised.len() < MAX_UNRECOGNISED {
            self.unrecognised.push(Timed { value: description, time: now });
        }
    }

    /// Returns whether `sample` is a pose.
    fn follow(&mut self, sample: TrackerSample, now: Instant) -> bool {
        let Some((rank, pose)) = self.interpretation.read(&sample) else { return false };
        self.runs.retain(|_, run| now - run.last < RUNNING_FOR);
        let run = self.runs.entry(rank).or_insert(ActiveSpan { first: now, last: now });
        run.last = now;
        // Some senders give each pose in several ways, which need not agree. A sender that takes
        // over from another is followed at once.
        let first = run.first;
        if self.runs.range(..rank).all(|(_, better)| better.last < first) {
            if self.latest.as_ref().is_some_and(|latest| latest.value.stream != sample.stream) {
                self.predictor.forget();
            }
            self.rendered = self.predictor.predict(self.centred(pose), now);
            self.latest = Some(Timed { value: sample, time: now });
        }
        true
    }

    /// When [`Self::wait_until`] next has something to do.
    pub fn deadline(&self) -> Option<Instant> {
        [self.streams.deadline(), self.predictor.deadline()].into_iter().flatten().min()
    }

    /// Tells it that no packet is waiting at `now`.
    pub fn wait_until(&mut self, now: Instant) {
        for sample in self.streams.overdue(now) {
            self.follow(sample, now);
        }
        if self.predictor.deadline().is_some_and(|deadline| now >= deadline) {
            self.hold();
        }
    }

    /// Renders the last pose as it was sent.
    pub fn hold(&mut self) {
        self.predictor.forget();
        let read = self.latest.as_ref().and_then(|latest| self.interpretation.read(&latest.value));
        self.rendered = read.map_or_else(Rotation::identity, |(_, pose)| self.centred(pose));
    }

    fn centred(&self, pose: Rotation) -> Rotation {
        let centre = self.centre.as_ref().and_then(|centre| self.interpretation.read(centre));
        let Some((_, centre)) = centre else { return pose };
        // The centre's yaw is where the listener faces. Its tilt is how the tracker sits on the head.
        let [yaw, pitch, roll] = angles(centre);
        rotation([yaw, 0.0, 0.0]).inverse() * pose * rotation([0.0, pitch, roll]).inverse()
    }

    pub fn recentre(&mut self) {
        self.centre = self.latest.as_ref().map(|latest| latest.value.clone());
        self.hold();
    }

    /// What another follower needs to render the same pose.
    pub fn bearings(&self) -> Bearings {
        let latest = self.latest.as_ref().map(|latest| latest.value.clone());
        Bearings { centre: self.centre.clone(), latest }
    }

    /// Takes another follower's centre, and its pose if no packet has come here yet.
    pub fn adopt(&mut self, Bearings { centre, latest }: Bearings, now: Instant) {
        self.centre = centre;
        self.latest = self.latest.take().or(latest.map(|value| Timed { value, time: now }));
        self.hold();
    }

    pub fn interpret(&mut self, interpretation: Interpretation) {
        if interpretation.calibration != self.interpretation.calibration {
            // A calibration has its own centre, and may be for a stream that was not understood.
            self.centre = None;
            self.unrecognised.clear();
        }
        self.interpretation = interpretation;
        self.hold();
    }

    pub fn orientation(&self) -> Orientation {
        let [yaw, down, roll] = angles(self.rendered);
        Orientation { yaw, pitch: -down, roll }
    }

    /// When the last pose came.
    pub fn last_heard(&self) -> Option<Instant> {
        self.latest.as_ref().map(|latest| latest.time)
    }

    /// The packets that were not understood lately, in words.
    pub fn unrecognised(&self) -> Vec<String> {
        self.unrecognised.iter().map(|timed| timed.value.clone()).collect()
    }

    /// The last sample of every stream, whether it is understood or not.
    pub fn samples(&self) -> Vec<TrackerSample> {
        self.streams.latest()
    }
}
