//! Controls that are tied to a parameter.

use crate::theme::*;
use crate::tips::tip;
use crate::widgets::{self, arrows, entry, fineness, wheel};
use crate::{Gesture, Id, ParameterHost, within_range};
use egui::*;

pub const KNOB_SIZE: Vec2 = vec2(80.0, 100.0);
/// The points of dragging that turn a knob from end to end.
const TRAVEL: f32 = 240.0;
/// A knob's sweep, in radians.
const SWEEP: f32 = 4.7;

/// A knob, with its name above and its value to type into below.
pub fn knob(ui: &mut Ui, host: &mut dyn ParameterHost, id: Id) {
    let parameter = host.parameter(id);
    // The azimuth's knob points where the source is, so it turns to the left, and without end.
    let is_endless = id == "azimuth";
    let (sign, sweep) = if is_endless { (-1.0, std::f32::consts::TAU) } else { (1.0, SWEEP) };
    let (rect, _) = ui.allocate_exact_size(KNOB_SIZE, Sense::hover());
    let dial = Rect::from_center_size(rect.center(), Vec2::splat(54.0));
    let response = ui.interact(dial, ui.scope_id().with(id), Sense::click_and_drag());
    response.widget_info(|| {
        WidgetInfo::slider(ui.is_enabled(), parameter.value.into(), &parameter.name)
    });

    // A host may report a value late, so a drag keeps its own.
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, parameter.value));
        host.gesture(id, Gesture::Begin);
    }
    if response.dragged() && response.drag_delta() != Vec2::ZERO {
        let moved =
            sign * (response.drag_delta().x - response.drag_delta().y) * fineness(ui) / TRAVEL;
        let value = ui.data_mut(|data| {
            let value: &mut f32 = data.get_temp_mut_or(response.id, parameter.value);
            *value = within_range(id, *value + moved);
            *value
        });
        host.gesture(id, Gesture::Set(value));
    }
    let keys = arrows(ui, &response);
    let nudge = sign * (wheel(ui, &response) + keys.x + keys.y) / 60.0;
    if response.drag_stopped() {
        host.gesture(id, Gesture::End);
    } else if response.double_clicked() {
        host.set(id, parameter.default);
    } else if nudge != 0.0 && !response.dragged() {
        host.nudge(id, nudge);
    }

    let painter = ui.painter();
    let at = |value: f32, radius: f32| {
        dial.center()
            + radius * Vec2::angled(sign * sweep * (value - 0.5) - std::f32::consts::FRAC_PI_2)
    };
    let arc = |from: f32, to: f32| -> Vec<Pos2> {
        (0..=40).map(|step| at(lerp(from..=to, step as f32 / 40.0), 24.0)).collect()
    };
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    let is_signed = ["azimuth", "elevation", "gain"].contains(&id);
    painter.text(rect.center_top(), Align2::CENTER_TOP, &parameter.name, BODY, SOFT);
    painter.line(arc(0.0, 1.0), Stroke::new(3.0, LINE));
    painter.line(
        arc(if is_signed { parameter.default } else { 0.0 }, parameter.value),
        Stroke::new(3.0, ACCENT),
    );
    painter.circle_filled(dial.center(), 17.5, if is_lit { LINE } else { RAISED });
    painter.line_segment(
        [at(parameter.value, 7.0), at(parameter.value, 16.0)],
        Stroke::new(2.0, TEXT),
    );
    response.on_hover_text(format!("{}\nShift for fine control; double-click to reset.", tip(id)));

    let label = format!("{} value", parameter.name);
    let typed = entry(
        ui,
        rect.with_min_y(rect.bottom() - 22.0),
        &label,
        "Click to type a value",
        &parameter.text,
    );
    if let Some(value) = typed.and_then(|text| host.parse(id, &text)) {
        host.set(id, value);
    }
}

pub fn switch(ui: &mut Ui, host: &mut dyn ParameterHost, id: Id) {
    let parameter = host.parameter(id);
    let mut is_on = parameter.value > 0.5;
    if widgets::switch(ui, &mut is_on, &parameter.name, tip(id)) {
        host.set(id, is_on.into());
    }
}

/// A menu of a parameter's choices, under its name.
pub fn choice(ui: &mut Ui, host: &mut dyn ParameterHost, id: Id) {
    choice_of_width(ui, host, id, 120.0);
}

pub fn choice_of_width(ui: &mut Ui, host: &mut dyn ParameterHost, id: Id, width: f32) {
    let parameter = host.parameter(id);
    ui.vertical(|ui| {
        ui.label(&parameter.name);
        widgets::menu(ui, &parameter.name, tip(id), &parameter.text, width, |ui| {
            for (index, text) in parameter.choices.iter().enumerate() {
                if ui.selectable_label(*text == parameter.text, text).clicked() {
                    host.set(id, index as f32 / (parameter.choices.len() - 1) as f32);
                }
            }
        });
    });
}
