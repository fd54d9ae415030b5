//! Loudspeaker beds and Ambisonics. The tests of the command hold each channel to its place.

use crate::rig::*;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::surround::*;
use tragus_dsp::*;

/// The AmbiX gains of a sound from `direction`, by the format's own formula.
fn encode(direction: Direction, order: usize) -> Vec<f64> {
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let (azimuth, (z, level)) =
        (direction.azimuth().to_radians(), direction.elevation().to_radians().sin_cos());
    let gain = |n: i32, signed: i32| {
        let m = signed.abs();
        let term = |k: i32| {
            let below = factorial(k) * factorial(n - k) * factorial(n - 2 * k - m);
            (-1_f64).powi(k) * factorial(2 * n - 2 * k) / below * z.powi(n - 2 * k - m)
        };
        let legendre = level.powi(m) * (0..=(n - m) / 2).map(term).sum::<f64>() / 2_f64.powi(n);
        let scale = (if m == 0 { 1.0 } else { 2.0 } * factorial(n - m) / factorial(n + m)).sqrt();
        let (sine, cosine) = (f64::from(m) * azimuth).sin_cos();
        scale * legendre * if signed < 0 { sine } else { cosine }
    };
    (0..=order as i32).flat_map(|n| (-n..=n).map(move |m| gain(n, m))).collect()
}

/// The same by Furse and Malham's table.
fn encode_fuma(direction: Direction) -> Vec<f64> {
    let (a, e) = (direction.azimuth().to_radians(), direction.elevation().to_radians());
    let ((s, c), pair) =
        (e.sin_cos(), |m: f64, size: f64| [(m * a).cos() * size, (m * a).sin() * size]);
    let parts = [
        &[0.5_f64.sqrt()][..],
        &pair(1.0, c),
        &[s, 1.5 * s * s - 0.5],
        &pair(1.0, (2.0 * e).sin()),
        &pair(2.0, c * c),
        &[s * (5.0 * s * s - 3.0) / 2.0],
        &pair(1.0, (135.0_f64 / 256.0).sqrt() * c * (5.0 * s * s - 1.0)),
        &pair(2.0, (27.0_f64 / 4.0).sqrt() * s * c * c),
        &pair(3.0, c * c * c),
    ];
    parts.concat()
}

fn spread(gains: Vec<f64>, sound: &[f32]) -> Vec<Vec<f32>> {
    gains.iter().map(|&gain| sound.iter().map(|x| gain as f32 * x).collect()).collect()
}

fn mix(layout: Layout, ambisonic_order: usize, common: Settings) -> SurroundSettings {
    SurroundSettings { layout, ambisonic_order, common, ..SurroundSettings::default() }
}

fn surround(head: Head, rate: f64, settings: &SurroundSettings) -> Surround {
    Surround::new(rate, head, settings, Capacity::of(settings), Mode::Offline).unwrap()
}

/// Plays from rest, taking the settings for each block's first sample from `settings`.
fn play(
    surround: &mut Surround,
    mut channels: Vec<Vec<f32>>,
    block: usize,
    settings: impl Fn(usize) -> SurroundSettings,
) -> Ears<Vec<f32>> {
    surround.reset();
    let len = channels[0].len();
    for start in (0..len).step_by(block) {
        surround.set(&settings(start));
        surround.process(&mut channels, start..len.min(start + block));
    }
    Ears::new(channels[0].clone(), channels[1].clone())
}

fn still(settings: SurroundSettings, channels: Vec<Vec<f32>>) -> Ears<Vec<f32>> {
    play(&mut surround(Head::Kemar, RATE, &settings), channels, 512, |_| settings)
}

fn impulse(len: usize) -> Vec<f32> {
    (0..len).map(|n| f32::from(n == 0)).collect()
}

/// How Ambisonics of `order` differs from sources: the band error, the mean and the worst change of
/// loudness in decibels, and the worst error of the ITD in microseconds.
fn against_sources(head: &Head, rate: f64, order: usize, common: Settings) -> [f64; 4] {
    let (settings, len) = (mix(Layout::Ambix, order, common), (0.025 * rate) as usize);
    let (mut field, mut source) =
        (surround(head.clone(), rate, &settings), renderer(head.clone(), rate));
    let bands = Bands::new(200.0, 16_000.0, rate, len);
    let (mut heard, mut expected, mut louder, mut late) = (vec![], vec![], vec![], vec![]);
    for direction in Direction::spiral(61) {
        let decoded =
            play(&mut field, spread(encode(direction, order), &impulse(len)), 512, |_| settings);
        let position = Position::along(direction, common.position.distance);
        let direct =
            render(&mut source, &impulse(len), 512, |_| with(common, |it| it.position = position));
        late.push(1e6 * (itd(&decoded, rate) - itd(&direct, rate)).abs());
        let [decoded, direct] = [decoded, direct].map(|ears| levels(&bands, &ears));
        let power = |ears: &Ears<Vec<f64>>| -> f64 {
            ears.left.iter().chain(&ears.right).map(|level| 10_f64.powf(level / 10.0)).sum()
        };
        louder.push(db(power(&decoded) / power(&direct)));
        heard.extend(decoded);
        expected.extend(direct);
    }
    let mean = louder.iter().sum::<f64>() / louder.len() as f64;
    let loudest = worst(louder.iter().map(|change| change.abs()));
    [measures::band_error(&heard, &expected), mean.abs(), loudest, worst(late)]
}

#[test]
fn ambisonics_is_as_loud_as_a_source_and_comes_nearer_to_it_with_each_order() {
    let mut last_error = 3.0;
    for order in [1, 2, 3, 5, 7] {
        let [error, mean, loudest, late] =
            against_sources(&Head::Kemar, RATE, order, Settings::default());
        at_most(&format!("band error at order {order}, dB"), error, last_error);
        at_most("mean loudness, dB", mean, 0.5);
        at_most(
            "loudness from the worst direction, dB",
            loudest,
            if order < 3 { 2.5 } else { 1.5 },
        );
        if order >= 3 {
            at_most("worst ITD, us", late, 100.0);
        }
        last_error = error;
    }
}

#[test]
fn the_decoder_follows_the_set_the_rate_and_the_listener() {
    let level = |one: &Measurement| one.position.elevation.abs() < 1.0;
    let ring = Head::Kemar.set().measurements().iter().filter(|one| level(one)).cloned().collect();
    let ring: Head = HrtfSet::new("ring", 44_100.0, ring).unwrap().into();
    let changed = |change: fn(&mut Settings)| with(Settings::default(), change);
    for (name, head, rate, common) in [
        ("14 directions", sparse_kemar(51), RATE, Settings::default()),
        ("one circle", ring, RATE, Settings::default()),
        ("the sphere", Head::Sphere, RATE, changed(|it| it.head_radius = Some(0.12))),
        (
            "no equalisation",
            Head::Kemar,
            44_100.0,
            changed(|it| it.equalisation = Equalisation::None),
        ),
        ("no near field", Head::Kemar, 96_000.0, changed(|it| it.near_field = NearField::Off)),
        (
            "3 m away",
            Head::Kemar,
            16_000.0,
            changed(|it| (it.position.distance, it.air) = (3.0, false)),
        ),
    ] {
        let [error, mean, loudest, _] = against_sources(&head, rate, 3, common);
        at_most(&format!("{name}: band error, dB"), error, 2.2);
        at_most("mean loudness, dB", mean, 0.5);
        at_most("loudness from the worst direction, dB", loudest, 2.5);
    }
}

#[test]
fn fuma_sounds_as_ambix() {
    for (order, direction) in (1..=3).cycle().zip(Direction::spiral(9)) {
        let [fuma, ambix] =
            [(Layout::Fuma, encode_fuma(direction)), (Layout::Ambix, encode(direction, 3))].map(
                |(layout, gains)| {
                    still(mix(layout, order, at(20.0, 30.0, 1.0)), spread(gains, &noise(999)))
                },
            );
        at_most("difference, dB", difference_db(&fuma, &ambix, 0), -100.0);
    }
}

#[test]
fn a_turned_field_sounds_as_one_that_was_encoded_where_it_then_lies() {
    let head = Orientation { yaw: -70.0, pitch: 25.0, roll: 40.0 };
    let common = with(at(115.0, -35.0, 1.0), |settings| settings.orientation = head);
    for (order, direction) in (1..=7).zip(Direction::spiral(7)) {
        // The field's front is first lowered, and then goes to the left.
        let ([x, y, z], (sine, cosine)) =
            (direction.to_cartesian(), (-35_f64).to_radians().sin_cos());
        let lowered =
            Direction::from_cartesian([x * cosine - z * sine, y, x * sine + z * cosine]).unwrap();
        let seen =
            head.sees(Direction::from_degrees(lowered.azimuth() + 115.0, lowered.elevation()));
        let [turned, encoded] =
            [(common, direction), (Settings::default(), seen)].map(|(common, from)| {
                still(mix(Layout::Ambix, order, common), spread(encode(from, order), &noise(999)))
            });
        at_most(&format!("order {order}, dB"), difference_db(&turned, &encoded, 0), -100.0);
    }
}

#[test]
fn a_bed_stays_in_its_place_in_the_room_while_the_head_is_turned() {
    let common = with(at(0.0, 40.0, 2.5), |settings| {
        (settings.room, settings.doppler) = (0.7, true);
        settings.orientation = Orientation { yaw: 50.0, pitch: -20.0, roll: 10.0 };
    });
    // Raising the front turns the ring about the line through the sides.
    for (channel, azimuth, elevation) in [(2, 0.0, 40.0), (6, 90.0, 0.0), (7, -90.0, 0.0)] {
        let gains = (0..8).map(|index| f64::from(index == channel)).collect();
        let bed = still(mix(Layout::SevenOne, 1, common), spread(gains, &noise(9000)));
        let alone =
            with(common, |settings| settings.position = Position::new(azimuth, elevation, 2.5));
        let source = render(&mut kemar(), &noise(9000), 512, |_| alone);
        at_most("difference, dB", difference_db(&bed, &source, 0), -90.0);
    }
}

#[test]
fn a_head_that_turns_180_degrees_a_second_is_clean_in_both_kinds() {
    let from = Direction::from_degrees(30.0, 5.0);
    for (layout, order, gains) in [
        (Layout::SevenOneFour, 1, vec![0.1; 12]),
        (Layout::Ambix, 1, encode(from, 1)),
        (Layout::Ambix, 3, encode(from, 3)),
        (Layout::Ambix, 7, encode(from, 7)),
    ] {
        // A tracker at 50 Hz.
        let turned = |sample: usize| {
            let yaw = 180.0 * sample as f64 / RATE;
            mix(layout, order, with(at(0.0, 5.0, 1.0), |settings| settings.orientation.yaw = yaw))
        };
        let mut surround = surround(Head::Kemar, RATE, &turned(0));
        let artefacts = [1000.0, 6000.0].into_iter().flat_map(|hz| {
            play(&mut surround, spread(gains.clone(), &sine(hz, 192_000)), 960, turned)
                .map(|ear| measures::motion_artefact(&ear, hz, RATE))
        });
        at_most(&format!("{layout:?}, order {order}, dB"), worst(artefacts), -60.0);
    }
}

#[test]
fn the_lfe_channel_is_low_passed_into_both_ears_at_its_own_level() {
    let level = |hz: f64, lfe_db: Option<f64>, distance: f64| {
        let settings =
            SurroundSettings { lfe_db, ..mix(Layout::FiveOne, 1, at(70.0, 0.0, distance)) };
        let input = sine(hz, 19_200);
        let heard = still(settings, spread(vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0], &input));
        assert!(heard.left == heard.right);
        db(energy(&heard.left[9600..]) / energy(&input[9600..]))
    };
    for (hz, lfe_db, distance, expected) in [
        (40.0, 5.5, 1.0, 5.5),
        (40.0, -10.0, 2.0, -16.02),
        (120.0, 0.0, 1.0, -3.01),
        (480.0, 0.0, 1.0, -48.2),
    ] {
        at_most(&format!("{hz} Hz, dB"), (level(hz, Some(lfe_db), distance) - expected).abs(), 0.1);
    }
    assert_eq!(level(40.0, None, 1.0), f64::NEG_INFINITY);
}

#[test]
fn a_field_rings_in_the_room_as_a_source_does() {
    let common = with(Settings::default(), |settings| settings.room = 1.0);
    let source = render(&mut kemar(), &impulse(24_000), 512, |_| common);
    for (layout, gains) in [
        (Layout::Ambix, encode(Direction::FRONT, 1)),
        (Layout::Fuma, encode_fuma(Direction::FRONT)),
    ] {
        let field = still(mix(layout, 1, common), spread(gains, &impulse(24_000)));
        at_most("late reverb, dB", difference_db(&field, &source, 4800), -90.0);
    }
}

#[test]
fn no_block_size_changes_a_sample_and_all_is_silent_after_the_tail() {
    // Bursts with pauses in which everything falls asleep, and settings that change on the way.
    let burst = |(n, sample): (usize, f32)| if n % 15_013 < 2003 && n > 77 { sample } else { 0.0 };
    let sound = Vec::from_iter(noise(40_320).into_iter().enumerate().map(burst));
    let settings = |sample: usize| {
        let step = sample / 4032;
        let common = with(at(37.0 * step as f64, 10.0, 1.0 + (step % 3) as f64), |settings| {
            (settings.doppler, settings.bypass) = (step < 2, step == 7);
            settings.orientation.roll = 5.0 * step as f64;
        });
        let layout = [Layout::FiveOne, Layout::Ambix, Layout::Fuma, Layout::SevenOneFour][step % 4];
        SurroundSettings {
            channel_order: ChannelOrder::ALL[step % 3],
            ..mix(layout, 1 + step % 3, common)
        }
    };
    let mut surround =
        Surround::new(RATE, Head::Kemar, &settings(0), Capacity::any(16), Mode::Offline).unwrap();
    let channels = || spread((0..16).map(|channel| f64::from(channel).cos()).collect(), &sound);
    let whole = play(&mut surround, channels(), 4032, settings);
    assert!(
        [1, 7, 16, 288]
            .iter()
            .all(|&block| play(&mut surround, channels(), block, settings) == whole)
    );

    for layout in [Layout::FiveOne, Layout::Ambix] {
        let settings = mix(layout, 3, Settings::default());
        surround.set(&settings);
        let padded = [noise(100), vec![0.0; surround.tail() + 500]].concat();
        let heard = play(&mut surround, spread(vec![1.0; 16], &padded), 512, |_| settings);
        assert!(heard.left[100 + surround.tail()..].iter().all(|&sample| sample == 0.0));
        assert!(energy(&heard.left) > 1.0 && surround.is_silent());
    }
}

#[test]
fn bad_numbers_are_silence_and_every_rate_plays() {
    for rate in [1000.0, 11_025.0, 768_000.0] {
        for layout in [Layout::FiveOne, Layout::Ambix] {
            let settings = mix(layout, 1, Settings::default());
            let mut surround = surround(sparse_kemar(20), rate, &settings);
            let [clean, spoiled] = [[0.0; 2], [f32::NAN, f32::INFINITY]].map(|start| {
                let sound = [&start[..], &noise(4000)].concat();
                play(&mut surround, spread(vec![1.0; 6], &sound), 512, |_| settings)
            });
            assert!(
                clean == spoiled && (1.0..1e6).contains(&energy(&clean.left)),
                "{layout:?}, {rate}"
            );
        }
    }
}
