//! The audio files among the cases that are handed out beside the repository.

use tragus_tests::*;

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn every_audio_case_comes_out_whole_and_in_time() {
    let folder = Folder::default();
    let render = |name: &str| {
        let output = folder.tragus(&format!("render {name} out.wav --hrtf sphere"));
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        succeeded(output);
        (folder.read_wav("out.wav"), said)
    };
    for (name, seconds) in [
        ("ten-vbr-piped.mp3", 10.0),
        ("twenty-joined.mp3", 20.0),
        ("xing-zero.mp3", 1.0),
        ("piped-rf64.wav", 1.0),
        ("riff-size-short.wav", 1.0),
        ("info-odd.wav", 1.0),
        ("pcm-fmt20.wav", 1.0),
        ("20bit-plain.wav", 1.0),
        ("damaged.flac", 1.0),
    ] {
        folder.fetch(&format!("../cases/audio/{name}"), name);
        let (heard, said) = render(name);
        // ffmpeg is told to read past a size of zero, and to fill the gap that damage leaves.
        let before = if name.contains("rf64") { "-ignore_length 1" } else { "" };
        let after =
            if name.contains("damaged") { "-af aresample=async=1:min_hard_comp=0" } else { "" };
        let line = format!("-v quiet -y {before} -i {name} {after} -c pcm_f32le judged.wav");
        succeeded(folder.command("ffmpeg").args(line.split_whitespace()).output().unwrap());
        let (mut judged, _) = render("judged.wav");
        let stated = hound::WavReader::open(folder.path("judged.wav")).unwrap();
        let (tail, rate) =
            (judged.left.len() - stated.duration() as usize, stated.spec().sample_rate);
        let length = (heard.left.len() - tail) as f64 / f64::from(rate);
        // An MP3 file that does not state its encoder's delay and padding keeps them.
        assert!((seconds..seconds + 0.05).contains(&length), "{name}: {length} s");
        if name.contains("joined") {
            // ffmpeg keeps the padding at the join, so it only judges what comes before.
            assert_eq!(length, seconds);
            judged.as_mut().map(|ear| ear.truncate(10 * rate as usize));
        }
        assert!(difference_db(&heard, &judged) < -80.0, "{name}");
        assert_eq!(said.contains("warning"), name.contains("damaged"), "{said}");
        assert_eq!(said.contains("is damaged at 0."), name.contains("damaged"), "{said}");
    }
}
