//! Gathers messages into samples, since some senders give each number an address of its own.

use super::packet::Message;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// How long the rest of a sample's numbers is waited for.
const PIECES_WITHIN: Duration = Duration::from_millis(4);
/// The most streams that are remembered. A mixing desk may send to hundreds of addresses.
const MAX_STREAMS: usize = 512;

/// The numbers that a sender gave for one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrackerSample {
    /// The address in lower case. `/yaw`, `/pitch` and `/roll` count as `/ypr`, `/qw` to `/qz` as
    /// `/quaternion`, and `/x`, `/y`, `/z` and `/w` as `/xyz`.
    pub stream: String,
    pub numbers: Vec<f64>,
}

/// Numbers that may come one by one.
struct AddressGroup {
    /// How the stream's name ends.
    name: &'static str,
    /// How each number's address ends.
    endings: &'static [&'static str],
    /// What the numbers are until they have been sent.
    at_rest: &'static [f64],
}

const GROUPS: [AddressGroup; 4] = [
    AddressGroup { name: "ypr", endings: &["yaw", "pitch", "roll"], at_rest: &[0.0; 3] },
    AddressGroup {
        name: "quaternion",
        endings: &["qw", "qx", "qy", "qz"],
        at_rest: &[1.0, 0.0, 0.0, 0.0],
    },
    AddressGroup { name: "xyz", endings: &["x", "y", "z", "w"], at_rest: &[0.0; 3] },
    // Older versions of Sensors2OSC.
    AddressGroup { name: "xyz", endings: &["x", "y", "z", "cos"], at_rest: &[0.0; 3] },
];

struct AddressStream {
    numbers: Vec<f64>,
    last_heard: Instant,
    /// A bit for each number that has ever come alone, and for each that has since the last sample.
    expected: u8,
    arrived: u8,
}

#[derive(Default)]
pub struct Streams(BTreeMap<String, AddressStream>);

/// The stream that `message` belongs to, and its group and place if it is one number of several.
fn classify(message: &Message) -> (String, Option<(&'static AddressGroup, usize)>) {
    let address = message.address.to_lowercase().replace("/quaternions", "/quaternion");
    let (start, ending) = address.split_at(address.rfind(['/', '_']).map_or(0, |at| at + 1));
    let piece = GROUPS
        .iter()
        .filter(|_| message.numbers.len() == 1)
        .find_map(|group| Some((group, group.endings.iter().position(|&known| known == ending)?)));
    (piece.map_or_else(|| address.clone(), |(group, _)| format!("{start}{}", group.name)), piece)
}

/// The name of the stream that `message` adds to, unless it has too few numbers for a pose.
pub fn stream_of(message: &Message) -> Option<String> {
    let (name, piece) = classify(message);
    (piece.is_some() || message.numbers.len() >= 3).then_some(name)
}

impl Streams {
    /// Takes a message that has a stream, and returns the sample that it completes.
    pub fn receive(&mut self, message: &Message, now: Instant) -> Option<TrackerSample> {
        let (name, piece) = classify(message);
        if self.0.len() == MAX_STREAMS && !self.0.contains_key(&name) {
            let oldest = self.0.iter().min_by_key(|(_, stream)| stream.last_heard)?.0.clone();
            self.0.remove(&oldest);
        }
        let fresh = AddressStream { numbers: Vec::new(), last_heard: now, expected: 0, arrived: 0 };
        let stream = self.0.entry(name.clone()).or_insert(fresh);
        stream.last_heard = now;
        if let Some((group, place)) = piece {
            if !(group.at_rest.len()..=group.endings.len()).contains(&stream.numbers.len()) {
                stream.numbers = group.at_rest.into();
            }
            stream.numbers.resize(stream.numbers.len().max(place + 1), 0.0);
            stream.numbers[place] = message.numbers[0];
            let bit = 1 << place;
            let (is_new, is_repeat) = (stream.expected & bit == 0, stream.arrived & bit != 0);
            (stream.expected, stream.arrived) = (stream.expected | bit, stream.arrived | bit);
            if is_new || stream.arrived == stream.expected {
                stream.arrived = 0;
            } else if is_repeat {
                // A number of the last sample was lost, and this one begins the next.
                stream.arrived = bit;
            } else {
                return None;
            }
        } else {
            stream.numbers.clone_from(&message.numbers);
            stream.arrived = 0;
        }
        Some(TrackerSample { stream: name, numbers: stream.numbers.clone() })
    }

    /// When the wait for the rest of a sample ends.
    pub fn deadline(&self) -> Option<Instant> {
        let waiting = self.0.values().filter(|stream| stream.arrived != 0);
        waiting.map(|stream| stream.last_heard + PIECES_WITHIN).min()
    }

    /// The samples whose other numbers have not come in time, and so stay as they were.
    pub fn overdue(&mut self, now: Instant) -> Vec<TrackerSample> {
        let mut samples = Vec::new();
        for (name, stream) in &mut self.0 {
            if stream.arrived != 0 && now >= stream.last_heard + PIECES_WITHIN {
                stream.arrived = 0;
                samples
                    .push(TrackerSample { stream: name.clone(), numbers: stream.numbers.clone() });
            }
        }
        samples
    }

    /// The last sample of every stream.
    pub fn latest(&self) -> Vec<TrackerSample> {
        let sample = |(name, stream): (&String, &AddressStream)| TrackerSample {
            stream: name.clone(),
            numbers: stream.numbers.clone(),
        };
        self.0.iter().map(sample).collect()
    }
}
