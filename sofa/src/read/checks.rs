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

/// Turns responses that begin at their end, as an inverse Fourier transform leaves those of the
/// nearer ear. Says whether there were any.
pub fn unwrap(measurements: &mut [Measurement]) -> bool {
    let eighth = |part: usize| -> f64 {
        let ears = sample(measurements).flat_map(|m| m.responses.as_ref());
        let samples = ears.flat_map(|ear| &ear[part * ear.len() / 8..(part + 1) * ear.len() / 8]);
        samples.map(|&sample| f64::from(sample).powi(2)).sum()
    };
    let [first, quiet, last] = [0, 5, 7].map(eighth);
    let is_wrapped = first.min(last) > 10.0 * quiet && first.min(last) > 0.02 * first.max(last);
    for ear in measurements.iter_mut().flat_map(|m| m.responses.as_mut()).filter(|_| is_wrapped) {
        let quarter = ear.len() / 4;
        ear.rotate_right(quarter);
    }
    is_wrapped
}

/// Whether sound from the side comes to both ears at nearly the same time, by phase and by peak.
pub fn lacks_delays(measurements: &[Measurement], sample_rate: f64) -> bool {
    let delay = |measurement: &Measurement| {
        let peaks = measurement.responses.as_ref().map(|ear| {
            (0..ear.len()).max_by(|&a, &b| ear[a].abs().total_cmp(&ear[b].abs())).unwrap_or(0)
        });
        let apart = peaks.left.abs_diff(peaks.right) as f64 / sample_rate;
        apart.max(measurement.itd(sample_rate).abs())
    };
    let is_lateral = |m: &&Measurement| m.position.direction().to_cartesian()[1].abs() > 0.6;
    let (short, long): (Vec<f64>, Vec<f64>) =
        sample(measurements).filter(is_lateral).map(delay).partition(|&delay| delay < 200e-6);
    short.len() > 2 * long.len()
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
