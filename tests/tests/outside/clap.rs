//! The bundled CLAP in clack-host.

use tragus_dsp::Ears;
use tragus_tests::*;

/// The same settings as parameters and as flags.
const SETTINGS: [(&str, &str, &str); 19] = [
    ("Azimuth", "-57.5°", "--azimuth -57.5"),
    ("Elevation", "12", "--elevation 12"),
    ("Distance", "18 cm", "--distance 0.18"),
    ("Rolloff", "50 %", "--rolloff 0.5"),
    ("Boost Limit", "9 dB", "--boost-limit 9"),
    ("Head Radius", "7.5", "--head-radius 0.075"),
    ("Engine", "Bilinear", "--engine bilinear"),
    ("Near Field", "Sphere", "--near-field sphere"),
    ("Equalisation", "None", "--eq none"),
    ("Input", "Stereo pair", "--input stereo"),
    ("Width", "100", "--width 100"),
    ("Gain", "-3", "--gain -3"),
    ("Room", "40 %", "--room 0.4"),
    ("Room Size", "12 m", "--room-size 12"),
    ("Decay", "800 ms", "--decay 0.8"),
    ("Damping", "20", "--damping 0.2"),
    ("Air", "off", "--no-air"),
    ("Doppler", "on", "--doppler"),
    ("Colour", "30 %", "--colour 0.3"),
];

#[test]
fn every_parameter_sounds_as_its_flag() {
    let (folder, left, right) = (Folder::default(), noise(1, 20_000), noise(2, 20_000));
    folder.write_wav("in.wav", 44_100, &[&left, &right]);
    for count in [0, 3, 12, SETTINGS.len()] {
        let mut plugin = plugin();
        SETTINGS[..count].iter().for_each(|(name, text, _)| plugin.set(name, text).unwrap());
        plugin.activate(44_100.0).unwrap();
        let flags: Vec<_> = SETTINGS[..count].iter().map(|setting| setting.2).collect();
        let difference = difference_db(
            &plugin.play(&[&left, &right], 441, &[]).unwrap(),
            &folder.render(&flags.join(" ")),
        );
        assert!(difference < -100.0, "{difference} dB with {count} settings");
    }
}

#[test]
fn automation_at_every_sample_sounds_as_a_path() {
    let (folder, input) = (Folder::default(), noise(1, 24_000));
    folder.write_wav("in.wav", RATE, &[&input]);
    folder.write("path.csv", "time,azimuth,distance\n0,130,1.1\n0.5,-140,0.1\n");
    let mut plugin = plugin();
    plugin.select_bus("Mono to stereo").unwrap();
    plugin.activate(RATE.into()).unwrap();
    let mut changes = Vec::new();
    for sample in 0..input.len() {
        let share = sample as f64 / 24_000.0;
        changes.push(plugin.typed(sample, "Azimuth", &(130.0 + 90.0 * share).to_string()).unwrap());
        changes.push(plugin.typed(sample, "Distance", &(1.1 - share).to_string()).unwrap());
    }
    let difference = difference_db(
        &plugin.play(&[&input], 256, &changes).unwrap(),
        &folder.render("--path path.csv"),
    );
    assert!(difference < -80.0, "{difference} dB");
}

#[test]
fn the_orbit_sounds_as_its_flag_at_any_block_size() {
    let (folder, input) = (Folder::default(), noise(1, 48_000));
    folder.write_wav("in.wav", RATE, &[&input]);
    let expected = folder.render("--azimuth 30 --orbit -0.5");
    // Without a transport, there are 120 beats a minute.
    for (block, name, text) in [(100, "Orbit Rate", "0.5"), (4096, "Sync to Tempo", "on")] {
        let mut plugin = plugin();
        for (name, text) in
            [("Azimuth", "30"), ("Orbit", "To the right"), ("Orbit Beats", "4"), (name, text)]
        {
            plugin.set(name, text).unwrap();
        }
        plugin.activate(RATE.into()).unwrap();
        let late = |ears: &Ears<Vec<f32>>| ears.as_ref().map(|ear| ear[4800..].to_vec());
        let heard = plugin.play(&[&input, &input], block, &[]).unwrap();
        assert!(difference_db(&late(&heard), &late(&expected)) < -100.0);
    }
}

#[test]
fn an_offline_bounce_waits_for_new_tables_at_any_block_size() {
    let input = noise(1, 20_000);
    let [small, large] = [1, 8192].map(|block| {
        let mut plugin = plugin();
        plugin.go_offline().unwrap();
        plugin.activate(RATE.into()).unwrap();
        let changes =
            [(1001, "Azimuth", "77"), (5003, "Head Radius", "11"), (9007, "Equalisation", "None")];
        let changes = changes.map(|(sample, name, text)| plugin.typed(sample, name, text).unwrap());
        plugin.play(&[&input, &input], block, &changes).unwrap()
    });
    assert!(small == large);
}

#[test]
fn latency_and_tail_are_reported_and_bypass_keeps_to_them() {
    let (mut plugin, left, right) = (plugin(), noise(1, 500), noise(2, 500));
    plugin.set("Bypass", "on").unwrap();
    plugin.activate(RATE.into()).unwrap();
    let latency = plugin.latency().unwrap();
    let heard = plugin.play(&[&left, &right], 64, &[]).unwrap();
    assert!((1..=32).contains(&latency) && (500..2000).contains(&plugin.tail().unwrap().unwrap()));
    assert_eq!(
        heard.map(|ear| ear[latency..].to_vec()),
        Ears::new(left, right).map(|ear| ear[..500 - latency].to_vec())
    );
}

#[test]
fn values_read_back_as_typed_with_their_units() {
    let mut plugin = plugin();
    assert_eq!(plugin.text("Head Radius").unwrap(), "Auto");
    for (name, typed, shown) in [
        ("Azimuth", "270", "-90.0°"),
        ("Azimuth", "30 R", "-30.0°"),
        ("Azimuth", "-0,01 deg", "0.0°"),
        ("Elevation", "200", "90.0°"),
        ("Distance", "15cm", "0.150 m"),
        ("Distance", "0", "0.100 m"),
        ("Distance", "50 m", "50.0 m"),
        ("Rolloff", "25", "25 %"),
        ("Head Radius", "6", "6.0 cm"),
        ("Head Radius", "0.09", "9.0 cm"),
        ("Head Radius", "auto", "Auto"),
        ("Gain", "+3dB", "3.0 dB"),
    ] {
        plugin.set(name, typed).unwrap();
        assert_eq!(plugin.text(name).unwrap(), shown);
    }
    assert!(plugin.set("Distance", "NaN").is_err());
}

#[test]
fn distance_is_logarithmic() {
    let mut plugin = plugin();
    plugin.activate(RATE.into()).unwrap();
    let middle = plugin.raw(0, "Distance", 0.5).unwrap();
    plugin.play(&[&[0.0], &[0.0]], 1, &[middle]).unwrap();
    assert_eq!(plugin.text("Distance").unwrap(), format!("{:.2} m", (0.1_f64 * 50.0).sqrt()));
}

#[test]
fn parameters_that_are_not_numbers_do_no_lasting_harm() {
    let (mut plugin, input) = (plugin(), noise(1, 9600));
    plugin.activate(RATE.into()).unwrap();
    let expected = plugin.play(&[&input, &input], 128, &[]).unwrap();
    let good = plugin.save().unwrap();
    let names: Vec<String> = plugin
        .parameters()
        .map(|(name, _)| name.into())
        .filter(|name: &String| !["Head Tracking", "ADM-OSC Object"].contains(&name.as_str()))
        .collect();
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let changes: Vec<_> = names.iter().map(|name| plugin.raw(7, name, bad).unwrap()).collect();
        let heard = plugin.play(&[&input, &input], 128, &changes).unwrap();
        assert!(heard.into_iter().flatten().all(f32::is_finite));
    }
    plugin.restore(&good).unwrap();
    plugin.activate(RATE.into()).unwrap();
    assert!(difference_db(&plugin.play(&[&input, &input], 128, &[]).unwrap(), &expected) < -100.0);
}

/// The framework's hash of an id in the state, which is what a host's automation refers to.
pub fn hash(id: &str) -> u32 {
    id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        & !(1 << 31)
}

#[test]
fn parameter_ids_never_change() {
    let plugin = plugin();
    for (name, id) in [
        ("Azimuth", "azimuth"),
        ("Elevation", "elevation"),
        ("Distance", "distance"),
        ("Rolloff", "rolloff"),
        ("Boost Limit", "boost_limit"),
        ("Head Radius", "head_radius"),
        ("Engine", "engine"),
        ("Near Field", "near_field"),
        ("Equalisation", "eq"),
        ("Input", "input"),
        ("Width", "width"),
        ("Gain", "gain"),
        ("Bypass", "bypass"),
        ("Orbit", "orbit"),
        ("Sync to Tempo", "orbit_sync"),
        ("Orbit Rate", "orbit_rate"),
        ("Orbit Beats", "orbit_beats"),
        ("Head Tracking", "head_tracking"),
        ("Room", "room"),
        ("Room Size", "room_size"),
        ("Decay", "decay"),
        ("Damping", "damping"),
        ("Air", "air"),
        ("Doppler", "doppler"),
        ("Colour", "colour"),
        ("ADM-OSC Object", "adm_object"),
    ] {
        assert!(plugin.parameters().any(|known| known == (name, hash(id))), "{name}");
    }
}
