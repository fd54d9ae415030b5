//! Scenes that are refused, and inputs that must survive.

use super::{with_inputs, write_scene};
use tragus_tests::*;

/// The scene must be refused with `expected`, before a byte of output is written.
#[track_caller]
fn assert_refused(folder: &Folder, expected: &str) {
    let output = folder.tragus("mix scene.toml -");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.starts_with(&format!("tragus: scene.toml: {expected}")), "{message}");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0), "{message}");
}

#[test]
fn a_mistake_in_a_late_source_names_its_line_before_any_output() {
    let folder = with_inputs();
    folder.write("junk.wav", "not audio");
    folder.write("bad.csv", "time,azimuth\n0,0\n1,far\n");
    folder.write_wav("four.wav", RATE, &[&[0.0][..]; 4]);
    folder.write_wav("slow.wav", 100, &[&[0.0]]);
    for (line, expected) in [
        ("file = 'missing.wav'", "cannot read missing.wav"),
        ("file = 'junk.wav'", "junk.wav is not a readable WAV"),
        ("file = 'four.wav'", "four.wav has 4 channels, which may be"),
        ("layout = '9.1'", "layout must be one of auto, stereo, quad, 5.1"),
        ("file = 'slow.wav'", "cannot play slow.wav"),
        ("file = '.'", ". is a folder"),
        ("file = ''", "the file has no name"),
        ("file = 3", "the file must be in quotes"),
        (r#"file = "C:\sounds\a.wav""#, "a backslash cannot"),
        ("path = 'bad.csv'", "bad.csv: line 3: the azimuth \"far\""),
        ("path = 'missing.csv'", "cannot read missing.csv"),
        ("azimut = 3", "\"azimut\" is no setting; did you mean azimuth?"),
        ("fille = 'in.wav'", "\"fille\" is no setting; did you mean file?"),
        ("room = 0.5", "room is for the whole scene"),
        ("hrtf = 'sphere'", "hrtf is for the whole scene"),
        ("near-field = 'sphere'", "a source's near-field can only be off"),
        ("distance = 80", "distance: it must be from 0.1 to 50"),
        ("gain = nan", "gain: it is not a number"),
        ("engine = 'best'", "engine must be one of iptf, fir, bilinear"),
        ("engine = fir", "a value must be a number"),
        ("doppler = 1", "doppler must be true or false"),
        ("Start = 2", "start is already set on line 5"),
        ("bits = 16", "bits belongs on the command line"),
        ("bypass = true", "a scene has no bypass"),
    ] {
        write_scene(
            &folder,
            &format!("file = 'in.wav'; [[source]]; [[source]]; start = 60; {line}"),
        );
        assert_refused(&folder, &format!("line 6: {expected}"));
    }
}

#[test]
fn a_mistake_at_the_top_names_its_line_even_if_every_source_overrules_it() {
    let folder = with_inputs();
    std::fs::copy(kept("samples/eight.sofa"), folder.path("eight.sofa")).unwrap();
    for (lines, expected) in [
        ("hrtf = 'missing.sofa'", ""),
        ("hrtf = 'in.wav'", ""),
        ("headphones = 'flight.csv'", "flight.csv: there is no Preamp"),
        ("near-field = 'cylindrical'; hrtf = 'eight.sofa'", "cannot use eight.sofa"),
        ("sample-rate = 44.1", "sample-rate must be a whole number"),
        ("room-sise = 4", "\"room-sise\" is no setting; did you mean room-size?"),
        ("distance = 0", "distance: it must be from"),
        ("start = 00:01:30", "start must be a time from 0"),
        ("start = -1", "start must be a time from 0"),
    ] {
        write_scene(
            &folder,
            &format!("{lines}; [[source]]; file = 'in.wav'; distance = 1; start = 0"),
        );
        assert_refused(&folder, &format!("line 2: {expected}"));
    }
}

#[test]
fn a_scene_needs_its_version_and_from_1_to_256_sources() {
    let folder = with_inputs();
    let many = |count, keys: &str| {
        format!("version = 1\nfile = 'in.wav'\n{keys}\n{}", "[[source]]\n".repeat(count))
    };
    for (text, expected) in [
        ("", "line 1: a scene must begin with `version = 1`"),
        ("[[source]]\nfile = 'in.wav'", "line 1: a scene must begin with"),
        ("novelty = 1\nversion = 2", "line 2: this scene needs a newer Tragus"),
        ("version = 'one'", "line 1: the version must be a whole number"),
        ("version = 1\nroom = 1\n", "line 2: the scene ends without a [[source]]"),
        ("version = 1\n[[sources]]", "line 2: \"sources\" is no setting; did you mean source?"),
        (
            "version = 1\n[source]\nfile = 'in.wav'",
            "line 2: each source must begin with [[source]]",
        ),
        ("version = 1\n\n[[source]]\ngain = 1", "line 3: this source has no file"),
        (&many(257, ""), "line 260: a scene can have at most 256 sources"),
        (&many(129, "input = 'stereo'"), "line 132: a scene can have at most 256 sources, and"),
    ] {
        folder.write("scene.toml", text);
        assert_refused(&folder, expected);
    }
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = with_inputs();
    std::fs::copy(kept("samples/eight.sofa"), folder.path("eight.sofa")).unwrap();
    let top = "hrtf = 'eight.sofa'; headphones = 'phones.txt'";
    write_scene(&folder, &format!("{top}; [[source]]; file = 'in.wav'; path = 'flight.csv'"));
    for input in ["scene.toml", "in.wav", "flight.csv", "eight.sofa", "phones.txt"] {
        let before = std::fs::read(folder.path(input)).unwrap();
        let mut names = vec![format!("./{input}"), format!("hard-{input}.wav")];
        std::fs::hard_link(folder.path(input), folder.path(&names[1])).unwrap();
        #[cfg(unix)]
        std::os::unix::fs::symlink(input, folder.path(&format!("soft-{input}.wav"))).unwrap();
        names.extend(cfg!(unix).then(|| format!("soft-{input}.wav")));
        for name in names {
            assert!(folder.refusal(&format!("mix scene.toml {name}")).contains("is an input"));
        }
        let redirected = std::fs::File::options().write(true).open(folder.path(input)).unwrap();
        let mut command = folder.command(program());
        let output = command.args(["mix", "scene.toml", "-"]).stdout(redirected).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("is an input"));
        assert!(std::fs::read(folder.path(input)).unwrap() == before);
    }
}

#[test]
fn a_sound_that_is_cut_short_gets_one_warning() {
    let folder = with_inputs();
    folder.write("in.wav", &std::fs::read(folder.path("in.wav")).unwrap()[..20_000]);
    write_scene(&folder, "file = 'in.wav'; [[source]]; [[source]]");
    let output = folder.tragus("mix scene.toml out.wav");
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("before it should").count(), 1);
    succeeded(output);
}
