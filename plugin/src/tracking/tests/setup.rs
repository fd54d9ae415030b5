//! The guided set-up, on senders whose conventions it is not told.

use super::*;
use crate::tracking::setup::Setup;
use tragus_gui::SetupStep;

const STEPS: [Angles; 4] = [[0.0; 3], [55.0, 0.0, 0.0], [12.0, 28.0, 0.0], [-6.0, 0.0, -22.0]];

/// A rig that goes by what the set-up finds from `steps`.
fn calibrated(name: &str, sender: &dyn Fn(Angles) -> Vec<Vec<u8>>, steps: &[Angles]) -> Rig {
    let (mut rig, mut setup) = (Rig::new(Interpretation::default()), Setup::default());
    for &pose in steps {
        rig.hold(&sender(pose));
        setup.record(rig.follower.samples());
        assert_eq!(setup.problem, None, "{name}");
    }
    rig.follower.interpret(Interpretation { calibration: setup.result(), ..Default::default() });
    rig
}

#[test]
fn three_poses_leave_a_known_sender_right() {
    for (name, sender) in senders::all() {
        calibrated(name, &sender, &STEPS[..3]).assert_follows(name, &sender, 0.05);
    }
}

#[test]
fn three_poses_find_the_usual_strangers() {
    type Numbers = fn(Angles) -> Vec<f64>;
    let strangers: [(&str, Numbers); 6] = [
        ("/SceneRotator/quaternions", |pose| quaternion(pose).into()),
        ("/ypr", |[left, up, roll]| vec![-left, up, roll]),
        ("/rendering/htrpy", |[left, up, roll]| vec![roll, up, -left]),
        ("/3DTI-OSC/receiver/pry", |[left, up, roll]| {
            [up, roll, -left].map(f64::to_radians).into()
        }),
        ("/Virtuoso/quat", |pose| quaternion(pose).into()),
        ("/unity/head", |[left, up, roll]| {
            let [w, x, y, z] = turns(&[(Y, -left), (X, -up), (Z, -roll)]);
            vec![0.1, 1.7, 0.0, x, y, z, w]
        }),
    ];
    for (address, numbers) in strangers {
        let sender = |pose| vec![osc(address, &numbers(pose))];
        calibrated(address, &sender, &STEPS[..3]).assert_follows(address, &sender, 0.05);
    }
}

#[test]
fn a_tilt_finds_any_order_signs_and_unit_of_angles() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..24 {
        let mut order = [0, 1, 2];
        random.shuffle(&mut order);
        let signs = order.map(|_| if random.bool() { 1.0 } else { -1.0 });
        let (unit, middle) = [(1.0, 0.0), (1_f64.to_radians(), 0.0), (1.0 / 360.0, 0.5)][round % 3];
        let heading = 120.0 * (random.f64() - 0.5);
        let sender = |[left, up, roll]: Angles| {
            let angles = [left + heading, up, roll];
            let numbers = order.map(|axis| middle + unit * signs[axis] * angles[axis]);
            match round % 2 {
                0 => vec![osc("/head", &numbers), osc("/gravity", &[0.0, 0.1, 9.8])],
                _ => one_by_one("/euler_", "x y z", &numbers),
            }
        };
        let name = format!("{order:?} {signs:?} {unit}");
        calibrated(&name, &sender, &STEPS).assert_follows(&name, &sender, 0.05);
    }
}

#[test]
fn a_tilt_finds_any_quaternion_from_a_tracker_that_is_worn_any_way() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..24 {
        let mut order = [0, 1, 2, 3];
        random.shuffle(&mut order);
        let signs = order.map(|_| if random.bool() { 1.0 } else { -1.0 });
        let [heading, a, b, c] = order.map(|_| 360.0 * random.f64());
        let address = ["/imu", "/quaternion", "/gamerotationvector"][round % 3];
        let sender = |[left, up, roll]: Angles| {
            let parts = turns(&[(Z, left + heading), (Y, -up), (X, roll), (Z, a), (Y, b), (X, c)]);
            vec![osc(address, &order.map(|part| signs[part] * parts[part]))]
        };
        let name = format!("round {round}");
        calibrated(&name, &sender, &STEPS).assert_follows(&name, &sender, 0.05);
    }
}

#[test]
fn a_turn_that_wobbles_leaves_no_error() {
    let sender = |pose| vec![osc("/imu", &quaternion(pose))];
    let steps = [[0.0; 3], [60.0, 4.0, -3.0], [25.0, 30.0, 0.0], [10.0, -6.0, -20.0]];
    calibrated("wobbling", &sender, &steps).assert_follows("wobbling", &sender, 0.05);
}

#[test]
fn a_step_without_its_movement_is_asked_for_again() {
    let (mut rig, mut setup) = (Rig::new(Interpretation::default()), Setup::default());
    setup.record(rig.follower.samples());
    assert!(setup.step() == SetupStep::Ahead && setup.problem.is_some());
    for (pose, next) in [
        (STEPS[0], SetupStep::Left),
        ([3.0, 0.0, 0.0], SetupStep::Left),
        (STEPS[1], SetupStep::Up),
        ([0.0, 2.0, 0.0], SetupStep::Up),
        (STEPS[2], SetupStep::Tilt),
        (STEPS[2], SetupStep::Tilt),
    ] {
        rig.hold(&[osc("/imu", &quaternion(pose))]);
        assert!(setup.record(rig.follower.samples()).is_none() && setup.step() == next, "{pose:?}");
    }
}
