//! The editor of Tragus Surround.

use super::*;
use crate::host::Insert;
use crate::products::ProductInstance;
use tragus_dsp::surround::{Layout, Surround};
use tragus_gui::MIX_PRESETS;

/// That editor, which can reach only the parameters that hosts know of this plugin.
fn on(bus: Bus, size: Vec2) -> (Rig, Processor<Surround>) {
    let mut rig = Rig::new(size);
    let mut panel = Arc::new(ProductInstance::<Surround>::new(Arc::clone(&rig.parameters))).view();
    panel.open(rig.recorder.clone());
    *rig.harness.state_mut() = panel;
    let processor = Processor::new(&rig.parameters, bus, 48_000.0, Mode::Live).unwrap();
    rig.harness.run_steps(2);
    (rig, processor)
}

#[test]
fn each_loudspeaker_has_a_meter_a_mute_and_a_solo() {
    let bus = Bus::named(Layout::FiveOne, 6);
    let (mut rig, mut processor) = on(bus, DEFAULT_SIZE);
    let mut channels = [0.0, 1.0, 0.0, 0.0, 0.031_623, 0.0].map(|level| [level; 64]);
    processor.process(Playhead::default(), &mut channels, 64);
    rig.harness.step();
    let level = |name: &str| {
        rig.harness
            .get_by_label(&format!("Level of {name}"))
            .accesskit_node()
            .numeric_value()
            .unwrap()
    };
    assert!(level("L") == 0.0 && level("R") == 1.0 && (level("Ls") - 0.5).abs() < 0.01);

    rig.click("Mute C");
    assert_eq!(rig.gestures(), "Beg Mute 3, Set Mute 3, End Mute 3");
    rig.click("Solo Rs");
    let settings = rig.parameters.surround.settings(rig.parameters.settings(), bus);
    assert_eq!(settings.muted[..6], [true, true, true, true, true, false]);
}

#[test]
fn a_layout_that_is_only_assumed_or_does_not_fit_is_pointed_out() {
    let (mut rig, _processor) = on(Bus::counted(4), DEFAULT_SIZE);
    rig.wait_for("4 channels are taken for Quad. Choose the layout");
    for (layout, summary) in [
        ("AmbiX", "4 channels are played as AmbiX of order 1."),
        ("7.1", "7.1 has 8 channels, but only 4 come in."),
    ] {
        rig.click("Layout");
        rig.click(layout);
        rig.wait_for(summary);
    }
}

#[test]
fn dragging_any_loudspeaker_turns_the_ring_without_a_jump() {
    let (mut rig, _processor) = on(Bus::named(Layout::FiveOne, 6), DEFAULT_SIZE);
    let [from, to] =
        [110.0, 130.0].map(|azimuth| rig.point(Viewpoint::Top, Position::new(azimuth, 0.0, 1.0)));
    rig.drag(from, to, Modifiers::NONE);
    assert_eq!(rig.position(), [20.0, 0.0, 1.0]);
}

#[test]
fn every_preset_can_be_chosen_and_is_then_named() {
    let (mut rig, _processor) = on(Bus::STEREO, DEFAULT_SIZE);
    for (name, values) in MIX_PRESETS.iter().rev() {
        assert!(
            values.iter().all(|(id, text)| rig
                .harness
                .state_mut()
                .host()
                .parse(id, text)
                .is_some())
        );
        rig.click("Presets");
        rig.click(name);
        assert_eq!(rig.harness.get_by_label("Presets").value().as_deref(), Some(*name));
    }
}

#[test]
fn every_control_is_named_whole_and_apart() {
    for size in [SMALLEST_SIZE, LARGEST_SIZE] {
        for bus in [Bus::WIDEST, Bus::counted(16)] {
            let pages = PAGES.into_iter().filter(|&page| page != "Motion");
            on(bus, size).0.assert_controls_fit(size, pages, 16);
        }
    }
}
