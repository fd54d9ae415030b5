//! The bundled VST3 in hosts that are not written in Rust.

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
