//! Free play: a loop or the live input, through the editor's settings.

use crate::engine::{AudioEngine, Fade, Programme};
use crate::task::BackgroundTask;
use anyhow::{Context, Result};
use egui::{Key, Modifiers, Ui};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tragus_dsp::{Choice, Ears, Mode, Sound};
use tragus_files::clip::{self, Clip};
use tragus_gui::picker::Picker;
use tragus_gui::widgets::{menu, option};
use tragus_plugin::{Parameters, Playhead, Processor};

const LIVE: &str = "Live input";

struct LoopProgramme {
    /// The sound, unless it is the live input, and the place in it.
    samples: Option<Ears<Vec<f32>>>,
    place: usize,
    is_open: Arc<AtomicBool>,
    fade: Fade,
    processor: Processor,
    parameters: Arc<Parameters>,
}

impl Programme for LoopProgramme {
    fn play(&mut self, left: &mut [f32], right: &mut [f32]) {
        let is_open = self.is_open.load(Relaxed);
        if let Some(samples) = &self.samples {
            self.place = clip::play(
                samples,
                if self.fade.is_closed() { 0 } else { self.place },
                Ears::new(left, right),
            );
        }
        self.fade.apply(is_open, left, right);
        self.processor.process(&self.parameters, Playhead::default(), left, right);
    }
}

pub struct Playground {
    parameters: Arc<Parameters>,
    /// What loops, or none for the live input.
    clip: Option<Clip>,
    /// Whether it plays, or the input is heard. Each programme has its own.
    is_open: Arc<AtomicBool>,
    picker: Option<Picker>,
    reading: BackgroundTask<Clip>,
    last_file: Option<PathBuf>,
}

impl Playground {
    pub fn new(parameters: Arc<Parameters>) -> Self {
        let clip = Some(Clip::BuiltIn(Sound::default()));
        Self {
            parameters,
            clip,
            is_open: Arc::default(),
            picker: None,
            reading: BackgroundTask::NONE,
            last_file: None,
        }
    }

    /// Has `engine` play it, at once if `is_open`.
    pub fn enter(&mut self, engine: &AudioEngine, is_open: bool) {
        self.is_open = Arc::new(is_open.into());
        let (clip, is_open, parameters) =
            (self.clip.clone(), Arc::clone(&self.is_open), Arc::clone(&self.parameters));
        let factory = move |rate: f64| -> Result<Box<dyn Programme>> {
            Ok(Box::new(LoopProgramme {
                samples: clip.as_ref().map(|clip| clip.samples(rate)).transpose()?,
                place: 0,
                is_open: Arc::clone(&is_open),
                fade: Fade::closed(rate),
                processor: Processor::new(&parameters, rate, Mode::Live)
                    .with_context(|| format!("Tragus does not run at {rate} Hz"))?,
                parameters: Arc::clone(&parameters),
            }))
        };
        engine.request(|requests| {
            requests.factory = Some(Arc::new(factory));
            requests.live_input = self.clip.is_none();
        });
    }

    /// Starts to read an audio file, which then plays.
    pub fn open(&mut self, file: PathBuf) {
        self.last_file = Some(file.clone());
        self.reading = BackgroundTask::start(move || Clip::read(&file));
    }

    /// Draws the transport. Recordings go into `folder`.
    pub fn show(&mut self, ui: &mut Ui, engine: &AudioEngine, folder: &Path) -> Result<()> {
        let is_open = self.is_open.load(Relaxed);
        let (label, tip) = match (&self.clip, is_open) {
            (Some(_), false) => ("Play", "Loops the sound (Space)"),
            (Some(_), true) => ("Stop", "Stops the sound (Space)"),
            (None, false) => {
                ("Unmute", "Lets the input be heard. Wear headphones, or it will howl (Space)")
            }
            (None, true) => ("Mute", "Mutes the input (Space)"),
        };
        let is_free = ui.memory(|memory| memory.focused().is_none()) && self.picker.is_none();
        let is_pressed = ui
            .add(egui::Button::new(label).selected(is_open).min_size(egui::vec2(68.0, 0.0)))
            .on_hover_text(tip)
            .clicked();
        if is_pressed
            || is_free && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space))
        {
            self.is_open.store(!is_open, Relaxed);
        }

        let mut chosen: Option<Option<Clip>> = None;
        let shown = if self.reading.is_running() {
            "Reading…"
        } else {
            self.clip.as_ref().map_or(LIVE, Clip::name)
        }
        .to_owned();
        menu(ui, "Sound", "What is placed around your head.", &shown, 140.0, |ui| {
            for clip in Sound::ALL.iter().map(|&sound| Some(Clip::BuiltIn(sound))).chain([None]) {
                let name = clip.as_ref().map_or(LIVE, Clip::name);
                if ui.selectable_label(name == shown, name).clicked() {
                    chosen = Some(clip);
                }
            }
            if ui.selectable_label(false, "Audio file…").clicked() {
                self.picker = Some(Picker::file(
                    "Open an audio file",
                    tragus_files::audio::EXTENSIONS,
                    self.last_file.as_ref(),
                ));
            }
        });
        if let Some(clip) = chosen {
            // The live input always starts muted.
            let is_open = is_open && clip.is_some();
            self.clip = clip;
            self.enter(engine, is_open);
        }

        let (is_recording, status) = (engine.requests().recording.is_some(), engine.status());
        let tip = match &status.last_recording {
            Some(path) => {
                format!("Records what you hear. The last recording is {}", path.display())
            }
            None => format!("Records what you hear into {}", folder.display()),
        };
        if ui
            .add_enabled_ui(status.playing.is_some(), |ui| {
                option(ui, is_recording, if is_recording { "Recording" } else { "Record" }, &tip)
            })
            .inner
        {
            engine.request(|requests| requests.recording = (!is_recording).then(|| folder.into()));
        }

        if let Some(picked) = self.picker.as_mut().and_then(|picker| picker.show(ui)) {
            self.picker = None;
            picked.into_iter().for_each(|file| self.open(file));
        }
        if let Some(clip) = self.reading.poll(ui) {
            let warnings = self.clip.insert(clip?).warnings().join("; ");
            self.enter(engine, true);
            // A damaged file plays, and what is wrong with it is shown as a message.
            anyhow::ensure!(warnings.is_empty(), warnings);
        }
        Ok(())
    }
}
