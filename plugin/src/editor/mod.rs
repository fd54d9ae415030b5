//! The editor: ties the views to the parameters and the state.

mod analyser;
pub mod closing;
mod mix;
#[cfg(test)]
mod tests;
pub mod window;

use crate::parameters::{Automation, Handles, Parameters};
use crate::preferences::Preferences;
use analyser::Analyser;
use egui::{Rect, Ui};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use tragus_dsp::{Direction, Input};
use tragus_files::heads::Reversal;
use tragus_gui::{
    Editor, EditorRequest, Gesture, Hrtf, Id, Loading, Parameter, ParameterHost, Scene,
};

/// How often, in seconds, a running editor looks whether another program changed the preferences.
const REREAD: f64 = 2.0;

/// The editor, for any window to show.
pub struct Panel {
    editor: Editor,
    controller: EditorController,
    analyser: Analyser,
    /// The preferences, and when they were read.
    preferred: Option<(Preferences, f64)>,
    /// Whether it is about a whole mix, and not a single sound.
    is_surround: bool,
}

/// Carries out what the user does.
struct EditorController {
    parameters: Arc<Parameters>,
    handles: Handles,
    automation: Option<Box<dyn Automation>>,
    /// The parameters whose gestures have begun and not ended.
    held: Vec<Id>,
    /// Whether something was asked for, whose outcome has yet to be drawn.
    has_asked: bool,
}

impl Panel {
    /// A panel that is closed.
    pub fn new(parameters: Arc<Parameters>) -> Self {
        Self::showing(Arc::clone(&parameters), Handles::new(parameters))
    }

    /// Likewise, where `handles` are those of the `parameters` that a host knows.
    pub(crate) fn showing(parameters: Arc<Parameters>, handles: Handles) -> Self {
        let controller = EditorController {
            handles,
            parameters,
            automation: None,
            held: Vec::new(),
            has_asked: false,
        };
        Self {
            editor: Editor::default(),
            controller,
            analyser: Analyser::default(),
            preferred: None,
            is_surround: false,
        }
    }

    /// Has it show a whole mix, or else a single sound.
    pub fn set_surround(&mut self, is_surround: bool) {
        self.is_surround = is_surround;
    }

    /// Begins to send gestures to `automation`.
    pub fn open(&mut self, automation: impl Automation + 'static) {
        self.controller.automation = Some(Box::new(automation));
        self.controller.parameters.monitor.take_peaks();
        self.controller.parameters.monitor.take_input_peaks();
    }

    /// Ends the gestures that are under way, and lets go of what only drawing needs.
    pub fn close(&mut self) {
        std::mem::take(&mut self.controller.held)
            .into_iter()
            .for_each(|id| self.controller.gesture(id, Gesture::End));
        (self.editor, self.controller.automation, self.preferred) = (Editor::default(), None, None);
        self.analyser.rest();
    }

    /// The parameters and the state, as the views reach them.
    pub fn host(&mut self) -> &mut dyn ParameterHost {
        &mut self.controller
    }

    /// How the head tracker is doing.
    pub fn tracker(&self) -> tragus_gui::Tracker {
        self.controller.parameters.tracker.status()
    }

    /// Draws one frame in `rect`.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect) {
        let scene = self.scene(ui);
        self.editor.show(ui, rect, &scene, &mut self.controller);
        if std::mem::take(&mut self.controller.has_asked) {
            ui.ctx().request_repaint();
        }
    }

    fn scene(&mut self, ui: &Ui) -> Scene {
        let Parameters { state, monitor, tracker, preferences, .. } = &*self.controller.parameters;
        let (settings, status, now) =
            (self.controller.parameters.settings(), state.status(), ui.input(|input| input.time));
        let orbit = self
            .controller
            .parameters
            .pace()
            .filter(|_| !self.is_surround)
            .map(|_| monitor.orbit());
        let mut heard = settings;
        heard.position.azimuth += orbit.unwrap_or(0.0);
        let analysis = self.analyser.analyse(
            &status.heard,
            monitor.sample_rate.load(Relaxed).into(),
            &heard,
            now,
        );

        let tracker = tracker.status();
        if status.is_busy || analysis.is_busy {
            ui.ctx().request_repaint_after_secs(0.04);
        }
        let known = self.preferred.take().filter(|&(_, then)| now - then < REREAD);
        let (preferred, then) = known.unwrap_or_else(|| (preferences.read(), now));
        self.preferred = (!status.is_busy).then(|| (preferred.clone(), then));

        let curve = |headphones: &tragus_dsp::Headphones| {
            analyser::frequencies()
                .map(|hz| [hz as f32, headphones.response_db(hz, 48_000.0).left as f32])
                .collect()
        };
        let preparing = analysis.progress.map(|share| Loading { name: status.name.clone(), share });
        Scene {
            mix: self.is_surround.then(|| mix::describe(&self.controller.parameters, settings)),
            placed: settings.position,
            orbit,
            width: (settings.input == Input::Stereo).then_some(settings.width),
            facing: (tracker.health != tragus_gui::Health::Off).then(|| {
                Direction::from_degrees(settings.orientation.yaw, settings.orientation.pitch)
            }),
            response: analysis.response,
            peaks: monitor.take_peaks(),
            has_clipped: monitor.has_clipped.load(Relaxed),
            hrtf: Hrtf {
                loading: status.loading.or(preparing),
                name: status.name,
                summary: analysis.summary,
                method: analysis.method,
                warnings: status.warnings,
                seems_mirrored: status.seems_mirrored,
                is_mirrored: status.reversal.mirror,
                is_swapped: status.reversal.swap_ears,
                recent: preferred.recent,
                winner: preferred.winner,
            },
            headphone_curve: status
                .headphones
                .as_ref()
                .map(|correction| curve(&correction.filters))
                .unwrap_or_default(),
            headphones: status.headphones.map(|correction| correction.stored.name),
            tracker,
            error: status.error,
        }
    }
}

impl ParameterHost for EditorController {
    fn parameter(&self, id: Id) -> Parameter {
        self.handles.get(id).describe()
    }

    fn parse(&self, id: Id, text: &str) -> Option<f32> {
        self.handles.get(id).parse(text.trim())
    }

    fn gesture(&mut self, id: Id, gesture: Gesture) {
        match gesture {
            Gesture::Begin => self.held.push(id),
            Gesture::Set(_) => self.has_asked = true,
            Gesture::End => self.held.retain(|&held| held != id),
        }
        self.automation
            .iter_mut()
            .for_each(|automation| automation.pass(self.handles.get(id), gesture));
    }

    fn request(&mut self, request: EditorRequest) {
        let Parameters { state, monitor, tracker, preferences, .. } = &*self.parameters;
        self.has_asked = true;
        let store_tracker = || {
            let saved = preferences.update(|preferred| tracker.store(preferred));
            saved.unwrap_or_else(|error| state.report(format!("{error:#}")));
        };
        match request {
            EditorRequest::LoadHead(name) => state.load_head(name, preferences.clone()),
            EditorRequest::CancelLoading => state.cancel_loading(),
            EditorRequest::Reverse { mirror, swap_ears } => {
                state.set_reversal(Reversal { mirror, swap_ears })
            }
            EditorRequest::Headphones(file) => state.load_headphones(file),
            EditorRequest::DismissError => state.dismiss_error(),
            EditorRequest::ClearClip => monitor.has_clipped.store(false, Relaxed),
            EditorRequest::Recentre => tracker.recentre(),
            EditorRequest::Tracker(settings) => {
                tracker.configure(settings);
                store_tracker();
            }
            EditorRequest::Setup(action) => {
                if tracker.set_up(action) {
                    store_tracker();
                }
            }
        }
    }
}
