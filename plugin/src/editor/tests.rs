//! The editor, driven as a user drives it.

mod habits;
mod mix;
mod presets;
mod project;
mod tracking;

use super::Panel;
use crate::parameters::{Automation, DirectAutomation, Handle, Handles, Parameters};
use crate::preferences::PreferencesFile;
use crate::{Bus, Playhead, Processor};
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::params::Params;
use nice_plug::params::persist::PersistentField;
use std::sync::{Arc, Mutex};
use tragus_dsp::{Head, HrtfSet, Input, Mode, Position, Renderer};
use tragus_gui::head_views::{Projection, Viewpoint};
use tragus_gui::{DEFAULT_SIZE, Gesture, LARGEST_SIZE, PRESETS, SMALLEST_SIZE};
use tragus_sofa::write::{Description, impulse_responses};

const PAGES: [&str; 8] =
    ["Source", "Motion", "Space", "Ears", "Headphones", "Tracking", "Project", "Expert"];

/// Notes each gesture as a host would see it, with a run of values as one.
#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Vec<String>>>);

impl Automation for Recorder {
    fn pass(&mut self, handle: Handle, gesture: Gesture) {
        let entry = format!("{} {}", &format!("{gesture:?}")[..3], handle.describe().name);
        let mut log = self.0.lock().unwrap();
        if !matches!(gesture, Gesture::Set(_)) || !log.contains(&entry) {
            log.push(entry);
        }
        DirectAutomation.pass(handle, gesture);
    }
}

struct Rig {
    harness: Harness<'static, Panel>,
    parameters: Arc<Parameters>,
    recorder: Recorder,
    folder: tempfile::TempDir,
}

impl Rig {
    fn new(size: Vec2) -> Self {
        Self::within(tempfile::tempdir().unwrap(), size)
    }

    /// With the preferences in `folder`.
    fn within(folder: tempfile::TempDir, size: Vec2) -> Self {
        let recorder = Recorder::default();
        let parameters = Arc::new(Parameters::new(PreferencesFile::within(folder.path().into())));
        let mut panel = Panel::new(Arc::clone(&parameters));
        panel.open(recorder.clone());
        let draw = |ui: &mut egui::Ui, panel: &mut Panel| panel.show(ui, ui.ctx().content_rect());
        let mut harness =
            Harness::builder().with_size(size).with_step_dt(0.02).build_ui_state(draw, panel);
        tragus_gui::theme::apply(&harness.ctx);
        harness.run_steps(2);
        Self { harness, parameters, recorder, folder }
    }

    fn gestures(&self) -> String {
        std::mem::take(&mut *self.recorder.0.lock().unwrap()).join(", ")
    }

    fn position(&self) -> [f64; 3] {
        let Position { azimuth, elevation, distance } = self.parameters.settings().position;
        [azimuth.round(), elevation.round(), (100.0 * distance).round() / 100.0]
    }

    fn point(&self, view: Viewpoint, position: Position) -> Pos2 {
        Projection::new(view, self.harness.get_by_label(view.name()).rect()).point(position)
    }

    fn press(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        });
        self.harness.step();
    }

    fn drag(&mut self, from: Pos2, to: Pos2, modifiers: Modifiers) {
        self.press(from, true, modifiers);
        (1..=4).for_each(|step| {
            self.harness.event(Event::PointerMoved(from.lerp(to, step as f32 / 4.0)))
        });
        self.press(to, false, modifiers);
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.harness.run_steps(30);
    }

    fn click(&mut self, label: &str) {
        self.harness.get_all_by_label(label).last().unwrap().click();
        self.harness.run_steps(3);
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            if is_done(self) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.harness.step();
        }
        panic!("it never happened");
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) {
        self.wait_until(|rig| rig.shows(text));
    }

    fn open(&mut self, name: &str, contents: &[u8]) {
        self.pick("Open…", name, contents);
    }

    /// Writes a file, and picks it in the picker that `button` opens.
    fn pick(&mut self, button: &str, name: &str, contents: &[u8]) {
        let path = self.folder.path().join(name);
        std::fs::write(&path, contents).unwrap();
        self.click(button);
        self.wait_for("Files of type");
        self.harness.run_steps(20);
        self.enter("Path", path.to_str().unwrap());
    }
}

/// A SOFA file with 71 directions, whose ears are swapped.
fn mirrored_sofa() -> Vec<u8> {
    let measurements =
        Head::Kemar.set().with_ears_swapped().measurements().iter().step_by(10).cloned().collect();
    let description =
        Description { attributes: &Default::default(), history: "", head_radius: 0.09 };
    impulse_responses(&HrtfSet::new("", 44_100.0, measurements).unwrap(), &description).unwrap()
}

#[test]
fn either_source_of_a_pair_follows_the_pointer() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.harness.state_mut().host().set("input", 1.0);
    rig.harness.run_steps(2);
    let [from, to] =
        [30.0, 80.0].map(|azimuth| rig.point(Viewpoint::Top, Position::new(azimuth, 0.0, 1.0)));
    rig.drag(from, to, Modifiers::NONE);
    assert_eq!(rig.position(), [50.0, 0.0, 1.0]);
}

#[test]
fn a_drag_places_the_source_in_one_gesture_for_each_parameter_that_moves() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let [from, to] = [Position::default(), Position::new(90.0, 0.0, 0.2)]
        .map(|position| rig.point(Viewpoint::Top, position));
    rig.drag(from, to, Modifiers::NONE);
    assert_eq!(rig.position(), [90.0, 0.0, 0.2]);
    assert_eq!(
        rig.gestures(),
        "Beg Azimuth, Set Azimuth, Beg Distance, Set Distance, End Azimuth, End Distance"
    );
    rig.wait_for("µs left");

    let above = rig.point(Viewpoint::Side, Position::new(90.0, 40.0, 3.0));
    rig.drag(above, above, Modifiers::NONE);
    assert_eq!(rig.position(), [90.0, 40.0, 3.0]);
    assert_eq!(
        rig.gestures(),
        "Beg Elevation, Set Elevation, Beg Distance, Set Distance, End Elevation, End Distance"
    );

    rig.press(to, true, Modifiers::NONE);
    rig.harness.run_steps(20);
    rig.harness.state_mut().close();
    assert!(rig.gestures().ends_with("End Distance"));
}

#[test]
fn a_drag_ends_where_the_button_was_let_go_however_far_the_pointer_goes_in_that_frame() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let [from, pos, away] = [0.0, 90.0, -120.0]
        .map(|azimuth| rig.point(Viewpoint::Top, Position::new(azimuth, 0.0, 1.0)));
    rig.press(from, true, Modifiers::NONE);
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    rig.harness.input_mut().events.extend([
        Event::PointerMoved(pos),
        Event::PointerButton { pos, button, pressed: false, modifiers },
        Event::PointerMoved(away),
    ]);
    rig.harness.run_steps(2);
    assert_eq!(rig.position(), [90.0, 0.0, 1.0]);
}

#[test]
fn the_wheel_changes_distance_shift_is_fine_and_a_double_click_resets() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let source = rig.point(Viewpoint::Top, Position::default());
    rig.wheel(source, 2.0);
    rig.harness.run_steps(30);
    assert_eq!(
        (rig.position(), rig.gestures()),
        ([0.0, 0.0, 1.25], "Beg Distance, Set Distance, End Distance".into())
    );

    let knob = rig.knob("Elevation");
    rig.drag(knob, knob - vec2(0.0, 80.0), Modifiers::NONE);
    assert_eq!(
        (rig.position()[1], rig.gestures()),
        (60.0, "Beg Elevation, Set Elevation, End Elevation".into())
    );
    rig.drag(knob, knob + vec2(0.0, 40.0), Modifiers::SHIFT);
    assert_eq!(rig.position()[1], 57.0);
    for (place, expected) in
        [(knob, [0.0, 0.0, 1.25]), (source + vec2(50.0, 50.0), [0.0, 0.0, 1.0])]
    {
        [true, false, true, false]
            .into_iter()
            .for_each(|pressed| rig.press(place, pressed, Modifiers::NONE));
        rig.harness.run_steps(60);
        assert_eq!(rig.position(), expected);
    }
}

#[test]
fn a_value_can_be_typed_and_nonsense_changes_nothing() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.click("Distance value");
    rig.harness.event(Event::Text("35 cm".into()));
    rig.harness.key_press(Key::Enter);
    rig.harness.run_steps(2);
    rig.enter("Azimuth value", "40 R");
    rig.enter("Elevation value", "high");
    assert_eq!(rig.position(), [-40.0, 0.0, 0.35]);
    assert_eq!(
        rig.gestures(),
        "Beg Distance, Set Distance, End Distance, Beg Azimuth, Set Azimuth, End Azimuth"
    );
}

#[test]
fn a_good_file_plays_and_a_bad_one_leaves_it_playing_under_its_name() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let _playing =
        Processor::<Renderer>::new(&rig.parameters, Bus::STEREO, 48_000.0, Mode::Live).unwrap();
    let good = mirrored_sofa();
    rig.click("Ears");
    rig.open("mine.sofa", &good);
    rig.wait_for("71 directions");
    rig.wait_for("Ears: mine");
    rig.wait_for("seem to be mirrored");
    rig.click("Swap ears");
    assert!(rig.parameters.state.map(|state| state["swap_ears"] == true));
    rig.click("Mirror");
    rig.wait_for("seem to be mirrored");
    rig.click("Swap ears");
    assert!(
        rig.parameters.state.map(|state| state["mirror"] == true && state["swap_ears"] == false)
    );

    rig.open("cut.sofa", &good[..5000]);
    rig.wait_for("cut.sofa: it is truncated");
    rig.wait_for("Ears: mine");
    assert_eq!(rig.parameters.preferences.read().recent, [rig.folder.path().join("mine.sofa")]);
    rig.click("OK");

    rig.click("Headphones");
    rig.open("Mine ParametricEQ.txt", b"Preamp: -3 dB");
    rig.wait_for("Remove");
    rig.open("bad.txt", b"Preamp: -3 dB\nConvolution: room.wav");
    rig.wait_for("bad.txt: line 2");
    assert!(rig.parameters.state.map(|state| state["headphones"]["name"] == "Mine"));
}

#[test]
fn a_state_from_a_newer_release_and_a_clipped_output_are_shown() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.parameters.state.set(serde_json::json!({"version": 7}));
    rig.wait_for("saved by a newer Tragus");
    let mut processor =
        Processor::<Renderer>::new(&rig.parameters, Bus::STEREO, 48_000.0, Mode::Live).unwrap();
    processor.process(Playhead::default(), &mut [[9.0; 64]; 2], 64);
    let is_lit = |rig: &Rig| {
        rig.harness.get_by_label("Clip light").accesskit_node().toggled() == Some(true.into())
    };
    rig.harness.step();
    assert!(is_lit(&rig));
    rig.click("Clip light");
    assert!(!is_lit(&rig));
}

#[test]
fn every_preset_is_understood_and_the_tournaments_winner_is_one_click_away() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    for &(name, values) in PRESETS {
        assert!(
            values.iter().all(|(id, text)| rig
                .harness
                .state_mut()
                .host()
                .parse(id, text)
                .is_some()),
            "{name}"
        );
        rig.click("Presets");
        rig.click(name);
        assert_eq!(rig.harness.get_by_label("Presets").value().as_deref(), Some(name));
    }
    rig.parameters
        .preferences
        .update(|preferred| preferred.winner = Some("sphere".into()))
        .unwrap();
    rig.click("Ears");
    rig.wait_for("My best match");
    rig.click("My best match");
    rig.wait_for("Ears: Sphere");
}

#[test]
fn in_the_smallest_and_the_largest_window_every_control_is_named_whole_and_apart() {
    for size in [SMALLEST_SIZE, LARGEST_SIZE] {
        Rig::new(size).assert_controls_fit(size, PAGES, 18);
    }
}

impl Rig {
    fn assert_controls_fit(
        &mut self,
        size: Vec2,
        pages: impl IntoIterator<Item = &'static str>,
        fewest: usize,
    ) {
        for page in pages {
            self.harness.get_by_role_and_label(Role::Tab, page).click();
            self.harness.run_steps(3);
            let roles = [
                Role::Slider,
                Role::Button,
                Role::CheckBox,
                Role::ComboBox,
                Role::TextInput,
                Role::Tab,
                Role::Canvas,
            ];
            let controls: Vec<(String, Rect)> = self
                .harness
                .query_all_by(|node| roles.contains(&node.role()))
                .map(|node| (node.accesskit_node().label().unwrap(), node.rect()))
                .collect();
            assert!(controls.len() > fewest);
            for (index, (name, rect)) in controls.iter().enumerate() {
                assert!(
                    Rect::from_min_size(Pos2::ZERO, size).shrink(8.0).contains_rect(*rect),
                    "{page}: {name} at {rect}"
                );
                assert!(
                    controls[..index].iter().all(|(_, other)| !other.shrink(0.5).intersects(*rect)),
                    "{page}: {name} overlaps"
                );
            }
        }
    }
}

#[test]
fn the_editor_comes_to_rest_when_nothing_moves() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.enter("Azimuth value", "50");
    rig.wait_for("µs left");
    rig.harness.run_steps(150);
    assert!(!rig.harness.ctx.has_requested_repaint());
}
