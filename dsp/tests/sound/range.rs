//! Range extrapolation, on a sphere whose ears are not where the renderer's own sphere has them.

use crate::rig::*;
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_dsp::internal::{BandErrors, Extrapolator, Method};
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::sphere::{Series, Truncation, mu};
use tragus_dsp::*;
use tragus_math::spectrum::Fourier;

const RADIUS: f64 = 0.0875;
const ALL_BANDS: std::ops::Range<f64> = 0.0..20_000.0;

fn exact(directions: &[Direction], distance: f64) -> Vec<Measurement> {
    let (fourier, ears) = (
        Fourier::new(256),
        Ears::new(100.0, -100.0).map(|azimuth| Direction::from_degrees(azimuth, -10.0)),
    );
    let bins: Vec<_> = (0..118)
        .map(|bin| {
            Series::new(distance / RADIUS, mu(187.5 * f64::from(bin), RADIUS), Truncation::Nmin)
        })
        .collect();
    let shift = |bin: usize| {
        Complex64::from_polar(
            tragus_math::smoothstep(118.0, 102.0, bin as f64),
            -TAU * bin as f64 * 48.0 / 256.0,
        )
    };
    let response = |angle: f64| {
        fourier.signal(
            bins.iter().enumerate().map(|(bin, series)| series.response(angle) * shift(bin)),
        )
    };
    let at = |&direction: &Direction| Measurement {
        position: Position::along(direction, distance),
        responses: ears.map(|ear| {
            response(direction.degrees_to(ear).to_radians()).into_iter().map(|s| s as f32).collect()
        }),
        delays: Ears::default(),
    };
    directions.iter().map(at).collect()
}

fn set(measurements: Vec<Measurement>) -> HrtfSet {
    HrtfSet::new("exact", RATE, measurements).unwrap()
}

fn circle() -> Vec<Direction> {
    (0..120).map(|step| Direction::from_degrees(3.0 * f64::from(step), 0.0)).collect()
}

fn error(directions: &[Direction], [from, to]: [f64; 2], method: Method) -> f64 {
    let predicted = Extrapolator::new(&set(exact(directions, from)))
        .unwrap()
        .extrapolate(method, &[to])
        .unwrap();
    BandErrors::between(&predicted, &set(exact(directions, to))).within(ALL_BANDS)
}

/// What a renderer gives at the positions of `like`, with the boost limit out of the way.
fn heard(renderer: &mut Renderer, like: &HrtfSet, near_field: NearField) -> HrtfSet {
    let at = |m: &Measurement| {
        let settings = with(Settings::default(), |s| {
            (s.position, s.near_field, s.equalisation) =
                (m.position, near_field, Equalisation::None);
            s.boost_limit_db = 48.0;
        });
        Measurement { responses: response(renderer, settings), ..m.clone() }
    };
    set(like.measurements().iter().map(at).collect())
}

#[test]
fn harmonics_reproduce_the_exact_sphere_inwards_and_outwards() {
    let grid: Vec<_> = Direction::spiral(2702).collect();
    at_most("harmonics, 1.5 to 0.25 m, dB", error(&grid, [1.5, 0.25], Method::Harmonics), 0.3);
    at_most("harmonics, 0.25 to 1.5 m, dB", error(&grid, [0.25, 1.5], Method::Harmonics), 0.3);
    assert!(error(&grid, [1.5, 0.25], Method::Sphere) > 0.3);
}

#[test]
fn the_circles_methods_do_better_than_none() {
    let nothing = BandErrors::between(&set(exact(&circle(), 1.5)), &set(exact(&circle(), 0.3)))
        .within(ALL_BANDS);
    for method in [Method::Interaural, Method::Cylindrical, Method::CrossEar] {
        at_most(method.name(), error(&circle(), [1.5, 0.3], method), 0.7 * nothing);
    }
}

#[test]
fn a_set_gets_the_methods_that_it_supports() {
    let spiral: Vec<_> = Direction::spiral(1100).collect();
    let mut lined_up = exact(&spiral, 1.5);
    lined_up
        .iter_mut()
        .for_each(|m| m.delays = Ears::new(1.0, 1.0).map(|_| -(m.onset() as f64) / RATE));
    let shells = [exact(&circle(), 0.5), exact(&circle(), 1.5)].concat();
    for (measurements, auto, unsupported) in [
        (exact(&spiral, 1.5), Method::Hybrid, NearField::Cylindrical),
        (lined_up, Method::Sphere, NearField::Interaural),
        (
            exact(&Direction::spiral(100).collect::<Vec<_>>(), 1.5),
            Method::Sphere,
            NearField::Interaural,
        ),
        (exact(&circle(), 1.5), Method::CrossEar, NearField::Harmonics),
        (shells, Method::Measured, NearField::Hybrid),
    ] {
        let set = set(measurements);
        let extrapolator = Extrapolator::new(&set).unwrap();
        assert_eq!(extrapolator.method(NearField::Auto), Ok(auto));
        assert!(extrapolator.method(unsupported).unwrap_err().to_string().contains("this set has"));
    }
}

#[test]
fn measured_shells_are_heard_with_the_distance_law_restored() {
    let mut near = exact(&circle(), 0.25);
    near.iter_mut().flat_map(|m| m.responses.as_mut()).flatten().for_each(|sample| *sample *= 0.3);
    let [mut both, mut far] = [[near, exact(&circle(), 1.5)].concat(), exact(&circle(), 1.5)]
        .map(|all| renderer(set(all).into(), RATE));
    for (distance, bound) in [(0.25, 0.3), (0.4, 0.4)] {
        let truth = set(exact(&circle(), distance));
        let (measured, sphere) =
            (heard(&mut both, &truth, NearField::Auto), heard(&mut far, &truth, NearField::Sphere));
        at_most("band error, dB", BandErrors::between(&measured, &truth).within(ALL_BANDS), bound);
        let energy =
            |set: &HrtfSet| set.measurements().iter().flat_map(Measurement::energies).sum::<f64>();
        at_most(
            "level against the sphere filter, dB",
            db(energy(&measured) / energy(&sphere)).abs(),
            1.0,
        );
    }
}

#[test]
fn every_method_moves_cleanly_and_keeps_to_the_boost_limit() {
    let (mut renderer, bands) = (kemar(), Bands::new(200.0, 16_000.0, RATE, 0));
    for &near_field in &NearField::ALL[3..] {
        let place =
            |azimuth, distance| with(at(azimuth, 5.0, distance), |s| s.near_field = near_field);
        let paths: [&dyn Fn(f64) -> Settings; 2] = [&|t| place(180.0 * t, 0.2), &|t| {
            place(70.0 - 20.0 * t, 0.4 * (1.2 * (3.0 * t).sin()).exp())
        }];
        for path in paths {
            let heard =
                render(&mut renderer, &sine(6000.0, 144_000), 128, |n| path(n as f64 / RATE));
            at_most(
                near_field.id(),
                worst(heard.map(|ear| measures::motion_artefact(&ear, 6000.0, RATE))),
                -70.0,
            );
        }
        let mut loudness = |azimuth, distance| {
            let levels = bands.levels(&response(&mut renderer, place(azimuth, distance)).left);
            db(levels.iter().map(|level| 10_f64.powf(level / 10.0)).sum())
        };
        let boosts = [60.0, 90.0, 120.0].into_iter().flat_map(|azimuth| {
            [0.1, 0.15, 0.25].map(|distance| loudness(azimuth, distance) - loudness(azimuth, 1.0))
        });
        at_most("boost, dB", worst(boosts.collect::<Vec<_>>()), 12.0);
    }
}
