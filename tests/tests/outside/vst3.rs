//! The bundled VST3 in hosts that are not written in Rust.

use tragus_dsp::Ears;
use tragus_tests::*;

#[test]
#[ignore = "needs the Python package pedalboard"]
fn pedalboard_matches_the_command_line() {
    // Silence first, since pedalboard cuts what comes before the reported latency.
    let (folder, input) = (Folder::default(), [vec![0.0; 32], noise(1, 48_000)].concat());
    folder.write_wav("in.wav", RATE, &[&input, &input]);
    succeeded(
        folder
            .command("python3")
            .arg(kept("hosts/in_pedalboard.py"))
            .arg(&bundles().vst3)
            .output()
            .unwrap(),
    );

    let still = difference_db(
        &folder.read_wav("still.wav"),
        &folder.render("--azimuth 54 --elevation -18 --distance 0.25"),
    );
    let moving = difference_db(&folder.read_wav("moving.wav"), &folder.render("--path moving.csv"));
    assert!(still < -100.0 && moving < -80.0, "{still} dB still, {moving} dB moving");
}

#[test]
#[ignore = "needs Debian's ardour"]
fn ardour_follows_automation_on_mono_and_stereo_tracks_and_reopens_the_same() {
    let folder = Folder::default();
    let home = folder.path("");
    for (from, to) in [
        (&bundles().vst3, ".vst3/Tragus.vst3"),
        (&kept("hosts/clicks.lua"), ".config/ardour7/scripts/clicks.lua"),
    ] {
        std::fs::create_dir_all(home.join(to).parent().unwrap()).unwrap();
        xtask::install::copy(from, &home.join(to)).unwrap();
    }
    let ardour = |program: &str| {
        let mut command = folder.command(program);
        command.env("HOME", &home).env_remove("XDG_CONFIG_HOME").env_remove("XDG_CACHE_HOME");
        command.env("LD_LIBRARY_PATH", "/usr/lib/ardour7");
        command
    };
    // Ardour ignores a scan from the second in which the plugin was written.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    let mut scanner = ardour("/usr/lib/ardour7/ardour-vst3-scanner");
    succeeded(scanner.arg(home.join(".vst3/Tragus.vst3")).output().unwrap());

    let clicks: Vec<f32> = (0..96_000).map(|n| 0.125 * f32::from(n % 4800 == 2399)).collect();
    folder.write_wav("in.wav", RATE, &[&clicks]);
    for channels in ["1", "2"] {
        let [made, reopened] = ["make", "reopen"].map(|step| {
            let mut lua = ardour("ardour7-lua");
            lua.arg(kept("hosts/in_ardour.lua")).env("STEP", step).env("CHANNELS", channels);
            succeeded(lua.output().unwrap());
            folder.read_wav(&format!("{step}{channels}.wav"))
        });
        // The bounces have 16 bits and dither.
        let pairs = made.as_ref().zip(reopened).into_iter().flat_map(|(a, b)| a.iter().zip(b));
        assert!(pairs.map(|(a, b)| (a - b).abs()).all(|difference| difference < 5.0 / 32_768.0));
        for (azimuth, click) in [(70, 2399), (-70, 93_599)] {
            let expected = folder.render(&format!("--azimuth {azimuth} --distance 0.3"));
            let around =
                |ears: &Ears<Vec<f32>>| ears.as_ref().map(|ear| ear[click..][..128].to_vec());
            let difference = difference_db(&around(&made), &around(&expected));
            assert!(difference < -50.0, "{difference} dB at {azimuth} on {channels} channels");
        }
    }
}
