//! The level of a source that comes in along rays. The tests on other people's sets use this too.

use tragus_dsp::internal::Probe;
use tragus_dsp::*;
use tragus_math::spectrum::Fourier;

const RATE: f64 = 48_000.0;
/// Pink noise over the whole range of hearing, and over a narrower band, in hertz.
const BANDS: [[f64; 2]; 2] = [[20.0, 20_000.0], [40.0, 16_000.0]];
pub const DISTANCES: [f64; 13] =
    [1.0, 0.7, 0.5, 0.4, 0.33, 0.27, 0.22, 0.18, 0.15, 0.13, 0.115, 0.105, 0.1];

/// The level of pink noise at the louder ear, in each of the [`BANDS`].
pub fn pink_levels(fourier: &Fourier, ears: &Ears<Vec<f32>>) -> [f64; 2] {
    let powers = ears.as_ref().map(|ear| fourier.power(ear));
    BANDS.map(|band| {
        let [first, last] = band.map(|hz| (hz / RATE * fourier.len() as f64).round() as usize);
        let pink = powers
            .as_ref()
            .map(|power| (first..last).map(|bin| power[bin] / bin as f64).sum::<f64>());
        assert!(pink.left.is_normal() && pink.right.is_normal());
        10.0 * pink.left.max(pink.right).log10()
    })
}

/// In decibels, the worst of all rays.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// The most that the level falls from its peak on the way in.
    pub fall: f64,
    /// The most that it passes the limit.
    pub excess: f64,
}

pub fn approach(head: &Head, mut settings: Settings) -> Approach {
    let mut probe = Probe::new(RATE, head.clone(), &settings, Mode::Offline).unwrap();
    let (fourier, mut worst) = (Fourier::new(8192), Approach { fall: 0.0, excess: f64::MIN });
    let axes = [(0.0, 0.0), (180.0, 0.0), (0.0, 90.0), (90.0, 0.0), (-87.0, 2.0), (12.0, -3.0)];
    let axes = axes.map(|(azimuth, elevation)| Direction::from_degrees(azimuth, elevation));
    for direction in Direction::spiral(30).chain(axes) {
        let levels = DISTANCES.map(|distance| {
            settings.position = Position::along(direction, distance);
            pink_levels(&fourier, &probe.response(&settings))
        });
        for (band, &metre) in levels[0].iter().enumerate() {
            let mut peak = metre;
            for level in levels.map(|levels| levels[band]) {
                peak = peak.max(level);
                worst.fall = worst.fall.max(peak - level);
                worst.excess = worst.excess.max(level - metre - settings.boost_limit_db);
            }
        }
    }
    worst
}
