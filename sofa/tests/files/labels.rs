//! Positions under the wrong label.

use crate::making::*;
use tragus_dsp::{Measurement, Position};
use tragus_sofa::Warning;

type Spelling = fn(Position) -> [f64; 3];

const RADIANS: Spelling = |p| [p.azimuth.to_radians(), p.elevation.to_radians(), p.distance];
const DEGREES: Spelling = |p| [p.azimuth, p.elevation, p.distance];
const COLATITUDE: Spelling = |p| [p.azimuth, 90.0 - p.elevation, p.distance];
const PHYSICS: Spelling = |p| RADIANS(Position { elevation: 90.0 - p.elevation, ..p });

/// A whole sphere, its upper half, a circle, and a frontal arc.
fn grids() -> [Vec<Measurement>; 4] {
    let mut upper = measurements();
    upper.retain(|m| m.position.elevation >= 0.0);
    let arc = kemar_at((-6..=6).map(|step| (10.0 * f64::from(step), 0.0)));
    let signed = |_, at: Position| Position::along(at.direction(), at.distance);
    [measurements(), upper, circle(), moved(&arc, signed)]
}

#[track_caller]
fn assert_mended(draft: &Draft, set: &[Measurement], cause: &str) {
    let sofa = draft.read();
    let warnings: Vec<String> = sofa.warnings.iter().map(Warning::to_string).collect();
    assert!(warnings.iter().any(|warning| warning.contains(cause)), "{cause}: {warnings:?}");
    assert!(sofa.warnings.iter().all(|warning| matches!(warning, Warning::Mislabelled { .. })));
    assert_same(&sofa.set, set, 0.0);
}

#[test]
fn a_wrong_label_is_named_and_mended_on_any_grid() {
    for set in grids() {
        for (kind, units, spelling, cause) in [
            ("spherical", "degree, degree, metre", RADIANS, "radians and not degrees"),
            ("spherical", "radian, radian, metre", DEGREES, "degrees and not radians"),
            ("spherical", "degree, degree, metre", COLATITUDE, "colatitude"),
            ("spherical", "degree, degree, metre", PHYSICS, "colatitude"),
            ("spherical", "radian, radian, metre", PHYSICS, "colatitude"),
            ("cartesian", "metre", DEGREES, "spherical and not cartesian"),
            ("cartesian", "metre", RADIANS, "spherical and not cartesian"),
            ("spherical", "degree, degree, metre", xyz, "cartesian and not spherical"),
        ] {
            assert_mended(&Draft::of(&set).with_sources(&set, kind, units, spelling), &set, cause);
        }
    }
}

#[test]
fn a_right_label_gets_no_warning_on_any_grid() {
    let median = kemar_at((-4..=4).flat_map(|n| [0.0, 180.0].map(|a| (a, 10.0 * f64::from(n)))));
    let narrow = kemar_at([(0.0, 0.0), (5.0, 0.0), (10.0, 0.0), (0.0, 10.0), (5.0, 10.0)]);
    for set in grids().into_iter().chain([median, narrow]) {
        for (kind, units, spelling) in [
            ("spherical", "degree, degree, metre", DEGREES),
            ("spherical", "radian, radian, metre", RADIANS),
            ("cartesian", "metre", xyz),
        ] {
            Draft::of(&set).with_sources(&set, kind, units, spelling).assert_gives(&set);
        }
    }
}

#[test]
fn other_orders_of_angles_are_found_by_the_responses() {
    let set = measurements();
    let polar: Spelling = |p| {
        let [front, left, up] = p.direction().to_cartesian();
        [left.asin().to_degrees(), up.atan2(front).to_degrees(), p.distance]
    };
    for (spelling, cause) in [
        (polar, "interaural-polar"),
        (|p| [p.elevation, p.azimuth, p.distance], "elevation before"),
    ] {
        assert_mended(&Draft::of(&set).with_sources(&set, "spherical", "", spelling), &set, cause);
    }
}

#[test]
fn a_view_under_the_wrong_label_is_named_too() {
    let set = circle();
    for (label, spelling) in [(SPHERICAL, RADIANS), (CARTESIAN, DEGREES), (SPHERICAL, xyz)] {
        let views = set.iter().map(|m| spelling(Position::new(-m.position.azimuth, 0.0, 1.0)));
        let draft = Draft::of(&set)
            .with_points("SourcePosition", SPHERICAL, [[0.0, 0.0, 1.4]])
            .with_points("ListenerView", label, views)
            .with_points("ListenerUp", &[], [[0.0, 0.0, 1.0]]);
        assert_mended(&draft, &set, "ListenerView");
    }
}

#[test]
fn positions_that_no_reading_mends_get_a_warning() {
    let set = measurements();
    let turned = moved(&set, |_, at| Position { azimuth: at.azimuth + 90.0, ..at });
    assert!(Draft::of(&turned).read().warnings.contains(&Warning::Misplaced));
}
