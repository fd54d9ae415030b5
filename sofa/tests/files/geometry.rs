//! Positions, however they are given.

use crate::making::*;
use tragus_dsp::{Measurement, Position};
use tragus_sofa::Warning;

#[test]
fn every_spelling_of_a_position_means_the_same() {
    let set = measurements();
    type Spelling = fn(Position) -> [f64; 3];
    let spellings: [(&str, &str, Spelling); 9] = [
        ("cartesian", "metre", xyz),
        ("Cartesian", "Millimeters", |p| xyz(p).map(|x| 1000.0 * x)),
        ("", "meter, meter, meter", xyz),
        ("cartesian", "degree, degree, metre", xyz),
        ("cartesian", "degree, degree, metre", |p| [p.azimuth, p.elevation, p.distance]),
        ("Spherical", "degrees degrees meters", |p| [p.azimuth - 720.0, p.elevation, p.distance]),
        ("spherical", "deg,deg,cm", |p| {
            [p.azimuth + 180.0, 180.0 - p.elevation, 100.0 * p.distance]
        }),
        ("spherical", "radian, radian, metre", |p| {
            [p.azimuth.to_radians(), p.elevation.to_radians(), p.distance]
        }),
        ("", "", |p| [p.azimuth, p.elevation, p.distance]),
    ];
    for (kind, units, triple) in spellings {
        assert_same(&Draft::of(&set).with_sources(&set, kind, units, triple).read().set, &set, 0.0);
    }
}

#[test]
fn sources_are_seen_from_where_the_listener_is_and_looks() {
    let set = measurements();
    // The listener lies on their back at (1, 2, 3): front is z, left is y, up is -x.
    let lying = Draft::of(&set)
        .with_sources(&set, "cartesian", "metre", |p| {
            [1.0 - xyz(p)[2], 2.0 + xyz(p)[1], 3.0 + xyz(p)[0]]
        })
        .with("ListenerPosition", &[1, 3], [1.0, 2.0, 3.0], &[("Type", "cartesian")])
        .with("ListenerView", &[1, 3], [0.0, 90.0, 1.0], &[("Type", "spherical")])
        .with("ListenerUp", &[1, 3], [180.0, 0.0, 1.0], &[]);
    assert_same(&lying.read().set, &set, 0.0);

    // The listener turns on a table under an arc of loudspeakers.
    let views = set.iter().flat_map(|m| xyz(Position::new(-m.position.azimuth, 0.0, 1.0)));
    let turning = Draft::of(&set)
        .with_sources(&set, "spherical", "", |p| [0.0, p.elevation, p.distance])
        .with("ListenerView", &[set.len() as u64, 3], views, &[("Type", "cartesian")]);
    assert_same(&turning.read().set, &set, 0.0);
}

#[test]
fn careless_metadata_does_no_harm() {
    let set = measurements();
    let sofa = Draft::of(&set)
        .with_sources(&set, "spherical", "", |p| [p.azimuth, p.elevation, 0.0])
        .with("ListenerView", &[1, 3], [0.0; 3], &[])
        .with("ListenerUp", &[1, 2], [f64::NAN; 2], &[])
        .with(
            "ReceiverPosition",
            &[2, 3, 1],
            [0.0, -0.73, 0.0, 0.0, 0.73, 0.0],
            &[("Type", "cartesian")],
        )
        .without("Data.Delay")
        .read();
    assert_same(&sofa.set, &set, 0.0);
    assert_eq!((sofa.repairs.len(), sofa.warnings.len()), (2, 0));

    let raised = Draft::of(&set).with(
        "ListenerPosition",
        &[1, 3],
        [0.0, 0.0, 1.2],
        &[("Type", "cartesian")],
    );
    assert_same(&raised.read().set, &set, 0.0);
}

#[test]
fn a_ring_at_the_height_of_the_ears_lies_in_the_horizontal_plane() {
    let set = circle();
    Draft::of(&set)
        .with_sources(&set, "cartesian", "metre", |p| [xyz(p)[0], xyz(p)[1], 1.2])
        .with_points("ListenerPosition", CARTESIAN, [[0.0, 0.0, 1.2]])
        .assert_gives(&set);
}

/// A head that turns to the right in front of a source that stands still.
fn turning(set: &[Measurement], label: Label, view: fn(f64) -> [f64; 3]) -> Draft {
    Draft::of(set)
        .with_points("SourcePosition", SPHERICAL, [[0.0, 0.0, 1.4]])
        .with_points("ListenerView", label, set.iter().map(|m| view(-m.position.azimuth)))
        .with_points("ListenerUp", &[], [[0.0, 0.0, 1.0]])
}

fn level(azimuth: f64) -> [f64; 3] {
    xyz(Position::new(azimuth, 0.0, 1.0))
}

#[test]
fn a_view_in_angles_needs_neither_a_radius_nor_a_converted_up() {
    let set = circle();
    turning(&set, CARTESIAN, level).assert_gives(&set);
    turning(&set, SPHERICAL, |azimuth| [azimuth, 0.0, 1.0]).assert_gives(&set);
    turning(&set, SPHERICAL, |azimuth| [azimuth, 0.0, 0.0])
        .with_points("SourcePosition", SPHERICAL, [[0.0; 3]])
        .with("EmitterPosition", &[1, 3, 1], [1.4, 0.0, 0.0], CARTESIAN)
        .assert_gives(&set);
    turning(&set, CARTESIAN, level)
        .with_points("ListenerUp", &[], [[0.0, 90.0, 1.0]])
        .assert_gives(&set);
    Draft::of(&set).with_points("ListenerView", SPHERICAL, [[1.0, 0.0, 0.0]]).assert_gives(&set);
}

#[test]
fn a_listener_who_looks_down_has_the_up_ahead() {
    let set = measurements();
    Draft::of(&set)
        .with_sources(&set, "cartesian", "metre", |p| [xyz(p)[2], xyz(p)[1], -xyz(p)[0]])
        .with_points("ListenerView", SPHERICAL, [[0.0, -90.0, 1.0]])
        .with_points("ListenerUp", &[], [[0.0, 0.0, 1.0]])
        .assert_gives(&set);
}

#[test]
fn a_grid_has_the_positions_that_a_set_has_with_or_without_responses() {
    let set = circle();
    let draft = turning(&set, CARTESIAN, level);
    let one_ear = draft.clone().with("Data.IR", &[24, 1, 1], [1.0; 24], &[]);
    for grid in [draft.grid(), one_ear.grid(), draft.without("Data.IR").grid()] {
        assert_same(
            &tragus_dsp::HrtfSet::new("", RATE, moved(&set, |n, _| grid[n])).unwrap(),
            &set,
            0.0,
        );
        assert_eq!(grid.len(), 24);
    }
}

#[test]
fn one_emitter_lies_beside_its_source_on_the_sources_axes() {
    let (set, [front, left, _]) = (circle(), xyz(Position::new(30.0, 0.0, 1.4)));
    let draft = turning(&set, CARTESIAN, |azimuth| level(azimuth + 30.0)).with_points(
        "SourcePosition",
        CARTESIAN,
        [[front, 0.0, 0.0]],
    );
    draft
        .clone()
        .with("EmitterPosition", &[1, 3, 1], [0.0, left, 0.0], CARTESIAN)
        .assert_gives(&set);
    draft
        .with("EmitterPosition", &[1, 3, 1], [0.0, -left, 0.0], CARTESIAN)
        .with_points("SourceView", CARTESIAN, [[-1.0, 0.0, 0.0]])
        .assert_gives(&set);
}

#[test]
fn an_emitter_that_repeats_or_contradicts_its_source_is_ignored() {
    let set = measurements();
    let axes = (0..3).flat_map(|axis| set.iter().map(move |m| xyz(m.position)[axis]));
    Draft::of(&set).with("EmitterPosition", &[1, 3, 30], axes, CARTESIAN).assert_gives(&set);
    Draft::of(&set)
        .with("EmitterPosition", &[1, 3, 1], [1.4, 0.0, 0.0], CARTESIAN)
        .assert_gives(&set);
}

#[test]
fn emitters_may_have_a_position_in_each_measurement() {
    let speakers = [30.0, -30.0, 0.0, 110.0, -110.0];
    let views = || (0..12).map(|step| 30.0 * f64::from(step));
    let set = kemar_at(views().flat_map(|view| speakers.map(|azimuth| (azimuth - view, 0.0))));
    let places = speakers.into_iter().flat_map(|azimuth| xyz(Position::new(azimuth, 0.0, 1.4)));
    let by_ear = set.chunks(5).flat_map(|all| {
        all.iter().map(|m| &m.responses.left).chain(all.iter().map(|m| &m.responses.right))
    });
    Draft::of(&set)
        .with("Data.IR", &[12, 2, 5, LEN as u64], by_ear.flatten().map(|&s| s.into()), &[])
        .with_points("SourcePosition", CARTESIAN, [[0.0; 3]])
        .with_points("ListenerView", CARTESIAN, views().map(level))
        .with("EmitterPosition", &[5, 3, 12], places.flat_map(|x| [x; 12]), CARTESIAN)
        .assert_gives(&set);
}

#[test]
fn each_seat_in_a_room_sees_the_source_from_its_own_place() {
    let set = moved(&circle(), |n, at| Position { distance: [1.5, 3.0][n / 12], ..at });
    let mut draft = turning(&set, CARTESIAN, |azimuth| level(azimuth + 180.0))
        .with_points("SourcePosition", CARTESIAN, [[1.0, 1.0, 1.2]; 24])
        .with_points(
            "ListenerPosition",
            CARTESIAN,
            set.iter().map(|m| [1.0 + m.position.distance, 1.0, 1.2]),
        );
    draft.attributes.insert("SOFAConventions", "SingleRoomSRIR");
    draft.assert_gives(&set);
}

#[test]
fn the_responses_tell_whether_a_listener_is_off_the_centre_of_the_sources() {
    let set = measurements();
    for convention in ["SingleRoomSRIR", "SimpleFreeFieldHRIR"] {
        for offset in [[0.75, 0.0, 0.0], [0.0, -0.7, 0.3], [0.0, 0.0, 1.2]] {
            // Where each direction from the listener meets a sphere of 1.5 m around the origin.
            let off_centre = moved(&set, |_, at| {
                let along: f64 =
                    at.direction().to_cartesian().iter().zip(offset).map(|(a, b)| a * b).sum();
                let squared: f64 = offset.iter().map(|x| x * x).sum();
                Position { distance: (along * along + 2.25 - squared).sqrt() - along, ..at }
            });
            let mut draft = Draft::of(&set).with_points("ListenerPosition", CARTESIAN, [offset]);
            draft.attributes.insert("SOFAConventions", convention);
            draft.assert_gives(&set);
            let in_room = |at| [0, 1, 2].map(|axis| xyz(at)[axis] + offset[axis]);
            draft
                .with_sources(&off_centre, "cartesian", "metre", in_room)
                .assert_gives(&off_centre);
        }
    }
}

#[test]
fn the_rotation_of_an_early_file_is_where_the_source_appears() {
    let set = measurements();
    for (view, up) in [([-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]), ([0.0; 3], [1.4, 0.0, 1.0])] {
        let angles = set.iter().map(|m| [m.position.azimuth, m.position.elevation, 0.0]);
        Draft::of(&set)
            .with_points("SourcePosition", CARTESIAN, [[0.0; 3]])
            .with_points("ListenerPosition", CARTESIAN, [[1.4, 0.0, 0.0]])
            .with_points("ListenerView", CARTESIAN, [view])
            .with_points("ListenerUp", &[], [up])
            .with_points("ListenerRotation", &[("Type", "din9300"), ("Units", "degrees")], angles)
            .assert_gives(&set);
    }
}

#[test]
fn a_source_without_a_radius_is_as_far_as_the_others() {
    let set = moved(&circle(), |_, at| Position { distance: 1.0, ..at });
    Draft::of(&moved(&set, |n, at| Position { distance: f64::from(n == 0), ..at }))
        .assert_gives(&set);
}

#[test]
fn a_nearer_loudspeaker_does_not_make_its_direction_louder() {
    let set = moved(&circle(), |n, at| Position { distance: [1.0, 2.0, 3.0][n % 3], ..at });
    Draft::of(&set).assert_gives(&set);
    let mut with_law = set.clone();
    for m in &mut with_law {
        let gain = 2.0 / m.position.distance as f32;
        m.responses.as_mut().into_iter().flatten().for_each(|sample| *sample *= gain);
    }
    assert_same(&Draft::of(&with_law).read().set, &set, 1e-4);
}

#[test]
fn a_view_that_does_not_fit_is_named_and_one_bad_row_costs_one_measurement() {
    let set = circle();
    let sofa = Draft::of(&set).with_points("ListenerView", CARTESIAN, [0.0, 9.0].map(level)).read();
    assert_eq!(sofa.warnings, [Warning::Ignored("ListenerView")]);
    let mut draft = turning(&set, CARTESIAN, level);
    draft.values("ListenerView")[0] = f64::NAN;
    let sofa = draft.read();
    assert_eq!(sofa.warnings, [Warning::Unusable(1)]);
    assert_same(&sofa.set, &set[1..], 0.0);
}
