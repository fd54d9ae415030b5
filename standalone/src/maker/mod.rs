//! The page Make my HRTF: from a scan of a head to a set that is loaded.

mod preview;
mod run;

use crate::task::BackgroundTask;
use anyhow::{Context, Result};
use egui::{Rect, RichText, ScrollArea, Ui};
use preview::Preview;
use run::Run;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tragus_bem::{MAX_FREQUENCY, ScanOptions, TOP_FREQUENCIES};
use tragus_dsp::Ears;
use tragus_files::quantity::Quantity;
use tragus_gui::picker::Picker;
use tragus_gui::theme::{AMBER, GAP, LARGE, PADDING, RED, SOFT, TEXT};
use tragus_gui::widgets::{
    button, card, field, from_right, line, progress, row, split_top, within,
};

const EXTENSIONS: &[&str] = &["glb", "gltf", "obj", "ply", "stl"];
const INTRODUCTION: &str = "Open a 3D scan of your head, as a GLB, glTF, OBJ, PLY or STL file. Both ears must be \
    free of hair and scanned in full detail. Tragus mends the scan, finds its pose and its ear canals, and then \
    works out in a few minutes how it hears.";
const ADVICE: &str =
    "Each ring should lie where the ear canal begins. Click in a close-up to move it.";

pub struct Maker {
    file: Option<PathBuf>,
    scale: f64,
    top_hz: f64,
    picker: Option<Picker>,
    reading: BackgroundTask<Preview>,
    preview: Option<Preview>,
    run: Option<Run>,
}

impl Maker {
    pub fn new() -> Self {
        Self {
            file: None,
            scale: 1.0,
            top_hz: MAX_FREQUENCY,
            picker: None,
            reading: BackgroundTask::NONE,
            preview: None,
            run: None,
        }
    }

    /// Whether `file` is a scan, by its name.
    pub fn takes(file: &Path) -> bool {
        file.extension()
            .is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    }

    pub fn open(&mut self, file: PathBuf) {
        let scale = self.scale;
        (self.file, self.preview) = (Some(file.clone()), None);
        self.reading = BackgroundTask::start(move || Preview::read(&file, scale));
    }

    /// The SOFA file, once a run has written it. A run goes on while the page is not shown.
    pub fn result(&mut self, ui: &Ui) -> Option<Result<PathBuf>> {
        let result = self.run.as_mut()?.task.poll(ui)?;
        self.run = None;
        Some(result)
    }

    /// Draws the page. A result goes into `folder`.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, folder: &Path) -> Result<()> {
        let (controls, mut rest) = split_top(rect.shrink(GAP), 32.0);
        let outcome = row(ui, controls, |ui| self.controls(ui, folder));
        if let Some(preview) = &mut self.preview {
            rest = preview.show(ui, rest, self.run.is_none());
        }
        let inside = card(ui, rest, "");
        within(ui, inside, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.findings(ui))
        });
        if let Some(picked) = self.picker.as_mut().and_then(|picker| picker.show(ui)) {
            self.picker = None;
            if let Some(file) = picked {
                self.scale = 1.0;
                self.open(file);
            }
        }
        if let Some(read) = self.reading.poll(ui) {
            self.preview = Some(read?);
        }
        outcome
    }

    fn controls(&mut self, ui: &mut Ui, folder: &Path) -> Result<()> {
        ui.label(RichText::new("Make my HRTF").font(LARGE).color(TEXT));
        ui.add_space(PADDING);
        if let Some(state) = self.run.as_ref().map(Run::progress) {
            progress(ui, 280.0, state.share as f32, "Simulation");
            line(
                ui,
                &format!(
                    "{}: {:.0} %",
                    sentence(state.task).trim_end_matches('.'),
                    100.0 * state.share
                ),
                TEXT,
            );
            let tip = "Stops. What has been solved is kept, and Start goes on from there.";
            self.run.take_if(|_| from_right(ui, |ui| button(ui, "Cancel", tip)));
            return Ok(());
        }
        if button(ui, "Open a scan…", "A GLB, glTF, OBJ, PLY or STL file") {
            self.picker = Some(Picker::file("Open a scan", EXTENSIONS, self.file.as_ref()));
        }
        let Some(file) = self.file.clone() else { return Ok(()) };
        ui.label("Scale");
        let tip = "What the scan's size is multiplied by. One from photographs needs this.";
        if let Some(typed) = field(ui, 64.0, "Scale value", tip, &self.scale.to_string()) {
            let scale = ScanOptions::parse_scale(&typed);
            self.scale = scale.context("the scale must be a positive number, such as 0.85")?;
            self.open(file.clone());
        }
        ui.label("Up to");
        let tip = "The top frequency. A lower one is quicker, and sounds dull.";
        if let Some(typed) =
            field(ui, 80.0, "Top frequency value", tip, &format!("{} Hz", self.top_hz))
        {
            let top_hz =
                Quantity::Frequency.parse(&typed, 1.0).filter(|hz| TOP_FREQUENCIES.contains(hz));
            self.top_hz = top_hz.context("the top frequency must be from 300 Hz to 24 kHz")?;
        }
        let Some(preview) = self.preview.as_mut().filter(|preview| preview.refusal.is_none())
        else {
            return Ok(());
        };
        from_right(ui, |ui| {
            if button(
                ui,
                "Start",
                &format!("Simulates the HRTF, saves it in {} and loads it", folder.display()),
            ) {
                self.run = Some(Run::start(
                    Arc::clone(&preview.scan),
                    preview.moved,
                    self.top_hz,
                    &file,
                    folder,
                ));
            }
            let is_moved = preview.moved.into_iter().any(|ear| ear.is_some());
            if is_moved
                && button(ui, "Reset the ears", "Puts the rings back where the canals were found")
            {
                preview.place_ears(Ears::new(None, None));
            }
        });
        Ok(())
    }

    fn findings(&self, ui: &mut Ui) {
        let mut say =
            |text: &str, colour| _ = ui.label(RichText::new(sentence(text)).color(colour));
        let Some(Preview { scan, refusal, doubts, .. }) = &self.preview else {
            let text = if self.reading.is_running() {
                "Mending the scan and finding its pose"
            } else {
                INTRODUCTION
            };
            return say(text, TEXT);
        };
        match refusal {
            Some(refusal) => say(refusal, RED),
            None if self.run.is_some() => say("You can go back to the editor meanwhile", TEXT),
            None => say(ADVICE, TEXT),
        }
        let of_run = self.run.as_ref().map(|run| run.progress().warnings).unwrap_or_default();
        doubts.iter().chain(&scan.warnings).chain(&of_run).for_each(|warning| say(warning, AMBER));
        [&scan.summary()].into_iter().chain(&scan.repairs).for_each(|note| say(note, SOFT));
    }
}

/// A message of the simulation's as a sentence. What follows a semicolon and names a flag is left out.
fn sentence(message: &str) -> String {
    let message = message.replace("--scale", "a scale of");
    let kept = Vec::from_iter(message.split("; ").filter(|part| !part.contains("--"))).join("; ");
    let mut letters = kept.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
