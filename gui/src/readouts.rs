//! Curves, figures and meters.

use crate::theme::*;
use crate::{EditorRequest, ParameterHost, Response as Heard};
use egui::*;
use std::ops::RangeInclusive;
use tragus_dsp::Ears;

const LOWEST_HZ: f32 = 50.0;
const HIGHEST_HZ: f32 = 20_000.0;
const METER_FLOOR_DB: f32 = -60.0;
const METER_FALL_DB_A_SECOND: f32 = 30.0;

fn describe(ui: &Ui, rect: Rect, role: Role, label: &str, tip: &str) {
    let response = ui.interact(rect, ui.scope_id().with(tip), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(role, true, label));
    response.on_hover_text(tip);
}

/// Levels over frequency, with a line every `step` decibels.
pub fn plot(
    ui: &Ui,
    rect: Rect,
    levels: RangeInclusive<f32>,
    step: f32,
    curves: &[(&[[f32; 2]], Color32)],
) {
    let area = Rect::from_min_max(rect.min + vec2(24.0, 0.0), rect.max - vec2(0.0, 16.0));
    let x = |hz: f32| remap(hz.ln(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln(), area.x_range());
    let y = |level: f32| remap(level, levels.clone(), area.bottom()..=area.top());
    let (painter, line) = (ui.painter(), Stroke::new(1.0, LINE.gamma_multiply(0.7)));
    for (hz, name) in [(100.0, "100"), (1000.0, "1 k"), (10_000.0, "10 kHz")] {
        painter.vline(x(hz), area.y_range(), line);
        painter.text(pos2(x(hz), rect.bottom()), Align2::CENTER_BOTTOM, name, SMALL, FAINT);
    }
    for level in (-40..=40).map(|count| count as f32 * step).filter(|level| levels.contains(level))
    {
        painter.hline(area.x_range(), y(level), line);
        painter.text(
            pos2(area.left() - 5.0, y(level)),
            Align2::RIGHT_CENTER,
            format!("{level}"),
            SMALL,
            FAINT,
        );
    }
    for (curve, colour) in curves {
        let points = curve
            .iter()
            .filter(|[hz, _]| *hz >= LOWEST_HZ)
            .map(|&[hz, level]| pos2(x(hz), y(level)));
        ui.painter_at(area).line(points.collect(), Stroke::new(1.6, *colour));
    }
}

/// Both ears' responses. The scale follows the distance in steps.
pub fn response(ui: &Ui, rect: Rect, heard: &Heard) {
    let peak = heard
        .curves
        .as_ref()
        .into_iter()
        .flatten()
        .fold(-200.0, |peak: f32, point| peak.max(point[1]));
    let top = if (-5.0..20.0).contains(&peak) || peak < -150.0 {
        20.0
    } else {
        10.0 * (peak / 10.0 + 1.0).ceil()
    };
    let step = if rect.height() > 150.0 { 10.0 } else { 20.0 };
    plot(
        ui,
        rect,
        top - 60.0..=top,
        step,
        &[(&heard.curves.right, RIGHT), (&heard.curves.left, ACCENT)],
    );
    describe(
        ui,
        rect,
        Role::Image,
        "Response of both ears",
        "What each ear gets from the sound, in decibels: the left in green, the right in pink.",
    );
}

/// The ITD and the ILD, each in the colour of the ear that it favours.
pub fn differences(ui: &Ui, rect: Rect, heard: &Heard) {
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    let (microseconds, decibels) = ((1e6 * heard.itd).round(), (10.0 * heard.ild).round() / 10.0);
    for (rect, name, value, text, tip) in [
        (
            left,
            "ITD",
            microseconds,
            format!("{} µs", microseconds.abs()),
            "The time by which the nearer ear hears first.",
        ),
        (
            right,
            "ILD",
            decibels,
            format!("{:.1} dB", decibels.abs()),
            "How much louder the nearer ear is, over all bands.",
        ),
    ] {
        let (side, colour) = match value {
            0.0 => ("", TEXT),
            ..0.0 => (" right", RIGHT),
            _ => (" left", ACCENT),
        };
        ui.painter().text(rect.left_top(), Align2::LEFT_TOP, format!("{name}{side}"), SMALL, FAINT);
        ui.painter().text(rect.left_bottom(), Align2::LEFT_BOTTOM, &text, LARGE, colour);
        describe(ui, rect, Role::Status, &format!("{name} {text}{side}"), tip);
    }
}

/// The output meters, which fall slowly.
pub struct Meters {
    levels_db: Ears<f32>,
    time: f64,
}

impl Default for Meters {
    fn default() -> Self {
        Self { levels_db: Ears::new(METER_FLOOR_DB, METER_FLOOR_DB), time: 0.0 }
    }
}

impl Meters {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        host: &mut dyn ParameterHost,
        peaks: Ears<f32>,
        has_clipped: bool,
    ) {
        let now = ui.input(|input| input.time);
        let fall = METER_FALL_DB_A_SECOND * (now - std::mem::replace(&mut self.time, now)) as f32;
        self.levels_db = self.levels_db.zip(peaks).map(|(level, peak)| {
            (level - fall).max(20.0 * peak.log10()).clamp(METER_FLOOR_DB, 0.0)
        });
        if self.levels_db.into_iter().any(|level| level > METER_FLOOR_DB) {
            ui.ctx().request_repaint_after_secs(0.04);
        }
        let (bars, light) = rect.split_left_right_at_x(rect.right() - 40.0);
        let painter = ui.painter();
        for (level, (offset, colour)) in self.levels_db.zip(Ears::new((-4.5, ACCENT), (4.5, RIGHT)))
        {
            let bar = Rect::from_center_size(
                bars.center() + vec2(-4.0, offset),
                vec2(bars.width() - 8.0, 5.0),
            );
            painter.rect_filled(bar, 2.5, RAISED);
            painter.rect_filled(
                bar.with_max_x(remap(level, METER_FLOOR_DB..=0.0, bar.x_range())),
                2.5,
                colour,
            );
        }
        describe(
            ui,
            bars,
            Role::Meter,
            "Output level",
            "The peak level of each ear, from -60 dB to full scale.",
        );
        let response = ui.interact(light, ui.scope_id().with("clip"), Sense::click());
        response
            .widget_info(|| WidgetInfo::selected(Role::Button, true, has_clipped, "Clip light"));
        painter.rect_filled(light, 4.0, if has_clipped { RED } else { RAISED });
        painter.text(
            light.center(),
            Align2::CENTER_CENTER,
            "CLIP",
            SMALL,
            if has_clipped { BACKDROP } else { FAINT },
        );
        if response
            .on_hover_text("Lights when the output is over full scale. Click to put it out.")
            .clicked()
        {
            host.request(EditorRequest::ClearClip);
        }
    }
}
