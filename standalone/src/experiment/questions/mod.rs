//! The screen of a trial. It knows how many stimuli there are, and never what they are.

mod rating;

use super::pages::{go_on, pressed, tracker, waiting};
use super::selection::Selection;
use egui::*;
use tragus_dsp::{Position, Settings};
use tragus_gui::head_views::{HeadViews, SourceMarker, ViewAction};
use tragus_gui::theme::*;
use tragus_gui::widgets::{button, card, from_right, line, progress, row, split_top};
use tragus_listening::plan::TestKind;
use tragus_listening::run::Run;
use tragus_listening::trials::{Answer, Trial};
use tragus_plugin::Panel;

const DIGITS: [Key; 10] = [
    Key::Num0,
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
];

pub struct Question {
    selection: Selection,
    /// Whether each stimulus has been heard.
    heard: Vec<bool>,
    /// The stimulus that was chosen, or is being rated.
    choice: Option<usize>,
    ratings: Vec<u8>,
    place: Option<Position>,
    /// When it could first be heard.
    began: Option<f64>,
}

impl Question {
    pub fn new(trial: &Trial, selection: Selection) -> Self {
        let count = trial.stimuli.len();
        Self {
            selection,
            heard: vec![false; count],
            choice: None,
            ratings: vec![0; count],
            place: None,
            began: None,
        }
    }

    /// Once it is answered, returns the answer and the seconds that it took.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        run: &Run,
        is_ready: bool,
        panel: &mut Panel,
    ) -> Option<(Answer, f64)> {
        // The keys belong to the trial, not to whatever was clicked last.
        if !Popup::is_any_open(ui.ctx()) {
            ui.memory_mut(Memory::stop_text_input);
        }
        let (plan, [done, total]) = (run.plan(), run.progress());
        let (top, rest) = split_top(rect.shrink(GAP), 30.0);
        let (middle, bottom) = split_top(rest, rest.height() - 34.0 - GAP);
        row(ui, top, |ui| {
            let (word, number, of) = if done < plan.practice {
                ("Practice", done, plan.practice)
            } else {
                ("Trial", done - plan.practice, total - plan.practice)
            };
            ui.label(
                RichText::new(format!("{word} {} of {of}", number + 1)).font(LARGE).color(TEXT),
            );
            progress(ui, 120.0, done as f32 / total as f32, "Progress");
            if plan.tracks_head {
                from_right(ui, |ui| tracker(ui, panel));
            }
        });
        if !is_ready {
            waiting(ui, middle, "Preparing the sound…");
            ui.ctx().request_repaint_after_secs(0.05);
            return None;
        }
        let now = ui.input(|input| input.time);
        if self.began.is_none() && plan.kind == TestKind::Localisation {
            self.play(0);
        }
        let began = *self.began.get_or_insert(now);

        let (answer, keys, missing) = match plan.kind {
            TestKind::Abx => (
                self.abx(ui, middle),
                "A, B and X play; left and right arrows answer",
                "Hear all three, and answer.",
            ),
            TestKind::Rating => (
                self.rating(ui, middle),
                "R is the reference; left and right choose; up and down rate (Shift: by 10)",
                "Hear all, and give one 100.",
            ),
            TestKind::Localisation => (
                self.pointing(ui, middle),
                "Click or drag in both views; 1 plays",
                "Point to the sound.",
            ),
            TestKind::Tournament => (
                self.heat(ui, middle),
                "The number keys play; the last one played is your choice",
                "Hear them all.",
            ),
        };
        let answer = answer.filter(|_| self.heard.iter().all(|&is_heard| is_heard));
        let goes_on = row(ui, bottom, |ui| {
            from_right(ui, |ui| {
                let goes_on = go_on(ui, "Next", answer.is_some(), missing);
                if button(ui, "Silence", "Stops the sound (Space)") || pressed(ui, Key::Space) {
                    self.selection.set(None);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let next = if answer.is_some() { "Enter goes on." } else { missing };
                    line(ui, &format!("{keys}. {next}"), FAINT)
                });
                goes_on
            })
        });
        goes_on.then(|| self.selection.set(None));
        Some((answer.filter(|_| goes_on)?, now - began))
    }

    fn play(&mut self, stimulus: usize) {
        self.selection.set(Some(stimulus));
        self.heard[stimulus] = true;
    }

    /// A pad that plays a stimulus. Returns whether it was pressed.
    fn pad(&mut self, ui: &mut Ui, rect: Rect, stimulus: usize, label: &str, keys: &[Key]) -> bool {
        let text = RichText::new(label).size((rect.height() / 3.5).clamp(14.0, 36.0));
        let pad =
            Button::new(text).selected(self.selection.get() == Some(stimulus)).corner_radius(10);
        let is_pressed = ui
            .put(rect, pad)
            .accessible_name(format!("Play {label}"))
            .on_hover_text("Plays this one")
            .clicked()
            || keys.iter().any(|&key| pressed(ui, key));
        is_pressed.then(|| self.play(stimulus));
        is_pressed
    }

    fn abx(&mut self, ui: &mut Ui, rect: Rect) -> Option<Answer> {
        let centre = card(ui, rect, "Is X the same as A or as B?").center();
        let place = |column: f32, down: f32, height: f32| {
            Rect::from_center_size(centre + vec2(180.0 * column, down), vec2(150.0, height))
        };
        for (stimulus, column, label, key) in
            [(0, -1.0, "A", Key::A), (2, 0.0, "X", Key::X), (1, 1.0, "B", Key::B)]
        {
            self.pad(ui, place(column, -35.0, 150.0), stimulus, label, &[key]);
        }
        for (stimulus, column, label, key) in
            [(0, -1.0, "X is A", Key::ArrowLeft), (1, 1.0, "X is B", Key::ArrowRight)]
        {
            let answer = Button::new(label).selected(self.choice == Some(stimulus));
            if ui.put(place(column, 80.0, 38.0), answer).on_hover_text("Your answer").clicked()
                || pressed(ui, key)
            {
                self.choice = Some(stimulus);
            }
        }
        self.choice.map(Answer::Choice)
    }

    fn heat(&mut self, ui: &mut Ui, rect: Rect) -> Option<Answer> {
        let centre = card(ui, rect, "Which moves most naturally around your head?").center();
        let count = self.heard.len();
        for stimulus in 0..count {
            let place = Rect::from_center_size(
                centre + vec2(180.0 * (stimulus as f32 - (count - 1) as f32 / 2.0), -10.0),
                Vec2::splat(150.0),
            );
            if self.pad(ui, place, stimulus, &(stimulus + 1).to_string(), &[DIGITS[stimulus + 1]]) {
                self.choice = Some(stimulus);
            }
            if self.choice == Some(stimulus) {
                ui.painter().text(
                    place.center_bottom() + vec2(0.0, PADDING),
                    Align2::CENTER_TOP,
                    "Your choice",
                    BODY,
                    ACCENT,
                );
            }
        }
        self.choice.map(Answer::Choice)
    }

    fn pointing(&mut self, ui: &mut Ui, rect: Rect) -> Option<Answer> {
        let (views, rest) = split_top(rect, rect.height() - 30.0 - GAP);
        self.pad(
            ui,
            Rect::from_center_size(rest.center(), vec2(120.0, 30.0)),
            0,
            "Sound",
            &[Key::Num1],
        );
        let sources: Vec<SourceMarker> =
            self.place.map(|position| SourceMarker { position, letter: "" }).into_iter().collect();
        for action in (HeadViews { handle: self.place, sources: &sources, ..HeadViews::default() })
            .show(ui, views)
        {
            match (action, &mut self.place) {
                (ViewAction::Move(place), _) => self.place = Some(place),
                (ViewAction::Scale(factor), Some(place)) => {
                    place.distance = (factor * place.distance)
                        .clamp(*Settings::DISTANCE.start(), *Settings::DISTANCE.end())
                }
                _ => {}
            }
        }
        self.place.map(|place| Answer::Place([place.azimuth, place.elevation, place.distance]))
    }
}
