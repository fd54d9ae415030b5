//! The room, the air, travel time, the turned head and the headphones.

use crate::rig::*;
use num_complex::Complex64;
use std::f64::consts::TAU;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::*;
use tragus_math::spectrum::{Fourier, spectrum_at};

fn in_room(settings: Settings, size: f64, decay: f64) -> Settings {
    with(settings, |s| (s.room, s.room_size, s.decay) = (1.0, size, decay))
}

/// The direct sound, and what the room adds to it.
fn parts(renderer: &mut Renderer, settings: Settings) -> [Ears<Vec<f32>>; 2] {
    let whole = response(renderer, settings);
    let direct = response(renderer, with(settings, |s| s.room = 0.0));
    let room = whole.zip(direct.as_ref()).map(|(mut whole, direct)| {
        whole.iter_mut().zip(direct).for_each(|(sample, direct)| *sample -= direct);
        whole
    });
    [direct, room]
}

/// The octave around `hz`, by a causal filter.
fn octave(signal: &[f32], hz: f64) -> Vec<f32> {
    use biquad::*;
    let mut filters = [DirectForm2Transposed::<f64>::new(
        Coefficients::from_normalized_params(Type::BandPass, 2.0 * hz / RATE, 1.0).unwrap(),
    ); 3];
    signal
        .iter()
        .map(|&sample| filters.iter_mut().fold(sample.into(), |x, filter| filter.run(x)) as f32)
        .collect()
}

/// T30 by Schroeder's backward integration, as in ISO 3382.
fn decay_time(ears: &Ears<Vec<f32>>, hz: f64) -> f64 {
    let bands = ears.as_ref().map(|ear| octave(ear, hz));
    let mut rest = energy(&bands.left) + energy(&bands.right);
    let (total, mut points) = (rest, Vec::new());
    for (n, (&left, &right)) in bands.left.iter().zip(&bands.right).enumerate() {
        rest -= energy(&[left, right]);
        points.extend(
            (-35.0..-5.0).contains(&db(rest / total)).then(|| (n as f64 / RATE, db(rest / total))),
        );
    }
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let slope = points.iter().map(|(t, level)| (t - mean) * level).sum::<f64>()
        / points.iter().map(|(t, _)| (t - mean).powi(2)).sum::<f64>();
    -60.0 / slope
}

#[test]
fn the_decay_time_at_1_khz_is_the_one_that_is_set() {
    let mut renderer = kemar();
    for (size, decay) in [
        (2.5, 0.2),
        (7.0, 0.2),
        (7.0, 0.3),
        (7.0, 0.5),
        (7.0, 1.0),
        (7.0, 3.0),
        (15.0, 1.2),
        (25.0, 3.0),
    ] {
        let errors = [(0.0, 1.0), (40.0, 2.0), (-100.0, 0.7)].map(|(azimuth, distance)| {
            let heard = response(&mut renderer, in_room(at(azimuth, 0.0, distance), size, decay));
            100.0 * (decay_time(&heard, 1000.0) / decay - 1.0)
        });
        at_most(&format!("decay of {decay} s in {size} m, %"), worst(errors.map(f64::abs)), 10.0);
    }
    let [bright, dull] = [0.0, 1.0].map(|damping| {
        response(&mut renderer, with(in_room(at(0.0, 0.0, 2.0), 7.0, 1.0), |s| s.damping = damping))
    });
    assert!(decay_time(&bright, 8000.0) > 0.9 && decay_time(&dull, 8000.0) < 0.5);
    at_most("decay when damped, %", 100.0 * (decay_time(&dull, 1000.0) - 1.0).abs(), 10.0);
}

#[test]
fn the_direct_sound_falls_with_distance_and_the_tail_does_not() {
    let mut renderer = kemar();
    for (azimuth, size, decay) in [(0.0, 7.0, 0.5), (60.0, 7.0, 1.5), (180.0, 20.0, 2.0)] {
        let [near, far, outside] = [1.0, 2.0, 50.0]
            .map(|distance| parts(&mut renderer, in_room(at(azimuth, 0.0, distance), size, decay)));
        let sum = |ears: &Ears<Vec<f32>>, from: usize| {
            energy(&ears.left[from..]) + energy(&ears.right[from..])
        };
        let ratio = |[direct, room]: &[Ears<Vec<f32>>; 2]| db(sum(direct, 0) / sum(room, 0));
        at_most("fall of the ratio less 6 dB", (ratio(&near) - ratio(&far) - 6.0).abs(), 1.5);
        at_most(
            "change of the tail, dB",
            db(sum(&outside[1], 7200) / sum(&near[1], 7200)).abs(),
            0.1,
        );
        assert!(ratio(&outside) < ratio(&far) - 20.0);
    }
}

#[test]
fn the_tail_is_dense_uncoloured_and_as_coherent_as_a_diffuse_field() {
    let mut renderer = kemar();
    let settings = with(in_room(at(30.0, 0.0, 1.0), 7.0, 2.0), |s| s.damping = 0.0);
    let tail = response(&mut renderer, settings).map(|ear| ear[4800..].to_vec());
    let fourier = Fourier::new(1 << 18);
    let spectra = tail.as_ref().map(|ear| fourier.spectrum(ear));
    let coherence = |low: f64, high: f64| {
        let bins = || (low / RATE * 262_144.0) as usize..(high / RATE * 262_144.0) as usize;
        let powers = spectra.as_ref().map(|ear| bins().map(|bin| ear[bin].norm_sqr()).sum::<f64>());
        bins().map(|bin| spectra.left[bin] * spectra.right[bin].conj()).sum::<Complex64>().norm()
            / (powers.left * powers.right).sqrt()
    };
    at_most(
        "1 less the coherence of the bass",
        worst(
            [(30.0, 70.0), (70.0, 110.0), (110.0, 150.0)]
                .map(|(low, high)| 1.0 - coherence(low, high)),
        ),
        0.2,
    );
    at_most(
        "coherence of the treble",
        worst(
            (0..10)
                .map(|third| 1500.0 * (f64::from(third) / 3.0).exp2())
                .map(|low| coherence(low, 1.26 * low)),
        ),
        0.3,
    );

    let levels = Bands::new(200.0, 16_000.0, RATE, tail.left.len()).levels(&tail.left);
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    at_most("colour, dB", worst(levels.iter().map(|level| (level - mean).abs())), 3.0);
    // In Gaussian noise, 31.7 % of the samples are beyond the RMS value.
    let start = &tail.left[..960];
    let beyond =
        start.iter().filter(|&&sample| f64::from(sample).powi(2) > energy(start) / 960.0).count();
    at_most("1 less the echo density at 0.1 s", 1.0 - beyond as f64 / 960.0 / 0.317, 0.15);
}

#[test]
fn each_reflection_comes_when_and_whence_the_walls_mirror_it() {
    // A room of 20 by 15.8 by 8.6 m, with the listener 8.4 m from the back wall, 7.268 m from the
    // right one and 1.4 m up. The head is turned, and the tail is too long to be loud this early.
    let orientation = Orientation { yaw: 25.0, ..Default::default() };
    let settings = with(in_room(at(-55.0, 10.0, 2.0), 20.0, 10.0), |s| {
        (s.damping, s.orientation) = (0.0, orientation)
    });
    let mut renderer = kemar();
    let [_, room] = parts(&mut renderer, settings);
    let source = settings.position.direction().to_cartesian().map(|x| 2.0 * x);
    for (axis, wall) in [(0, 11.6), (0, -8.4), (1, 8.532), (1, -7.268), (2, 7.2), (2, -1.4)] {
        let mut image = source;
        image[axis] = 2.0 * wall - source[axis];
        let way = image.iter().map(|x| x * x).sum::<f64>().sqrt();
        let seen = orientation.sees(Direction::from_cartesian(image).unwrap());
        let expected = response(
            &mut renderer,
            with(at(seen.azimuth(), seen.elevation(), 1.0), |s| s.near_field = NearField::Off),
        );
        let late = (way - 2.0) / 343.0 * RATE;
        let likeness = |lag: usize| {
            let pairs = expected
                .as_ref()
                .zip(room.as_ref())
                .into_iter()
                .flat_map(|(expected, ear)| expected[..80].iter().zip(&ear[lag..]));
            pairs.map(|(a, b)| f64::from(a * b)).sum::<f64>()
        };
        let found = (late as usize - 20..late as usize + 20)
            .max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))
            .unwrap();
        assert!((found as f64 - late).abs() < 0.8, "wall at {wall} m: {found} against {late}");
        let gain =
            way * likeness(found) / (energy(&expected.left[..80]) + energy(&expected.right[..80]));
        assert!((0.6..1.3).contains(&gain), "wall at {wall} m: {gain}");
    }
}

#[test]
fn the_room_leaves_the_direct_sound_untouched() {
    let [direct, room] = parts(&mut kemar(), in_room(at(20.0, 0.0, 0.5), 7.0, 0.5));
    assert!(energy(&room.left[..280]) < 1e-14 && energy(&room.left) > 0.01 * energy(&direct.left));
}

#[test]
fn air_absorbs_as_iso_9613_says() {
    // At 20 degrees Celsius and 50 % humidity, in decibels a kilometre.
    let table = [
        (1000.0, 4.66),
        (1995.0, 9.86),
        (3981.0, 29.4),
        (6310.0, 67.4),
        (7943.0, 104.0),
        (10_000.0, 159.0),
    ];
    for rate in [44_100.0, 48_000.0, 192_000.0] {
        let mut renderer = renderer(Head::Kemar, rate);
        let [with_air, without] = [true, false]
            .map(|air| response(&mut renderer, with(at(0.0, 0.0, 50.0), |s| s.air = air)).left);
        let loss = |hz: f64| {
            db(spectrum_at(&without, [TAU * hz / rate])[0].norm_sqr()
                / spectrum_at(&with_air, [TAU * hz / rate])[0].norm_sqr())
        };
        at_most(
            "air at 50 m, dB",
            worst(table.map(|(hz, per_km)| (loss(hz) - 0.048 * per_km).abs())),
            1.0,
        );
        let [with_air, without] = [true, false]
            .map(|air| response(&mut renderer, with(at(0.0, 0.0, 1.99), |s| s.air = air)));
        assert!(with_air == without);
    }
}

/// The frequency of a tone between its first and last upward zero crossings.
fn pitch(signal: &[f32]) -> f64 {
    let crossing = |n: usize| {
        (signal[n] <= 0.0 && signal[n + 1] > 0.0)
            .then(|| n as f64 + f64::from(signal[n] / (signal[n] - signal[n + 1])))
    };
    let crossings: Vec<f64> = (0..signal.len() - 1).filter_map(crossing).collect();
    RATE * (crossings.len() - 1) as f64 / (crossings[crossings.len() - 1] - crossings[0])
}

fn travelling(distance: f64) -> Settings {
    with(at(0.0, 0.0, distance), |s| (s.doppler, s.rolloff, s.air) = (true, 0.0, false))
}

#[test]
fn doppler_has_the_pitch_and_the_travel_time_of_physics() {
    let mut renderer = kemar();
    for (start, speed, block) in [(2.0, 20.0, 64), (48.0, -20.0, 64), (48.0, -20.0, 512)] {
        for hz in [1000.0, 12_000.0] {
            let heard = render(&mut renderer, &sine(hz, 96_000), block, |n| {
                travelling(start + speed * n as f64 / RATE)
            })
            .left;
            let expected = hz * 343.0 / (343.0 + speed);
            at_most(
                "pitch, %",
                100.0 * (pitch(&heard[24_000..48_000]) / expected - 1.0).abs(),
                0.1,
            );
            at_most("aliases, dB", measures::motion_artefact(&heard, expected, RATE), -60.0);
        }
    }
    let peak = |ear: &[f32]| {
        (0..ear.len()).max_by(|&a, &b| ear[a].abs().total_cmp(&ear[b].abs())).unwrap()
    };
    let [late, instant] = [true, false].map(|doppler| {
        peak(&response(&mut renderer, with(travelling(34.3), |s| s.doppler = doppler)).left)
    });
    assert_eq!(late - instant, 4800);
}

#[test]
fn a_jump_in_distance_does_not_sweep() {
    let mut renderer = kemar();
    for (from, to) in [(1.0, 50.0), (50.0, 0.5), (3.0, 5.0), (3.0, 4.0), (1.0, 1.3)] {
        let heard = render(&mut renderer, &sine(1000.0, 72_000), 64, |n| {
            travelling(if n < 48_000 { from } else { to })
        })
        .left;
        at_most("beyond 200 Hz, dB", measures::motion_artefact(&heard, 1000.0, RATE), -50.0);
        let bend = heard[24_000..].chunks(2400).map(|part| (pitch(part) / 1000.0 - 1.0).abs());
        at_most("bend, %", 100.0 * worst(bend), 4.0);
    }
}

#[test]
fn movement_in_a_room_leaves_no_artefact() {
    let mut renderer = kemar();
    let paths: [fn(f64) -> Settings; 8] = [
        |t| at(180.0 * t, 5.0, 5.0),
        |t| with(at(180.0 * t, 5.0, 15.0), |s| s.room_size = 15.0),
        |t| with(at(180.0 * t, 5.0, 20.0), |s| s.room_size = 25.0),
        |t| at(180.0 * t, 5.0, 4.0),
        |t| at(180.0 * t, 5.0, 1.0),
        |t| at(180.0 * t, 5.0, 2.0),
        |t| at(30.0, 5.0, 3.0 + 2.5 * t.sin()),
        |t| with(at(30.0, 5.0, 1.5), |s| s.orientation.yaw = 180.0 * (t * 50.0).floor() / 50.0),
    ];
    for (path, hz) in paths.into_iter().flat_map(|path| [(path, 1000.0), (path, 6000.0)]) {
        let heard = render(&mut renderer, &sine(hz, 192_000), 128, |n| {
            with(path(n as f64 / RATE), |s| s.room = 1.0)
        });
        at_most(
            "in a room, dB",
            worst(heard.map(|ear| measures::motion_artefact(&ear, hz, RATE))),
            -60.0,
        );
    }
}

#[test]
fn the_room_and_doppler_come_and_go_without_a_click_at_any_block_size() {
    let settings = |n: usize| {
        with(at(50.0, 0.0, 6.0), |s| {
            (s.room, s.doppler) = (f64::from(n / 16_384 % 4 == 2), n / 24_576 % 2 == 1)
        })
    };
    let (mut renderer, tone) = (kemar(), sine(1000.0, 98_304));
    let [single, odd, large] =
        [1, 64, 8192].map(|block| render(&mut renderer, &tone, block, settings));
    assert!(single == odd && odd == large);
    at_most("switching, dB", measures::motion_artefact(&large.left, 1000.0, RATE), -50.0);
}

#[test]
fn a_turned_head_hears_the_source_where_it_sees_it() {
    let mut renderer = kemar();
    let turned = response(&mut renderer, with(at(10.0, 0.0, 0.5), |s| s.orientation.yaw = 70.0));
    at_most(
        "difference, dB",
        difference_db(&turned, &response(&mut renderer, at(-60.0, 0.0, 0.5)), 0),
        -100.0,
    );
}

#[test]
fn the_headphone_correction_fades_in_and_has_its_curve() {
    let mut headphones = Headphones::default();
    headphones.add_gain(-6.0, Ears::new(true, true)).unwrap();
    headphones
        .add_band(
            Band { shape: Shape::Peak, hz: 40.0, gain_db: 6.0, q: 3.0 },
            Ears::new(true, true),
        )
        .unwrap();
    headphones
        .add_band(
            Band { shape: Shape::HighShelf, hz: 3000.0, gain_db: -8.0, q: 0.7 },
            Ears::new(false, true),
        )
        .unwrap();
    let mut renderer = kemar();
    let (plain, remote) = (response(&mut renderer, at(0.0, 0.0, 1.0)), renderer.remote());
    let heard = render(&mut renderer, &sine(1000.0, 72_000), 480, |n| {
        (n == 48_000).then(|| remote.set_headphones(headphones.clone()));
        at(0.0, 0.0, 1.0)
    });
    at_most("click, dB", measures::motion_artefact(&heard.right, 1000.0, RATE), -60.0);
    let corrected = response(&mut renderer, at(0.0, 0.0, 1.0));
    for (hz, expected) in [(40.0, Ears::new(0.0, 0.0)), (3000.0, Ears::new(-6.0, -10.0))] {
        let level = |ear: &Vec<f32>| db(spectrum_at(ear, [TAU * hz / RATE])[0].norm_sqr());
        let errors = corrected
            .as_ref()
            .zip(plain.as_ref())
            .zip(expected)
            .map(|((after, before), expected)| (level(after) - level(before) - expected).abs());
        at_most("curve, dB", worst(errors), 0.1);
    }
}
