//! Finds what the ears get, with a renderer of its own that shares the audio thread's tables.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use tragus_dsp::internal::{Grid, Probe, start_thread};
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::{Direction, Ears, Head, Input, Mode, NearField, Settings};
use tragus_gui::{ActiveTriangle, Response};
use tragus_math::interpolate;
use tragus_math::spectrum::Fourier;

/// The rate at which a plugin that has never been activated is shown.
const USUAL_RATE: f64 = 48_000.0;
/// New tables may come this many seconds after the work on them seems over.
const LINGER: f64 = 0.2;
/// A curve starts here, and with these steps ends just under 20 kHz.
const CURVE_START_HZ: f64 = 50.0;
const CURVE_STEPS: i32 = 208;
const STEPS_PER_OCTAVE: f64 = 24.1;
/// It ends sooner at this share of the sample rate.
const USABLE_BAND: f64 = 0.45;
/// The spectrum under a curve is resolved at least this finely.
const RESOLUTION_HZ: f64 = 25.0;
/// The bands over which the ILD is averaged.
const ILD_HZ: std::ops::Range<f64> = 200.0..16_000.0;

/// The frequencies of a curve, in hertz.
pub fn frequencies() -> impl Iterator<Item = f64> {
    (0..=CURVE_STEPS).map(|step| CURVE_START_HZ * (f64::from(step) / STEPS_PER_OCTAVE).exp2())
}

#[derive(Clone, Default)]
pub struct ResponseAnalysis {
    /// That of the source, or of the left one of a pair.
    pub response: Response,
    pub right_response: Option<Response>,
    pub summary: String,
    pub method: String,
    pub progress: Option<f32>,
    /// Whether they will change without anybody doing anything.
    pub is_busy: bool,
}

/// What an analysis is of.
struct Subject {
    settings: Settings,
    is_pair: bool,
    grid: Grid,
}

struct ResponseProbe {
    probe: Probe,
    fourier: Fourier,
    bands: Bands,
    /// Whether the probe is still on the built-in head that it starts with. Any other head is
    /// prepared in the background, where closing the editor cancels it.
    is_provisional: bool,
}

#[derive(Default)]
pub struct Analyser {
    response_probe: Option<ResponseProbe>,
    /// Making one may take longer than a frame, so a thread does it. Nobody waits for that thread.
    starting: Option<Receiver<ResponseProbe>>,
    has_failed: bool,
    subject: Option<Subject>,
    analysis: ResponseAnalysis,
    busy_until: f64,
}

impl Analyser {
    pub fn rest(&mut self) {
        *self = Self { analysis: std::mem::take(&mut self.analysis), ..Self::default() };
    }

    pub fn analyse(
        &mut self,
        head: &Head,
        sample_rate: f64,
        settings: &Settings,
        now: f64,
    ) -> ResponseAnalysis {
        let sample_rate = if sample_rate > 0.0 { sample_rate } else { USUAL_RATE };
        let mut dry = *settings;
        (dry.room, dry.doppler, dry.bypass, dry.input) = (0.0, false, false, Input::Mono);
        let (is_pair, mut right) = (settings.input == Input::Stereo, dry);
        if is_pair {
            dry.position.azimuth += settings.width / 2.0;
            right.position.azimuth -= settings.width / 2.0;
        }
        match self.starting.as_ref().map(Receiver::try_recv) {
            Some(Ok(response_probe)) => {
                (self.response_probe, self.starting) = (Some(response_probe), None)
            }
            Some(Err(TryRecvError::Disconnected)) => {
                (self.has_failed, self.starting) = (true, None)
            }
            Some(Err(TryRecvError::Empty)) | None => {}
        }
        self.response_probe
            .take_if(|response_probe| response_probe.probe.sample_rate() != sample_rate);
        let Some(response_probe) = &mut self.response_probe else {
            if self.starting.is_none() && !self.has_failed {
                let (sender, receiver) = mpsc::channel();
                let make = move || {
                    _ = ResponseProbe::new(sample_rate)
                        .map(|response_probe| sender.send(response_probe).is_ok())
                };
                self.starting = start_thread("tragus-analyser", make).ok().map(|_| receiver);
            }
            return ResponseAnalysis { is_busy: self.starting.is_some(), ..self.analysis.clone() };
        };

        let remote = response_probe.probe.remote();
        remote.set_head(head.clone());
        response_probe.probe.set(&dry);
        let progress = remote.progress();
        response_probe.is_provisional &= progress.is_some();
        let shown_progress = progress.filter(|&share| share > 0.0);
        if response_probe.is_provisional {
            return ResponseAnalysis {
                progress: shown_progress,
                is_busy: true,
                ..self.analysis.clone()
            };
        }
        let (ears, grid) = (response_probe.probe.response(&dry), response_probe.probe.grid());
        let is_same_grid = self.subject.as_ref().is_some_and(|known| known.grid.is_same(&grid));
        if !is_same_grid {
            let Response { measured, made_up, .. } = &mut self.analysis.response;
            (*measured, *made_up) = (Arc::from(grid.measured()), Arc::from(grid.made_up()));
        }
        if progress.is_some()
            || !is_same_grid
            || self
                .subject
                .as_ref()
                .is_none_or(|known| known.settings != dry || known.is_pair != is_pair)
        {
            self.busy_until = now + LINGER;
        }
        if now <= self.busy_until {
            response_probe.measure(&ears, &mut self.analysis.response);
            self.analysis.right_response = is_pair.then(|| {
                let (ears, mut response) =
                    (response_probe.probe.response(&right), Response::default());
                response_probe.measure(&ears, &mut response);
                response
            });
            let direction: Direction = dry.orientation.sees(dry.position.direction());
            self.analysis.response.triangle =
                Some(ActiveTriangle { source: direction, corners: grid.triangle(direction) });
            (self.analysis.summary, self.analysis.method) =
                (summary(&grid), method(&grid, dry.near_field));
        }
        self.subject = Some(Subject { settings: dry, is_pair, grid });
        ResponseAnalysis {
            progress: shown_progress,
            is_busy: now <= self.busy_until,
            ..self.analysis.clone()
        }
    }
}

impl ResponseProbe {
    fn new(sample_rate: f64) -> Option<Self> {
        let probe = Probe::new(sample_rate, Head::Kemar, &Settings::default(), Mode::Live).ok()?;
        Some(Self {
            probe,
            fourier: Fourier::resolving(RESOLUTION_HZ, sample_rate, 0),
            bands: Bands::new(ILD_HZ.start, ILD_HZ.end, sample_rate, 0),
            is_provisional: true,
        })
    }

    fn measure(&self, ears: &Ears<Vec<f32>>, response: &mut Response) {
        let rate = self.probe.sample_rate();
        response.curves = ears.as_ref().map(|ear| {
            let power = self.fourier.power(ear);
            let level = |hz: f64| {
                10.0 * (interpolate(&power, hz / rate * self.fourier.len() as f64) + 1e-20).log10()
            };
            frequencies()
                .filter(|&hz| hz < USABLE_BAND * rate)
                .map(|hz| [hz as f32, level(hz) as f32])
                .collect()
        });
        let sums = ears.as_ref().map(|ear| self.bands.levels(ear).iter().sum::<f64>());
        response.ild = (sums.left - sums.right) / self.bands.centres().len() as f64;
        response.itd = measures::itd(ears.as_ref().map(Vec::as_slice), rate);
    }
}

fn summary(grid: &Grid) -> String {
    format!(
        "{} directions at {:.1} m, head radius {:.1} cm",
        grid.measured().len(),
        grid.distance(),
        100.0 * grid.head_radius()
    )
}

fn method(grid: &Grid, asked: NearField) -> String {
    match (grid.refusal(), asked) {
        (Some(refusal), _) => format!("The sphere filter is in use, since {refusal}."),
        (_, NearField::Auto) => {
            format!("For this set, Auto takes the near-field method: {}.", grid.method().name())
        }
        _ => String::new(),
    }
}
