//! The Tracking page, with a sender on loopback.

use super::*;
use crate::tracking::tests::{Angles, osc};
use std::net::UdpSocket;

/// An editor on its Tracking page, whose preferences hold a free port and these other `keys`.
fn opened(keys: &str) -> (Rig, u16) {
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let folder = tempfile::tempdir().unwrap();
    let preferences = format!(r#"{{"version":1,"port":{port}{keys}}}"#);
    std::fs::write(folder.path().join("preferences.json"), preferences).unwrap();
    let mut rig = Rig::within(folder, SMALLEST_SIZE);
    rig.click("Tracking");
    (rig, port)
}

impl Rig {
    /// Sends `packet` until `text` shows.
    #[track_caller]
    fn send_until(&mut self, port: u16, packet: &[u8], text: &str) {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let shows = |_: &u32| {
            socket.send_to(packet, ("127.0.0.1", port)).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(20));
            self.harness.step();
            self.harness.query_all_by_label_contains(text).next().is_some()
        };
        assert!((0..1500).find(shows).is_some(), "{text:?} never appeared");
    }
}

#[test]
fn an_editor_that_waits_for_a_tracker_asks_for_no_frames() {
    let (mut rig, _) = opened("");
    rig.harness.state_mut().host().set("head_tracking", 1.0);
    let is_idle = |_: &u32| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        rig.harness.step();
        rig.harness.output().viewport_output.values().all(|view| view.repaint_delay.as_secs() > 9)
    };
    assert!((0..6000).find(is_idle).is_some());
}

#[test]
fn the_guided_set_up_learns_a_strange_sender_and_it_is_still_known_after_a_restart() {
    // Radians in another order, with every sign against ours and north 100 degrees off.
    let packet = |[left, up, roll]: Angles| {
        osc("/phone/attitude", &[-roll, up, -left - 100.0].map(f64::to_radians))
    };
    let (mut rig, port) = opened(r#","inverted":[true,false,false]"#);
    rig.click("Set up…");
    rig.send_until(port, &packet([0.0; 3]), "Not understood: /phone/attitude with 3 numbers");
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    for (instruction, pose) in [
        ("straight ahead", [0.0; 3]),
        ("to the left", [60.0, 0.0, 0.0]),
        ("look up", [0.0, 30.0, 0.0]),
        ("left shoulder", [0.0, 0.0, -25.0]),
    ] {
        rig.wait_for(instruction);
        socket.send_to(&packet(pose), ("127.0.0.1", port)).unwrap();
        rig.parameters.tracker.wait_for(&packet(pose));
        rig.click("Next");
    }
    let (turned, shown) = (packet([40.0, 25.0, 15.0]), "yaw 40°, pitch 25°, roll 15°");
    rig.send_until(port, &turned, shown);

    let Rig { folder, harness, parameters, .. } = rig;
    drop((harness, parameters));
    let mut rig = Rig::within(folder, SMALLEST_SIZE);
    rig.click("Tracking");
    rig.click("Head Tracking");
    rig.send_until(port, &turned, shown);
    rig.click("Forget set-up");
    rig.send_until(port, &turned, "Not understood");
    assert_eq!(rig.parameters.preferences.read().calibration, None);
}

#[test]
fn the_switch_for_iems_addresses_turns_the_reading_round_and_is_stored() {
    let (mut rig, port) = opened("");
    let packet = osc("/SceneRotator/ypr", &[30.0, 0.0, 0.0]);
    rig.click("Head Tracking");
    rig.send_until(port, &packet, "yaw -30°");
    rig.click("Head pose on IEM");
    rig.wait_for("yaw 30°");
    assert!(rig.parameters.preferences.read().head_pose_on_iem);
}

#[test]
fn the_old_reading_of_opentrack_goes_with_the_last_inversion() {
    let (mut rig, port) = opened(r#","inverted":[true,false,false]"#);
    let (sine, cosine) = 15_f64.to_radians().sin_cos();
    let to_the_right = osc("/bridge/quat", &[cosine, 0.0, sine, 0.0]);
    rig.click("Head Tracking");
    rig.send_until(port, &to_the_right, "yaw -30°");
    rig.click("Yaw");
    assert!(!rig.parameters.preferences.read().mirrored_opentrack);
    rig.send_until(port, &to_the_right, "yaw -30°");
}

#[test]
fn an_adm_object_places_the_source_once_its_number_is_set() {
    let (mut rig, port) = opened("");
    // Nothing listens until it is asked to.
    drop(UdpSocket::bind(("127.0.0.1", port)).unwrap());
    rig.click("Motion");
    rig.enter("ADM-OSC Object value", "7");
    rig.wait_for("Waiting for object 7");
    rig.send_until(port, &osc("/adm/obj/7/aed", &[30.0, 10.0, 0.5]), "Following object 7");
    rig.wait_until(|rig| rig.position() == [30.0, 10.0, 0.5]);
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    for (property, numbers, expected) in [
        ("xyz", &[0.6, 0.0, 0.0][..], [-90.0, 0.0, 0.6]),
        ("xyz", &[-0.5, 0.5, 0.5_f64.sqrt()], [45.0, 45.0, 1.0]),
        ("dmax", &[8.0], [45.0, 45.0, 8.0]),
        ("azim", &[200.0], [-160.0, 45.0, 8.0]),
        ("aed", &[0.0, 0.0, 0.0], [0.0, 0.0, 0.1]),
    ] {
        for (address, numbers) in [
            ("/adm/obj/8/aed", &[1.0, 2.0, 0.3][..]),
            (&format!("/adm/obj/7/{property}"), numbers),
            ("/adm/obj/7/aed", &[f64::NAN, 0.0, 1.0]),
            ("/adm/obj/7/gain", &[0.5]),
        ] {
            socket.send_to(&osc(address, numbers), ("127.0.0.1", port)).unwrap();
        }
        rig.wait_until(|rig| rig.position() == expected);
    }
    rig.wait_until(|rig| rig.parameters.link.take_new_values());
    rig.click("Tracking");
    assert!(!rig.shows("Head tracking is on"));
    rig.click("Head Tracking");
    assert!(rig.shows("Head tracking is on") && !rig.shows("Not understood"));
}
