//! Files with more than two channels, in `tragus render` and `tragus mix`.

use super::*;
use std::collections::HashMap;
use tragus_dsp::{Ears, measures};

/// Each layout and order, with each channel's azimuth. A `^` is 30 degrees up.
const LAYOUTS: [(&str, &str, &str); 12] = [
    ("stereo", "wav", "30 -30"),
    ("quad", "wav film itu", "45 -45 135 -135"),
    ("5.1", "wav itu", "30 -30 0 LFE 110 -110"),
    ("5.1", "film", "30 0 -30 110 -110 LFE"),
    ("7.1", "wav", "30 -30 0 LFE 135 -135 90 -90"),
    ("7.1", "itu", "30 -30 0 LFE 90 -90 135 -135"),
    ("7.1", "film", "30 0 -30 90 -90 135 -135 LFE"),
    ("5.1.4", "wav itu", "30 -30 0 LFE 110 -110 ^30 ^-30 ^110 ^-110"),
    ("5.1.4", "film", "30 0 -30 110 -110 LFE ^30 ^-30 ^110 ^-110"),
    ("7.1.4", "wav", "30 -30 0 LFE 135 -135 90 -90 ^45 ^-45 ^135 ^-135"),
    ("7.1.4", "itu", "30 -30 0 LFE 90 -90 135 -135 ^45 ^-45 ^135 ^-135"),
    ("7.1.4", "film", "30 0 -30 90 -90 135 -135 LFE ^45 ^-45 ^135 ^-135"),
];

#[test]
fn each_channel_of_each_layout_and_order_sounds_as_a_single_source_there() {
    const APART: usize = 4800;
    let (folder, alone, mut sources) = (Folder::default(), Folder::default(), HashMap::new());
    let click = |at: usize, len: usize| Vec::from_iter((0..len).map(|n| 0.1 * f32::from(n == at)));
    alone.write_wav("in.wav", RATE, &[&click(0, APART)]);
    for (layout, orders, places) in LAYOUTS {
        let count = places.split(' ').count();
        write_mix(&folder, 0, &Vec::from_iter((0..count).map(|n| click(n * APART, count * APART))));
        for order in orders.split(' ') {
            let heard = folder
                .render(&format!("--layout {layout} --order {order} --distance 0.7 --azimuth 12"));
            for (channel, place) in places.split(' ').enumerate() {
                let own = heard.as_ref().map(|ear| ear[channel * APART..][..APART].to_vec());
                let Ok(azimuth) = place.trim_start_matches('^').parse::<f64>() else {
                    // The sum of a response is its gain for the lowest bass.
                    let bass = 20.0 * (own.left.iter().sum::<f32>() / 0.1 * 0.7).log10();
                    assert!((bass - 5.5).abs() < 0.01, "{layout}, {order}: {bass} dB");
                    continue;
                };
                let (azimuth, up) = (azimuth + 12.0, if place.starts_with('^') { 30 } else { 0 });
                let flags = format!("--azimuth {azimuth} --elevation {up} --distance 0.7");
                let difference = difference_db(
                    &own,
                    sources.entry(place).or_insert_with(|| alone.render(&flags)),
                );
                assert!(difference < -100.0, "{layout}, {order}, {place}: {difference} dB");
            }
        }
    }
}

/// What a render of `in.wav` that succeeds says on standard error.
fn remarks(folder: &Folder, flags: &str) -> String {
    let output = folder.tragus(&format!("render in.wav out.wav --gain -12 {flags}"));
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    succeeded(output);
    said.lines().filter(|line| !line.contains("rendering")).collect()
}

#[test]
fn the_layout_comes_from_the_mask_and_one_that_is_assumed_is_announced() {
    let folder = Folder::default();
    for (channels, mask, layout, assumed) in [
        (4, 0x33, "quad", None),
        (6, 0x3f, "5.1", None),
        (6, 0x60f, "5.1", None),
        (8, 0x63f, "7.1", None),
        (10, 0x2d03f, "5.1.4", None),
        (12, 0x2d63f, "7.1.4", None),
        (6, 0, "5.1", Some("5.1")),
        (8, 0xff, "7.1", Some("7.1")),
        (12, 0x3f, "7.1.4", Some("7.1.4")),
        (9, 0, "ambix", Some("AmbiX")),
        (16, 0xffff, "ambix", Some("AmbiX")),
    ] {
        write_mix(&folder, mask, &noises(channels, 500));
        let (said, heard) = (remarks(&folder, ""), folder.read_wav("out.wav"));
        match assumed {
            Some(name) => {
                assert!(said.contains(&format!("taken for {name}; set --layout")), "{said}")
            }
            None => assert_eq!(said, ""),
        }
        assert_eq!(remarks(&folder, &format!("--layout {layout}")), "");
        assert!(heard == folder.read_wav("out.wav"), "{layout}");
    }

    // The sub-format of an .amb file.
    write_mix(&folder, 0, &noises(4, 500));
    let (fuma, mut bytes) =
        (folder.render("--layout fuma"), std::fs::read(folder.path("in.wav")).unwrap());
    bytes[48..60].copy_from_slice(b"\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0");
    folder.write("in.wav", bytes);
    assert!(folder.render("") == fuma && fuma != folder.render("--layout ambix"));
}

#[test]
fn a_layout_that_cannot_be_known_or_does_not_fit_gets_a_message_with_the_choices() {
    let folder = Folder::default();
    for (channels, mask, flags, expected) in [
        (4, 0, "", "set --layout to quad, ambix or fuma"),
        (4, 0x107, "", "set --layout to quad, ambix or fuma"),
        (8, 0x503f, "", "(channel mask 0x503f); to play it all the same, set --layout to 7.1"),
        (5, 0x37, "", "has 5 channels; Tragus takes mono, stereo, quad, 5.1"),
        (81, 0, "", "has 81 channels"),
        (6, 0x3f, "--layout 7.1", "has 6 channels, but 7.1 has 8"),
        (25, 0, "--layout fuma", "has 25 channels, but FuMa has 4, 9 or 16"),
        (6, 0x3f, "--lfe 20", "from -60 to 12"),
        (6, 0x3f, "--order smpte", "wav, film, itu"),
    ] {
        write_mix(&folder, mask, &noises(channels, 10));
        let message = folder.refusal(&format!("render in.wav out.wav {flags}"));
        assert!(message.contains(expected) && !folder.path("out.wav").exists(), "{message}");
    }
}

#[test]
fn a_mix_in_a_scene_sounds_as_it_renders_on_any_number_of_threads() {
    let folder = Folder::default();
    for (channels, keys) in [
        (6, "layout = 5.1; order = 'film'; lfe = -3; orbit = 0.5; gain = -6"),
        (12, "layout = '7.1.4'; lfe = 'off'; distance = 2; near-field = 'off'"),
        (4, "layout = 'fuma'; elevation = 20; orbit = -1"),
        (64, "layout = 'ambix'; azimuth = 40"),
    ] {
        write_mix(&folder, 0, &noises(channels, 9000));
        let flags = format!("--{}", keys.replace("; ", " --").replace(" =", "").replace('\'', ""));
        let alone = folder.render(&format!("{flags} --room 0.5 --decay 0.2"));
        let source =
            format!("[[source]]\nfile = 'in.wav'\nstart = 0.25\n{}", keys.replace("; ", "\n"));
        folder.write("scene.toml", format!("version = 1\nroom = 0.5\ndecay = 0.2\n{source}"));
        let [heard, again] = ["", "--threads 1 --block 77"].map(|flags| {
            succeeded(folder.tragus(&format!("mix scene.toml mix.wav {flags}")));
            folder.read_wav("mix.wav")
        });
        assert!(heard == again && heard.left.len() == 12_000 + alone.left.len());
        let difference = difference_db(&heard.map(|ear| ear[12_000..].to_vec()), &alone);
        assert!(difference < -100.0, "{keys}: {difference} dB");
    }
}

/// The channels of a file, as ffmpeg decodes them, and their sample rate.
fn decoded(folder: &Folder, name: &str) -> (Vec<Vec<f32>>, f64) {
    let arguments = ["-y", "-i", name, "-c:a", "pcm_f32le", "decoded.wav"];
    succeeded(folder.command("ffmpeg").args(arguments).output().unwrap());
    let reader = hound::WavReader::open(folder.path("decoded.wav")).unwrap();
    let (spec, samples) = (reader.spec(), Vec::from_iter(reader.into_samples().flatten()));
    let channel =
        |first| samples.iter().skip(first).step_by(spec.channels.into()).copied().collect();
    ((0..spec.channels.into()).map(channel).collect(), spec.sample_rate.into())
}

#[test]
#[ignore = "needs ffmpeg and the shared data"]
fn each_spoken_channel_name_comes_from_its_own_side() {
    let folder = Folder::default();
    for (name, sides) in [("id_5.1.flac", "LRCCLR"), ("id_quad.flac", "LRLR")] {
        folder.fetch(&format!("surround/{name}"), "in.wav");
        let ((channels, rate), heard) = (decoded(&folder, "in.wav"), folder.render(""));
        let (len, energy) =
            ((0.2 * rate) as usize, |part: &[f32]| part.iter().map(|x| x * x).sum::<f32>());
        for (channel, side) in channels.iter().zip(sides.chars()) {
            let loudness = |start: &usize| energy(&channel[*start..][..len]).to_bits();
            let start = (0..channel.len() - len).step_by(len / 4).max_by_key(loudness).unwrap();
            let window = |n: usize| (std::f32::consts::PI * n as f32 / len as f32).sin().powi(2);
            let word: Ears<Vec<f32>> =
                heard.as_ref().map(|ear| (0..len).map(|n| ear[start + n] * window(n)).collect());
            let itd = 1e6 * measures::itd(word.as_ref().map(Vec::as_slice), rate);
            let ild = 10.0 * (energy(&word.left) / energy(&word.right)).log10();
            println!("{name}, {side}: {itd:.0} us, {ild:.1} dB");
            let found = match (itd, ild) {
                (200.0.., 1.0..) => 'L',
                (..-200.0, ..-1.0) => 'R',
                (-20.0..20.0, -0.5..0.5) => 'C',
                _ => '?',
            };
            assert_eq!(found, side, "{name}: {itd} us, {ild} dB");
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn real_files_without_a_mask_are_played_and_their_layout_is_announced() {
    let folder = Folder::default();
    for (name, layout) in [("guitar_7.1.4.wav", "7.1.4"), ("ambix_order3.wav", "AmbiX")] {
        folder.fetch(&format!("surround/{name}"), "in.wav");
        assert!(remarks(&folder, "").contains(&format!("taken for {layout};")));
        let heard = folder.read_wav("out.wav");
        assert!(heard.left.iter().any(|sample| sample.abs() > 1e-3) && heard.left != heard.right);
    }
}
