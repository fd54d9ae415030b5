//! One editor among many tracks.

use super::*;
use crate::host::Insert;
use crate::products::ProductInstance;
use crate::tracks::Membership;
use serde_json::{Value, json};
use tragus_dsp::Settings;

const SAMPLE: &str = include_str!("../../../../tests/samples/new-tracks-1.json");

impl Rig {
    fn new_parameters(&self) -> Arc<Parameters> {
        Arc::new(Parameters::new(self.parameters.preferences.clone()))
    }

    fn new_track(&self) -> ProductInstance<Renderer> {
        ProductInstance::new(self.new_parameters())
    }

    /// Chooses a set, a head radius, headphones and a room, and goes to the Project page.
    fn set_up_listener(&mut self) {
        self.click("Ears");
        self.open("mine.sofa", &mirrored_sofa());
        self.wait_for("Ears: mine");
        self.enter("Head Radius value", "9.5");
        self.click("Mirror");
        self.click("Headphones");
        self.open("cans.txt", b"Preamp: -3 dB");
        self.wait_for("Remove");
        self.click("Space");
        self.enter("Room value", "40");
        self.click("Project");
    }
}

/// What a project stores of the listener, and the room's amount.
fn stored(parameters: &Parameters) -> (Value, Option<f64>, f64) {
    let settings = parameters.settings();
    (parameters.state.map(Value::clone), settings.head_radius, settings.room)
}

#[test]
fn forty_tracks_take_a_set_that_is_prepared_once_and_can_each_undo_it() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let tracks = Vec::from_iter((0..40).map(|_| rig.new_track()));
    let start = |head| Renderer::new(48_000.0, head, &Settings::default(), Mode::Offline);
    let mut renderers = Vec::from_iter(
        tracks
            .iter()
            .map(|track| track.parameters.state.start_renderer(start, Renderer::remote).unwrap()),
    );
    let elsewhere = Membership::in_another_library(rig.new_parameters());
    rig.set_up_listener();
    rig.click("Use on all tracks: ears");
    let (listener, radius, room) = stored(&rig.parameters);
    for track in &tracks {
        assert!(stored(&track.parameters) == (listener.clone(), radius, 0.0));
        assert!(track.link().take_change() && track.link().take_new_values());
    }
    renderers.iter_mut().for_each(Renderer::wait);
    let grids = Vec::from_iter(renderers.iter().map(Renderer::grid));
    assert!(grids[0].measured().len() == 71 && grids.iter().all(|grid| grid.is_same(&grids[0])));

    rig.click("Use on all tracks: room");
    assert_eq!(tracks[39].parameters.settings().room, room);
    rig.wait_until(|rig| stored(&elsewhere.track.parameters) == stored(&rig.parameters));

    let last = Arc::new(tracks.into_iter().next_back().unwrap());
    *rig.harness.state_mut() = Arc::clone(&last).view();
    rig.harness.state_mut().open(DirectAutomation);
    rig.harness.run_steps(2);
    (0..2).for_each(|_| rig.click("Undo"));
    assert!(stored(&last.parameters) == stored(&rig.new_parameters()));
}

#[test]
fn new_tracks_start_with_the_defaults_until_those_are_reset() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let (earlier, factory) = (rig.new_track(), stored(&rig.parameters));
    rig.set_up_listener();
    rig.click("Use for new tracks: ears");
    rig.click("Use for new tracks: room");
    std::fs::remove_file(rig.folder.path().join("mine.sofa")).unwrap();
    let later = rig.new_track();
    assert!(stored(&later.parameters) == stored(&rig.parameters) && !later.link().take_change());
    assert!(stored(&earlier.parameters) == factory);
    later.parameters.state.set(json!({"version": 9, "head": {"kind": "future"}}));
    assert!(later.parameters.state.listener() == earlier.parameters.state.listener());
    rig.click("Reset new tracks");
    assert!(stored(&rig.new_track().parameters) == factory);
}

#[test]
fn the_saved_sample_of_the_defaults_opens_whole_and_a_damaged_one_is_named_and_kept() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let file = rig.folder.path().join("new tracks.json");
    std::fs::write(&file, SAMPLE).unwrap();
    let (listener, radius, room) = stored(&rig.new_track().parameters);
    assert_eq!((&listener["head"], radius, room), (&json!({"kind": "sphere"}), Some(0.12), 0.5));
    assert_eq!(listener, serde_json::from_str::<Value>(SAMPLE).unwrap()["listener"]);

    std::fs::write(&file, &SAMPLE[..90]).unwrap();
    let error = rig.new_track().parameters.state.status().error.unwrap();
    assert!(error.contains("new tracks.json: it is damaged"), "{error}");
    rig.click("Project");
    rig.click("Use for new tracks: room");
    let mut files = rig.folder.path().read_dir().unwrap().flatten();
    assert!(
        files.any(
            |file| std::fs::read(file.path()).is_ok_and(|kept| kept == SAMPLE.as_bytes()[..90])
        )
    );
}

#[test]
fn other_tracks_are_named_dots_that_move_and_the_room_has_walls() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let [voice, unnamed] = [0; 2].map(|_| Arc::new(rig.new_track()));
    voice.set_track_name("Voice");
    rig.wait_for("Tragus 3 in the side view");
    for (share, azimuth) in [(0.75, 90.0), (0.125, -135.0)] {
        Handles::new(Arc::clone(&voice.parameters)).get("azimuth").set(share);
        rig.harness.step();
        let dot = rig.harness.get_by_label("Voice in the top view").rect().center();
        assert!(dot.distance(rig.point(Viewpoint::Top, Position::new(azimuth, 0.0, 1.0))) < 0.5);
    }
    drop(unnamed);
    rig.click("Project");
    rig.enter("Track name", "Lead");
    assert!(!rig.shows("Tragus 3") && !rig.shows("Walls"));
    assert_eq!(rig.parameters.serialize_fields()["name"], r#""Lead""#);

    rig.click("Space");
    rig.enter("Room value", "40");
    // The listener sits 42 % of the way from the back wall of 7 m.
    let front = rig.point(Viewpoint::Top, Position::new(0.0, 0.0, 4.06));
    assert!((rig.harness.get_by_label("Walls in the top view").rect().top() - front.y).abs() < 0.5);

    let _lead = std::mem::replace(rig.harness.state_mut(), voice.view());
    rig.wait_for("Lead in the top view");
}

#[test]
fn an_editor_with_forty_dots_asks_for_no_frames_while_they_stand_still() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let _tracks = Vec::from_iter((0..40).map(|_| rig.new_track()));
    rig.wait_for("Tragus 41 in the top view");
    rig.wait_until(|rig| {
        rig.harness.output().viewport_output.values().all(|view| view.repaint_delay.as_secs() > 9)
    });
}
