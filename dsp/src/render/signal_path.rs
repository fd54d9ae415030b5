//! All that sound passes through in a scene: the sources, the mixdown and the master.

use super::buses::Buses;
use super::context::FrameContext;
use super::control::{SceneControl, SourceControl};
use super::master::Master;
use super::mixdown::Mixdown;
use super::room::Acoustics;
use super::run::Run;
use super::source::Source;
use super::timing::{Clock, Timing};
use crate::ears::Ears;
use crate::settings::{SceneSettings, SourceSettings};
use crate::supply::Supply;
use fearless_simd::Simd;

pub struct SignalPath {
    pub supply: Supply,
    pub control: SceneControl,
    room: Acoustics,
    pub sources: Vec<Source>,
    mixdown: Mixdown,
    pub master: Master,
    /// Room for a frame of an input that ends before its block does.
    padded: Vec<f32>,
}

impl SignalPath {
    /// `settings` are in range.
    pub fn new(
        timing: &Timing,
        supply: Supply,
        settings: SceneSettings,
        sources: &[SourceSettings],
    ) -> Self {
        let control = SceneControl::new(settings);
        let source = |settings: &SourceSettings| {
            Source::new(timing, settings.sanitised(&SourceSettings::default()), &control.parameters)
        };
        Self {
            supply,
            room: Acoustics::new(control.parameters.room),
            sources: sources.iter().map(source).collect(),
            control,
            mixdown: Mixdown::new(timing),
            master: Master::new(timing),
            padded: vec![0.0; timing.frame],
        }
    }

    pub fn is_silent(&self) -> bool {
        !self.sources.iter().any(Source::is_awake)
            && !self.mixdown.is_ringing()
            && !self.master.is_ringing()
    }

    /// Forgets all sound, and ends every glide.
    pub fn reset(&mut self, clock: &Clock) {
        self.mixdown.silence();
        self.master.silence();
        self.control = SceneControl::new(*self.control.settings());
        self.room = Acoustics::new(self.control.parameters.room);
        for source in &mut self.sources {
            let control = SourceControl::new(*source.control.settings());
            source.restart(control, clock, &self.control.parameters);
        }
    }

    /// Starts a frame for all but the sources. Each of those starts it just before it renders, so that
    /// its state is fetched from memory only once.
    pub fn advance(&mut self) {
        self.control.advance();
        let (tables, parameters) = (self.supply.tables(), &self.control.parameters);
        self.room.advance(parameters.room);
        self.mixdown.advance(&tables.head, &self.room);
        self.master.advance(parameters, &self.room, tables);
    }

    /// Takes `run` through the sources and the mixdown. Each input and both `ears` begin with its
    /// first sample.
    #[inline(always)]
    pub fn mix<'a, S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        inputs: impl Fn(usize) -> &'a [f32],
        ears: Ears<&mut [f32]>,
    ) {
        let Self { supply, control, room, sources, mixdown, padded, .. } = self;
        let (clock, len) = (run.first.clock, run.samples().len());
        let context =
            FrameContext { clock, tables: supply.tables(), scene: &control.parameters, room };
        for (index, source) in sources.iter_mut().enumerate() {
            if source.has_stopped() {
                continue;
            }
            if run.first.offset == 0 {
                source.advance(&context);
            }
            let mut input = inputs(index);
            if input.len() < len {
                if input.is_empty() && !source.is_awake() {
                    continue;
                }
                padded[..input.len()].copy_from_slice(input);
                padded[input.len()..len].fill(0.0);
                input = padded;
            }
            source.render(run, &context, input, &mut mixdown.buses);
        }
        mixdown.render(run, ears);
    }

    /// What all parts see of the current frame, and the buses that they add to.
    pub fn frame<'a>(&'a mut self, clock: &'a Clock) -> (FrameContext<'a>, &'a mut Buses) {
        let (tables, scene, room) = (self.supply.tables(), &self.control.parameters, &self.room);
        (FrameContext { clock, tables, scene, room }, &mut self.mixdown.buses)
    }

    /// The current frame of what the sources send to the room's late reverb.
    pub fn reverb_send(&mut self) -> &mut [f32] {
        &mut self.mixdown.buses.reverb_send
    }

    /// Takes `run` through the master, in place. `ears` begins with its first sample.
    #[inline(always)]
    pub fn master<S: Simd, const LEN: usize>(&mut self, run: Run<S, LEN>, ears: Ears<&mut [f32]>) {
        self.master.render(run, &mut self.mixdown.buses.reverb_send, ears);
    }
}
