//! The faders of a multi-stimulus rating.

use super::{DIGITS, Question, pressed};
use egui::*;
use tragus_gui::theme::*;
use tragus_gui::widgets::card;
use tragus_listening::trials::Answer;

/// The words of the scale of ITU-R BS.1534, from the bottom up.
const GRADES: [&str; 5] = ["Bad", "Poor", "Fair", "Good", "Excellent"];

impl Question {
    pub(super) fn rating(&mut self, ui: &mut Ui, rect: Rect) -> Option<Answer> {
        let inside = card(ui, rect, "How near does each come to the reference?");
        let count = self.heard.len();
        let width = ((inside.width() - 110.0) / (count - 1) as f32).min(90.0);
        let left = inside.center().x - (110.0 + width * (count - 1) as f32) / 2.0;
        let (top, bottom) = (inside.top() + 56.0, inside.bottom() - 60.0);
        let y = |rating: f32| remap(rating, 0.0..=100.0, bottom..=top);
        for (grade, word) in (0..=5_u8).map(f32::from).zip(GRADES.into_iter().chain([""])) {
            ui.painter().hline(
                left..=left + 110.0 + width * (count - 1) as f32,
                y(20.0 * grade),
                Stroke::new(1.0, LINE),
            );
            ui.painter().text(
                pos2(left, y(20.0 * grade + 10.0)),
                Align2::LEFT_CENTER,
                word,
                BODY,
                SOFT,
            );
        }
        let pad =
            |x: f32, width: f32| Rect::from_min_size(pos2(x, bottom + 18.0), vec2(width, 40.0));
        self.pad(ui, pad(left, 100.0), 0, "Reference", &[Key::R, Key::Num0]);

        let step = usize::from(pressed(ui, Key::ArrowRight))
            + (count - 2) * usize::from(pressed(ui, Key::ArrowLeft));
        let mut chosen = (step > 0)
            .then(|| self.choice.map_or(1, |choice| 1 + (choice - 1 + step) % (count - 1)));
        for stimulus in 1..count {
            let x = left + 110.0 + width * (stimulus as f32 - 0.5);
            if self.pad(
                ui,
                pad(x - width / 2.0 + 4.0, width - 8.0),
                stimulus,
                &stimulus.to_string(),
                DIGITS.get(stimulus..=stimulus).unwrap_or_default(),
            ) {
                chosen = Some(stimulus);
            }
            let response = ui.interact(
                Rect::from_x_y_ranges(x - 18.0..=x + 18.0, top - 10.0..=bottom + 10.0),
                ui.scope_id().with(stimulus),
                Sense::click_and_drag(),
            );
            // As the standard asks, only what is being heard can be rated. So touching it plays it.
            if let Some(pointer) = response.interact_pointer_pos() {
                self.ratings[stimulus] =
                    remap_clamp(pointer.y, top..=bottom, 100.0..=0.0).round() as u8;
                chosen = Some(stimulus);
            }
            let (rating, colour) = (
                self.ratings[stimulus],
                if self.choice == Some(stimulus) { ACCENT } else { FAINT },
            );
            response.widget_info(|| {
                WidgetInfo::slider(true, rating.into(), format!("Rating {stimulus}"))
            });
            response.on_hover_text("Drag to rate this one");
            ui.painter().vline(x, top..=bottom, Stroke::new(5.0, RAISED));
            ui.painter().vline(x, y(rating.into())..=bottom, Stroke::new(5.0, colour));
            ui.painter().circle_filled(pos2(x, y(rating.into())), 9.0, colour);
            ui.painter().text(
                pos2(x, top - 14.0),
                Align2::CENTER_BOTTOM,
                rating.to_string(),
                LARGE,
                TEXT,
            );
        }
        if let Some(stimulus) = chosen {
            self.choice = Some(stimulus);
            self.play(stimulus);
        }
        let presses = |key: Key| {
            ui.input_mut(|input| {
                10 * input.count_and_consume_key(Modifiers::SHIFT, key)
                    + input.count_and_consume_key(Modifiers::NONE, key)
            }) as i32
        };
        let change = presses(Key::ArrowUp) - presses(Key::ArrowDown);
        if let Some(stimulus) = self.choice.filter(|_| change != 0) {
            self.ratings[stimulus] =
                (i32::from(self.ratings[stimulus]) + change).clamp(0, 100) as u8;
            self.play(stimulus);
            ui.ctx().request_repaint();
        }
        self.ratings.contains(&100).then(|| Answer::Ratings(self.ratings[1..].into()))
    }
}
