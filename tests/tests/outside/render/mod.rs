//! `tragus render`.

mod cases;
mod output;
mod pipes;

use tragus_dsp::measures;
use tragus_tests::*;

fn with_noise() -> Folder {
    let folder = Folder::default();
    folder.write_wav("in.wav", RATE, &[&[vec![0.0; 32], noise(1, 12_000)].concat()]);
    folder
}

#[test]
fn the_output_is_float_stereo_at_the_inputs_rate_with_its_tail() {
    let folder = Folder::default();
    for rate in [16_000, 192_000] {
        folder.write_wav("in.wav", rate, &[&[0.0, 0.5]]);
        let heard = folder.render("--azimuth -90");
        assert_eq!(
            hound::WavReader::open(folder.path("out.wav")).unwrap().spec().sample_rate,
            rate
        );
        assert!(
            (-850e-6..-650e-6)
                .contains(&measures::itd(heard.as_ref().map(Vec::as_slice), rate.into()))
        );
        assert!(heard.into_iter().all(|ear| ear.last().unwrap().abs() < 1e-9));
    }
}

#[test]
fn a_path_gives_the_same_samples_at_every_block_size() {
    let folder = with_noise();
    folder.write(
        "path.csv",
        "time,azimuth,distance\n0.01,-20,2\n0.1001,60,0.2\n0.1001,170,1\n0.2,-170,0.1\n",
    );
    let [one, some, many] = [1, 441, 8192]
        .map(|block| folder.render(&format!("--path path.csv --elevation 9 --block {block}")));
    assert!(one == some && some == many);
    let start = folder.render("--azimuth -20 --elevation 9 --distance 2");
    assert_eq!(one.left[..480], start.left[..480]);
    assert!(difference_db(&one, &start) > -3.0);
}

#[test]
fn a_mistake_gets_a_plain_message_and_leaves_no_file() {
    let folder = with_noise();
    folder.write("junk.wav", "not audio");
    folder.write("path.csv", "time,azimuth\n0,0\n1,far\n");
    folder.write_wav("three.wav", RATE, &[&[0.0][..]; 3]);
    folder.write_wav("slow.wav", 100, &[&[0.0]]);
    folder.write_wav("empty.wav", RATE, &[&[]]);
    for (arguments, expected) in [
        ("missing.wav out.wav", "cannot read missing.wav"),
        ("junk.wav out.wav", "junk.wav is not a readable WAV"),
        ("three.wav out.wav", "three.wav has 3 channels"),
        ("slow.wav out.wav", "100 Hz is not supported"),
        ("in.wav ./in.wav", "is an input"),
        ("in.wav no/out.wav", "the folder no does not exist"),
        ("in.wav out.mp3", "should end in .wav"),
        ("in.wav out.m4a", "should end in .wav or .flac"),
        ("in.wav out.flac --bits 32", "FLAC cannot hold"),
        ("in.wav out.wav --bits 8", "16, 24, 32"),
        ("empty.wav out.wav", "empty.wav holds no samples"),
        ("- out.wav", "standard input is empty"),
        ("in.wav out.wav --path path.csv", "path.csv: line 3: the azimuth \"far\""),
        ("in.wav out.wav --distance -1", "from 0.1 to 50"),
        ("in.wav out.wav --azimuth nan", "not a number"),
        ("in.wav out.wav --engine best", "iptf, fir, bilinear"),
    ] {
        let message = folder.refusal(&format!("render {arguments}"));
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(folder.path(".").read_dir().unwrap().count(), 6);
}

#[test]
fn a_file_that_is_cut_short_renders_with_a_warning() {
    let folder = with_noise();
    folder.write("in.wav", &std::fs::read(folder.path("in.wav")).unwrap()[..20_000]);
    let output = folder.tragus("render in.wav out.wav");
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("before it should")
    );
}

#[test]
fn every_input_format_gives_the_same_sound() {
    // Each sample is a tenth of a second of 1 kHz at half scale.
    let tone: Vec<_> = (0..4410)
        .map(|n| 0.5 * (std::f32::consts::TAU * 1000.0 * n as f32 / 44_100.0).sin())
        .collect();
    let folder = Folder::default();
    folder.write_wav("in.wav", 44_100, &[&tone]);
    let expected = folder.render("--azimuth 30");
    for (extension, bound) in [
        ("flac", -70.0),
        ("aiff", -70.0),
        ("caf", -70.0),
        ("mp3", -20.0),
        ("ogg", -20.0),
        ("m4a", -20.0),
    ] {
        // The name must not matter.
        std::fs::copy(kept(&format!("samples/tone.{extension}")), folder.path("in.wav")).unwrap();
        let heard = folder.render("--azimuth 30");
        assert!(difference_db(&heard, &expected) < bound, "{extension}");
        assert_eq!(heard.left.len(), expected.left.len(), "{extension}");
    }
}
