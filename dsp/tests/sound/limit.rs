//! The boost limit, which protects the listener from a source at the ear.

use crate::approach::*;
use crate::rig::*;
use tragus_dsp::*;
use tragus_math::spectrum::Fourier;

#[test]
fn a_source_that_comes_nearer_never_fades_and_never_passes_the_limit() {
    let mut cases = vec![];
    for head in [Head::Kemar, Head::Sphere] {
        for (limit, radius) in [(12.0, None), (6.0, Some(0.12)), (18.0, Some(0.06)), (48.0, None)] {
            let settings =
                with(Settings::default(), |s| (s.boost_limit_db, s.head_radius) = (limit, radius));
            cases.push((head.clone(), settings));
        }
    }
    for (index, &near_field) in NearField::ALL.iter().enumerate() {
        let engine = Engine::ALL[index % Engine::ALL.len()];
        let settings =
            with(Settings::default(), |s| (s.near_field, s.engine) = (near_field, engine));
        cases.push((sparse_kemar(2), settings));
    }
    cases.push((Head::Kemar, with(Settings::default(), |s| s.equalisation = Equalisation::None)));
    let results: Vec<_> =
        cases.into_iter().map(|(head, settings)| approach(&head, settings)).collect();
    at_most("largest fall, dB", worst(results.iter().map(|result| result.fall)), 1.0);
    at_most("most over the limit, dB", worst(results.iter().map(|result| result.excess)), 0.0);
}

#[test]
fn the_limit_only_holds_the_level_down_to_itself_with_one_gain_for_both_ears() {
    let (mut renderer, fourier) = (kemar(), Fourier::new(8192));
    for azimuth in [0.0, 40.0, 90.0, -150.0] {
        let metre = pink_levels(&fourier, &response(&mut renderer, at(azimuth, 0.0, 1.0)))[0];
        for distance in DISTANCES {
            let [limited, free] = [12.0, 48.0].map(|limit| {
                response(
                    &mut renderer,
                    with(at(azimuth, 0.0, distance), |s| s.boost_limit_db = limit),
                )
            });
            let [heard, natural] =
                [&limited, &free].map(|ears| pink_levels(&fourier, ears)[0] - metre);
            let allowed = if natural < 10.0 { 0.001 } else { 0.7 };
            assert!((natural.min(12.0) - heard).abs() < allowed, "{heard} for {natural} dB");
            let gain = 10_f32.powf((heard - natural) as f32 / 20.0);
            let scaled = free.map(|ear| ear.iter().map(|sample| sample * gain).collect());
            assert!(difference_db(&limited, &scaled, 0) < -90.0);
        }
    }
}
