//! Sounds at other rates, against tones that are computed at the scene's rate.

use super::{Sound, mix};
use std::f64::consts::{PI, TAU};
use tragus_tests::*;

/// A fifth of a second of a sine that swells and fades, so that it has no other frequencies.
fn tone(hertz: f64, rate: u32) -> Vec<f32> {
    let at = |time: f64| 0.25 * (PI * time * 5.0).sin().powi(4) * (TAU * hertz * time).sin();
    (0..rate / 5).map(|n| at(f64::from(n) / f64::from(rate)) as f32).collect()
}

/// Mixes a tone in a file at one rate into a scene at another.
fn resampled(folder: &Folder, hertz: f64, from: u32, to: u32) -> Sound {
    folder.write_wav("tone.wav", from, &[&tone(hertz, from)]);
    mix(folder, &format!("sample-rate = {to}; hrtf = 'sphere'; [[source]]; file = 'tone.wav'"), "")
}

fn computed(folder: &Folder, hertz: f64, rate: u32) -> Sound {
    folder.write_wav("in.wav", rate, &[&tone(hertz, rate)]);
    folder.render("--hrtf sphere")
}

#[test]
fn a_resampled_tone_keeps_its_level_its_time_and_its_purity() {
    let folder = Folder::default();
    for (from, to) in [(44_100, 48_000), (96_000, 44_100), (8000, 48_000), (44_055, 48_000)] {
        for share_of_nyquist in [0.05, 0.94] {
            let hertz = share_of_nyquist * f64::from(from.min(to)) / 2.0;
            let (heard, expected) =
                (resampled(&folder, hertz, from, to), computed(&folder, hertz, to));
            let difference = difference_db(&heard, &expected);
            println!("{difference:.1} dB: {hertz} Hz from {from} to {to}");
            assert!(difference < -100.0, "{difference} dB: {hertz} Hz from {from} to {to}");
            assert_eq!(heard.left.len(), expected.left.len());
        }
    }
}

#[test]
fn a_tone_that_the_scenes_rate_cannot_hold_leaves_no_alias() {
    let folder = Folder::default();
    let energy = |sound: Sound| sound.left.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
    for (hertz, from, to) in [(22_150.0, 48_000, 44_100), (45_000.0, 96_000, 48_000)] {
        let alias = computed(&folder, f64::from(to) - hertz, to);
        let level = 10.0 * (energy(resampled(&folder, hertz, from, to)) / energy(alias)).log10();
        println!("{level:.1} dB: {hertz} Hz from {from} to {to}");
        assert!(level < -100.0, "{level} dB: {hertz} Hz from {from} to {to}");
    }
}

#[test]
fn the_output_has_the_highest_rate_among_the_sounds_unless_one_is_set() {
    let folder = Folder::default();
    folder.write_wav("low.wav", 16_000, &[&[0.5]]);
    folder.write_wav("high.wav", 32_000, &[&[0.5]]);
    let sources = "file = 'low.wav'; [[source]]; [[source]]; file = 'high.wav'; [[source]]";
    for (top, rate) in [("", 32_000), ("sample-rate = '22.05 kHz'", 22_050)] {
        mix(&folder, &format!("{top}; {sources}"), "");
        assert_eq!(
            hound::WavReader::open(folder.path("mix.wav")).unwrap().spec().sample_rate,
            rate
        );
    }
}
