//! Each sender's packets, made in that sender's own axes and order.

use super::*;
use crate::tracking::convention::SenderOverrides;

/// opentrack hands its pitch, its yaw and its negated roll to Qt, which turns about y, x and z.
fn opentrack_osc([yaw, pitch, roll]: [f64; 3]) -> Vec<Vec<u8>> {
    vec![osc("/bridge/quat", &turns(&[(Y, yaw), (X, pitch), (Z, -roll)]))]
}

/// On x right, y front and z up, as nvsonic's, Supperware's and Android's are.
fn sensor([left, up, roll]: Angles) -> [f64; 4] {
    turns(&[(Z, left), (X, up), (Y, roll)])
}

/// The turn that undoes the head's.
fn scene([left, up, roll]: Angles) -> [f64; 4] {
    turns(&[(X, -roll), (Y, up), (Z, -left)])
}

/// Nxosc gives each pose three times, with formulas of its own.
fn nxosc([left, up, roll]: Angles) -> Vec<Vec<u8>> {
    let [w, x, y, z] = turns(&[(Y, left), (X, up), (Z, -roll)]);
    let xyz = [
        (2.0 * (x * w - y * z)).atan2(w * w - x * x + y * y - z * z),
        (2.0 * (y * w - x * z)).atan2(w * w + x * x - y * y - z * z),
        (2.0 * (x * y + w * z)).asin(),
    ];
    let own =
        [osc("/nxosc/quaternion", &[x, y, z, w]), osc("/nxosc/xyz", &xyz.map(f64::to_degrees))];
    [&own[..], &one_by_one("/SceneRotator/", "yaw pitch roll", &[left, -up, roll])].concat()
}

pub fn all() -> Vec<(&'static str, Sender)> {
    fn sender(function: impl Fn(Angles) -> Vec<Vec<u8>> + 'static) -> Sender {
        Box::new(function)
    }
    let whole = |address: &'static str, numbers: fn(Angles) -> Vec<f64>| {
        (address, sender(move |pose| vec![osc(address, &numbers(pose))]))
    };
    let apart = |start: &'static str, endings: &'static str, numbers: fn(Angles) -> Vec<f64>| {
        (endings, sender(move |pose| one_by_one(start, endings, &numbers(pose))))
    };
    let inversed_preset = |pose| {
        let [w, x, y, z] = sensor(pose);
        vec![w, -y, x, -z]
    };
    let android = |pose| {
        let [w, x, y, z] = sensor(pose);
        vec![x, y, z, w]
    };
    vec![
        whole("/ypr", |[left, up, roll]| vec![left, -up, roll]),
        whole("/xyzypr", |[left, up, roll]| vec![0.3, 1.0, -2.0, left, -up, roll]),
        apart("/", "yaw pitch roll", |[left, up, roll]| vec![left, -up, roll]),
        whole("/quaternion", |pose| quaternion(pose).map(|part| 2.0 * part).into()),
        whole("/xyzquat", |pose| [&[0.3, 1.0, -2.0][..], &quaternion(pose)].concat()),
        apart("/", "qw qx qy qz", |pose| quaternion(pose).into()),
        // PyHeadTracker, nvsonic and Supperware, and then what SceneRotator itself would show.
        whole("/SceneRotator/quaternions", |pose| scene(pose).into()),
        whole("/SceneRotator/quaternions", inversed_preset),
        apart("/SceneRotator/", "qw qx qy qz", inversed_preset),
        whole("/SceneRotator/ypr", |pose| zyx(scene(pose)).into()),
        apart("/scenerotator/", "yaw pitch roll", |pose| zyx(scene(pose)).into()),
        ("opentrack's OSC", sender(|[left, up, roll]| opentrack_osc([-left, up, -roll]))),
        (
            "opentrack's UDP",
            sender(|[left, up, roll]| {
                vec![[1.5, -3.0, 20.0, -left, up, -roll].map(f64::to_le_bytes).concat()]
            }),
        ),
        whole("/adm/lis/ypr", |pose| pose.into()),
        whole("/orientation", |[left, up, roll]| vec![(-left).rem_euclid(360.0), up, roll]),
        ("Nxosc", sender(nxosc)),
        ("Nxosc's angles", sender(|pose| nxosc(pose)[1..2].into())),
        whole("/gamerotationvector", android),
        apart("/gamerotationvector/", "X Y Z cos", android),
        (
            "with accuracy",
            sender(move |pose| vec![osc("/rotationvector", &[android(pose), vec![-1.0]].concat())]),
        ),
        whole("/rotationvector", |pose| {
            let [w, x, y, z] = sensor(pose);
            [x, y, z].map(|part| part * w.signum()).into()
        }),
    ]
}

#[test]
fn every_sender_is_followed_at_poses_that_turn_all_three_axes() {
    for (name, sender) in all() {
        let mut rig = Rig::new(Interpretation::default());
        rig.assert_follows(name, &sender, 0.01);
        assert_eq!(rig.follower.unrecognised(), [""; 0], "{name}");
    }
}

#[test]
fn a_switch_takes_the_heads_pose_on_iems_addresses() {
    let overrides = SenderOverrides { head_pose_on_iem: true, ..Default::default() };
    let mut rig = Rig::new(Interpretation { overrides, ..Default::default() });
    let headitude = |pose| vec![osc("/SceneRotator/quaternions", &quaternion(pose))];
    rig.assert_follows("Headitude", &headitude, 0.01);
    // With all three inverted too, it mends a sender that only negates the head's angles.
    let mut rig =
        Rig::new(Interpretation { overrides, inverted: [true; 3].into(), calibration: None });
    let negating = |[left, up, roll]: Angles| vec![osc("/SceneRotator/ypr", &[-left, up, -roll])];
    rig.assert_follows("negated angles", &negating, 0.01);
}

#[test]
fn inversions_that_mended_opentrack_in_version_1_still_do() {
    let overrides = SenderOverrides { head_pose_on_iem: true, mirrored_opentrack: true };
    let inverted = [true, false, true];
    let mut rig =
        Rig::new(Interpretation { overrides, inverted: inverted.into(), calibration: None });
    rig.assert_follows("opentrack", &|[left, up, roll]| opentrack_osc([-left, up, -roll]), 0.01);
}

#[test]
fn recentring_undoes_a_crooked_tracker_and_axes_can_be_inverted() {
    let mut rig = Rig::new(Interpretation::default());
    rig.hold(&[osc("/ypr", &[100.0, 25.0, -10.0])]);
    rig.follower.recentre();
    rig.hold(&[osc("/yaw", &[140.0])]);
    assert!(rig.error([40.0, 0.0, 0.0]) < 0.01);
    rig.follower
        .interpret(Interpretation { inverted: [true, false, false].into(), ..Default::default() });
    assert!(rig.error([-40.0, 0.0, 0.0]) < 0.01);
}

#[test]
fn half_a_quaternion_is_never_heard_and_a_lone_angle_soon_is() {
    let mut rig = Rig::new(Interpretation::default());
    let same_pose = quaternion(POSES[0]).map(|part| -part);
    rig.hold(&one_by_one("/", "qw qx qy qz", &quaternion(POSES[0])));
    for packet in one_by_one("/", "qw qx qy qz", &same_pose) {
        rig.send(&[packet]);
        assert!(rig.error(POSES[0]) < 0.01);
    }
    rig.hold(&one_by_one("/", "yaw pitch roll", &[10.0, 20.0, 30.0]));
    rig.wait(200);
    rig.send(&[osc("/pitch", &[5.0])]);
    rig.wait(5);
    assert!(rig.error([10.0, -5.0, 30.0]) < 0.01);
}

#[test]
fn what_is_not_understood_is_named_and_changes_nothing() {
    let good = osc("/ypr", &POSES[0]);
    for (bad, expected) in [
        (osc("/ypr", &[1.0]), "/ypr with 1 number"),
        (osc("/ypr", &[1.0; 5]), "/ypr with 5 numbers"),
        (osc("/yaw", &[f64::NAN]), "/yaw with no usable number"),
        (osc("/quaternion", &[0.0; 4]), "/quaternion with 4 numbers"),
        (osc("/My/Head", &[1.0, 2.0, 3.0]), "/My/Head with 3 numbers"),
        // As long as one of opentrack's packets.
        (osc(&format!("/{}", "x".repeat(40)), &[]), "with no usable number"),
        (good[..21].into(), "not OSC"),
        (Vec::new(), "not OSC"),
    ] {
        let mut rig = Rig::new(Interpretation::default());
        rig.hold(&[good.clone(), bad]);
        assert!(rig.error([40.0, -25.0, 15.0]) < 0.01, "{expected}");
        let unrecognised = rig.follower.unrecognised();
        assert!(unrecognised.len() == 1 && unrecognised[0].ends_with(expected), "{unrecognised:?}");
        rig.wait(4000);
        rig.hold(std::slice::from_ref(&good));
        assert!(rig.follower.unrecognised().is_empty());
    }
}

/// `TRAGUS_FUZZ_ROUNDS` makes a longer run of it.
#[test]
fn no_damaged_packet_gives_a_panic_or_an_angle_that_is_not_finite() {
    let rounds = std::env::var("TRAGUS_FUZZ_ROUNDS").map_or(10_000, |text| text.parse().unwrap());
    let mut packets: Vec<Vec<u8>> = all().iter().flat_map(|(_, sender)| sender(POSES[0])).collect();
    let size = (packets[0].len() as u32).to_be_bytes();
    packets.push([b"#bundle\0\0\0\0\0\0\0\0\x01", &size[..], &packets[0]].concat());
    let (mut rig, mut random) = (Rig::new(Interpretation::default()), fastrand::Rng::with_seed(1));
    for _ in 0..rounds {
        let mut bytes = random.choice(&packets).unwrap().clone();
        for _ in 0..random.usize(..3) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
        }
        bytes.truncate(random.usize(..10 * bytes.len()));
        rig.send(&[bytes]);
        rig.wait(random.u64(..12));
        assert!(rig.error([0.0; 3]) <= 180.0 && rig.follower.unrecognised().len() <= 3);
    }
}
