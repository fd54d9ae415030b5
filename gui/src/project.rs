//! The Project page: this track's name, and what it gives to the others.

use crate::theme::*;
use crate::widgets::{button, field, line};
use crate::{EditorRequest, ParameterHost, ProjectInfo, Recipients, SharedPart};
use egui::*;

const CAPTION_WIDTH: f32 = 196.0;

pub fn show(ui: &mut Ui, project: &ProjectInfo, host: &mut dyn ParameterHost) {
    for (part, caption, words) in [
        (SharedPart::Listener, "Ears, radius and headphones", "ears"),
        (SharedPart::Room, "Room", "room"),
    ] {
        ui.horizontal(|ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(CAPTION_WIDTH, 24.0), Sense::hover());
            ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, caption, BODY, SOFT);
            for (recipients, label, tip) in [
                (
                    Recipients::AllTracks,
                    "Use on all tracks",
                    "Gives this to every Tragus in the host.",
                ),
                (
                    Recipients::NewTracks,
                    "Use for new tracks",
                    "A Tragus that you add from now on starts with this.",
                ),
            ] {
                let response = ui.button(label).accessible_name(format!("{label}: {words}"));
                if response.on_hover_text(tip).clicked() {
                    host.request(EditorRequest::Share(part, recipients));
                }
            }
        });
        ui.add_space(2.0);
    }
    ui.horizontal(|ui| {
        ui.label("Name");
        let tip = "What the other tracks' views call this one. Clear it to have the host's name.";
        let width = CAPTION_WIDTH - (ui.cursor().left() - ui.max_rect().left());
        if let Some(name) = field(ui, width, "Track name", tip, &project.name) {
            host.request(EditorRequest::Rename(name));
        }
        let tip = "New tracks start with the factory's ears and room again.";
        if project.has_defaults && button(ui, "Reset new tracks", tip) {
            host.request(EditorRequest::ForgetDefaults);
        }
        line(ui, &project.outcome, ACCENT);
    });
}
