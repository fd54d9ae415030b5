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
    let response = ui.interact(rect, ui.scope_id().with((tip, rect.top() as i32)), Sense::hover());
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
pub fn response(ui: &Ui, rect: Rect, label: &str, heard: &Heard) {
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
        label,
        "What each ear gets from the sound, in decibels: the left in green, the right in pink.",
    );
}

/// The responses to the source with this `letter`, under a line with its ITD and ILD.
pub fn one_of_a_pair(ui: &Ui, rect: Rect, letter: &str, heard: &Heard) {
    let (caption, plot) = rect.split_top_bottom_at_y(rect.top() + 24.0);
    let dot = caption.left_top() + vec2(8.0, 8.0);
    ui.painter().circle_filled(dot, 8.0, AMBER);
    ui.painter().text(dot, Align2::CENTER_CENTER, letter, SMALL, BACKDROP);
    let (left, right) = caption.with_min_x(caption.left() + 24.0).split_left_right_at_fraction(0.5);
    for (rect, Difference { name, text, side, colour, tip }) in
        [left, right].into_iter().zip(Difference::both(heard))
    {
        ui.painter().text(
            rect.left_top(),
            Align2::LEFT_TOP,
            format!("{name} {text}"),
            BODY,
            colour,
        );
        describe(ui, rect, Role::Status, &format!("{letter}: {name} {text}{side}"), tip);
    }
    response(ui, plot, &format!("Response to source {letter}"), heard);
}

/// The ITD or the ILD, as it is shown.
struct Difference {
    name: &'static str,
    text: String,
    /// The ear that it favours, in a word after a space and as that ear's colour.
    side: &'static str,
    colour: Color32,
    tip: &'static str,
}

impl Difference {
    fn both(heard: &Heard) -> [Self; 2] {
        let new = |name, value: f64, text, tip| {
            let (side, colour) = match value {
                0.0 => ("", TEXT),
                ..0.0 => (" right", RIGHT),
                _ => (" left", ACCENT),
            };
            Self { name, text, side, colour, tip }
        };
        let (microseconds, decibels) =
            ((1e6 * heard.itd).round(), (10.0 * heard.ild).round() / 10.0);
        let (time, level) =
            (format!("{} µs", microseconds.abs()), format!("{:.1} dB", decibels.abs()));
        [
            new("ITD", microseconds, time, "The time by which the nearer ear hears first."),
            new("ILD", decibels, level, "How much louder the nearer ear is, over all bands."),
        ]
    }
}

/// The ITD and the ILD, each in the colour of the ear that it favours.
pub fn differences(ui: &Ui, rect: Rect, heard: &Heard) {
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    for (rect, Difference { name, text, side, colour, tip }) in
        [left, right].into_iter().zip(Difference::both(heard))
    {
        ui.painter().text(rect.left_top(), Align2::LEFT_TOP, format!("{name}{side}"), SMALL, FAINT);
        ui.painter().text(rect.left_bottom(), Align2::LEFT_BOTTOM, &text, LARGE, colour);
        describe(ui, rect, Role::Status, &format!("{name} {text}{side}"), tip);
    }
}

/// The readings of some peak meters, which fall slowly.
#[derive(Default)]
pub struct FallingLevels {
    /// From 0 for the floor to 1 for full scale.
    levels: Vec<f32>,
    time: f64,
}

impl FallingLevels {
    /// Takes the `peaks` since the last frame, and gives the readings.
    pub fn follow(&mut self, ui: &Ui, peaks: impl Iterator<Item = f32>) -> Vec<f32> {
        let now = ui.input(|input| input.time);
        let seconds = (now - std::mem::replace(&mut self.time, now)) as f32;
        let fallen = self
            .levels
            .iter()
            .map(|level| level + METER_FALL_DB_A_SECOND * seconds / METER_FLOOR_DB);
        let reading = |(peak, fallen): (f32, f32)| {
            (1.0 - 20.0 * peak.log10() / METER_FLOOR_DB).max(fallen).clamp(0.0, 1.0)
        };
        self.levels = peaks.zip(fallen.chain(std::iter::repeat(0.0))).map(reading).collect();
        if self.levels.iter().any(|&level| level > 0.0) {
            ui.ctx().request_repaint_after_secs(0.04);
        }
        self.levels.clone()
    }
}

/// A meter whose reading is `level`, from 0 to 1.
pub fn meter_bar(ui: &Ui, bar: Rect, level: f32, colour: Color32) {
    let corner = bar.height() / 2.0;
    ui.painter().rect_filled(bar, corner, RAISED);
    ui.painter().rect_filled(bar.with_max_x(lerp(bar.x_range(), level)), corner, colour);
}

/// The output meters.
#[derive(Default)]
pub struct Meters(FallingLevels);

impl Meters {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        host: &mut dyn ParameterHost,
        peaks: Ears<f32>,
        has_clipped: bool,
    ) {
        let levels = self.0.follow(ui, peaks.into_iter());
        let (bars, light) = rect.split_left_right_at_x(rect.right() - 40.0);
        let painter = ui.painter();
        for (level, (offset, colour)) in levels.into_iter().zip([(-4.5, ACCENT), (4.5, RIGHT)]) {
            let bar = Rect::from_center_size(
                bars.center() + vec2(-4.0, offset),
                vec2(bars.width() - 8.0, 5.0),
            );
            meter_bar(ui, bar, level, colour);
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
