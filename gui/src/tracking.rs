//! The Tracking page, and the guided set-up that takes its place while it runs.

use crate::controls::switch;
use crate::theme::*;
use crate::widgets::{self, button, field, from_right, light, line, option};
use crate::{
    EditorRequest, Health, InvertedAxes, ParameterHost, SetupAction, SetupStep, Tracker,
    TrackerSettings,
};
use egui::*;

pub fn show(ui: &mut Ui, tracker: &Tracker, host: &mut dyn ParameterHost) {
    match tracker.setup {
        Some(step) => setup(ui, step, tracker, host),
        None => page(ui, tracker, host),
    }
}

fn page(ui: &mut Ui, tracker: &Tracker, host: &mut dyn ParameterHost) {
    let mut settings = tracker.settings;
    ui.horizontal(|ui| {
        switch(ui, host, "head_tracking");
        ui.add_space(GAP);
        if button(ui, "Recentre", "Look straight ahead and press this.") {
            host.request(EditorRequest::Recentre);
        }
        if button(ui, "Set up…", "Finds any tracker's axes from a few movements of your head.") {
            if tracker.health == Health::Off {
                host.set("head_tracking", 1.0);
            }
            host.request(EditorRequest::Setup(SetupAction::Start));
        }
        ui.add_space(GAP);
        ui.label("Invert");
        let InvertedAxes { yaw, pitch, roll } = &mut settings.inverted;
        for (is_inverted, axis) in [(yaw, "Yaw"), (pitch, "Pitch"), (roll, "Roll")] {
            let tip = "Turns this axis around, if the sound moves the wrong way.";
            *is_inverted ^= option(ui, *is_inverted, axis, tip);
        }
    });
    ui.add_space(2.0);
    ui.horizontal(|ui| connection(ui, &mut settings));
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        from_right(ui, |ui| {
            if let Some(address) = &tracker.calibrated
                && button(
                    ui,
                    "Forget set-up",
                    &format!("Drops what was found out about {address}."),
                )
            {
                host.request(EditorRequest::Setup(SetupAction::Forget));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                light(ui, tracker.health, &tracker.status)
            });
        })
    });
    if settings != tracker.settings {
        host.request(EditorRequest::Tracker(settings));
    }
}

fn connection(ui: &mut Ui, settings: &mut TrackerSettings) {
    widgets::switch(
        ui,
        &mut settings.is_open_to_network,
        "Open to the network",
        "Lets a phone or another computer send. Off, only this computer can.",
    );
    ui.add_space(GAP);
    ui.label("OSC port");
    let tip = "The UDP port that the tracker sends to.";
    let typed = field(ui, 56.0, "OSC port value", tip, &settings.port.to_string());
    settings.port = typed
        .and_then(|text| text.trim().parse().ok())
        .filter(|&port| port > 0)
        .unwrap_or(settings.port);
    ui.add_space(GAP);
    widgets::switch(
        ui,
        &mut settings.head_pose_on_iem,
        "Head pose on IEM",
        "For senders such as Headitude, which put the head's pose on the /SceneRotator addresses. Most put the scene's turn there.",
    );
}

fn setup(ui: &mut Ui, step: SetupStep, tracker: &Tracker, host: &mut dyn ParameterHost) {
    let instruction = match step {
        SetupStep::Ahead => "1. Look straight ahead, and press Next.",
        SetupStep::Left => "2. Turn your head about 60° to the left, and press Next.",
        SetupStep::Up => "3. Face the front, look up by about 30°, and press Next.",
        SetupStep::Tilt => {
            "To check the roll, tilt your head to your left shoulder, and press Next."
        }
    };
    ui.horizontal(|ui| line(ui, instruction, TEXT));
    ui.add_space(2.0);
    // Next is pressed without looking. So it stays in one place, where the page has no control that
    // one press too many could hit.
    let buttons = |ui: &mut Ui| {
        let mut offer = |label: &str, tip: &str, action: SetupAction| {
            button(ui, label, tip).then(|| host.request(EditorRequest::Setup(action)));
        };
        offer("Next", "Takes the pose that your head has now.", SetupAction::Next);
        if step == SetupStep::Tilt {
            offer("Skip", "Finishes, and takes the roll to go the usual way.", SetupAction::Finish);
        }
        offer("Cancel", "Leaves the tracker as it was.", SetupAction::Cancel);
    };
    ui.horizontal(|ui| from_right(ui, buttons));
    ui.add_space(2.0);
    ui.horizontal(|ui| match (tracker.health, tracker.setup_problem) {
        (Health::Bad | Health::Off, _) | (_, None) => light(ui, tracker.health, &tracker.status),
        (_, Some(problem)) => line(ui, problem, AMBER),
    });
}
