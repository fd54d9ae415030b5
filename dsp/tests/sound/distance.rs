//! The level law and the near field.

use crate::rig::*;
use num_complex::Complex64;
use tragus_dsp::measures::Bands;
use tragus_dsp::sphere::{Series, Truncation, mu};
use tragus_dsp::*;

/// Both ears' impulse responses from the converged series, by a plain inverse Fourier sum.
fn exact_sphere(radius: f64, distance: f64) -> impl Fn(Direction) -> Ears<Vec<f32>> {
    let inverse = realfft::RealFftPlanner::<f64>::new().plan_fft_inverse(512);
    let series: Vec<_> = (0..256)
        .map(|bin| {
            Series::new(
                distance / radius,
                mu(RATE * f64::from(bin) / 512.0, radius),
                Truncation::Converged,
            )
        })
        .collect();
    move |direction| {
        Ears::new(1.0, -1.0).map(|side| {
            let incidence = (side * direction.to_cartesian()[1]).acos();
            let shifted = series.iter().zip(0..).map(|(series, bin)| {
                series.response(incidence)
                    * Complex64::cis(-std::f64::consts::TAU * f64::from(bin) / 4.0)
            });
            let mut spectrum: Vec<_> = shifted.chain([Complex64::ZERO]).collect();
            let mut signal = inverse.make_output_vec();
            inverse.process(&mut spectrum, &mut signal).unwrap();
            signal.iter().map(|sample| (sample / 512.0) as f32).collect()
        })
    }
}

#[test]
fn the_sphere_head_matches_the_converged_series() {
    let (bands, mut renderer) =
        (Bands::new(200.0, 5000.0, RATE, 1024), renderer(Head::Sphere, RATE));
    let ild = |ears: &Ears<Vec<f32>>| -> Vec<_> {
        let Ears { left, right } = levels(&bands, ears);
        left.iter().zip(right).map(|(left, right)| left - right).collect()
    };
    for head_radius in [None, Some(0.071), Some(0.1)] {
        let (mut ild_errors, mut itd_errors) = (Vec::new(), Vec::new());
        for distance in [0.11, 0.125, 0.15, 0.2, 0.33, 0.6, 1.0] {
            let exact = exact_sphere(head_radius.unwrap_or(0.0875), distance);
            for (azimuth, elevation) in
                spiral(150).chain((60..=90).map(|azimuth| (azimuth.into(), 0.0)))
            {
                let settings =
                    with(at(azimuth, elevation, distance), |s| s.head_radius = head_radius);
                let (heard, expected) =
                    (response(&mut renderer, settings), exact(settings.position.direction()));
                ild_errors
                    .extend(ild(&heard).iter().zip(ild(&expected)).map(|(a, b)| (a - b).abs()));
                itd_errors.push(1e6 * (itd(&heard, RATE) - itd(&expected, RATE)).abs());
            }
        }
        at_most(&format!("worst ILD error, radius {head_radius:?}, dB"), worst(ild_errors), 1.0);
        at_most(&format!("worst ITD error, radius {head_radius:?}, us"), worst(itd_errors), 20.0);
    }
}

#[test]
fn level_follows_one_over_r_scaled_by_rolloff() {
    let mut renderer = kemar();
    let mut level = |distance: f64, rolloff: f64| {
        let settings = with(at(20.0, 0.0, distance), |s| {
            (s.rolloff, s.near_field, s.air) = (rolloff, NearField::Off, false)
        });
        db(energy(&response(&mut renderer, settings).left))
    };
    let unity = level(1.0, 0.0);
    for (distance, rolloff, expected) in [
        (1.0, 1.0, 0.0),
        (0.5, 1.0, 6.02),
        (10.0, 1.0, -20.0),
        (50.0, 0.5, -16.99),
        (0.1, 0.0, 0.0),
    ] {
        assert!(
            (level(distance, rolloff) - unity - expected).abs() < 0.01,
            "{distance} m, rolloff {rolloff}"
        );
    }
}

#[test]
fn only_the_near_field_widens_the_bass_ild() {
    let (bands, mut renderer) = (Bands::new(250.0, 250.0, RATE, 1024), kemar());
    let mut ild = |distance: f64, near_field: NearField| {
        let heard = levels(
            &bands,
            &response(&mut renderer, with(at(90.0, 0.0, distance), |s| s.near_field = near_field)),
        );
        heard.left[0] - heard.right[0]
    };
    let measured = ild(1.4, NearField::Auto);
    assert!((ild(0.15, NearField::Off) - measured).abs() < 0.05);
    assert!(ild(0.15, NearField::Auto) > measured + 12.0);
}
