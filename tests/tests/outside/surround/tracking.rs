//! Both plugins follow one tracker, in one process or in several.

use super::plugin::started;
use super::*;
use crate::tracking::{port, send, ypr};
use tragus_dsp::Mode;
use tragus_tests::daw::{Daw, PluginFormat, Take};
use tragus_tests::desktop::eventually;

/// Whether `daw` sounds as `reference`, once it has settled.
fn sounds_as(daw: &mut dyn Daw, reference: &mut dyn Daw) -> bool {
    let settled = |daw: &mut dyn Daw| {
        daw.play(&Take::of_channels(noises(2, 9600))).ears.map(|ear| ear[4800..].to_vec())
    };
    difference_db(&settled(daw), &settled(reference)) < -60.0
}

fn insert(values: &[(&str, &str)]) -> Box<dyn Daw> {
    let mut daw = PluginFormat::Vst3.load();
    values.iter().for_each(|(name, text)| daw.set(name, text));
    daw.activate(RATE.into());
    daw
}

fn surround(values: &[(&str, &str)]) -> Box<dyn Daw> {
    started(PluginFormat::Clap, "Stereo", values, Mode::Live)
}

type NewInstance = fn(&[(&str, &str)]) -> Box<dyn Daw>;

#[test]
fn both_plugins_follow_one_tracker_also_from_another_process_and_when_the_first_has_gone() {
    let Some(port) = port() else { return };
    let follows = |daw: &mut dyn Daw, like: NewInstance, yaw: f32| {
        let mut reference = like(&[("Azimuth", &(-yaw).to_string())]);
        eventually(|| {
            send(port, &ypr(yaw));
            sounds_as(daw, &mut *reference).then_some(())
        });
    };
    let mut first = insert(&[("Head Tracking", "on")]);
    follows(&mut *first, insert, 20.0);
    let mut second = surround(&[("Head Tracking", "on")]);
    follows(&mut *second, surround, 53.0);
    if std::env::var_os("GUEST").is_none() {
        let mut guest = std::process::Command::new(std::env::current_exe().unwrap());
        let output = guest.args(std::env::args().skip(1)).env("GUEST", "1").output().unwrap();
        assert!(succeeded(output).contains(" 1 passed"));
    }
    drop(first);
    follows(&mut *second, surround, -75.0);
}
