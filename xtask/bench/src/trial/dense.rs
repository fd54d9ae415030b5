//! A made-up set of any size.

use anyhow::Result;
use tragus_dsp::{Direction, Head, HrtfSet, Measurement, Position};

/// KEMAR's responses, 256 samples long, at `count` directions. Noise makes each one its own.
pub fn dense_set(count: usize) -> Result<HrtfSet> {
    let (kemar, mut random) = (Head::Kemar.set(), fastrand::Rng::with_seed(1));
    let known: Vec<[f64; 3]> =
        kemar.measurements().iter().map(|m| m.position.direction().to_cartesian()).collect();
    let measurements = Direction::spiral(count).map(|direction| {
        let xyz = direction.to_cartesian();
        let closeness =
            |index: usize| (0..3).map(|axis| known[index][axis] * xyz[axis]).sum::<f64>();
        let nearest = (0..known.len()).max_by(|&a, &b| closeness(a).total_cmp(&closeness(b)));
        let source = &kemar.measurements()[nearest.unwrap_or(0)];
        let responses = source
            .responses
            .as_ref()
            .map(|ear| ear[..256].iter().map(|s| s * (1.0 + 0.02 * random.f32())).collect());
        Measurement { position: Position::along(direction, 1.4), responses, delays: source.delays }
    });
    Ok(HrtfSet::new("dense", kemar.sample_rate(), measurements.collect())?)
}
