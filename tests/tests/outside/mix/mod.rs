//! `tragus mix`. Its sound is judged by `tragus render`, which has its own way into the engine.

mod mistakes;
mod resampling;
mod resources;

use tragus_dsp::Ears;
use tragus_tests::*;

type Sound = Ears<Vec<f32>>;

/// A folder with stereo noise in `in.wav`, a path with a jump, and a headphone correction.
fn with_inputs() -> Folder {
    let folder = Folder::default();
    folder.write_wav("in.wav", RATE, &[&noise(1, 20_000), &noise(2, 20_000)]);
    folder.write(
        "flight.csv",
        "time,azimuth,distance\n0.01,-20,2\n0.1001,60,0.2\n0.1001,170,1\n0.3,-170,0.1\n",
    );
    folder.write("phones.txt", "Preamp: -4 dB\nFilter: ON PK Fc 100 Hz Gain 4 dB Q 3");
    folder
}

/// Writes `scene.toml`, with the version and then `lines`, which are split at semicolons.
fn write_scene(folder: &Folder, lines: &str) {
    folder.write("scene.toml", format!("version = 1\n{}\n", lines.replace("; ", "\n")));
}

/// Mixes such a scene with `flags`, which must succeed.
fn mix(folder: &Folder, lines: &str, flags: &str) -> Sound {
    write_scene(folder, lines);
    succeeded(folder.tragus(&format!("mix scene.toml mix.wav {flags}")));
    folder.read_wav("mix.wav")
}

/// The sum of some sounds, each from its own first sample on.
fn sum(parts: impl IntoIterator<Item = (usize, Sound)>) -> Sound {
    let mut sum = Sound::default();
    for (start, part) in parts {
        for (sum, part) in sum.as_mut().zip(part) {
            sum.resize(sum.len().max(start + part.len()), 0.0);
            sum[start..].iter_mut().zip(part).for_each(|(sum, sample)| *sum += sample);
        }
    }
    sum
}

#[track_caller]
fn assert_same(heard: &Sound, expected: &Sound, what: &str) {
    let difference = difference_db(heard, expected);
    println!("{difference:.1} dB: {what}");
    assert!(difference < -100.0, "{difference} dB: {what}");
    assert_eq!(heard.left.len(), expected.left.len(), "{what}");
}

#[test]
fn one_source_sounds_as_render_does_with_the_same_flags() {
    let folder = with_inputs();
    for (keys, flags) in [
        ("", ""),
        ("path = 'flight.csv'; elevation = 9", "--path flight.csv --elevation 9"),
        ("input = 'stereo'; width = 90; orbit = -1.5", "--input stereo --width 90 --orbit -1.5"),
        ("input = 'left'; distance = 30; air = false", "--input left --distance 30 --no-air"),
        ("input = 'right'; hrtf = 'sphere'; gain = -7", "--input right --hrtf sphere --gain -7"),
        (
            "room = 0.6; decay = 0.3; doppler = true; path = 'flight.csv'; headphones = 'phones.txt'",
            "--room 0.6 --decay 0.3 --doppler --path flight.csv --headphones phones.txt",
        ),
    ] {
        let heard = mix(&folder, &format!("{keys}; [[source]]; file = 'in.wav'"), "");
        assert_same(&heard, &folder.render(flags), flags);
    }
}

#[test]
fn a_dry_scene_is_the_sum_of_its_sources_each_from_its_own_start() {
    let folder = with_inputs();
    let sources = [
        (0, "azimuth = 40", "--azimuth 40"),
        (4801, "path = 'flight.csv'", "--path flight.csv"),
        (4801 + 192, "orbit = 2; distance = 0.2", "--orbit 2 --distance 0.2"),
        (77, "orbit = -1; doppler = true", "--orbit -1 --doppler"),
        (8256, "input = 'stereo'; gain = -60", "--input stereo --gain -60"),
        (9001, "distance = 0.2; near-field = 'off'", "--distance 0.2 --near-field off"),
        (333, "engine = 'fir'; gain = 5", "--engine fir --gain 5"),
        (100_000, "path = 'flight.csv'; elevation = 50", "--path flight.csv --elevation 50"),
        (150_001, "distance = 9; doppler = true", "--distance 9 --doppler"),
        (150_192, "orbit = 1; input = 'stereo'", "--orbit 1 --input stereo"),
    ];
    let tables = sources.map(|(start, keys, _)| {
        format!("[[source]]; start = {}; {keys}", start as f64 / f64::from(RATE))
    });
    let heard = mix(&folder, &format!("file = 'in.wav'; {}", tables.join("; ")), "");
    let alone = sources.map(|(start, _, flags)| (start, folder.render(flags)));
    assert_same(&heard, &sum(alone), "ten sources");
}

#[test]
fn sources_in_a_room_start_and_move_on_time() {
    let folder = with_inputs();
    // Sixteen sources share engines. Those that move then have their positions read at other moments
    // than `render` would choose, and may differ from it by 1 %.
    for (count, orbit, bound) in [(1, 0.5, -100.0), (16, 0.0, -100.0), (16, 0.5, -40.0)] {
        let starts = (1..=count).map(|n| 1001 * n);
        let table = |start| format!("[[source]]; start = {}; ", start as f64 / f64::from(RATE));
        let top = format!("file = 'in.wav'; orbit = {orbit}; room = 0.5; decay = 0.2; ");
        let heard = mix(&folder, &(top + &String::from_iter(starts.clone().map(table))), "");
        let alone = folder.render(&format!("--orbit {orbit} --room 0.5 --decay 0.2"));
        let difference = difference_db(&heard, &sum(starts.map(|start| (start, alone.clone()))));
        println!("{difference:.1} dB: {count} sources at {orbit} turns a second");
        assert!(difference < bound, "{difference} dB: {count} sources at {orbit} turns a second");
    }
}

#[test]
fn the_gain_at_the_top_is_the_outputs_and_other_keys_there_are_defaults() {
    let folder = with_inputs();
    let top = "file = 'in.wav'; gain = -6; start = '0:00.5'; distance = 20; no-air = true";
    let heard = mix(&folder, &format!("{top}; [[source]]; [[source]]; air = true; gain = 2"), "");
    let alone = ["--no-air --gain -6", "--gain -4"]
        .map(|flags| (24_000, folder.render(&format!("--distance 20 {flags}"))));
    assert_same(&heard, &sum(alone), "defaults");
}

#[test]
fn neither_the_threads_nor_the_block_change_a_sample() {
    let folder = with_inputs();
    folder.write_wav("slow.wav", 22_050, &[&noise(3, 3000)]);
    let table = |n: usize| {
        let file = ["in.wav", "slow.wav"][n % 2];
        let movement = ["orbit = 1", "path = 'flight.csv'", "input = 'stereo'"][n % 3];
        format!("[[source]]; file = '{file}'; start = {}; {movement}", n as f64 * 0.0313)
    };
    let tables = Vec::from_iter((0..20).map(table)).join("; ");
    for top in ["room = 0", "room = 0.5; decay = 0.2; headphones = 'phones.txt'"] {
        let scene = format!("{top}; gain = -12; {tables}");
        let first = mix(&folder, &scene, "--threads 1");
        for flags in
            ["", "--threads 2 --block 1", "--threads 3 --block 441", "--threads 40 --block 99999"]
        {
            assert!(mix(&folder, &scene, flags) == first, "{top}: {flags}");
        }
    }
}

#[test]
fn the_output_flags_are_those_of_render() {
    let (folder, flags) = (with_inputs(), "--align --normalise --bits 24");
    let heard = mix(&folder, "[[source]]; file = 'in.wav'", flags);
    assert_same(&heard, &folder.render(flags), flags);
    assert_eq!(hound::WavReader::open(folder.path("mix.wav")).unwrap().spec().bits_per_sample, 24);
    folder.write("piped.wav", folder.tragus(&format!("mix scene.toml - {flags}")).stdout);
    assert!(folder.read_wav("piped.wav") == heard);
    succeeded(folder.tragus("mix scene.toml mix.flac"));
    assert!(std::fs::read(folder.path("mix.flac")).unwrap().starts_with(b"fLaC"));
}

#[test]
fn a_scene_of_version_1_keeps_its_meaning_from_any_folder() {
    let (folder, elsewhere) = (with_inputs(), Folder::default());
    for name in ["scene-1.toml", "eight.sofa", "tone.flac", "tone.aiff", "tone.caf"] {
        std::fs::copy(kept("samples").join(name), folder.path(name)).unwrap();
    }
    let mut command = elsewhere.command(program());
    succeeded(command.arg("mix").arg(folder.path("scene-1.toml")).arg("mix.wav").output().unwrap());
    let shared = "--hrtf eight.sofa --mirror --swap-ears --head-radius 0.085 --eq none \
        --headphones phones.txt --room 0.4 --room-size 5 --decay 0.2 --damping 0.7";
    let alone = [
        (
            0,
            "tone.flac --path flight.csv --elevation 10 --distance 0.3 --rolloff 0.5 \
            --boost-limit 8 --doppler --near-field sphere --gain -3",
        ),
        (
            11_025,
            "tone.aiff --input stereo --width 40 --azimuth -100 --elevation -20 \
            --distance 12 --engine fir --near-field off --no-air --gain 3",
        ),
        (0, "tone.caf --orbit -2 --elevation 10 --near-field sphere --gain -3"),
    ];
    let alone = alone.map(|(start, arguments)| {
        succeeded(folder.tragus(&format!("render {arguments} {shared} out.wav")));
        (start, folder.read_wav("out.wav"))
    });
    assert_same(&elsewhere.read_wav("mix.wav"), &sum(alone), "version 1");
}

#[test]
fn a_scene_may_be_saved_on_windows_and_spelt_loosely() {
    let folder = with_inputs();
    let expected = mix(&folder, "boost-limit = 6; [[source]]; file = 'in.wav'; distance = 0.2", "");
    let text = "\u{feff}Version = 1\r\nBoost_Limit = '6 dB'\r\n[[Source]]\r\nFILE = 'in.wav'\r\ndistance = '0,2'";
    folder.write("scene.toml", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    succeeded(folder.tragus("mix scene.toml out.wav"));
    assert!(folder.read_wav("out.wav") == expected);
}
