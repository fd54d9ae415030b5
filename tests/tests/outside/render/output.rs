//! The formats and flags of the output.

use super::with_noise;
use tragus_dsp::{Ears, Head, Mode, Renderer, Settings};
use tragus_tests::*;

fn peak(ears: &Ears<Vec<f32>>) -> f32 {
    ears.left.iter().chain(&ears.right).fold(0.0, |most, sample| most.max(sample.abs()))
}

fn said(folder: &Folder, arguments: &str) -> String {
    let output = folder.tragus(arguments);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stderr).into()
}

#[test]
fn integers_differ_from_floats_by_their_dither_at_any_block_size() {
    let folder = with_noise();
    let exact = folder.render("--bits 32");
    for bits in [16, 24] {
        let rounded = folder.render(&format!("--bits {bits}"));
        let spec = hound::WavReader::open(folder.path("out.wav")).unwrap().spec();
        assert_eq!((spec.bits_per_sample, rounded.left.len()), (bits, exact.left.len()));
        let steps =
            rounded.left.iter().zip(&exact.left).map(|(a, b)| (a - b) * (1 << (bits - 1)) as f32);
        // Rounding alone has a power of a twelfth, and triangular dither adds a sixth.
        let power = steps.map(|error| error * error).sum::<f32>() / exact.left.len() as f32;
        assert!((power - 0.25).abs() < 0.015, "{power}");
        assert!(rounded == folder.render(&format!("--bits {bits} --block 77")));
    }
}

#[test]
fn align_cuts_exactly_the_latency() {
    let renderer = Renderer::new(RATE.into(), Head::Sphere, &Settings::default(), Mode::Offline);
    let (folder, latency) = (with_noise(), renderer.unwrap().latency());
    let [late, aligned] =
        ["", "--align"].map(|flag| folder.render(&format!("--hrtf sphere {flag}")));
    assert!(latency > 0 && aligned == late.map(|ear| ear[latency..].to_vec()));
}

#[test]
fn normalise_brings_any_peak_to_minus_one_decibel_and_leaves_silence_alone() {
    let folder = Folder::default();
    for scale in [1e-3, 40.0] {
        folder.write_wav(
            "in.wav",
            RATE,
            &[&noise(1, 70_000).iter().map(|x| scale * x).collect::<Vec<_>>()],
        );
        let plain = folder.render("--azimuth -60");
        assert!(
            !said(&folder, "render in.wav out.wav --azimuth -60 --normalise --bits 24")
                .contains("warning")
        );
        let (heard, gain) = (folder.read_wav("out.wav"), 10_f32.powf(-0.05) / peak(&plain));
        assert_eq!(heard.left.len(), plain.left.len());
        assert!(
            difference_db(&heard, &plain.map(|ear| ear.iter().map(|x| gain * x).collect()))
                < -100.0
        );
    }
    folder.write_wav("in.wav", RATE, &[&[0.0; 100]]);
    assert!(said(&folder, "render in.wav out.wav --normalise").contains("silent"));
    assert_eq!(peak(&folder.read_wav("out.wav")), 0.0);
    assert_eq!(folder.path(".").read_dir().unwrap().count(), 2);
}

#[test]
fn clipping_is_told_with_its_count() {
    let folder = Folder::default();
    folder.write_wav(
        "in.wav",
        RATE,
        &[&noise(1, 5000).iter().map(|x| 20.0 * x).collect::<Vec<_>>()],
    );
    assert!(said(&folder, "render in.wav out.wav").contains("it is not clipped"));
    let overs = folder.read_wav("out.wav").into_iter().flatten().filter(|x| x.abs() > 1.0).count();
    for output in ["out.wav --bits 16", "out.flac"] {
        let message = said(&folder, &format!("render in.wav {output}"));
        assert!(message.contains(&format!("{overs} samples were clipped")), "{message}");
    }
}

#[test]
fn the_name_decides_the_format() {
    let folder = with_noise();
    for (name, start) in [("out.FLAC", b"fLaC"), ("out.WAV", b"RIFF"), ("out", b"RIFF")] {
        succeeded(folder.tragus(&format!("render in.wav {name}")));
        assert!(std::fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("out.FLAC", folder.path("link.wav")).unwrap();
        assert!(folder.refusal("render in.wav link.wav").contains("is a link to a .flac file"));
    }
}

#[test]
#[ignore = "needs ffmpeg and Python's soundfile"]
fn ffmpeg_and_libsndfile_read_every_kind_of_output() {
    let folder = with_noise();
    for bits in [16, 24, 32] {
        let expected = folder.render(&format!("--bits {bits}"));
        folder.write("piped.wav", folder.tragus(&format!("render in.wav - --bits {bits}")).stdout);
        let mut names = vec!["out.wav", "piped.wav"];
        if bits < 32 {
            succeeded(folder.tragus(&format!("render in.wav out.flac --bits {bits}")));
            names.push("out.flac");
        }
        let expected: Vec<u8> = expected
            .left
            .iter()
            .zip(&expected.right)
            .flat_map(|(l, r)| [l, r])
            .flat_map(|x| x.to_le_bytes())
            .collect();
        for name in names {
            let by_ffmpeg = format!("-v error -y -i {name} -f f32le judged.raw");
            let by_libsndfile = format!(
                "import soundfile; soundfile.read('{name}')[0].astype('<f4').tofile('judged.raw')"
            );
            for (program, arguments) in [
                ("ffmpeg", by_ffmpeg.split(' ').collect()),
                ("python3", vec!["-c", &by_libsndfile]),
            ] {
                succeeded(folder.command(program).args(arguments).output().unwrap());
                let judged = std::fs::read(folder.path("judged.raw")).unwrap();
                assert!(judged == expected, "{program} on {name} of {bits} bits");
            }
        }
    }
}
