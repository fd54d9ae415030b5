//! Head tracking through the bundled CLAP, from a sender on loopback.

use std::net::UdpSocket;
use std::time::Duration;
use tragus_dsp::{Ears, measures};
use tragus_tests::desktop::eventually;
use tragus_tests::*;
use xtask::host::Plugin;

/// Runs the calling test alone with a free port, and gives that run the port.
fn port() -> Option<u16> {
    if is_alone() {
        return std::env::var("PORT").unwrap().parse().ok();
    }
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let folder = Folder::default();
    folder.write("preferences.json", format!(r#"{{"version":1,"port":{port}}}"#));
    folder.run_alone(&[("PORT", &port.to_string())]);
    None
}

fn send(port: u16, packet: &[u8]) {
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(packet, ("127.0.0.1", port)).unwrap();
}

fn ypr(yaw: f32) -> Vec<u8> {
    [&b"/ypr\0\0\0\0,fff\0\0\0\0"[..], &yaw.to_be_bytes(), &[0; 8]].concat()
}

fn started(settings: &[(&str, &str)]) -> Plugin {
    let mut plugin = plugin();
    settings.iter().for_each(|(name, text)| plugin.set(name, text).unwrap());
    plugin.activate(RATE.into()).unwrap();
    plugin
}

fn sounds_as(plugin: &mut Plugin, azimuth: &str) -> bool {
    let settled = |plugin: &mut Plugin| {
        let input = noise(1, 9600);
        plugin.play(&[&input, &input], 480, &[]).unwrap().map(|ear| ear[4800..].to_vec())
    };
    difference_db(&settled(plugin), &settled(&mut started(&[("Azimuth", azimuth)]))) < -60.0
}

#[test]
fn eight_instances_follow_one_sender_once_the_port_is_free() {
    let Some(port) = port() else { return };
    let mut untracked = started(&[]);
    // Nothing listens until tracking is on, so the port can still be taken.
    let squatter = UdpSocket::bind(("127.0.0.1", port)).unwrap();
    let mut tracked = [0; 8].map(|_| started(&[("Head Tracking", "on"), ("Azimuth", "20")]));
    assert!(sounds_as(&mut tracked[0], "20"));
    drop(squatter);
    eventually(|| {
        send(port, &ypr(53.0));
        sounds_as(&mut tracked[0], "-33").then_some(())
    });
    for bad in [&ypr(f32::NAN)[..], &ypr(10.0)[..20], b"", b"#bundle\0"] {
        send(port, bad);
    }
    std::thread::sleep(Duration::from_millis(1200));
    assert!(
        tracked.iter_mut().all(|plugin| sounds_as(plugin, "-33")) && sounds_as(&mut untracked, "0")
    );
    drop(tracked);
    eventually(|| UdpSocket::bind(("127.0.0.1", port)).ok());
}

#[test]
fn a_head_that_turns_180_degrees_a_second_at_50_hz_is_clean() {
    let Some(port) = port() else { return };
    // Another instance shows when a pose has arrived, so that a busy computer loses none.
    let mut witness = started(&[("Head Tracking", "on")]);
    let mut turn_to = |yaw: f32| {
        eventually(|| {
            send(port, &ypr(yaw));
            sounds_as(&mut witness, &(-yaw).to_string()).then_some(())
        })
    };
    let tone = |n: usize| {
        [1000.0, 6000.0].map(|hz| (n as f64 * hz / 48_000.0 * std::f64::consts::TAU).sin() as f32)
    };
    let mut plugins = [0; 2].map(|_| started(&[("Head Tracking", "on"), ("Elevation", "5")]));
    let mut heard = [0; 2].map(|_| Ears::new(Vec::new(), Vec::new()));
    for update in 0..200 {
        turn_to(3.6 * update as f32);
        for (index, (plugin, heard)) in plugins.iter_mut().zip(&mut heard).enumerate() {
            let input: Vec<f32> = (0..960).map(|n| tone(960 * update + n)[index]).collect();
            let block = plugin.play(&[&input, &input], 480, &[]).unwrap();
            heard.as_mut().zip(block).map(|(heard, block)| heard.extend(block));
        }
    }
    for (heard, hz) in heard.into_iter().zip([1000.0, 6000.0]) {
        let artefacts = heard.map(|ear| measures::motion_artefact(&ear, hz, RATE.into()));
        println!("{artefacts:?} dB at {hz} Hz");
        assert!(artefacts.left.max(artefacts.right) < -60.0, "{artefacts:?} dB at {hz} Hz");
    }
}
