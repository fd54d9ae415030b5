//! The strip along the top: the presets, undo and A/B, what the listener hears through, and the bypass.

use crate::icons::{self, ARROW, Pointing, RETURNING_ARROW};
use crate::preset_bar::PresetBar;
use crate::theme::*;
use crate::widgets::{from_right, line, menu, progress, row};
use crate::{
    EditorRequest, Health, HistoryAction, HistoryStatus, Loading, ParameterHost, Scene, Zoom,
    controls,
};
use egui::*;

pub const HEIGHT: f32 = 30.0;
/// A narrower strip has no room for the product's name.
const WIDTH_WITH_NAME: f32 = 1000.0;
/// Between the buttons of one group.
const TIGHT: f32 = 3.0;

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    presets: &mut PresetBar,
    scene: &Scene,
    host: &mut dyn ParameterHost,
) {
    row(ui, rect, |ui| {
        mark(ui, scene, rect.width() >= WIDTH_WITH_NAME);
        ui.spacing_mut().item_spacing.x = TIGHT;
        presets.show(ui, scene, host);
        ui.add_space(GAP);
        history(ui, scene.history)
            .into_iter()
            .for_each(|action| host.request(EditorRequest::History(action)));
        ui.add_space(GAP);
        ui.spacing_mut().item_spacing.x = GAP;
        from_right(ui, |ui| {
            ui.add_space(4.0);
            controls::switch(ui, host, "bypass");
            zoom(ui, scene.zoom, host);
            monitoring(ui, scene);
            match &scene.hrtf.loading {
                Some(Loading { name, share }) => {
                    progress(ui, 40.0, *share, "Loading");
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

fn mark(ui: &mut Ui, scene: &Scene, has_room_for_name: bool) {
    let (mark, _) = ui.allocate_exact_size(vec2(26.0, HEIGHT), Sense::hover());
    ui.painter().circle_stroke(mark.center() + vec2(2.0, 0.0), 9.0, Stroke::new(2.0, ACCENT));
    ui.painter().circle(mark.center() + vec2(8.5, -6.5), 4.5, AMBER, Stroke::new(2.0, BACKDROP));
    if has_room_for_name {
        ui.label(RichText::new("TRAGUS").font(LARGE).color(TEXT).extra_letter_spacing(3.0));
        if scene.mix.is_some() {
            ui.label(RichText::new("SURROUND").font(SMALL).color(FAINT).extra_letter_spacing(1.0));
        }
        ui.add_space(4.0);
    }
}

fn history(ui: &mut Ui, status: HistoryStatus) -> Option<HistoryAction> {
    let mut action = None;
    let takes_keys = !ui.ctx().text_edit_focused();
    let is_pressed =
        |modifiers| takes_keys && ui.input_mut(|input| input.consume_key(modifiers, Key::Z));
    // The one with Shift comes first, since the other would match it too.
    let [redo_key, undo_key] =
        [Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::COMMAND].map(is_pressed);
    for (step, is_possible, key, pointing, label, tip) in [
        (
            HistoryAction::Undo,
            status.can_undo,
            undo_key,
            Pointing::Left,
            "Undo",
            "Undoes your last edit",
        ),
        (HistoryAction::Redo, status.can_redo, redo_key, Pointing::Right, "Redo", "Makes it again"),
    ] {
        let button = |ui: &mut Ui| icons::button(ui, RETURNING_ARROW, pointing, label, tip);
        action = action.or((ui.add_enabled_ui(is_possible, button).inner || key).then_some(step));
    }
    ui.add_space(GAP);
    let side = |ui: &mut Ui, name: &str, is_heard: bool| {
        ui.spacing_mut().button_padding.x = 7.0;
        let tip = "Two versions of all the settings, ears included, to compare.";
        let response = ui.add(Button::new(name).selected(is_heard)).on_hover_text(tip);
        (response.clicked() && !is_heard).then_some(HistoryAction::SwitchSides)
    };
    let (pointing, copy) = match status.is_on_b {
        true => (Pointing::Left, "Copy B to A"),
        false => (Pointing::Right, "Copy A to B"),
    };
    let actions = [
        side(ui, "A", !status.is_on_b),
        icons::button(ui, ARROW, pointing, copy, copy).then_some(HistoryAction::CopyToOtherSide),
        side(ui, "B", status.is_on_b),
    ];
    actions.into_iter().fold(action, Option::or)
}

fn zoom(ui: &mut Ui, current: Zoom, host: &mut dyn ParameterHost) {
    const WIDTH: f32 = 78.0;
    let (rect, _) = ui.allocate_exact_size(vec2(WIDTH, 24.0), Sense::hover());
    let shown = if current.percent.is_some() { current.label() } else { "Zoom".into() };
    let entries = |ui: &mut Ui| {
        for zoom in Zoom::all() {
            if ui.selectable_label(zoom == current, zoom.label()).clicked() {
                host.request(EditorRequest::Zoom(zoom));
            }
        }
    };
    let tip = "The size of the editor. Auto makes it grow with its window.";
    row(ui, rect, |ui| menu(ui, "Zoom", tip, &shown, WIDTH, entries));
}

/// Says what is heard that belongs to the listener, and not to the mix.
fn monitoring(ui: &mut Ui, scene: &Scene) {
    if let Some(name) = &scene.headphones {
        let (colour, label, fate) = match scene.bounces_headphones {
            true => {
                (AMBER, "Headphone correction is on, in bounces too", "It is in your bounces too.")
            }
            false => (
                ACCENT,
                "Headphone correction is on",
                "A bounce that the host announces leaves it out.",
            ),
        };
        badge(ui, "PHONES", colour, label, &format!("You hear a correction for {name}. {fate}"));
    }
    if scene.tracker.health != Health::Off {
        let tip = "Head tracking is on. A bounce that the host announces has the head straight.";
        badge(ui, "TRACKING", ACCENT, "Head tracking is on", tip);
    }
}

fn badge(ui: &mut Ui, text: &str, colour: Color32, label: &str, tip: &str) {
    let text = ui.painter().layout_no_wrap(text.into(), SMALL, colour);
    let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 12.0, 20.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Status, true, label));
    ui.painter().rect_filled(rect, 10.0, BACKDROP.lerp_to_gamma(colour, 0.16));
    ui.painter().galley(rect.center() - text.size() / 2.0, text, colour);
    response.on_hover_text(tip);
}
