//! The small files in `../shared/cases/sofa`, which all hold one made-up head.

use super::inspect;
use tragus_dsp::Ears;
use tragus_dsp::measures::{self, Bands};
use tragus_tests::*;

/// What is heard from one direction.
struct Heard {
    itd_us: f64,
    at_4k: Ears<f64>,
    at_9k: Ears<f64>,
}

fn hear(folder: &Folder, azimuth: i32, elevation: i32) -> Heard {
    let place = format!("--azimuth {azimuth} --elevation {elevation}");
    let ears = folder.render(&format!("--hrtf set.sofa --near-field off --eq none {place}"));
    let level = |hz: f64| {
        let band = Bands::new(hz, hz, RATE.into(), ears.left.len());
        ears.as_ref().map(|ear| band.levels(ear)[0])
    };
    let itd = measures::itd(ears.as_ref().map(Vec::as_slice), RATE.into());
    Heard { itd_us: 1e6 * itd, at_4k: level(4000.0), at_9k: level(9000.0) }
}

/// A file, its directions, its ITD at the side in microseconds, and a part of its warning.
type Case = (&'static str, u32, f64, &'static str);

const CASES: [Case; 18] = [
    ("control", 60, 740.0, ""),
    ("heights_further", 20, 740.0, ""),
    ("uneven_speakers", 6, 635.0, ""),
    ("view_cart", 24, 740.0, ""),
    ("view_sph_up001", 24, 740.0, ""),
    ("view_sph_radius0", 24, 740.0, ""),
    ("emitters_ECM", 36, 740.0, ""),
    ("one_emitter_offset2", 24, 740.0, ""),
    ("srir_two_seats", 12, 740.0, ""),
    ("listener_off_centre", 60, 740.0, ""),
    ("sofa04_rotation", 60, 740.0, ""),
    ("tf_nan_dc", 60, 655.0, ""),
    ("zlib_fletcher_default", 60, 740.0, ""),
    ("no_itd", 60, 700.0, "ITD of a sphere"),
    ("tf_magnitude_only", 60, 700.0, "ITD of a sphere"),
    ("right_ear_first", 60, 740.0, ""),
    ("radians_as_degrees", 60, 740.0, "radians"),
    ("sph_labelled_cart", 60, 740.0, "spherical and not cartesian"),
];

fn check((name, directions, itd, warning): Case) {
    let folder = Folder::default();
    folder.write_wav("in.wav", RATE, &[&[0.25]]);
    folder.fetch(&format!("../cases/sofa/{name}.sofa"), "set.sofa");
    let found = inspect(&folder, "set.sofa");
    let warnings = found["warnings"].as_array().unwrap();
    assert_eq!(warnings.len(), usize::from(!warning.is_empty()), "{name}: {warnings:?}");
    assert!(warnings.iter().all(|said| said.to_string().contains(warning)), "{warnings:?}");
    assert_eq!(found["directions"], directions, "{name}");

    // Of the six loudspeakers, those at 110 degrees are the furthest to the side.
    let side = if directions == 6 { 110 } else { 90 };
    let [front, left, back, right] = [0, side, 180, -side].map(|azimuth| hear(&folder, azimuth, 0));
    let (ild, ahead) = (left.at_4k.left - left.at_4k.right, front.at_4k.left - back.at_4k.left);
    let itds = [left.itd_us, front.itd_us, right.itd_us];
    println!("{name}: ITDs {itds:.0?} us, ILD {ild:.1} dB, front over back {ahead:.1} dB");
    let is_near = |(heard, side): (&f64, f64)| (heard - side * itd).abs() <= 25.0;
    assert!(itds.iter().zip([1.0, 0.0, -1.0]).all(is_near), "{name}");
    assert!((ild - 11.5).abs() <= 1.0 && (ahead - 12.0).abs() <= 1.0, "{name}");
    if found["elevation_range"][1].as_f64().unwrap() >= 30.0 {
        // A listener off the centre sees the sources ahead that are 30 degrees up at 54.
        let up = if name == "listener_off_centre" { 54 } else { 30 };
        let above = hear(&folder, 0, up).at_9k.left - hear(&folder, 0, -up).at_9k.left;
        println!("{name}: up over down {above:.1} dB");
        assert!((above - 12.0 * f64::from(up).to_radians().sin()).abs() <= 1.0, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared/cases"]
fn every_case_is_heard_as_the_head_that_it_holds() {
    std::thread::scope(|scope| {
        for cases in CASES.chunks(6) {
            scope.spawn(|| cases.iter().copied().for_each(check));
        }
    });
}

#[test]
#[ignore = "needs ../shared/cases and ../shared/data"]
fn a_room_keeps_its_front_and_a_turning_head_gives_a_whole_grid() {
    let folder = Folder::default();
    folder.fetch("sofa/3dti_brir_small.sofa", "set.sofa");
    assert_eq!(inspect(&folder, "set.sofa")["directions"], 4);
    folder.fetch("../cases/sofa/view_cart.sofa", "grid.sofa");
    folder.write("head.obj", tragus_bem::shapes::sphere(87.5, 4).to_obj());
    succeeded(folder.tragus("simulate head.obj out.sofa --max-frequency 300 --grid grid.sofa"));
    assert_eq!(inspect(&folder, "out.sofa")["directions"], 24);
}
