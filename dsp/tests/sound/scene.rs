//! Many sources in one scene.

use crate::rig::*;
use tragus_dsp::*;

/// A source's settings at a sample.
type Script = fn(usize, usize) -> SourceSettings;

fn source(position: Position, change: impl FnOnce(&mut SourceSettings)) -> SourceSettings {
    let mut settings = SourceSettings::at(position);
    change(&mut settings);
    settings
}

fn scene(head: Head, room: f64, sources: usize) -> Scene {
    let mut settings = SceneSettings::default();
    settings.room = room;
    Scene::new(RATE, head, &settings, &vec![SourceSettings::default(); sources], Mode::Offline)
        .unwrap()
}

/// Settings change every so many samples, which is on no grid of the scene's.
const STEP: usize = 250;

/// Renders from rest in blocks of `block`, split where the settings change.
fn play(
    scene: &mut Scene,
    inputs: &[Vec<f32>],
    len: usize,
    block: usize,
    script: Script,
) -> Ears<Vec<f32>> {
    scene.reset();
    let (mut ears, mut start) = (Ears::new(vec![0.0; len], vec![0.0; len]), 0);
    while start < len {
        let end =
            (start + 1).next_multiple_of(block).min((start + 1).next_multiple_of(STEP)).min(len);
        for index in 0..inputs.len() {
            scene.set_source(index, &script(index, start - start % STEP));
        }
        let rests: Vec<_> =
            inputs.iter().map(|input| input.get(start..).unwrap_or_default()).collect();
        scene.process(&rests, &mut ears.left[start..end], &mut ears.right[start..end]);
        start = end;
    }
    ears
}

/// Each has a path, a gain and a way of being rendered of its own.
const VARIED: Script = |index, sample| {
    let (n, time) = (index as f64, sample as f64 / RATE);
    let distance = 0.12 * 1.7_f64.powf(n % 11.0) * (1.0 + 0.2 * (3.0 * time + n).sin());
    source(Position::new(137.5 * n + 40.0 * n * time, 23.0 * n % 120.0 - 50.0, distance), |s| {
        (s.gain_db, s.near_field, s.doppler) = (-(n % 5.0), index % 4 != 3, index % 3 == 2);
        (s.engine, s.rolloff) = (Engine::ALL[index % 5 % 3], 1.0 - 0.1 * (n % 4.0));
    })
};

/// Noises that begin and end at different times, and have a pause long enough to sleep in.
fn noises(count: usize) -> Vec<Vec<f32>> {
    let mut random = fastrand::Rng::with_seed(3);
    let mut one = |index: usize| -> Vec<f32> {
        let is_heard = |n: usize| n > 211 * index && !(5000..17_003 + 77 * index).contains(&n);
        (0..24_000 - 333 * index).map(|n| f32::from(is_heard(n)) * (random.f32() - 0.5)).collect()
    };
    (0..count).map(&mut one).collect()
}

#[test]
fn a_scene_is_the_sum_of_its_sources_rendered_alone() {
    let (inputs, len) = (noises(12), 30_000);
    for (room, bound) in [(0.0, -100.0), (0.7, -90.0)] {
        let (mut renderer, mut sum) = (kemar(), Ears::new(vec![0.0; len], vec![0.0; len]));
        for (index, input) in inputs.iter().enumerate() {
            let padded = [input.clone(), vec![0.0; len - input.len()]].concat();
            let alone = render(&mut renderer, &padded, STEP, |sample| {
                let own = VARIED(index, sample);
                with(Settings::default(), |s| {
                    (s.position, s.gain_db, s.doppler, s.room) =
                        (own.position, own.gain_db, own.doppler, room);
                    (s.engine, s.rolloff) = (own.engine, own.rolloff);
                    s.near_field = if own.near_field { NearField::Auto } else { NearField::Off };
                })
            });
            for (sum, alone) in sum.as_mut().zip(alone) {
                sum.iter_mut().zip(alone).for_each(|(sum, sample)| *sum += sample);
            }
        }
        let together = play(&mut scene(Head::Kemar, room, 12), &inputs, len, 512, VARIED);
        at_most(&format!("room {room}, dB"), difference_db(&together, &sum, 0), bound);
    }
}

#[test]
fn every_block_size_gives_the_same_samples_while_sources_start_stop_and_sleep() {
    let switching: Script = |index, sample| {
        let mut settings = VARIED(index, sample + 40_000 * (sample / 9000));
        settings.muted = (sample / 3750 + index) % 5 < 2;
        settings
    };
    for room in [0.0, 0.7] {
        let (mut scene, inputs) = (scene(Head::Kemar, room, 7), noises(7));
        let reference = play(&mut scene, &inputs, 36_000, 128, switching);
        for block in [1, 7, 16, 33, 8192] {
            assert!(
                play(&mut scene, &inputs, 36_000, block, switching) == reference,
                "{room}, {block}"
            );
        }
    }
}

#[test]
fn a_source_stops_and_starts_elsewhere_without_a_click_and_sleeps_meanwhile() {
    let script: Script = |_, sample| {
        let position = if sample < 29_750 {
            Position::new(70.0, 0.0, 0.4)
        } else {
            Position::new(-100.0, 30.0, 3.0)
        };
        source(position, |s| {
            s.gain_db = position.distance;
            s.muted = sample < 6000 || (12_000..30_000).contains(&sample);
        })
    };
    let inputs = [sine(330.0, 48_000)];
    for room in [0.0, 1.0] {
        let mut scene = scene(Head::Kemar, room, 1);
        let heard = play(&mut scene, &inputs, 48_000, 100, script);
        at_most("click, dB", measures::click(heard.as_ref().map(Vec::as_slice), RATE), -60.0);
        assert!(scene.is_sounding(0) && heard.left[..6000].iter().all(|&sample| sample == 0.0));
        play(&mut scene, &inputs, 24_000, 100, script);
        assert!(!scene.is_sounding(0));
    }
    // It does not come flying from its old place on the left.
    let heard = play(&mut scene(Head::Kemar, 0.0, 1), &inputs, 30_600, 100, script);
    assert!(energy(&heard.right[30_000..]) > energy(&heard.left[30_000..]));
}

#[test]
fn a_placed_source_has_its_whole_attack_at_its_new_place() {
    let place = source(Position::new(-60.0, 20.0, 0.3), |s| s.gain_db = -6.0);
    let expected = response(&mut kemar(), with(at(-60.0, 20.0, 0.3), |s| s.gain_db = -6.0));
    for wait in [2000, 2005, 2100] {
        let mut scene = scene(Head::Kemar, 0.0, 1);
        play(&mut scene, &[noise(500)], wait, 100, |_, _| SourceSettings::default());
        scene.place_source(0, &place);
        let mut heard = expected.clone();
        scene.process(&[[1.0]], &mut heard.left, &mut heard.right);
        at_most("difference, dB", difference_db(&heard, &expected, 0), -100.0);
    }
}

#[test]
fn a_source_without_a_near_field_has_the_sets_own_filters_among_those_that_have_one() {
    let (head, mut settings) = (sparse_kemar(2), SceneSettings::default());
    settings.near_field = NearField::CrossEar;
    let sources = [source(Position::new(50.0, 5.0, 0.3), |s| s.near_field = false)];
    let mut scene = Scene::new(RATE, head.clone(), &settings, &sources, Mode::Offline).unwrap();
    let off = with(at(50.0, 5.0, 0.3), |s| s.near_field = NearField::Off);
    let expected = response(&mut renderer(head, RATE), off);
    let mut heard = expected.clone();
    scene.process(&[[1.0]], &mut heard.left, &mut heard.right);
    at_most("difference, dB", difference_db(&heard, &expected, 0), -80.0);
}

#[test]
fn a_new_head_does_not_click_in_the_room() {
    let mut scene = scene(Head::Kemar, 1.0, 1);
    scene.set_source(0, &SourceSettings::at(Position::new(40.0, 10.0, 6.0)));
    let (input, mut heard) = (tone(48_000), Ears::new(vec![0.0; 48_000], vec![0.0; 48_000]));
    for (part, head) in [
        (0..20_000, Head::Kemar),
        (20_000..20_300, Head::Sphere),
        (20_300..48_000, sparse_kemar(3)),
    ] {
        scene.remote().set_head(head);
        scene.process(
            &[&input[part.clone()]],
            &mut heard.left[part.clone()],
            &mut heard.right[part],
        );
    }
    at_most("click, dB", measures::click(heard.as_ref().map(|ear| &ear[4800..]), RATE), -60.0);
}

#[test]
fn a_scene_has_up_to_256_sources_and_ignores_numbers_beyond_its_own() {
    let make = |count| {
        let sources = vec![SourceSettings::default(); count];
        Scene::new(RATE, Head::Kemar, &SceneSettings::default(), &sources, Mode::Live)
    };
    assert_eq!(make(257).err(), Some(Error::TooManySources(257)));
    for count in [0, 256] {
        let mut scene = make(count).unwrap();
        scene.set_source(256, &SourceSettings::default());
        scene.place_source(usize::MAX, &SourceSettings::default());
        let mut expected = response(&mut kemar(), Settings::default());
        let mut heard = expected.clone();
        scene.process(&[[1.0]; 300], &mut heard.left, &mut heard.right);
        expected.left.iter_mut().for_each(|sample| *sample *= count as f32);
        assert!(heard.left.iter().zip(&expected.left).all(|(a, b)| (a - b).abs() < 1e-2));
        assert!(!scene.is_sounding(256));
    }
}
