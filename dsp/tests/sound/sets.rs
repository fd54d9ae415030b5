//! Sets on any grid and at any level.

use crate::rig::*;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::*;

fn kemar_where(keep: impl FnMut(&Measurement) -> bool) -> Vec<Measurement> {
    let mut measurements = Head::Kemar.set().measurements().to_vec();
    measurements.retain(keep);
    measurements
}

fn of(measurements: Vec<Measurement>) -> Renderer {
    let head = HrtfSet::new("test", 44_100.0, measurements).unwrap().into();
    Renderer::new(RATE, head, &Settings::default(), Mode::Offline).unwrap()
}

/// The mean band level of the louder ear, in decibels, at directions all around.
fn levels_around(renderer: &mut Renderer, equalisation: Equalisation) -> Vec<f64> {
    let bands = Bands::new(200.0, 16_000.0, RATE, 0);
    let level = |(azimuth, elevation)| {
        let heard = response(
            renderer,
            with(at(azimuth, elevation, 1.0), |s| s.equalisation = equalisation),
        );
        worst(levels(&bands, &heard).map(|ear| ear.iter().sum::<f64>() / ear.len() as f64))
    };
    spiral(60).map(level).collect()
}

#[test]
fn any_grid_gives_audible_and_continuous_sound_in_every_direction() {
    let mut random = fastrand::Rng::with_seed(9);
    let side = |m: &Measurement| m.position.direction().to_cartesian();
    let mut grids = vec![
        kemar_where(|m| m.position.elevation == 0.0),
        kemar_where(|m| side(m)[1].abs() < 1e-6),
        kemar_where(|m| side(m)[1] > 0.5),
        kemar_where(|m| m.position.elevation == 30.0 && side(m)[0] > 0.0),
        kemar_where(|m| m.position.elevation == 0.0 && m.position.azimuth % 180.0 == 90.0),
    ];
    grids.extend([0.005, 0.02, 0.2].map(|share| kemar_where(|_| random.f64() < share)));
    for (index, mut grid) in grids.into_iter().enumerate() {
        grid.extend_from_within(..grid.len() / 2);
        random.shuffle(&mut grid);
        let mut renderer = of(grid);
        let levels = levels_around(&mut renderer, Equalisation::Diffuse);
        assert!(levels.iter().all(|level| level.abs() < 10.0), "grid {index}: {levels:?}");
        assert!(itd(&response(&mut renderer, at(-90.0, 0.0, 1.0)), RATE) < -500e-6, "grid {index}");
        let path = |n: usize| at(n as f64 / 400.0, n as f64 / 300.0, 0.5);
        let heard = render(&mut renderer, &sine(6000.0, 120_000), 128, path);
        at_most(
            "artefact, dB",
            worst(heard.map(|ear| measures::motion_artefact(&ear, 6000.0, RATE))),
            -70.0,
        );
    }
}

#[test]
fn the_level_of_a_set_and_of_its_faults_does_not_reach_the_listener() {
    let plain = kemar_where(|m| m.position.azimuth % 30.0 == 0.0);
    let mut loud = plain.clone();
    loud.iter_mut()
        .flat_map(|m| m.responses.as_mut())
        .flatten()
        .for_each(|sample| *sample *= 28_000.0);
    for (index, gain) in [(3, 1e4), (9, 1e-6)] {
        let mut faulty = loud[index].clone();
        faulty.position.azimuth += 11.0;
        faulty.responses.as_mut().into_iter().flatten().for_each(|sample| *sample *= gain);
        loud.push(faulty);
    }
    let (mut plain, mut loud) = (of(plain), of(loud));
    for &equalisation in Equalisation::ALL {
        let pairs = levels_around(&mut loud, equalisation)
            .into_iter()
            .zip(levels_around(&mut plain, equalisation));
        at_most("level, dB", worst(pairs.map(|(loud, plain)| (loud - plain).abs())), 0.05);
    }
}

#[test]
fn noisy_bass_or_an_inverted_microphone_moves_no_sound_to_the_wrong_side() {
    let circle = kemar_where(|m| m.position.elevation == 0.0);
    let mut plain = of(circle.clone());
    let invert = |ear: &mut Vec<f32>| ear.iter_mut().for_each(|sample| *sample = -*sample);
    // An all-pass that turns the phase once around 500 Hz.
    let turn = |ear: &mut Vec<f32>| {
        let (a1, a2, mut state) = (-1.93507, 0.94, [0.0; 2]);
        for sample in ear {
            let output = a2 * *sample + state[0];
            state = [a1 * (*sample - output) + state[1], *sample - a2 * output];
            *sample = output;
        }
    };
    type Fault<'a> = &'a dyn Fn(&mut Vec<f32>);
    for (fault, step) in [(&invert as Fault, 1), (&invert, 7), (&turn, 7)] {
        let mut faulty = circle.clone();
        faulty.iter_mut().step_by(step).for_each(|m| fault(&mut m.responses.left));
        let mut faulty = of(faulty);
        let errors = circle.iter().map(|m| {
            let place = at(m.position.azimuth, 0.0, 1.0);
            (itd(&response(&mut faulty, place), RATE) - itd(&response(&mut plain, place), RATE))
                .abs()
        });
        at_most("ITD, us", 1e6 * worst(errors.collect::<Vec<_>>()), 250.0);
    }
}

#[test]
fn every_direction_is_heard_whatever_its_distance() {
    let is_at = |m: &Measurement, azimuths: &[f64]| {
        azimuths.contains(&m.position.azimuth.rem_euclid(360.0))
    };
    let heights = kemar_where(|m| {
        [-30.0, 0.0, 30.0].contains(&m.position.elevation) && m.position.azimuth % 30.0 == 0.0
    });
    let speakers = kemar_where(|m| {
        m.position.elevation == 0.0 && is_at(m, &[0.0, 30.0, 110.0, 180.0, 250.0, 330.0])
    });
    type Distance = fn(Position) -> f64;
    let layouts: [(_, Distance); 2] = [
        (heights, |at| if at.elevation == 0.0 { 2.0 } else { 2.4 }),
        (speakers, |at| if at.azimuth % 180.0 == 0.0 { 1.6 } else { 2.0 }),
    ];
    let bands = Bands::new(400.0, 16_000.0, RATE, 0);
    for (even, distance) in layouts {
        let mut uneven = even.clone();
        uneven.iter_mut().for_each(|m| m.position.distance = distance(m.position));
        let [even, uneven] = [even, uneven].map(|set| {
            let places: Vec<_> = set.iter().map(|m| m.position).collect();
            let mut renderer = of(set);
            let heard = |place: Position| {
                let settings = with(at(place.azimuth, place.elevation, 1.0), |s| {
                    s.near_field = NearField::Off
                });
                levels(&bands, &response(&mut renderer, settings))
            };
            places.into_iter().flat_map(heard).collect::<Vec<_>>()
        });
        at_most("band error, dB", measures::band_error(&uneven, &even), 0.2);
    }
}

#[test]
fn a_mirrored_set_is_not_taken_for_the_set_or_its_swap() {
    let set =
        HrtfSet::new("test", 44_100.0, kemar_where(|m| m.position.azimuth % 90.0 == 0.0)).unwrap();
    // All are kept alive, since renderers share what has been prepared.
    let mut renderers =
        [set.mirrored().with_ears_swapped(), set.mirrored(), set.with_ears_swapped(), set].map(
            |set| Renderer::new(RATE, set.into(), &Settings::default(), Mode::Offline).unwrap(),
        );
    let sides = renderers
        .each_mut()
        .map(|renderer| itd(&response(renderer, at(90.0, 0.0, 1.0)), RATE).signum());
    assert_eq!(sides, [1.0, -1.0, -1.0, 1.0]);
}
