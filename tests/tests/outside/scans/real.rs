//! Other people's heads and scans.

use super::*;
use crate::simulate::{spectra, variable};
use tragus_bem::Mesh;
use tragus_tests::{kept, program};

fn data(name: &str) -> std::path::PathBuf {
    kept("../../shared/data").join(name)
}

fn prepared(name: &str) -> Head {
    Head::new(&Mesh::read(&data(&format!("meshes/{name}.ply"))).unwrap(), 1.0)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// `SCAN_SEEDS` gives more poses than the usual two of each head, of which one is damaged.
#[test]
#[ignore = "needs ../shared/data"]
fn prepared_heads_are_posed_and_their_canals_found_however_they_lie() {
    let seeds = std::env::var("SCAN_SEEDS").map_or(2, |seeds| seeds.parse().unwrap());
    let mut misses = Vec::new();
    // The graded meshes have one pinna each. TU Berlin's head has its canals on the y axis.
    for (number, (name, neck, published)) in (0..).zip([
        ("P039_graded_L", -70.0, [Some([1.85, 73.71, -0.36]), None]),
        ("P039_graded_R", -70.0, [None, Some([0.14, -72.81, -1.95])]),
        ("P067_torso_graded_L", -300.0, [Some([2.28, 63.23, -5.31]), None]),
        ("P067_torso_graded_R", -300.0, [None, Some([3.03, -70.1, -6.34])]),
        ("tub_head", -105.0, [Some([0.0, 66.0, 0.0]), Some([0.0, -66.2, 0.0])]),
    ]) {
        let pose = |seed: u64| {
            let head = match seed % 2 {
                0 => prepared(name),
                _ => prepared(name).without(|point| point.z < neck).damaged(seed),
            };
            found(head, 100 * number + seed, "")
        };
        let poses = Vec::from_iter((0..seeds).map(pose));
        let degrees = poses.iter().map(|pose| pose.0).fold(0.0, f64::max);
        for (ear, published) in published.into_iter().enumerate() {
            let Some(published) = published.map(Vector::from) else { continue };
            let points = Vec::from_iter(poses.iter().map(|pose| pose.1[ear]));
            let furthest = |from: &Vector| {
                points.iter().map(|point| (point - from).norm()).fold(0.0, f64::max)
            };
            let (miss, spread) =
                (furthest(&published), points.iter().map(furthest).fold(0.0, f64::max));
            println!(
                "{name}: axes {degrees:.1} degrees, ear {miss:.1} mm, from pose to pose {spread:.1} mm"
            );
            assert!(degrees < 10.0 && miss < 10.0 && spread < 2.0, "{name}");
            misses.push(miss);
        }
    }
    assert!(median(misses) < 5.0);
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_damaged_and_mended_head_hears_as_the_clean_one_does() {
    let (folder, frequencies) = (Folder::default(), [2000, 4400, 7800, 11_000, 15_500]);
    let list = frequencies.map(|hz| hz.to_string()).join(",");
    let [clean, mended] = [prepared("tub_head"), prepared("tub_head").without(|point| point.z < -121.0).damaged(1)].map(|head| {
        folder.write("head.obj", head.to_obj());
        let run = format!("simulate head.obj out.sofa --frequencies {list} --distance 1.5 --ear left --left-ear 0,66,0");
        assert!(folder.tragus(&run).status.success());
        spectra(&folder.path("out.sofa"))
    });
    for (index, hz) in frequencies.into_iter().enumerate() {
        let pairs = clean.iter().zip(&mended).skip(index).step_by(frequencies.len());
        let error = median(pairs.map(|(a, b)| (20.0 * (a / b).norm().log10()).abs()).collect());
        println!("{hz} Hz: {error:.2} dB");
        assert!(error < if hz < 8000 { 0.5 } else { 1.0 });
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn raw_scans_have_the_cues_of_a_head_and_one_without_pinnae_is_refused() {
    let folder = Folder::default();
    let simulate = |name: &str| {
        let flags = ["out.sofa", "--frequencies", "450,4500", "--distance", "2"];
        folder
            .command(program())
            .arg("simulate")
            .arg(data(&format!("scans/{name}")))
            .args(flags)
            .output()
            .unwrap()
    };
    let refusal = simulate("polycam_2.glb");
    assert!(
        !refusal.status.success() && String::from_utf8_lossy(&refusal.stderr).contains("no pinnae")
    );
    for name in ["lps_head.obj", "ict_neutral.obj"] {
        let output = simulate(name);
        assert!(
            output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("warning")
        );
        let (heard, places) = (
            spectra(&folder.path("out.sofa")),
            variable(&folder.path("out.sofa"), "SourcePosition"),
        );
        for (azimuth, near, far) in [(90.0, 0, 2), (270.0, 2, 0)] {
            let at = 4 * places
                .chunks(3)
                .position(|place| {
                    (place[0].rem_euclid(360.0) - azimuth).abs() + place[1].abs() < 0.1
                })
                .unwrap();
            let itd =
                1e6 * (heard[at + near] / heard[at + far]).arg() / (std::f64::consts::TAU * 450.0);
            let [resonance, shadow] =
                [near, far].map(|ear| 20.0 * heard[at + ear + 1].norm().log10());
            println!(
                "{name}: ITD {itd:.0} us; at 4.5 kHz {resonance:.1} dB at the near ear, and {shadow:.1} at the far one"
            );
            assert!(
                (600.0..900.0).contains(&itd)
                    && (8.0..22.0).contains(&resonance)
                    && resonance - shadow > 10.0
            );
        }
    }
}
