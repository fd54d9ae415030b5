//! Inputs, gain, bypass, latency and tail.

use crate::rig::*;
use tragus_dsp::*;

fn render_stereo(settings: Settings, left: &[f32], right: &[f32]) -> Ears<Vec<f32>> {
    let (mut renderer, mut output) = (kemar(), Ears::new(left.to_vec(), right.to_vec()));
    renderer.set(&settings);
    renderer.process(&mut output.left, &mut output.right);
    output
}

#[test]
fn each_input_choice_places_its_own_channels() {
    let (left, right) = (noise(2000), sine(700.0, 2000));
    let alone =
        |input: &[f32], azimuth: f64| render(&mut kemar(), input, 512, |_| at(azimuth, 8.0, 0.7));
    let mean = |a: Ears<Vec<f32>>, b: Ears<Vec<f32>>| {
        a.zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect())
    };
    for (input, expected) in [
        (Input::Mono, mean(alone(&left, 22.0), alone(&right, 22.0))),
        (Input::Left, alone(&left, 22.0)),
        (Input::Right, alone(&right, 22.0)),
        (Input::Stereo, mean(alone(&left, 67.0), alone(&right, -23.0))),
    ] {
        let heard = render_stereo(
            with(at(22.0, 8.0, 0.7), |s| (s.input, s.width) = (input, 90.0)),
            &left,
            &right,
        );
        at_most(&format!("{input:?}, dB"), difference_db(&heard, &expected, 0), -100.0);
    }
}

#[test]
fn gain_is_in_decibels() {
    let [plain, quiet] = [0.0, -20.0]
        .map(|gain| response(&mut kemar(), with(at(0.0, 0.0, 1.0), |s| s.gain_db = gain)));
    assert!((db(energy(&quiet.left) / energy(&plain.left)) + 20.0).abs() < 1e-4);
}

#[test]
fn bypass_is_the_input_delayed_by_the_latency() {
    let (left, right, latency) = (noise(1000), sine(700.0, 1000), kemar().latency());
    let heard = render_stereo(
        with(at(40.0, 0.0, 0.2), |s| (s.bypass, s.gain_db) = (true, 6.0)),
        &left,
        &right,
    );
    assert_eq!(
        heard,
        Ears::new(left, right).map(|ear| [&vec![0.0; latency], &ear[..1000 - latency]].concat())
    );
}

#[test]
fn a_frontal_click_arrives_at_the_reported_latency() {
    let mut renderer = kemar();
    assert!(renderer.latency() <= 32);
    let heard = response(&mut renderer, at(0.0, 0.0, 1.0));
    assert_eq!(heard.left.iter().position(|sample| sample.abs() > 0.01), Some(renderer.latency()));
    assert_eq!(heard.left, heard.right);
}

#[test]
fn the_sound_has_died_away_within_the_reported_tail() {
    let mut renderer = kemar();
    let tail = renderer.tail();
    let input = [noise(1000), vec![0.0; 2 * tail]].concat();
    for (azimuth, elevation) in spiral(50) {
        for ear in render(&mut renderer, &input, 512, |_| at(azimuth, elevation, 0.1)) {
            assert!(ear[1000 + tail..].iter().all(|&sample| sample == 0.0));
            assert!(db(energy(&ear[900 + tail..]) / energy(&ear)) < -140.0);
        }
    }
}
