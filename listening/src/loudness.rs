//! Loudness after ITU-R BS.1770, without its gate.

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Q_BUTTERWORTH_F64, Type};
use tragus_dsp::Ears;

// The standard gives its K-weighting as coefficients for 48 kHz. This shelf and this high-pass
// stand for them at any rate.
const SHELF_DB: f64 = 4.0;
const SHELF_HZ: f64 = 1500.0;
const HIGH_PASS_HZ: f64 = 38.0;
const HIGH_PASS_Q: f64 = 0.5;

/// The K-weighted energy of both ears.
pub fn energy(ears: &Ears<Vec<f32>>, sample_rate: f64) -> f64 {
    let stage = |kind: Type<f64>, hz: f64, q: f64| {
        Coefficients::from_normalized_params(kind, 2.0 * hz / sample_rate, q)
            .map(DirectForm2Transposed::<f64>::new)
    };
    let weighted = |ear: &Vec<f32>| -> f64 {
        let mut stages = [
            stage(Type::HighShelf(SHELF_DB), SHELF_HZ, Q_BUTTERWORTH_F64),
            stage(Type::HighPass, HIGH_PASS_HZ, HIGH_PASS_Q),
        ];
        ear.iter()
            .map(|&sample| {
                stages.iter_mut().flatten().fold(f64::from(sample), |x, stage| stage.run(x)).powi(2)
            })
            .sum()
    };
    ears.as_ref().into_iter().map(weighted).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_scale_tone_in_one_ear_has_the_standards_loudness() {
        let tone = (0..48_000)
            .map(|n| (std::f64::consts::TAU * 997.0 * f64::from(n) / 48_000.0).sin() as f32)
            .collect();
        let lufs =
            -0.691 + 10.0 * (energy(&Ears::new(tone, Vec::new()), 48_000.0) / 48_000.0).log10();
        assert!((lufs + 3.01).abs() < 0.1, "{lufs}");
    }
}
