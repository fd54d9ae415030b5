//! What is heard is what is bounced, in both formats.

use serde_json::{Value, json};
use std::net::UdpSocket;
use tragus_dsp::{Ears, Mode};
use tragus_tests::daw::{Daw, FORMATS, PluginFormat, Point, Take};
use tragus_tests::*;

/// A state with every `step`th direction of KEMAR, which is quick to prepare, and these `values`.
pub fn sparse_state(step: usize, values: &[(&str, &str)]) -> Value {
    let (folder, mut daw) = (Folder::default(), PluginFormat::Clap.load());
    folder.write_sofa("few.sofa", &sparse_kemar(step));
    let field = json!({"version": 1, "head": {"kind": "file", "path": folder.path("few.sofa")}});
    daw.load(&json!({"params": {}, "fields": {"tragus": field.to_string()}}));
    values.iter().for_each(|(name, text)| daw.set(name, text));
    daw.save()
}

/// `state` with a headphone correction that rings for long.
pub fn with_headphones(mut state: Value) -> Value {
    let mut field: Value =
        serde_json::from_str(state["fields"]["tragus"].as_str().unwrap()).unwrap();
    field["headphones"] = json!({"name": "mine", "text": "Filter 1: ON PK Fc 60 Hz Gain 9 dB Q 4"});
    state["fields"]["tragus"] = field.to_string().into();
    state
}

pub fn started(format: PluginFormat, state: &Value, mode: Mode) -> Box<dyn Daw> {
    let mut daw = format.load();
    daw.load(state);
    daw.set_mode(mode);
    daw.activate(RATE.into());
    daw
}

/// Runs the calling test alone, where head tracking listens on a free port and no other test's
/// tables are at hand. Returns whether this is that run.
pub fn runs_alone() -> bool {
    if !is_alone() {
        let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let folder = Folder::default();
        folder.write("preferences.json", format!(r#"{{"version":1,"port":{port}}}"#));
        folder.run_alone(&[]);
    }
    is_alone()
}

/// A second of a song in which each of the parameters `names` has a value at the start, and several
/// more later. It ends orbiting in a long room, just after a change that needs new tables.
pub fn automated_take(names: &[String], seed: u64) -> Take {
    let (mut random, len) = (fastrand::Rng::with_seed(seed), RATE as usize);
    let mut points = Vec::new();
    let mut add =
        |sample, name: &str, share| points.push(Point { sample, name: name.into(), share });
    for name in names {
        let count =
            if ["Head Radius", "Near Field", "Equalisation"].contains(&&**name) { 1 } else { 4 };
        add(0, name, if name == "Bypass" { 0.0 } else { random.f64() });
        for _ in 0..count {
            // Pairs that lie close show whether a host's late echo of the first is heard.
            let sample = random.usize(1..len * 3 / 4);
            add(sample, name, random.f64());
            if count > 1 {
                add(sample + 300, name, random.f64() * if name == "Bypass" { 0.4 } else { 1.0 });
            }
        }
    }
    for (name, share) in
        [("Bypass", 0.0), ("Gain", 0.9), ("Room", 1.0), ("Decay", 0.9), ("Orbit", 0.5)]
    {
        add(len * 4 / 5, name, share);
    }
    add(len - 10, "Head Radius", random.f64());
    points.sort_by_key(|point| point.sample);
    Take { points, start: Some(12_345), ..Take::of(noise(seed, len)) }
}

/// The ways in which hosts go from playback to a bounce and back.
pub const SWITCHES: [fn(&mut dyn Daw); 3] =
    [|daw| daw.activate(RATE.into()), |daw| daw.restart_processing(), |_| ()];

#[test]
fn a_bounce_after_playback_equals_a_cold_render_however_the_host_switches() {
    if !runs_alone() {
        return;
    }
    let (state, mut seed) = (sparse_state(12, &[]), 0);
    for format in FORMATS {
        for (way, switch) in SWITCHES.iter().enumerate() {
            let mut daw = started(format, &state, Mode::Live);
            for _ in 0..2 {
                seed += 2;
                let [played, bounced] =
                    [seed, seed + 1].map(|seed| automated_take(&daw.names(), seed));
                daw.play(&played);
                daw.set_mode(Mode::Offline);
                switch(&mut *daw);
                let bounce = daw.play(&bounced).ears;
                daw.set_mode(Mode::Live);
                switch(&mut *daw);

                // The cold render is in CLAP, which has no echo of values, and in other blocks.
                let mut cold = started(PluginFormat::Clap, &state, Mode::Offline);
                let difference =
                    difference_db(&bounce, &cold.play(&Take { block: 1000, ..bounced }).ears);
                println!("{format:?}, way {way}: {difference} dB");
                assert!(difference < -90.0, "{format:?}, way {way}: {difference} dB");
            }
        }
    }
}

fn from(sample: usize, ears: &Ears<Vec<f32>>) -> Ears<Vec<f32>> {
    ears.as_ref().map(|ear| ear[sample..].to_vec())
}

const STORED: [(&str, &str); 5] = [
    ("Azimuth", "110"),
    ("Distance", "0.3"),
    ("Head Radius", "10"),
    ("Near Field", "Sphere"),
    ("Gain", "-6"),
];

#[test]
fn a_state_loaded_in_silence_is_heard_from_the_first_sample_in_an_unannounced_bounce() {
    let take = Take { start: Some(777), ..Take::of(noise(1, 9600)) };
    for (format, step) in FORMATS.into_iter().zip([13, 15]) {
        for (step, idle) in [(step, 0), (step + 1, 1001)] {
            let values = [&STORED[..], &[("Room", "50"), ("Orbit", "To the left")]].concat();
            let (state, mut daw) = (with_headphones(sparse_state(step, &values)), format.load());
            daw.activate(RATE.into());
            daw.play(&Take::of(vec![0.0; idle]));
            daw.load(&state);
            let heard = daw.play(&take).ears;
            let [live, offline] = [Mode::Live, Mode::Offline]
                .map(|mode| started(format, &state, mode).play(&take).ears);
            assert!(heard == offline && live == offline, "{format:?} after {idle} samples");
        }
    }
}

#[test]
fn a_state_loaded_in_mid_sound_is_heard_after_a_fifth_of_a_second_in_an_unannounced_bounce() {
    let [before, after] = [0, 9600]
        .map(|start| Take { start: Some(start), ..Take::of(noise(1, 9600 + start as usize)) });
    for (format, step) in FORMATS.into_iter().zip([17, 18]) {
        let values = [&STORED[..], &[("Orbit", "To the left"), ("Doppler", "on")]].concat();
        let (state, mut daw) = (with_headphones(sparse_state(step, &values)), format.load());
        [
            ("Room", "80"),
            ("Decay", "5"),
            ("Distance", "20"),
            ("Doppler", "on"),
            ("Orbit", "To the right"),
        ]
        .iter()
        .for_each(|(name, text)| daw.set(name, text));
        daw.activate(RATE.into());
        daw.play(&before);
        daw.load(&state);
        let heard = daw.play(&after).ears;
        let stored = started(format, &state, Mode::Offline).play(&after).ears;
        let difference = difference_db(&from(9600, &heard), &from(9600, &stored));
        assert!(difference < -60.0, "{format:?}: {difference} dB");
    }
}
