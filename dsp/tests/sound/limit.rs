//! The boost limit, which protects the listener from a source at the ear.

use crate::rig::*;
use tragus_dsp::internal::spectrum::Fourier;
use tragus_dsp::*;

/// Pink noise over the whole range of hearing, and over a narrower band, in hertz.
const BANDS: [[f64; 2]; 2] = [[20.0, 20_000.0], [40.0, 16_000.0]];
const DISTANCES: [f64; 13] =
    [1.0, 0.7, 0.5, 0.4, 0.33, 0.27, 0.22, 0.18, 0.15, 0.13, 0.115, 0.105, 0.1];

/// The level of pink noise at the louder ear, in each of the [`BANDS`].
fn pink_levels(fourier: &Fourier, ears: &Ears<Vec<f32>>) -> [f64; 2] {
    let powers = ears.as_ref().map(|ear| fourier.power(ear));
    BANDS.map(|band| {
        let [first, last] = band.map(|hz| (hz / RATE * fourier.len() as f64).round() as usize);
        worst(
            powers.as_ref().map(|power| db((first..last).map(|bin| power[bin] / bin as f64).sum())),
        )
    })
}

/// The most that the level falls on the way in along any ray, and the most that it passes the limit.
fn approach(renderer: &mut Renderer, settings: Settings) -> [f64; 2] {
    let (fourier, mut falls, mut excesses) = (Fourier::new(8192), vec![], vec![]);
    let axes = [(0.0, 0.0), (180.0, 0.0), (0.0, 90.0), (90.0, 0.0), (-87.0, 2.0), (12.0, -3.0)];
    for (azimuth, elevation) in spiral(14).chain(axes) {
        let levels = DISTANCES.map(|distance| {
            let placed =
                with(settings, |s| s.position = Position::new(azimuth, elevation, distance));
            pink_levels(&fourier, &response(renderer, placed))
        });
        for (band, &metre) in levels[0].iter().enumerate() {
            let mut peak = metre;
            for level in levels.map(|levels| levels[band]) {
                peak = peak.max(level);
                falls.push(peak - level);
                excesses.push(level - metre - settings.boost_limit_db);
            }
        }
    }
    [falls, excesses].map(worst)
}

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
    let results: Vec<_> = cases
        .into_iter()
        .map(|(head, settings)| approach(&mut renderer(head, RATE), settings))
        .collect();
    println!("{results:.2?}");
    at_most("largest fall, dB", worst(results.iter().map(|[fall, _]| *fall)), 1.0);
    at_most("most over the limit, dB", worst(results.iter().map(|[_, excess]| *excess)), 0.0);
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
