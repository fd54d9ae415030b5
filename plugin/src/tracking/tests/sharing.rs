//! Listeners that share a port, as those of several processes do.

use super::osc;
use crate::preferences::PreferencesFile;
use crate::tracking::Subscription;
use std::net::UdpSocket;
use std::path::Path;
use std::time::Duration;
use tragus_gui::{Health, TrackerSettings};

fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A listener of its own, which is switched on.
fn listening(folder: &Path, port: u16) -> Subscription {
    let preferences = PreferencesFile::within(folder.into());
    preferences.update(|preferred| preferred.port = port).unwrap();
    let subscription = Subscription::new(&preferences, Default::default());
    subscription.switch(true);
    subscription
}

#[track_caller]
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let done = |_: &u32| {
        std::thread::sleep(Duration::from_millis(10));
        is_done()
    };
    assert!((0..3000).find(done).is_some());
}

fn has_yaw(listener: &Subscription, yaw: f64) -> bool {
    (listener.orientation().unwrap().yaw - yaw).abs() < 0.01
}

/// Sends a head that is turned to `sent` until all the `listeners` have it at `heard`.
#[track_caller]
fn turn(port: u16, sent: f64, listeners: &[&Subscription], heard: f64) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    wait_until(|| {
        socket.send_to(&osc("/ypr", &[sent, 0.0, 0.0]), ("127.0.0.1", port)).unwrap();
        listeners.iter().all(|listener| has_yaw(listener, heard))
    });
}

#[test]
fn all_have_the_same_pose_centre_and_settings_whichever_is_changed_or_leaves() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let owner = listening(folder.path(), port);
    turn(port, 30.0, &[&owner], 30.0);
    owner.recentre();
    turn(port, 40.0, &[&owner], 10.0);
    // These get the pose though the tracker is silent.
    let [second, third] = [0; 2].map(|_| listening(folder.path(), port));
    wait_until(|| has_yaw(&second, 10.0) && has_yaw(&third, 10.0));

    second.recentre();
    turn(port, 45.0, &[&owner, &second, &third], 5.0);
    let (port, inverted) = (free_port(), [true, false, false].into());
    third.configure(TrackerSettings { port, inverted, ..third.status().settings });
    turn(port, 60.0, &[&owner, &second, &third], -20.0);
    drop((owner, third));
    turn(port, 70.0, &[&second], -30.0);
    drop(second);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_process_that_starts_to_track_late_takes_the_port_that_was_chosen_meanwhile() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let preferences = PreferencesFile::within(folder.path().into());
    preferences.update(|preferred| preferred.port = free_port()).unwrap();
    let late = Subscription::new(&preferences, Default::default());
    let early = listening(folder.path(), port);
    late.switch(true);
    turn(port, 30.0, &[&early, &late], 30.0);
}

#[test]
fn nothing_is_passed_on_to_anybody_who_lacks_the_users_secret() {
    let ([folder, other_users], port) = ([0; 2].map(|_| tempfile::tempdir().unwrap()), free_port());
    let owner = listening(folder.path(), port);
    turn(port, 30.0, &[&owner], 30.0);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let key = folder.path().join(format!("tracker-{port}.key"));
        assert_eq!(key.metadata().unwrap().permissions().mode() & 0o077, 0);
    }
    let stranger = listening(other_users.path(), port);
    wait_until(|| stranger.status().health == Health::Bad);

    let guesser = UdpSocket::bind("127.0.0.1:0").unwrap();
    guesser.send_to(&[&b"#tragus 1\0"[..], &[0; 16]].concat(), ("127.0.0.1", port)).unwrap();
    turn(port, 50.0, &[&owner], 50.0);
    guesser.set_nonblocking(true).unwrap();
    assert!(guesser.recv(&mut [0; 2048]).is_err() && has_yaw(&stranger, 0.0));
}

#[test]
fn a_key_that_a_crash_has_left_behind_is_passed_over() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    std::fs::write(folder.path().join(format!("tracker-{port}.key")), [7; 16]).unwrap();
    let [first, second] = [0; 2].map(|_| listening(folder.path(), port));
    turn(port, 30.0, &[&first, &second], 30.0);
}
