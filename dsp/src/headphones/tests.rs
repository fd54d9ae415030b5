//! Curves, judged by the coefficients that the renderer is given.

use super::*;

const BOTH: Ears<bool> = Ears::new(true, true);

/// A curve on AutoEq's grid and in its steps of 0.1 dB, whose features get narrower in the treble.
fn like_autoeqs(seed: u64) -> Vec<(f64, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let bumps: Vec<[f64; 3]> = (0..16)
        .map(|_| {
            let octave = 10.0 * random.f64().sqrt();
            [octave, 12.0 * (random.f64() - 0.5), (1.0 - 0.085 * octave) * (0.7 + random.f64())]
        })
        .collect();
    let point = |step: i32| {
        let hz = (20.0 * 1.0563_f64.powi(step)).floor();
        let bump = |[octave, level, width]: &[f64; 3]| {
            level * (-(((hz / 20.0).log2() - octave) / width).powi(2)).exp()
        };
        (hz, (10.0 * bumps.iter().map(bump).sum::<f64>()).round() / 10.0 - 6.0)
    };
    (0..127).map(point).collect()
}

fn sliders(count: i32, mut level: impl FnMut(i32) -> f64) -> Vec<(f64, f64)> {
    (0..count)
        .map(|n| (20.0 * 1000_f64.powf(f64::from(n) / f64::from(count - 1)), level(n)))
        .collect()
}

fn cascade(points: &[(f64, f64)], sample_rate: f64) -> Cascade {
    let mut headphones = Headphones::default();
    headphones.add_curve(points, BOTH).unwrap();
    Cascade::new(&headphones, sample_rate)
}

fn level_db(cascade: &Cascade, hz: f64, sample_rate: f64) -> f64 {
    let z = Complex64::cis(std::f64::consts::TAU * hz / sample_rate);
    let gains = cascade.stages.iter().map(|stage| {
        let Coefficients { a1, a2, b0, b1, b2 } = stage.left;
        ((b0 * z * z + b1 * z + b2) / (z * z + a1 * z + a2)).norm()
    });
    20.0 * gains.product::<f64>().log10()
}

/// The largest error from 20 Hz up, at each point and at seven places between each two.
fn error_db(points: &[(f64, f64)], sample_rate: f64) -> f64 {
    let cascade = cascade(points, sample_rate);
    for Coefficients { a1, a2, b0, b1, b2 } in cascade.stages.iter().map(|stage| stage.left) {
        let is_inside_circle = |first: f64, second: f64| second < 1.0 && first.abs() < 1.0 + second;
        assert!(is_inside_circle(a1, a2) && is_inside_circle(b1 / b0, b2 / b0));
    }
    assert!(cascade.stages.len() <= Headphones::MAX_STAGES);
    let places = points.windows(2).flat_map(|pair| {
        let [(low, from), (high, to)] = [pair[0], pair[1]];
        (0..=8)
            .map(move |n| f64::from(n) / 8.0)
            .map(move |share| (low * (high / low).powf(share), from + share * (to - from)))
    });
    places
        .filter(|&(hz, _)| (20.0..0.49 * sample_rate).contains(&hz))
        .map(|(hz, level)| (level_db(&cascade, hz, sample_rate) - level).abs())
        .fold(0.0, f64::max)
}

#[test]
fn a_headphones_curve_is_met_with_minimum_phase_at_every_sample_rate() {
    for (seed, rate) in (1..).zip([1e3, 1234.5678, 8e3, 22_050.0, 44_100.0, 48e3, 96e3, 768e3]) {
        let error = error_db(&like_autoeqs(seed), rate);
        assert!(error < 0.15, "{error} dB at {rate} Hz");
    }
}

#[test]
fn so_are_sliders_a_tilt_and_a_cliff_below_20_hz() {
    let mut random = fastrand::Rng::with_seed(1);
    // AutoEq's older files begin with this point.
    let cliff = [&[(10.0, -84.0)], &like_autoeqs(9)[..]].concat();
    for points in [
        sliders(2, |n| 10.0 - 20.0 * f64::from(n)),
        sliders(15, |_| 24.0 * (random.f64() - 0.5)),
        sliders(31, |_| 12.0 * (random.f64() - 0.5)),
        cliff,
    ] {
        let error = error_db(&points, 48_000.0);
        assert!(error < 0.35, "{error} dB with {} points", points.len());
    }
}

#[test]
fn a_curve_stays_flat_beyond_its_ends() {
    let cascade = cascade(&[(4000.0, -5.0), (100.0, 6.0)], 192_000.0);
    for (hz, level) in [(0.0, 6.0), (3.0, 6.0), (30.0, 6.0), (15e3, -5.0), (96e3, -5.0)] {
        assert!((level_db(&cascade, hz, 192_000.0) - level).abs() < 0.4, "{hz} Hz");
    }
}

#[test]
fn a_flat_curve_is_a_gain() {
    assert!(cascade(&[(25.0, 0.0), (1000.0, 0.0)], 48_000.0).stages.is_empty());
    let lower = cascade(&[(25.0, -3.0)], 48_000.0);
    assert!(lower.stages.len() == 1 && (level_db(&lower, 500.0, 48_000.0) + 3.0).abs() < 1e-9);
}
