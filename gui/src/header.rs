//! The strip along the top: the name, the presets, the head and the bypass.

use crate::presets::Presets;
use crate::theme::*;
use crate::widgets::{from_right, line, menu, progress, row};
use crate::{Loading, ParameterHost, Scene, controls};
use egui::*;

pub const HEIGHT: f32 = 30.0;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, host: &mut dyn ParameterHost) {
    row(ui, rect, |ui| {
        let (mark, _) = ui.allocate_exact_size(vec2(26.0, HEIGHT), Sense::hover());
        ui.painter().circle_stroke(mark.center() + vec2(2.0, 0.0), 9.0, Stroke::new(2.0, ACCENT));
        ui.painter().circle(
            mark.center() + vec2(8.5, -6.5),
            4.5,
            AMBER,
            Stroke::new(2.0, BACKDROP),
        );
        ui.label(RichText::new("TRAGUS").font(LARGE).color(TEXT).extra_letter_spacing(3.0));
        if scene.mix.is_some() {
            ui.label(RichText::new("SURROUND").font(LARGE).color(FAINT).extra_letter_spacing(3.0));
        }
        ui.add_space(PADDING);
        let presets = Presets::for_scene(scene);
        let current = presets.current(host);
        menu(
            ui,
            "Presets",
            "Starting points for the position, the motion and the room.",
            current.unwrap_or("Presets"),
            190.0,
            |ui| {
                for &(name, preset) in presets.all {
                    if ui.selectable_label(current == Some(name), name).clicked() {
                        presets.apply(host, preset);
                    }
                }
            },
        );
        from_right(ui, |ui| {
            ui.add_space(4.0);
            controls::switch(ui, host, "bypass");
            ui.add_space(PADDING);
            match &scene.hrtf.loading {
                Some(Loading { name, share }) => {
                    progress(ui, 80.0, *share, "Loading");
                    line(ui, &format!("Loading {name}"), SOFT);
                }
                None => line(
                    ui,
                    &format!("Ears: {}", scene.hrtf.name),
                    if scene.hrtf.warnings.is_empty() { SOFT } else { AMBER },
                ),
            }
        });
    });
}
