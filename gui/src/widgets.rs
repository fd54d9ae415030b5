//! Small parts that know nothing of parameters. Each has a tooltip and an accessible label.

use crate::Health;
use crate::theme::*;
use crate::writing_direction::in_visual_order;
use egui::text::{CCursor, CCursorRange};
use egui::*;

/// Runs `contents` inside `rect`, from the top down.
pub fn within<R>(ui: &mut Ui, rect: Rect, contents: impl FnOnce(&mut Ui) -> R) -> R {
    contents(
        &mut ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Min))),
    )
}

/// Runs `contents` inside `rect`, in one row from the left.
pub fn row<R>(ui: &mut Ui, rect: Rect, contents: impl FnOnce(&mut Ui) -> R) -> R {
    contents(
        &mut ui.new_child(
            UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)),
        ),
    )
}

/// Runs `contents` in what is left of a row, from the right.
pub fn from_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), contents).inner
}

/// Paints a card, with a caption unless it is empty, and returns the room inside it.
pub fn card(ui: &Ui, rect: Rect, caption: &str) -> Rect {
    ui.painter().rect_filled(rect, 8.0, CARD);
    let inside = rect.shrink(PADDING);
    ui.painter().text(inside.min, Align2::LEFT_TOP, caption.to_uppercase(), SMALL, FAINT);
    inside
}

/// Cuts `width` off the left of `rect`, and returns both parts with a gap between them.
pub fn split_left(rect: Rect, width: f32) -> (Rect, Rect) {
    (rect.with_max_x(rect.left() + width), rect.with_min_x(rect.left() + width + GAP))
}

/// Cuts `height` off the top of `rect`, and returns both parts with a gap between them.
pub fn split_top(rect: Rect, height: f32) -> (Rect, Rect) {
    (rect.with_max_y(rect.top() + height), rect.with_min_y(rect.top() + height + GAP))
}

/// A button. Returns whether it was pressed.
pub fn button(ui: &mut Ui, label: &str, tip: &str) -> bool {
    ui.button(label).on_hover_text(tip).clicked()
}

/// A button that is lit while `is_on`. Returns whether it was pressed.
pub fn option(ui: &mut Ui, is_on: bool, label: &str, tip: &str) -> bool {
    ui.add(Button::new(label).selected(is_on)).on_hover_text(tip).clicked()
}

/// A switch. Returns whether it was flipped.
pub fn switch(ui: &mut Ui, is_on: &mut bool, label: &str, tip: &str) -> bool {
    let text = ui.painter().layout_no_wrap(label.into(), BODY, if *is_on { TEXT } else { SOFT });
    let (rect, response) = ui.allocate_exact_size(vec2(36.0 + text.size().x, 24.0), Sense::click());
    *is_on ^= response.clicked();
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *is_on, label));
    let on = ui.ctx().animate_bool(response.id, *is_on);
    let track = Rect::from_center_size(rect.left_center() + vec2(14.0, 0.0), vec2(28.0, 16.0));
    let edge = if response.has_focus() { Stroke::new(1.0, TEXT) } else { Stroke::NONE };
    let painter = ui.painter();
    painter.rect(track, 8.0, LINE.lerp_to_gamma(ACCENT, on), edge, StrokeKind::Outside);
    painter.circle_filled(
        track.left_center() + vec2(8.0 + 12.0 * on, 0.0),
        5.5,
        SOFT.lerp_to_gamma(BACKDROP, on),
    );
    painter.galley(rect.left_center() + vec2(36.0, -text.size().y / 2.0), text, TEXT);
    response.on_hover_text(tip).clicked()
}

/// A menu that shows `shown`.
pub fn menu(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    shown: &str,
    width: f32,
    entries: impl FnOnce(&mut Ui),
) {
    ui.allocate_ui(vec2(width, 24.0), |ui| {
        let response = ComboBox::from_id_salt(label)
            .width(width)
            .height(400.0)
            .truncate()
            .selected_text(in_visual_order(shown))
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                entries(ui);
            })
            .response;
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(shown.into()),
            ..WidgetInfo::labeled(Role::ComboBox, true, label)
        });
        response.on_hover_text(tip);
    });
}

/// Shows `shown` in `rect`, to be typed over. Returns the new text once it is entered.
pub fn entry(ui: &mut Ui, rect: Rect, label: &str, tip: &str, shown: &str) -> Option<String> {
    let id = ui.scope_id().with(label);
    let typed: Option<String> = ui.data_mut(|data| data.remove_temp(id));
    let mut text = typed.clone().unwrap_or_else(|| shown.into());
    let is_lit = typed.is_some() || ui.rect_contains_pointer(rect);
    let frame = Frame::new().corner_radius(4).inner_margin(2).fill(if is_lit {
        BACKDROP
    } else {
        Color32::TRANSPARENT
    });
    let edit = TextEdit::singleline(&mut text)
        .id(id)
        .frame(frame)
        .text_color(TEXT)
        .align(egui::Align2::CENTER_CENTER);
    let response = within(ui, rect, |ui| ui.add(edit.desired_width(rect.width())))
        .accessible_name(label)
        .on_hover_text(tip);
    if response.has_focus() {
        // The whole value stays selected until the click that began the entry is over.
        let is_fresh = typed.is_none()
            || (response.is_pointer_button_down_on() || response.clicked()) && text == shown;
        if is_fresh && let Some(mut state) = TextEdit::load_state(ui.ctx(), id) {
            state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(text.chars().count()),
            )));
            state.store(ui.ctx(), id);
        }
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    (response.lost_focus() && text != shown && !ui.input(|input| input.key_pressed(Key::Escape)))
        .then_some(text)
}

/// An [`entry`] of this `width` in a row, on a ground of its own.
pub fn field(ui: &mut Ui, width: f32, label: &str, tip: &str, shown: &str) -> Option<String> {
    let (rect, _) = ui.allocate_exact_size(vec2(width, 20.0), Sense::hover());
    ui.painter().rect_filled(rect, 4.0, RAISED);
    entry(ui, rect, label, tip, shown)
}

/// A dialog over the whole window.
pub fn dialog<R>(
    ui: &Ui,
    title: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui) -> R,
) -> ModalResponse<R> {
    let modal = Modal::new(ui.scope_id().with(title))
        .frame(Frame::window(ui.style()).inner_margin(16))
        .backdrop_color(BACKDROP.gamma_multiply(0.75));
    modal.show(ui.ctx(), |ui| {
        ui.set_width(width);
        ui.label(RichText::new(title).font(LARGE).color(TEXT));
        contents(ui)
    })
}

/// A status light and its text.
pub fn light(ui: &mut Ui, health: Health, text: &str) {
    let colour = match health {
        Health::Off => LINE,
        Health::Waiting => AMBER,
        Health::Good => ACCENT,
        Health::Bad => RED,
    };
    let (rect, _) = ui.allocate_exact_size(vec2(10.0, 24.0), Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, colour);
    line(ui, text, if health == Health::Bad { RED } else { SOFT });
}

/// One line of text, cut to fit. A tooltip has the whole of it.
pub fn line(ui: &mut Ui, text: &str, colour: Color32) {
    ui.add(Label::new(RichText::new(in_visual_order(text)).color(colour)).truncate());
}

/// A thin bar that is `share` full.
pub fn progress(ui: &mut Ui, width: f32, share: f32, label: &str) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 5.0), Sense::hover());
    response.widget_info(|| WidgetInfo {
        value: Some(share.into()),
        ..WidgetInfo::labeled(Role::ProgressIndicator, true, label)
    });
    ui.painter().rect_filled(rect, 2.5, LINE);
    ui.painter().rect_filled(
        rect.with_max_x(rect.left() + width * share.clamp(0.03, 1.0)),
        2.5,
        ACCENT,
    );
}

/// An error of `owner`'s across the top of `rect`, above all else. Returns whether it was dismissed.
pub fn banner(ui: &Ui, owner: &str, rect: Rect, error: &str) -> bool {
    let width = (rect.width() - 80.0).min(620.0);
    let area = Area::new(ui.scope_id().with(("banner", owner)))
        .order(Order::Foreground)
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(rect.center_top() + vec2(0.0, GAP));
    let frame = Frame::new()
        .fill(CARD.lerp_to_gamma(RED, 0.14))
        .stroke(Stroke::new(1.0, RED))
        .corner_radius(8)
        .inner_margin(10);
    let contents = |ui: &mut Ui| {
        let sentence: String = error
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(error.chars().skip(1).take(600))
            .collect();
        ui.set_width(width);
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let is_dismissed = button(ui, "OK", "Close this message");
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.add(Label::new(RichText::new(sentence).color(TEXT)).wrap())
            });
            is_dismissed
        })
        .inner
    };
    area.show(ui.ctx(), |ui| frame.show(ui, contents).inner).inner
}

/// The notches that the wheel has turned over `response`: a tenth as many while Shift is held.
pub(crate) fn wheel(ui: &Ui, response: &Response) -> f32 {
    let notches = |event: &Event| match event {
        // Some systems turn the wheel sideways while Shift is held.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    if response.hovered() {
        ui.input(|input| input.events.iter().map(notches).sum::<f32>()) * fineness(ui)
    } else {
        0.0
    }
}

/// How much a movement counts: less while Shift is held.
pub(crate) fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}

/// The right and up arrow keys less the left and down ones, pressed while `response` has the focus.
pub(crate) fn arrows(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let filter =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let count = |key: Key| ui.input(|input| input.num_presses(key)) as f32;
    fineness(ui)
        * vec2(
            count(Key::ArrowRight) - count(Key::ArrowLeft),
            count(Key::ArrowUp) - count(Key::ArrowDown),
        )
}
