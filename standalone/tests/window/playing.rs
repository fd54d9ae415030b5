use crate::rig::{Rig, energy, write_wav};
use std::f32::consts::TAU;

fn is_sounding(rig: &Rig) -> bool {
    energy(&rig.hear(256).left) > 1e-4
}

#[test]
fn a_file_keeps_its_pitch_on_a_device_that_comes_late_goes_and_changes_its_rate() {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("tone.wav"), |time| 0.2 * (TAU * 1000.0 * time).sin());
    let mut rig = Rig::start(folder.path(), Some("tone.wav"), None);
    for (rate, shown) in [(44_100, "44.1 kHz, 256 samples"), (96_000, "96 kHz, 256 samples")] {
        rig.wait_for("No sound: ");
        rig.socket.lock().unwrap().rate = Some(rate);
        rig.wait_for(shown);
        rig.wait(is_sounding);
        let heard = rig.hear(2 * rate as usize).left;
        let rises = heard.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(rises.abs_diff(2000) <= 1, "{rises}");
        rig.socket.lock().unwrap().rate = None;
    }
}

#[test]
fn the_live_input_starts_muted_even_if_a_sound_was_playing() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::start(folder.path(), None, Some(48_000));
    rig.click("Play");
    rig.wait(is_sounding);
    rig.click("Sound");
    rig.click("Live input");
    let speak = |rig: &Rig| {
        let mut socket = rig.socket.lock().unwrap();
        socket
            .input
            .iter_mut()
            .for_each(|input| (0..512).for_each(|_| input.push([0.3; 2].into_iter())));
    };
    let mut silent = 0;
    rig.wait(|rig| {
        speak(rig);
        let has_input = rig.socket.lock().unwrap().input.is_some();
        silent = if is_sounding(rig) || !has_input { 0 } else { silent + 1 };
        silent > 300
    });
    rig.click("Unmute");
    rig.wait(|rig| {
        speak(rig);
        is_sounding(rig)
    });
}

#[test]
fn a_recording_holds_what_was_heard_even_if_the_program_never_closes_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::start(folder.path(), None, Some(48_000));
    rig.wait_for("48 kHz");
    rig.click("Record");
    rig.wait(|_| folder.path().join("results").exists());
    rig.click("Sound");
    rig.click("Clicks");
    rig.click("Play");
    rig.wait(is_sounding);
    let heard = rig.hear(48_000).right;
    let file = folder.path().join("results").read_dir().unwrap().next().unwrap().unwrap().path();
    let recorded = || -> Vec<f32> {
        let samples = hound::WavReader::open(&file).unwrap().into_samples();
        samples.skip(1).step_by(2).map(Result::unwrap).collect()
    };
    rig.wait(|_| recorded().windows(heard.len()).any(|part| part == heard));
    let last = rig.hear(1000).right;
    drop(rig);
    assert!(energy(&heard) > 0.0 && recorded().ends_with(&last));
}

#[test]
fn a_bad_file_is_named_and_the_sound_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("song.wav"), "not audio").unwrap();
    let mut rig = Rig::start(folder.path(), Some("song.wav"), Some(48_000));
    rig.wait_for("song.wav");
    rig.click("Play");
    rig.wait(is_sounding);
}

#[test]
fn a_surround_file_plays_from_its_loudspeakers_and_the_editor_shows_them() {
    let folder = tempfile::tempdir().unwrap();
    let sample_format = hound::SampleFormat::Float;
    let spec =
        hound::WavSpec { channels: 6, sample_rate: 44_100, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(folder.path().join("film.wav"), spec).unwrap();
    let noise = |n: usize| if n % 6 == 5 { fastrand::f32() - 0.5 } else { 0.0 };
    (0..6 * 9000).for_each(|n| writer.write_sample(noise(n)).unwrap());
    writer.finalize().unwrap();
    let mut rig = Rig::start(folder.path(), Some("film.wav"), Some(48_000));
    rig.wait_for("6 channels are played as 5.1.");
    rig.wait(is_sounding);
    let heard = rig.hear(9600);
    assert!(energy(&heard.right) > 5.0 * energy(&heard.left));
    rig.click("Mute Rs");
    rig.wait(|rig| !is_sounding(rig));
    rig.click("Sound");
    rig.click("Clicks");
    rig.wait_for("Response of both ears");
}

#[test]
fn the_live_input_can_be_a_whole_mix() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::start(folder.path(), None, Some(48_000));
    rig.click("Sound");
    rig.click("Live 7.1");
    rig.wait_for("8 channels are played as 7.1.");
    rig.click("Unmute");
    rig.wait(|rig| {
        // Noise in the left side channel.
        let frame = || [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, fastrand::f32() - 0.5, 0.0].into_iter();
        let mut socket = rig.socket.lock().unwrap();
        socket.input.iter_mut().for_each(|input| (0..2048).for_each(|_| input.push(frame())));
        drop(socket);
        let heard = rig.hear(2048);
        energy(&heard.left) > 1.0 + 10.0 * energy(&heard.right)
    });
}

#[test]
fn the_settings_are_kept_between_launches_and_a_damaged_file_of_them_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::start(folder.path(), None, Some(48_000));
    rig.click("Azimuth value");
    rig.write("-70");
    rig.press(egui::Key::Enter);
    ["Bypass", "Ears", "HRTF set", "Sphere"].into_iter().for_each(|label| rig.click(label));
    rig.wait_for("Ears: Sphere");
    drop(rig);

    let mut rig = Rig::start(folder.path(), None, Some(48_000));
    rig.wait_for("Ears: Sphere");
    rig.click("Play");
    rig.wait(|rig| {
        let heard = rig.hear(4800);
        energy(&heard.right) > 1.5 * energy(&heard.left)
    });
    drop(rig);
    std::fs::write(folder.path().join("standalone.json"), "{").unwrap();
    Rig::start(folder.path(), None, None).wait_for("standalone.json: it is damaged");
}
