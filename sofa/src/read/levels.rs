//! Takes the distance law out of a set whose directions were measured at different distances.
//!
//! All of those directions are rendered together, so a nearer loudspeaker would make its direction
//! louder. A head hardly changes the bass, which therefore shows whether the law is in the file.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use tragus_dsp::Measurement;
use tragus_math::spectrum::spectrum_at;

const BASS_HZ: [f64; 3] = [200.0, 300.0, 400.0];
/// Distances within this ratio count as the same.
const SAME_DISTANCE: f64 = 1.05;
/// The powers of the distance that are taken for the law's -1.
const LAW: RangeInclusive<f64> = -1.25..=-0.75;
/// The least share of the variance in the bass that the distance must explain.
const EXPLAINED: f64 = 0.75;

/// Brings every response to the level of the median distance, and says whether that was needed.
pub fn even_out(measurements: &mut [Measurement], sample_rate: f64) -> bool {
    let mut distances: Vec<f64> = measurements.iter().map(|m| m.position.distance).collect();
    distances.sort_by(f64::total_cmp);
    let alike = |(first, distance): (usize, &f64)| {
        distances.partition_point(|other| *other <= distance * SAME_DISTANCE) - first
    };
    let most_alike = distances.iter().enumerate().map(alike).max().unwrap_or(0);
    let rounded =
        |m: &Measurement| m.position.direction().to_cartesian().map(|x| (1e3 * x).round() as i32);
    // One distance that has every direction is rendered alone, and the others' levels do not count.
    if measurements.iter().map(rounded).collect::<HashSet<[i32; 3]>>().len() <= most_alike
        || !follows_the_law(measurements, sample_rate)
    {
        return false;
    }
    let median = distances[distances.len() / 2];
    for Measurement { position, responses, .. } in measurements {
        let gain = (position.distance / median) as f32;
        responses.as_mut().into_iter().flatten().for_each(|sample| *sample *= gain);
    }
    true
}

/// Fits a line to the logarithms of the distance and of the amplitude in the bass.
fn follows_the_law(measurements: &[Measurement], sample_rate: f64) -> bool {
    let bass = |response: &Vec<f32>| {
        let bins = spectrum_at(response, BASS_HZ.map(|hz| TAU * hz / sample_rate));
        0.5 * bins.iter().map(|bin| bin.norm_sqr()).sum::<f64>().ln()
    };
    let point = |m: &Measurement| {
        (m.position.distance.ln(), 0.5 * (bass(&m.responses.left) + bass(&m.responses.right)))
    };
    let points: Vec<(f64, f64)> = measurements.iter().map(point).collect();
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / points.len() as f64
    };
    let (distance, level) = (mean(&|x, _| x), mean(&|_, y| y));
    let covariance = mean(&|x, y| (x - distance) * (y - level));
    let slope = covariance / mean(&|x, _| (x - distance).powi(2));
    LAW.contains(&slope) && slope * covariance >= EXPLAINED * mean(&|_, y| (y - level).powi(2))
}
