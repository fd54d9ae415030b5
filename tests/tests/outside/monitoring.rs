//! What belongs to the listener stays out of a bounce, and a project's sound is the project's own.

use crate::bounces::{SWITCHES, runs_alone, started};
use serde_json::Value;
use std::net::UdpSocket;
use tragus_dsp::Mode;
use tragus_tests::daw::{FORMATS, Take};
use tragus_tests::desktop::eventually;
use tragus_tests::*;

fn sample(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(kept(&format!("samples/{name}.json"))).unwrap()).unwrap()
}

/// A file beside the preferences of a test that runs alone.
fn users_file(name: &str) -> std::path::PathBuf {
    std::path::Path::new(&std::env::var_os("TRAGUS_CONFIG").unwrap()).join(name)
}

#[test]
fn a_correction_is_heard_in_playback_and_not_in_a_bounce() {
    let (folder, input) = (Folder::default(), noise(1, 4000));
    folder.write_wav("in.wav", RATE, &[&input]);
    folder.write("eq.txt", "Preamp: -3 dB\nFilter 1: ON PK Fc 1000 Hz Gain 3 dB Q 1");
    let flags = "--hrtf sphere --azimuth -35 --colour 0.25";
    let [plain, corrected] =
        ["", "--headphones eq.txt"].map(|more| folder.render(&format!("{flags} {more}")));
    let (state, take) = (sample("state-3"), Take::of(input));
    for format in FORMATS {
        for switch in SWITCHES {
            let mut daw = started(format, &state, Mode::Live);
            for (mode, expected) in
                [(Mode::Live, &corrected), (Mode::Offline, &plain), (Mode::Live, &corrected)]
            {
                daw.set_mode(mode);
                switch(&mut *daw);
                assert!(
                    difference_db(&daw.play(&take).ears, expected) < -100.0,
                    "{format:?}, {mode:?}"
                );
            }
            let saved = daw.save();
            let field = |state: &Value| {
                serde_json::from_str::<Value>(state["fields"]["tragus"].as_str().unwrap()).unwrap()
            };
            assert!(
                field(&saved) == field(&state)
                    && saved["fields"]["name"] == state["fields"]["name"]
            );
        }
    }
}

#[test]
fn a_project_of_an_earlier_release_keeps_its_correction_in_a_bounce_whatever_new_tracks_start_with()
{
    if !runs_alone() {
        return;
    }
    let take = Take::of(noise(1, 4000));
    for format in FORMATS {
        for name in ["state-1", "state-2"] {
            let expected = started(format, &sample(name), Mode::Live).play(&take).ears;
            std::fs::copy(kept("samples/new-tracks-1.json"), users_file("new tracks.json"))
                .unwrap();
            let mut daw = format.load();
            assert_eq!(daw.text("Room"), "50 %");
            daw.set("Colour", "0");
            daw.load(&sample(name));
            daw.set_mode(Mode::Offline);
            daw.activate(RATE.into());
            assert!(daw.play(&take).ears == expected, "{format:?}, {name}");
            std::fs::remove_file(users_file("new tracks.json")).unwrap();
        }
    }
}

#[test]
fn a_bounce_has_the_head_straight_while_the_tracker_says_otherwise() {
    if !runs_alone() {
        return;
    }
    let preferences: Value =
        serde_json::from_slice(&std::fs::read(users_file("preferences.json")).unwrap()).unwrap();
    let (socket, port) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), preferences["port"].as_u64().unwrap());
    let angles = [90_f32, 0.0, 0.0].map(f32::to_be_bytes).concat();
    let (packet, take) =
        ([&b"/ypr\0\0\0\0,fff\0\0\0\0"[..], &angles].concat(), Take::of(noise(1, 9600)));
    for format in FORMATS {
        let mut daw = format.load();
        let straight = started(format, &daw.save(), Mode::Offline).play(&take).ears;
        daw.set("Head Tracking", "on");
        daw.activate(RATE.into());
        for mode in [Mode::Live, Mode::Offline, Mode::Live] {
            daw.set_mode(mode);
            eventually(|| {
                socket.send_to(&packet, ("127.0.0.1", port as u16)).unwrap();
                let ears = daw.play(&take).ears;
                assert!(mode == Mode::Live || ears == straight, "{format:?}");
                let energies =
                    ears.map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>());
                (mode == Mode::Offline || energies.right > 4.0 * energies.left).then_some(())
            });
        }
    }
}
