//! Buttons that show a small drawing in place of a word.

use crate::theme::*;
use egui::*;

/// Lines through points around the button's centre.
pub type Icon = &'static [&'static [[f32; 2]]];

pub const CHEVRON: Icon = &[&[[2.0, -4.5], [-2.5, 0.0], [2.0, 4.5]]];
pub const RETURNING_ARROW: Icon = &[
    &[[-2.5, -6.0], [-6.0, -2.5], [-2.5, 1.0]],
    &[[-6.0, -2.5], [2.0, -2.5], [4.6, -1.5], [5.8, 1.2], [4.6, 4.0], [2.0, 5.0], [-2.0, 5.0]],
];
pub const ARROW: Icon = &[&[[-1.5, -3.5], [-5.0, 0.0], [-1.5, 3.5]], &[[-5.0, 0.0], [5.0, 0.0]]];

/// The side that an icon points to.
#[derive(Clone, Copy, PartialEq)]
pub enum Pointing {
    Left,
    Right,
}

/// Returns whether it was pressed.
pub fn button(ui: &mut Ui, icon: Icon, pointing: Pointing, label: &str, tip: &str) -> bool {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(24.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    let is_lit = response.hovered() || response.has_focus();
    ui.painter().rect_filled(rect, 5.0, if is_lit { LINE } else { RAISED });
    let sign = if pointing == Pointing::Left { 1.0 } else { -1.0 };
    for line in icon {
        let points = line.iter().map(|&[x, y]| rect.center() + vec2(sign * x, y));
        ui.painter().line(points.collect(), Stroke::new(1.5, TEXT));
    }
    response.on_hover_text(tip).clicked()
}
