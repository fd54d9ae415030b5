//! The user's presets, and stepping through all of them.

use super::*;
use tragus_dsp::Settings;

const SAMPLE: &str = include_str!("../../../../tests/samples/preset-1.json");

impl Rig {
    fn preset(&self) -> String {
        self.harness.get_by_label("Presets").value().unwrap()
    }

    fn save_preset(&mut self, name: &str) {
        self.click("Presets");
        self.click("Save as…");
        self.enter("Preset name", name);
    }

    fn open_preset(&mut self, name: &str, contents: &[u8]) {
        self.click("Presets");
        self.pick("Open a preset file…", name, contents);
    }
}

#[test]
fn a_saved_preset_comes_back_whole_and_the_arrows_go_round_all_of_them() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    for id in tragus_gui::user_preset_scope(false) {
        rig.harness.state_mut().host().set(id, 0.6);
    }
    let texts = |rig: &mut Rig| {
        let scope = tragus_gui::user_preset_scope(false).into_iter();
        Vec::from_iter(scope.map(|id| rig.harness.state_mut().host().parameter(id).text))
    };
    let saved = texts(&mut rig);
    rig.save_preset("Zoë's 耳 v1.2");
    assert_eq!(rig.preset(), "Zoë's 耳 v1.2");

    let Rig { folder, .. } = rig;
    let mut rig = Rig::within(folder, DEFAULT_SIZE);
    rig.click("Previous preset");
    assert_eq!((rig.preset(), texts(&mut rig)), ("Zoë's 耳 v1.2".into(), saved));
    for (name, _) in &PRESETS[..2] {
        rig.click("Next preset");
        assert_eq!(rig.preset(), *name);
    }
    // After an edit the steps go on from the last preset.
    rig.enter("Azimuth value", "1");
    rig.click("Next preset");
    assert_eq!(rig.preset(), PRESETS[2].0);
    rig.click("Undo");
    assert_eq!(rig.position(), [1.0, 0.0, 0.13]);

    rig.click("Undo");
    rig.click("Undo");
    rig.click("Next preset");
    assert_eq!(rig.preset(), PRESETS[1].0);

    rig.save_preset("../outside");
    rig.wait_for("name cannot");
    assert_eq!(rig.folder.path().join("presets").read_dir().unwrap().count(), 1);
}

#[test]
fn the_saved_sample_opens_whole_however_an_editor_has_stored_it() {
    let mut expected = Settings::default();
    (expected.input, expected.width, expected.rolloff) = (Input::Stereo, 90.0, 0.5);
    (expected.room, expected.room_size, expected.decay, expected.damping) = (0.4, 12.0, 0.8, 0.2);
    (expected.air, expected.doppler, expected.colour) = (false, true, 0.25);
    (expected.gain_db, expected.boost_limit_db) = (-3.0, 9.0);
    let on_windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let wide: Vec<u8> = on_windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [SAMPLE.as_bytes(), on_windows.as_bytes(), &wide] {
        let mut rig = Rig::new(DEFAULT_SIZE);
        rig.open_preset("sample.json", contents);
        rig.wait_until(|rig| rig.preset() == "sample");
        expected.position = rig.parameters.settings().position;
        assert_eq!((rig.parameters.settings(), rig.position()), (expected, [-35.0, 10.0, 0.5]));
        assert!(matches!(rig.parameters.pace(), Some(crate::OrbitRate::TurnsABeat(-0.25))));
    }
}

#[test]
fn a_damaged_preset_gets_a_message_and_changes_nothing() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    for (contents, message) in [
        (SAMPLE[..200].into(), "it is damaged"),
        ("[1, 2]".into(), "it is not a preset"),
        (SAMPLE.replace(r#""version": 1"#, r#""version": 2"#), "it is from a newer Tragus"),
        (SAMPLE.replace("90.0°", "wide"), r#""wide" is not a value for width"#),
        (SAMPLE.replace(r#""Off""#, r#""perhaps""#), r#""perhaps" is not a value for air"#),
        (SAMPLE.replace("-3.0 dB", "60 dB"), r#""60 dB" is not a value for gain, which goes from"#),
        (SAMPLE.replace("0.500 m", "-3 m"), r#""-3 m" is not a value for distance"#),
        (SAMPLE.replace("width", "lfe"), r#"this plugin's presets have no "lfe""#),
    ] {
        rig.open_preset("bad.json", contents.as_bytes());
        rig.wait_for(&format!("bad.json: {message}"));
        rig.click("OK");
    }
    assert_eq!(rig.parameters.settings(), Settings::default());

    rig.open_preset("bad.json", b"{");
    let ends = r#"{"input": "stereo PAIR", "distance": "10 cm", "room": 100, "air": false}"#;
    rig.open_preset("ends.json", format!(r#"{{"version": 1, "parameters": {ends}}}"#).as_bytes());
    rig.wait_until(|rig| rig.preset() == "ends");
    let Settings { input, room, air, .. } = rig.parameters.settings();
    assert_eq!((input, room, air, rig.position()[2]), (Input::Stereo, 1.0, false, 0.1));
    assert_eq!(rig.parameters.state.status().error, None);
}
