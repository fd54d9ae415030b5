//! Listening tests, from the menu to the results.

mod menu;
mod pages;
mod questions;
mod selection;

use crate::engine::{AudioEngine, LiveInput, Programme};
use crate::task::BackgroundTask;
use anyhow::Result;
use egui::{Rect, Ui};
use menu::Menu;
use questions::Question;
use selection::Selection;
use std::path::PathBuf;
use std::sync::Arc;
use tragus_files::output::Output;
use tragus_listening::player::TrialPlayer;
use tragus_listening::report::{Report, Section};
use tragus_listening::run::Run;
use tragus_plugin::{Panel, Parameters};

struct TrialProgramme {
    player: TrialPlayer,
    selection: Selection,
    /// Whose tracker the head follows, if the plan tracks it.
    tracking: Option<Arc<Parameters>>,
}

impl Programme for TrialProgramme {
    fn play(&mut self, _: LiveInput, left: &mut [f32], right: &mut [f32]) {
        let orientation =
            self.tracking.as_ref().map(|parameters| parameters.settings().orientation);
        self.player.play(self.selection.get(), orientation.unwrap_or_default(), left, right);
    }
}

enum Screen {
    Menu,
    Instructions(Run),
    Trial(Run, Question),
    Results(Run, Vec<Section>),
}

pub struct Experiment {
    parameters: Arc<Parameters>,
    menu: Menu,
    checking: BackgroundTask<Run>,
    screen: Screen,
    /// Whether a test has switched head tracking on.
    has_tracked: bool,
}

impl Experiment {
    /// Opens the menu, with `plan` first on it. Results go into `folder`.
    pub fn new(parameters: Arc<Parameters>, folder: PathBuf, plan: Option<PathBuf>) -> Self {
        Self {
            parameters,
            menu: Menu::new(folder, plan),
            checking: BackgroundTask::NONE,
            screen: Screen::Menu,
            has_tracked: false,
        }
    }

    pub fn is_checking(&self) -> bool {
        self.checking.is_running()
    }

    /// Leaves head tracking as it was before the test.
    pub fn leave(&mut self, panel: &mut Panel) {
        if std::mem::take(&mut self.has_tracked) {
            panel.host().set("head_tracking", 0.0);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        engine: &AudioEngine,
        panel: &mut Panel,
    ) -> Result<()> {
        let mut outcome = Ok(());
        let next = match std::mem::replace(&mut self.screen, Screen::Menu) {
            Screen::Menu if self.checking.is_running() => {
                pages::waiting(ui, rect, "Checking the plan…");
                let Some(run) = self.checking.poll(ui).transpose()? else { return Ok(()) };
                if run.plan().tracks_head && panel.host().parameter("head_tracking").value < 0.5 {
                    self.has_tracked = true;
                    panel.host().set("head_tracking", 1.0);
                }
                Screen::Instructions(run)
            }
            Screen::Menu => {
                self.checking = self.menu.show(ui, rect).unwrap_or(BackgroundTask::NONE);
                self.checking.is_running().then(|| ui.ctx().request_repaint());
                return Ok(());
            }
            Screen::Instructions(run) if pages::instructions(ui, rect, &run, panel) => {
                self.next_trial(run, engine, &mut outcome)
            }
            Screen::Trial(mut run, mut question) => {
                match question.show(ui, rect, &run, engine.is_ready(), panel) {
                    Some((answer, seconds)) => {
                        outcome = run.answer(answer, seconds);
                        if outcome.is_ok() {
                            self.next_trial(run, engine, &mut outcome)
                        } else {
                            Screen::Trial(run, question)
                        }
                    }
                    None => Screen::Trial(run, question),
                }
            }
            Screen::Results(run, sections) if pages::results(ui, rect, &run, &sections) => {
                self.leave(panel);
                self.menu.refresh();
                Screen::Menu
            }
            unchanged => unchanged,
        };
        self.screen = next;
        outcome
    }

    fn next_trial(&self, run: Run, engine: &AudioEngine, outcome: &mut Result<()>) -> Screen {
        let Some(trial) = run.trial() else {
            engine.request(|requests| requests.factory = None);
            let sections = self.conclude(&run).unwrap_or_else(|error| {
                *outcome = Err(error);
                Vec::new()
            });
            return Screen::Results(run, sections);
        };
        let (selection, trial_setup) = (Selection::default(), run.trial_setup());
        let (question, tracking) = (
            Question::new(trial, selection.clone()),
            run.plan().tracks_head.then(|| Arc::clone(&self.parameters)),
        );
        let factory = move |rate: f64| -> Result<Box<dyn Programme>> {
            Ok(Box::new(TrialProgramme {
                player: TrialPlayer::new(&trial_setup()?, rate)?,
                selection: selection.clone(),
                tracking: tracking.clone(),
            }))
        };
        engine.request(|requests| requests.factory = Some(Arc::new(factory)));
        Screen::Trial(run, question)
    }

    /// Writes the report beside the results, and tells the plugin of a tournament's winner.
    fn conclude(&self, run: &Run) -> Result<Vec<Section>> {
        let report = Report::of(&[&run.results()])?;
        Output::create(&run.results().with_extension("html"), &[])?
            .finish_with(report.html().as_bytes())?;
        if let Some(winner) = run.winner() {
            self.parameters
                .preferences
                .update(|preferred| preferred.winner = Some(winner.into()))?;
        }
        Ok(report.sections())
    }
}
