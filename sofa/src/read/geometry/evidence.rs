//! How well positions agree with the responses, whose interaural cues say how far to the side each
//! source was.

use crate::read::checks::{Interaural, TYPICAL_ITD, laterality, sample};
use std::ops::RangeInclusive;
use tragus_dsp::{Measurement, Position};

/// Fewer measurements than this fit too many readings.
const FEWEST: usize = 5;
/// How far from their mean half of the ITDs, in seconds, or of the ILDs must lie to tell anything.
const TELLING_ITD: f64 = 100e-6;
const TELLING_ILD_DB: f64 = 2.5;
/// What heads have for a source at their side, from an infant's to a large one's with the source nearby.
const ITD_AT_SIDE: RangeInclusive<f64> = 0.5 * TYPICAL_ITD..=1.7 * TYPICAL_ITD;
const ILD_AT_SIDE_DB: RangeInclusive<f64> = 3.0..=40.0;

/// One interaural cue of the sampled measurements.
struct InterauralCue {
    /// The values less their mean, which is a gain or a delay of one channel.
    values: Vec<f64>,
    /// What a head has for a source at its side.
    at_side: RangeInclusive<f64>,
}

impl InterauralCue {
    /// A cue tells something only if half of its values are at least `telling` from the mean.
    fn new(values: Vec<f64>, telling: f64, at_side: RangeInclusive<f64>) -> Option<Self> {
        let values = centred(values);
        let count = values.iter().filter(|value| value.abs() >= telling).count();
        (values.len() >= FEWEST && 2 * count >= values.len()).then_some(Self { values, at_side })
    }

    /// The share of the cue that centred `lateralities` leave unexplained. Left and right may be
    /// mirrored, which is found elsewhere.
    fn misfit(&self, lateralities: &[f64]) -> f64 {
        let pairs = || self.values.iter().zip(lateralities);
        let squares: f64 = lateralities.iter().map(|x| x * x).sum();
        let slope = pairs().map(|(value, x)| value * x).sum::<f64>() / (squares + 1e-12);
        let slope = slope.abs().clamp(*self.at_side.start(), *self.at_side.end()).copysign(slope);
        pairs().map(|(value, x)| (value - slope * x).abs()).sum::<f64>()
            / self.values.iter().map(|value| value.abs()).sum::<f64>()
    }
}

/// The cues of a few dozen of a file's responses.
#[derive(Default)]
pub struct InterauralEvidence {
    /// Their places in the file.
    indices: Vec<usize>,
    time: Option<InterauralCue>,
    level: Option<InterauralCue>,
}

impl InterauralEvidence {
    /// From `measurements`, whose places in the file are `indices`.
    pub fn new(measurements: &[Measurement], indices: &[usize], sample_rate: f64) -> Self {
        let cues: Vec<Interaural> =
            sample(measurements).map(|m| Interaural::of(m, sample_rate)).collect();
        let (times, levels) = cues.iter().map(|cues| (cues.time, cues.level_db)).unzip();
        Self {
            indices: sample(indices).copied().collect(),
            time: InterauralCue::new(times, TELLING_ITD, ITD_AT_SIDE),
            level: InterauralCue::new(levels, TELLING_ILD_DB, ILD_AT_SIDE_DB),
        }
    }

    /// How badly the responses fit the `position` of each place in the file, from 0 for exactly to
    /// about 1 for not at all, if they tell. The better cue counts, since either may be faulty.
    pub fn misfit(&self, position: impl Fn(usize) -> Position) -> Option<f64> {
        let lateralities = self.indices.iter().map(|&index| laterality(position(index)));
        let lateralities = lateralities.map(|x| if x.is_finite() { x } else { 0.0 });
        let lateralities = centred(lateralities.collect());
        let cues = self.time.iter().chain(&self.level);
        cues.map(|cue| cue.misfit(&lateralities)).reduce(f64::min)
    }

    /// Whether the level differences are large enough to judge by. Times alone scatter even in the
    /// median plane if the bass is noise.
    pub fn is_firm(&self) -> bool {
        self.level.is_some()
    }
}

fn centred(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    values
}
