//! The channels of a whole mix: a meter for each, with its mute and solo.

use crate::readouts::{FallingLevels, meter_bar};
use crate::theme::*;
use crate::{Id, Mix, MixChannel, ParameterHost};
use egui::*;

/// The ids of each channel's mute and solo.
const SWITCHES: [[Id; 2]; 12] = [
    ["mute_1", "solo_1"],
    ["mute_2", "solo_2"],
    ["mute_3", "solo_3"],
    ["mute_4", "solo_4"],
    ["mute_5", "solo_5"],
    ["mute_6", "solo_6"],
    ["mute_7", "solo_7"],
    ["mute_8", "solo_8"],
    ["mute_9", "solo_9"],
    ["mute_10", "solo_10"],
    ["mute_11", "solo_11"],
    ["mute_12", "solo_12"],
];
const TALLEST_ROW: f32 = 44.0;
const SWITCH_SIZE: Vec2 = vec2(22.0, 18.0);
const BAR_HEIGHT: f32 = 4.0;

#[derive(Default)]
pub struct ChannelStrips {
    levels: FallingLevels,
}

impl ChannelStrips {
    /// How far each channel's meter stands in this frame, from 0 to 1.
    pub fn levels(&mut self, ui: &Ui, mix: &Mix) -> Vec<f32> {
        self.levels.follow(ui, mix.channels.iter().map(|channel| channel.peak))
    }
}

/// Draws the channels in two columns, so that left and right mostly stand side by side.
pub fn show(ui: &Ui, rect: Rect, mix: &Mix, levels: &[f32], host: &mut dyn ParameterHost) {
    let rows = mix.channels.len().div_ceil(2);
    let size = vec2((rect.width() - PADDING) / 2.0, (rect.height() / rows as f32).min(TALLEST_ROW));
    for (index, (channel, &level)) in mix.channels.iter().zip(levels).enumerate() {
        let corner =
            rect.min + vec2((index % 2) as f32 * (size.x + PADDING), (index / 2) as f32 * size.y);
        let title =
            Rect::from_min_size(corner, vec2(size.x, SWITCH_SIZE.y.min(size.y - 2.0 * BAR_HEIGHT)));
        let colour = if channel.is_heard { TEXT } else { FAINT };
        ui.painter().text(title.left_center(), Align2::LEFT_CENTER, &channel.name, BODY, colour);
        let bar =
            Rect::from_min_size(title.left_bottom() + vec2(0.0, 3.0), vec2(size.x, BAR_HEIGHT));
        meter_bar(ui, bar, level, if channel.is_heard { AMBER } else { FAINT });
        ui.interact(bar, ui.scope_id().with(("level", index)), Sense::hover()).widget_info(|| {
            WidgetInfo {
                value: Some(level.into()),
                ..WidgetInfo::labeled(Role::Meter, true, format!("Level of {}", channel.name))
            }
        });
        if let Some(&[mute, solo]) = SWITCHES.get(index).filter(|_| !mix.is_ambisonic) {
            let last = title.with_min_x(title.right() - SWITCH_SIZE.x);
            let first = last.translate(vec2(-SWITCH_SIZE.x - 3.0, 0.0));
            switch(ui, first, host, mute, channel, ("Mute", RED));
            switch(ui, last, host, solo, channel, ("Solo", ACCENT));
        }
    }
}

fn switch(
    ui: &Ui,
    rect: Rect,
    host: &mut dyn ParameterHost,
    id: Id,
    channel: &MixChannel,
    (action, colour): (&str, Color32),
) {
    let (is_on, label) = (host.parameter(id).value > 0.5, format!("{action} {}", channel.name));
    let response = ui.interact(rect, ui.scope_id().with(id), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, &label));
    let idle = if response.hovered() || response.has_focus() { LINE } else { RAISED };
    ui.painter().rect_filled(rect, 4.0, if is_on { colour } else { idle });
    let ink = if is_on { BACKDROP } else { SOFT };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, &action[..1], SMALL, ink);
    if response.on_hover_text(&label).clicked() {
        host.set(id, (!is_on).into());
    }
}
