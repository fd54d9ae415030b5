//! What `cargo xtask` makes.

use tragus_dsp::measures;
use tragus_tests::*;

#[test]
fn the_demo_flies_left_then_right_then_up_to_the_left_ear() {
    let folder = Folder::default();
    xtask::demo::demo(&bundles().clap, &folder.path("demo.wav")).unwrap();
    let demo = folder.read_wav("demo.wav");
    let around =
        |seconds: f64| demo.as_ref().map(|ear| &ear[(seconds * 48_000.0) as usize..][..9600]);
    assert!(
        measures::itd(around(1.9), 48_000.0) > 500e-6
            && measures::itd(around(3.9), 48_000.0) < -500e-6
    );
    let energy = around(9.5).map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>());
    assert!(energy.left > 100.0 * energy.right);
    assert!(demo.into_iter().flatten().all(|sample| sample.abs() < 1.0));
}

#[test]
#[ignore = "needs Debian's libmysofa1"]
fn the_built_in_head_is_the_one_in_the_debian_package() {
    let derived = xtask::kemar::derive(xtask::kemar::DEBIAN_FILE.as_ref()).unwrap();
    assert!(derived == std::fs::read(kept("../dsp/data/kemar.bin")).unwrap());
}
