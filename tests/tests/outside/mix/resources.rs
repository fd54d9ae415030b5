//! What a large or long scene takes from the system.

#![cfg(unix)]

use super::{assert_same, with_inputs, write_scene};
use tragus_tests::*;

#[test]
fn all_256_sources_play_at_once_with_few_files_open() {
    let folder = with_inputs();
    let gain = 20.0 * (1.0_f64 / 256.0).log10();
    write_scene(
        &folder,
        &format!("file = 'in.wav'; gain = {gain}; {}", "[[source]]; ".repeat(256)),
    );
    let script = "ulimit -n 32 && exec \"$0\" mix scene.toml mix.wav --threads 4";
    succeeded(folder.command("sh").args(["-c", script]).arg(program()).output().unwrap());
    assert_same(&folder.read_wav("mix.wav"), &folder.render(""), "256 sources");
}

/// The most memory in megabytes that mixing `scene.toml` has taken, after each of these `seconds`.
/// The scene must last some seconds longer, so that the command is still waiting at its pipe.
#[cfg(target_os = "linux")]
fn peak_megabytes<const N: usize>(folder: &Folder, seconds: [u64; N]) -> [f64; N] {
    use std::io::{Read, copy, sink};

    let mut command = folder.command(program());
    command.args(["mix", "scene.toml", "-", "--threads", "2"]).stdout(std::process::Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut pipe, mut read) = (child.stdout.take().unwrap(), 0);
    let peaks = seconds.map(|seconds| {
        read +=
            copy(&mut (&mut pipe).take(8 * u64::from(RATE) * seconds - read), &mut sink()).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
        peak.unwrap().parse::<f64>().unwrap() / 1000.0
    });
    copy(&mut pipe, &mut sink()).unwrap();
    assert!(child.wait().unwrap().success());
    println!("{peaks:?} MB");
    peaks
}

#[test]
#[cfg(target_os = "linux")]
fn memory_grows_neither_with_the_sounds_nor_with_the_scene() {
    let folder = Folder::default();
    folder.write_wav("long.wav", 8000, &[&noise(1, 8000 * 120)]);
    let top = "sample-rate = 48000; file = 'long.wav'; orbit = 1; room = 0.3";
    write_scene(&folder, &format!("{top}; [[source]]; [[source]]; [[source]]; start = 200"));
    // Each sound is 23 MB at the scene's rate, and the output is 120 MB.
    let [early, late] = peak_megabytes(&folder, [10, 310]);
    assert!(late < early + 5.0 && late < 60.0, "{early} MB, and then {late} MB");
}

#[test]
#[cfg(target_os = "linux")]
fn a_source_takes_under_a_megabyte_while_it_plays_and_next_to_nothing_before() {
    let folder = Folder::default();
    folder.write_wav("in.wav", 44_100, &[&noise(1, 44_100)]);
    let top =
        "sample-rate = 48000; file = 'in.wav'; room = 0.3; decay = 0.1; gain = -40; start = 10";
    write_scene(&folder, &format!("{top}; {}start = 20", "[[source]]; ".repeat(256)));
    let [waiting, playing] = peak_megabytes(&folder, [1, 12]);
    assert!(waiting < 60.0 && playing < 256.0, "{waiting} MB, and then {playing} MB");
}
