//! Positions, however they are given.

use crate::making::*;
use tragus_dsp::Position;

fn xyz(position: Position) -> [f64; 3] {
    position.direction().to_cartesian().map(|x| x * position.distance)
}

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
