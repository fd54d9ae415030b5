//! `tragus simulate` on raw scans of a made-up head. Lengths are in millimetres.

mod damage;
mod real;

use damage::{Head, Vector, random_pose};
use tragus_bem::shapes::{self, LEFT_CANAL};
use tragus_tests::Folder;

const CHECK: &str = "--check --frequencies 300 --distance 1";

fn head() -> Head {
    Head::new(&shapes::head(), 1e3)
}

/// What a check of `head` says, and whether it accepts it.
fn check(head: &Head, flags: &str) -> (String, bool) {
    let folder = Folder::default();
    folder.write("head.obj", head.to_obj());
    let output = folder.tragus(format!("simulate head.obj out.sofa {CHECK} {flags}").trim());
    assert!(std::fs::read(folder.path("out.pose.png")).unwrap().starts_with(b"\x89PNG"));
    (String::from_utf8_lossy(&output.stderr).into(), output.status.success())
}

#[track_caller]
fn accepted(head: &Head, flags: &str) -> String {
    let (messages, is_accepted) = check(head, flags);
    assert!(is_accepted, "{messages}");
    messages
}

/// The three numbers in brackets after `words`.
#[track_caller]
fn point(messages: &str, words: &str) -> Vector {
    let (_, rest) =
        messages.split_once(&format!("{words} (")).unwrap_or_else(|| panic!("{messages}"));
    Vector::from_iterator(rest.split([',', ')']).take(3).map(|part| part.trim().parse().unwrap()))
}

/// The degrees by which the front and the top have been missed, and the ears in the head's own coordinates.
fn found(head: Head, seed: u64, flags: &str) -> (f64, [Vector; 2]) {
    let pose = random_pose(seed);
    let messages = accepted(&head.posed(pose), flags);
    let miss =
        |words: &str, axis: Vector| point(&messages, words).angle(&(pose * axis)).to_degrees();
    let ears = ["left ear at", "right ear at"]
        .map(|words| pose.inverse_transform_point(&point(&messages, words).into()).coords);
    (miss("front along", Vector::x()).max(miss("top along", Vector::z())), ears)
}

fn canals() -> [Vector; 2] {
    [1.0, -1.0]
        .map(|side| Vector::from(LEFT_CANAL).component_mul(&Vector::new(1e3, 1e3 * side, 1e3)))
}

fn flag(name: &str, point: Vector) -> String {
    format!("--{name}-ear={},{},{}", point.x, point.y, point.z)
}

#[test]
fn a_damaged_head_with_an_open_neck_is_posed_from_anywhere() {
    for seed in 0..2 {
        let (degrees, ears) =
            found(head().without(|point| point.z < -80.0).damaged(seed), seed, "");
        assert!(
            degrees < 10.0 && (0..2).all(|ear| (ears[ear] - canals()[ear]).norm() < 3.0),
            "{degrees} {ears:?}"
        );
    }
}

#[test]
fn a_posed_head_keeps_its_axes_and_gets_its_canals_even_if_it_is_a_little_off() {
    let off = head().mapped(|point| point + Vector::new(-12.0, 0.0, 6.0));
    let messages = accepted(&off, "");
    assert!(!messages.contains("centre") && !messages.contains("warning"), "{messages}");
    assert!(
        (point(&messages, "left ear at") - canals()[0] - Vector::new(-12.0, 0.0, 6.0)).norm() < 3.0
    );
    let messages = accepted(&off, "--pose keep");
    assert!(
        point(&messages, "left ear at").xz().norm() == 0.0
            && messages.contains("outside the concha")
    );
    let (up, [left, right]) = (Vector::z() * 35.0, canals());
    let given = format!("{} {}", flag("left", left + up), flag("right", right + up));
    assert!(
        accepted(&head().mapped(|point| point + up), &given)
            .contains("35.0) mm is taken as the centre")
    );
    let backwards = head().mapped(|point| Vector::new(-point.x, -point.y, point.z));
    assert!(accepted(&backwards, "--pose keep").contains("degrees off the x axis"));
}

#[test]
fn given_ears_win_and_turn_the_head() {
    let pose = random_pose(5);
    let [left, right] = [canals()[0] + Vector::new(-3.0, 0.0, 4.0), canals()[1]]
        .map(|ear| pose.transform_point(&ear.into()).coords);
    let messages =
        accepted(&head().posed(pose), &format!("{} {}", flag("left", left), flag("right", right)));
    assert!(
        (point(&messages, "left ear at") - left).norm() < 1.0 && !messages.contains("warning"),
        "{messages}"
    );
    let to_the_left = point(&messages, "top along").cross(&point(&messages, "front along"));
    assert!(to_the_left.angle(&(left - right)).to_degrees() < 0.2);
    let messages =
        accepted(&head().posed(pose), &format!("{} {}", flag("left", right), flag("right", left)));
    assert!(messages.contains("seems to be the head's right one"), "{messages}");
}

#[test]
fn inches_are_recognised_and_an_unlikely_size_is_given_its_scale() {
    let scaled = |factor: f64| head().mapped(|point| point * factor);
    assert!(accepted(&scaled(1.0 / 25.4), "").contains("faces in in;"));
    assert!(accepted(&scaled(1.4), "").contains("unlikely size for a head; --scale 0.7"));
    let (messages, is_accepted) = check(&scaled(0.016), "");
    let scale = messages.split("--scale ").nth(1).unwrap().split(' ').next().unwrap();
    let messages = accepted(&scaled(0.016), &format!("--scale {scale}"));
    assert!(!is_accepted && !messages.contains("warning"), "{messages}");
    assert!((point(&messages, "left ear at") / 0.016 - canals()[0]).norm() < 3.0);
}

#[test]
fn a_hole_is_refused_only_where_it_takes_part_of_an_ear() {
    let with_hole = |centre: Vector| head().without(move |point| (point - centre).norm() < 9.0);
    assert!(accepted(&with_hole(Vector::new(30.0, 68.0, 10.0)), "").contains("holes of up to"));
    let torn = with_hole(Vector::new(-20.0, 86.0, 26.0));
    let (messages, is_accepted) = check(&torn, "");
    assert!(!is_accepted && messages.contains("takes away part of the left ear"), "{messages}");
    accepted(&torn, "--ear right");
}

#[test]
fn what_lies_far_from_the_head_is_dropped_and_a_missing_skull_gets_a_warning() {
    let mut littered = head();
    for (radius, centre) in [(3.0, Vector::x() * 5000.0), (35.0, Vector::y() * 300.0)] {
        littered = littered.with_ball(centre, radius);
    }
    assert!(accepted(&littered, "").contains("pieces of debris dropped: 2"));
    let mut over_a_floor = head().without(|point| point.x < -60.0);
    over_a_floor.faces.push(
        [[0.0, 900.0], [-900.0, -900.0], [900.0, -900.0]].map(|[x, y]| Vector::new(x, y, -700.0)),
    );
    let messages = accepted(&over_a_floor, "");
    assert!(
        messages.contains("debris dropped: 1") && messages.contains("of the skull are missing"),
        "{messages}"
    );
}

#[test]
fn a_head_without_a_nose_is_not_solved_backwards() {
    let backwards = head().mapped(|point| Vector::new(-point.x.min(85.0), -point.y, point.z));
    let (messages, is_accepted) = check(&backwards, "");
    assert!(!is_accepted && messages.contains("but no nose"), "{messages}");
}

#[test]
fn a_shape_without_pinnae_is_solved_only_if_it_is_posed_like_a_head() {
    let ball = Head::new(&shapes::sphere(87.5, 8), 1.0).without(|point| point.z < -80.0);
    assert!(accepted(&ball, "").contains("warning: head.obj: no pinnae are found"));
    let (messages, is_accepted) = check(&ball.posed(random_pose(1)), "");
    assert!(!is_accepted && messages.contains("no pinnae are found"), "{messages}");
}

#[test]
fn a_run_that_was_begun_on_the_mesh_as_it_lies_goes_on_that_way() {
    let folder = Folder::default();
    folder.write("head.obj", head().to_obj());
    let run =
        "simulate head.obj out.sofa --frequencies 300 --distance 1 --ear left --checkpoints kept";
    assert!(folder.tragus(&format!("{run} --pose keep")).status.success());
    let messages = String::from_utf8(folder.tragus(run).stderr).unwrap();
    assert!(
        messages.contains("as with --pose keep") && messages.contains("resuming: 1 of 1"),
        "{messages}"
    );
}
