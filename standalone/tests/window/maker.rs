//! Make my HRTF.

use crate::rig::*;
use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;
use tragus_bem::shapes::{head, sphere};

#[test]
fn a_scan_is_posed_its_ear_moved_and_a_cancelled_run_ends_as_the_head_that_is_heard() {
    let folder = tempfile::tempdir().unwrap();
    let lying = head().mapped(|[x, y, z]| [y + 0.3, z, x]);
    std::fs::write(folder.path().join("Zoë.obj"), lying.to_obj()).unwrap();
    let mut rig = Rig::start(folder.path(), Some("Zoë.obj"), Some(48_000));
    rig.wait_for("Posed with its centre at (0.30");

    let picture = rig.harness.get_by_label("The left ear's point").rect();
    for (offset, is_outside) in [(-0.25, true), (0.02, false)] {
        let pos = picture.center() + vec2(offset * picture.width(), 0.0);
        for pressed in [true, false] {
            let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
            rig.harness.event(Event::PointerMoved(pos));
            rig.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
            rig.harness.run_steps(2);
        }
        assert_eq!(rig.shows("left ear's point is outside the concha"), is_outside);
    }

    rig.click("Start");
    rig.click("Cancel");
    rig.click("Top frequency value");
    rig.write("300");
    rig.press(Key::Enter);
    rig.click("Start");
    rig.wait_for("Ears: Zoë");
    let results =
        folder.path().join("results").read_dir().unwrap().flatten().map(|entry| entry.path());
    let sets = Vec::from_iter(results.filter(|file| file.is_file()));
    assert!(
        sets.len() == 1
            && tragus_sofa::read(&sets[0]).unwrap().set.measurements().len() == 4 * 1666
    );
}

#[test]
fn a_scan_without_pinnae_gets_its_reason_and_cannot_be_started() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("ball.obj"),
        sphere(0.09, 6).mapped(|[x, y, z]| [x + 1.0, y, z]).to_obj(),
    )
    .unwrap();
    let mut rig = Rig::start(folder.path(), Some("ball.obj"), Some(48_000));
    rig.wait_for("No pinnae are found on it");
    assert!(!rig.shows("Start") && !rig.shows("--pose"));
    rig.click("Back to the editor");
    rig.click("Make my HRTF");
    assert!(rig.shows("No pinnae"));
}
