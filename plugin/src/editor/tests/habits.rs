//! Undo, A/B, the wheel, the endless knob, zoom, and what helps with a stereo input.

use super::*;
use tragus_gui::Zoom;

impl Rig {
    pub(super) fn wheel(&mut self, at: Pos2, notches: f32) {
        self.harness.event(Event::PointerMoved(at));
        self.harness.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.harness.run_steps(3);
    }

    pub(super) fn knob(&self, name: &str) -> Pos2 {
        self.harness.get_by_role_and_label(Role::Slider, name).rect().center()
    }

    fn choose_sphere(&mut self) {
        self.click("Ears");
        self.click("HRTF set");
        self.click("Sphere");
        self.wait_for("Ears: Sphere");
    }
}

#[test]
fn undo_takes_back_whole_edits_and_leaves_the_hosts_automation_alone() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let [from, to] = [Position::default(), Position::new(90.0, 0.0, 0.2)]
        .map(|position| rig.point(Viewpoint::Top, position));
    rig.drag(from, to, Modifiers::NONE);
    rig.choose_sphere();
    rig.click("Headphones");
    rig.open("bad.txt", b"Convolution: room.wav");
    rig.wait_for("bad.txt: line 1");
    rig.click("OK");
    Handles::new(Arc::clone(&rig.parameters)).get("elevation").set(0.75);

    // The file that was refused is no step of its own.
    rig.click("Undo");
    rig.wait_for("Ears: MIT KEMAR");
    assert_eq!(rig.position(), [90.0, 45.0, 0.2]);
    rig.gestures();
    rig.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    rig.harness.run_steps(2);
    assert_eq!(rig.position(), [0.0, 45.0, 1.0]);
    assert_eq!(
        rig.gestures(),
        "Beg Azimuth, Set Azimuth, End Azimuth, Beg Distance, Set Distance, End Distance"
    );

    // The history outlasts the window.
    rig.harness.state_mut().close();
    rig.harness.state_mut().open(rig.recorder.clone());
    rig.click("Redo");
    assert_eq!(rig.position(), [90.0, 45.0, 0.2]);
    rig.enter("Azimuth value", "10");
    assert!(rig.harness.get_by_label("Redo").accesskit_node().is_disabled());
}

#[test]
fn a_and_b_each_keep_their_settings_and_their_ears() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.enter("Azimuth value", "30");
    rig.click("B");
    assert_eq!(rig.position()[0], 30.0);
    rig.enter("Azimuth value", "-60");
    rig.choose_sphere();
    for (side, azimuth, ears) in [("A", 30.0, "MIT KEMAR"), ("B", -60.0, "Sphere")] {
        rig.click(side);
        assert_eq!((rig.position()[0], &*rig.parameters.state.status().name), (azimuth, ears));
    }
    rig.click("Copy B to A");
    rig.click("A");
    assert_eq!(rig.position()[0], -60.0);
    rig.click("Undo");
    assert_eq!(rig.position()[0], 30.0);
}

#[test]
fn the_azimuth_knob_turns_without_end_and_a_run_of_notches_is_one_gesture() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.enter("Azimuth value", "170");
    let knob = rig.knob("Azimuth");
    rig.drag(knob, knob - vec2(40.0, 0.0), Modifiers::NONE);
    assert_eq!(rig.position()[0], -130.0);
    rig.gestures();
    (0..5).for_each(|_| rig.wheel(knob, 2.0));
    rig.harness.run_steps(30);
    assert_eq!(
        (rig.position()[0], &*rig.gestures()),
        (170.0, "Beg Azimuth, Set Azimuth, End Azimuth")
    );
    rig.click("Undo");
    assert_eq!(rig.position()[0], -130.0);
}

#[test]
fn a_double_click_beside_the_source_resets_it_without_first_throwing_it() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.enter("Azimuth value", "30");
    let beside = rig.point(Viewpoint::Top, Position::new(-120.0, 0.0, 10.0));
    rig.harness.run_steps(30);
    for pressed in [true, false, true] {
        rig.press(beside, pressed, Modifiers::NONE);
        assert_eq!(rig.position(), [30.0, 0.0, 1.0]);
    }
    rig.press(beside, false, Modifiers::NONE);
    rig.harness.run_steps(30);
    assert_eq!(rig.position(), [0.0, 0.0, 1.0]);
}

#[test]
fn a_wide_input_that_is_summed_brings_a_hint_and_the_pair_then_has_two_plots() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    let mut processor =
        Processor::<Renderer>::new(&rig.parameters, Bus::STEREO, 48_000.0, Mode::Live).unwrap();
    let noise = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        Vec::from_iter((0..48_000).map(|_| 0.2 * (random.f32() - 0.5)))
    };
    let inverted = noise(1).iter().map(|sample| -sample).collect();
    for (right, has_hint) in
        [(noise(1), false), (inverted, true), (vec![0.0; 48_000], false), (noise(2), true)]
    {
        processor.process(Playhead::default(), &mut [noise(1), right], 48_000);
        rig.harness.run_steps(3);
        assert_eq!(rig.shows("Mono sum is cancelling"), has_hint);
    }
    rig.click("Use Stereo pair");
    assert!(
        rig.parameters.settings().input == Input::Stereo && !rig.shows("Mono sum is cancelling")
    );
    rig.wait_for("µs right");
    let [left, right] = ["L: ITD", "R: ITD"]
        .map(|start| rig.harness.get_by_label_contains(start).accesskit_node().label().unwrap());
    assert!(
        left.ends_with("left") && left[1..].replace("left", "right") == right[1..],
        "{left} {right}"
    );
}

#[test]
fn colour_has_a_knob_and_the_header_shows_what_belongs_to_the_listener_alone() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.click("Ears");
    rig.enter("Colour value", "25");
    assert_eq!(rig.parameters.settings().colour, 0.25);

    assert!(!rig.shows("Headphone correction is on"));
    rig.click("Headphones");
    rig.open("cans.txt", b"Preamp: -3 dB");
    rig.wait_for("Headphone correction is on");
    assert!(!rig.parameters.state.bounces_headphones());
    rig.click("In bounces too");
    rig.open("other.txt", b"Preamp: -4 dB");
    rig.wait_for("other");
    assert!(rig.parameters.state.bounces_headphones() && rig.shows("is on, in bounces too"));
}

#[test]
fn the_zoom_is_the_users_and_every_later_editor_has_it() {
    let mut rig = Rig::new(DEFAULT_SIZE);
    rig.click("Zoom");
    rig.click("150 %");
    let later = Panel::new(Arc::new(Parameters::new(rig.parameters.preferences.clone())));
    assert_eq!([rig.harness.state().zoom(), later.zoom()], [Zoom { percent: Some(150) }; 2]);
}

#[test]
#[ignore = "needs the fonts WenQuanYi Micro Hei and DejaVu"]
fn names_in_other_scripts_have_their_letters() {
    let rig = Rig::new(DEFAULT_SIZE);
    for name in ["我的耳朵", "わたしの耳", "내 귀", "Мои уши", "Τα αυτιά", "אוזניים", "أذني"]
    {
        assert!(
            rig.harness.ctx.fonts_mut(|fonts| fonts.has_glyphs(&tragus_gui::theme::BODY, name)),
            "{name}"
        );
    }
}
