//! What the responses themselves say about a file, whatever its metadata does.

use crate::window::direct_part;
use tragus_dsp::{Ears, Measurement};

/// Sound that comes this many seconds after the onset is a room's.
const LATE_SECONDS: f64 = 0.007;
/// A room is heard if that holds more than this share of the energy.
const LATE_SHARE: f64 = 0.03;
/// The direct sound ends this many seconds after the onset, before most floors reflect.
const DIRECT_SECONDS: f64 = 0.004;

pub fn is_usable(measurement: &Measurement) -> bool {
    let Measurement { position, delays, .. } = measurement;
    (position.azimuth + position.elevation + delays.left + delays.right).is_finite()
        && measurement.energies().into_iter().all(|energy| energy.is_normal())
}

/// A few dozen measurements from all through the list.
fn sample(measurements: &[Measurement]) -> impl Iterator<Item = &Measurement> {
    (0..61).map(|n| {
        &measurements[((f64::from(n) * 0.618_034).fract() * measurements.len() as f64) as usize]
    })
}

/// Cuts the room away, and says whether there was one.
pub fn remove_room(measurements: &mut [Measurement], sample_rate: f64) -> bool {
    let is_reverberant = |measurement: &&Measurement| {
        let late = measurement.onset() + (LATE_SECONDS * sample_rate) as usize;
        let ears = measurement.responses.as_ref().into_iter();
        let late_energy: f64 =
            ears.flat_map(|ear| ear.iter().skip(late)).map(|&s| f64::from(s).powi(2)).sum();
        late_energy > LATE_SHARE * measurement.energies().into_iter().sum::<f64>()
    };
    let has_room =
        2 * sample(measurements).filter(is_reverberant).count() > sample(measurements).count();
    if has_room {
        for measurement in measurements {
            *measurement =
                direct_part(measurement, sample_rate, (DIRECT_SECONDS * sample_rate) as usize);
        }
    }
    has_room
}

/// Whether each cue puts sources on the side where the file says that they are, from -1 for never
/// to 1 for always.
pub struct Sides {
    pub by_level: f64,
    pub by_time: f64,
}

impl Sides {
    pub fn of(measurements: &[Measurement], sample_rate: f64) -> Self {
        let left = |measurement: &Measurement| measurement.position.direction().to_cartesian()[1];
        let lateral: Vec<&Measurement> =
            sample(measurements).filter(|m| left(m).abs() > 0.3).collect();
        let agreement = |cue: &dyn Fn(&Measurement) -> f64, threshold: f64| {
            let votes =
                lateral.iter().map(|m| (cue(m) / threshold).clamp(-1.0, 1.0) * left(m).signum());
            votes.sum::<f64>() / lateral.len().max(1) as f64
        };
        let level = |measurement: &Measurement| {
            let Ears { left, right } = measurement.energies();
            10.0 * (left / right).log10()
        };
        Self {
            by_level: agreement(&level, 1.0),
            by_time: agreement(&|m| m.itd(sample_rate), 50e-6),
        }
    }
}
