//! Colour takes the response from straight ahead out of both ears alike.

use crate::rig::*;
use tragus_dsp::measures::Bands;
use tragus_dsp::*;

fn coloured(settings: Settings, colour: f64) -> Settings {
    with(settings, |settings| settings.colour = colour)
}

#[test]
fn without_colour_a_source_ahead_is_flat_in_every_band() {
    for (head, rate, equalisation) in [
        (Head::Kemar, 48_000.0, Equalisation::Diffuse),
        (Head::Kemar, 44_100.0, Equalisation::None),
        (Head::Sphere, 48_000.0, Equalisation::Diffuse),
        (Head::Kemar, 96_000.0, Equalisation::Diffuse),
        (Head::Sphere, 16_000.0, Equalisation::Diffuse),
    ] {
        let bands = Bands::new(200.0, 16_000_f64.min(0.44 * rate), rate, 0);
        let settings =
            with(at(0.0, 0.0, 1.0), |s| (s.colour, s.equalisation) = (0.0, equalisation));
        let heard = levels(&bands, &response(&mut renderer(head.clone(), rate), settings));
        let what = format!("{} at {rate} Hz, worst band, dB", head.name());
        at_most(&what, worst(heard.into_iter().flatten().map(f64::abs)), 1.5);
    }
}

#[test]
fn every_direction_and_both_ears_pass_through_one_and_the_same_filter() {
    // For a filter F, (F a) convolved with b equals a convolved with (F b).
    let convolve = |a: &[f32], b: &[f32]| -> Vec<f32> {
        (0..a.len()).map(|n| (0..=n).map(|k| a[k] * b[n - k]).sum()).collect()
    };
    let mut renderer = kemar();
    let mut pair = |settings| {
        [1.0, 0.2].map(|colour| {
            response(&mut renderer, coloured(settings, colour)).map(|ear| ear[..900].to_vec())
        })
    };
    let [ahead, flat_ahead] = pair(at(0.0, 0.0, 1.0)).map(|ears| ears.left);
    assert!(ahead != flat_ahead);
    for (azimuth, elevation) in spiral(8) {
        let [plain, flat] = pair(at(azimuth, elevation, 0.4));
        let (one, other) =
            (flat.map(|ear| convolve(&ear, &ahead)), plain.map(|ear| convolve(&ear, &flat_ahead)));
        at_most("difference, dB", difference_db(&one, &other, 0), -90.0);
    }
}

#[test]
fn half_the_colour_is_half_of_its_decibels() {
    let (mut renderer, bands) = (kemar(), Bands::new(200.0, 16_000.0, RATE, 0));
    let [full, half] = [1.0, 0.5].map(|colour| {
        bands.levels(&response(&mut renderer, coloured(at(0.0, 0.0, 1.0), colour)).left)
    });
    let misses = full.iter().zip(half).map(|(full, half)| (full / 2.0 - half).abs());
    at_most("worst band, dB", worst(misses), 1.5);
}

#[test]
fn a_sweep_of_colour_is_clean_in_the_notch_and_the_same_in_any_blocks() {
    let (mut renderer, input) = (kemar(), sine(8000.0, 48_000));
    let sweep = |n: usize| {
        let seconds = (n - n % 240) as f64 / RATE;
        coloured(at(0.0, 0.0, 1.0), (2.0 * (seconds - 0.5).abs() + 0.3).min(1.0))
    };
    let [short, long] = [1, 240].map(|block| render(&mut renderer, &input, block, sweep));
    assert!(short == long);
    at_most("artefact, dB", measures::motion_artefact(&long.left[4800..], 8000.0, RATE), -70.0);
}
