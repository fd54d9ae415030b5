//! One source's way to the buses: its gain, travel time, air, reflections, ITD, direction and distance.

use super::air::{self, Air};
use super::boost_limit::DirectionNoise;
use super::buses::Buses;
use super::context::FrameContext;
use super::control::{KNOTS, SceneParameters, SourceControl, SourceParameters, Spline};
use super::direction::{DirectionFilter, FilterTarget, Locator, Motion, NoiseProbe};
use super::distance::DistanceState;
use super::itd::ItdDelay;
use super::lanes::clean;
use super::near_field::NearFieldFilter;
use super::propagation::Propagation;
use super::ring_out::RingOut;
use super::room::Reflections;
use super::run::{Run, out_of_line};
use super::timing::{Clock, TILE, Timing};
use crate::design::layer::LayerBlend;
use crate::settings::SourceSettings;
use fearless_simd::{dispatch, prelude::*};

/// Added to the input, so that no filter's state decays into denormal numbers, which are slow.
const BIAS: f32 = 1e-18;

/// A source sleeps from the end of its ringing until its next sound. Only its controls run then.
pub struct Source {
    pub control: SourceControl,
    /// The parameters that are being heard, in a ring. Waking rebuilds the filters from them.
    recent: [SourceParameters; KNOTS],
    newest: usize,
    gain: Spline<1>,
    ring_out: RingOut,
    /// The offset against denormal numbers: [`BIAS`], or zero in the tile in which the source wakes.
    /// The samples before the first sound are then exactly zero at every block size.
    bias: f32,
    propagation: Propagation,
    air: Air<1>,
    reflections: Reflections,
    itd: ItdDelay,
    direction: DirectionFilter,
    near_field: NearFieldFilter,
    distance: Option<DistanceState>,
    /// For how many frames the filters have been steered to the same place. After [`KNOTS`] they are there.
    frames_at_rest: usize,
    locator: Locator,
    /// For the boost limit: the noise at the source's distance, and at the reference distance.
    noise_here: NoiseProbe,
    noise_at_reference: NoiseProbe,
}

impl Source {
    pub fn new(timing: &Timing, settings: SourceSettings, scene: &SceneParameters) -> Self {
        let mut control = SourceControl::new(settings);
        let parameters = control.initial(scene);
        Self {
            control,
            recent: [parameters; KNOTS],
            newest: 0,
            gain: Spline::constant([parameters.gain as f32]),
            ring_out: RingOut::SILENT,
            bias: 0.0,
            propagation: Propagation::new(timing),
            air: Air::new(timing.sample_rate),
            reflections: Reflections::new(timing),
            itd: ItdDelay::new(timing),
            direction: DirectionFilter::new(timing),
            near_field: NearFieldFilter::new(timing.sample_rate),
            distance: None,
            frames_at_rest: 0,
            locator: Locator::default(),
            noise_here: NoiseProbe::new(timing),
            noise_at_reference: NoiseProbe::new(timing),
        }
    }

    #[inline(always)]
    pub fn is_awake(&self) -> bool {
        self.ring_out.is_ringing()
    }

    /// Whether it is muted and has died away. Nothing of it runs then.
    #[inline(always)]
    pub fn has_stopped(&self) -> bool {
        self.control.has_faded_out() && !self.is_awake() && self.gain.is_zero()
    }

    /// Forgets all sound and movement, and goes on as if `control` had always been as it is.
    pub fn restart(&mut self, control: SourceControl, clock: &Clock, scene: &SceneParameters) {
        self.control = control;
        let parameters = self.control.initial(scene);
        (self.recent, self.ring_out) = ([parameters; KNOTS], RingOut::SILENT);
        self.gain = Spline::constant([parameters.gain as f32]);
        self.propagation.stop();
        for _ in 0..KNOTS {
            let log_metres = parameters.distance.log_metres;
            self.propagation.advance(clock, log_metres, parameters.doppler, false);
        }
    }

    /// Starts a frame.
    #[inline(never)]
    pub fn advance(&mut self, context: &FrameContext) {
        dispatch!(context.clock.level, simd => {
            let (clock, parameters) = (context.clock, self.control.advance(context.scene));
            let motion = Motion::between(self.recent[self.newest].direction, parameters.direction);
            let has_changed = motion != Motion::Still || parameters.engine != self.recent[self.newest].engine;
            self.newest = (self.newest + 1) % KNOTS;
            self.recent[self.newest] = parameters;
            self.gain.push([parameters.gain as f32]);
            let log_metres = parameters.distance.log_metres;
            self.propagation.advance(clock, log_metres, parameters.doppler, self.is_awake());
            if self.is_awake() {
                self.direction.keep_past(&clock.timing, &context.tables.head);
                let known = self.distance.as_ref().filter(|known| known.is_for(context.tables, &parameters.distance));
                let known_metres = known.filter(|_| !has_changed).map(|known| known.metres);
                self.frames_at_rest = known_metres.map_or(0, |_| self.frames_at_rest.saturating_add(1));
                let metres = match known_metres {
                    Some(metres) if self.frames_at_rest > KNOTS => metres,
                    _ => self.steer(simd, context, &parameters, motion),
                };
                self.reflections.advance(context, parameters.bearing, metres);
            }
        });
    }

    /// Has the filters move towards `parameters` in this frame, and gives the distance in metres.
    #[inline(always)]
    fn steer<S: Simd>(
        &mut self,
        simd: S,
        context: &FrameContext,
        parameters: &SourceParameters,
        motion: Motion,
    ) -> f64 {
        let (FrameContext { clock, tables, .. }, head) = (*context, &*context.tables.head);
        let SourceParameters { direction, engine, .. } = *parameters;
        let distance = match &mut self.distance {
            Some(known) if known.is_for(tables, &parameters.distance) => known,
            stale => stale.insert(DistanceState::new(tables, parameters.distance)),
        };
        self.air.steer(parameters.distance.air * air::metres(distance.metres));

        let interpolation = &self.locator.locate(head, engine, direction, motion);
        let layers = LayerBlend::among(&head.layers, distance.nearness);
        let target = FilterTarget { head, layers, interpolation };
        self.direction.steer(clock, &target);

        let filters = distance.filters(&tables.near_field, direction, || {
            let layers = LayerBlend::among(&head.layers, distance.reference_nearness);
            DirectionNoise {
                here: self.noise_here.moments(clock, &target),
                reference: self
                    .noise_at_reference
                    .moments(clock, &FilterTarget { layers, ..target }),
            }
        });
        self.near_field.steer(&filters);
        let near_field_itd = f64::from(filters.right.delay - filters.left.delay);
        self.itd.steer(
            simd,
            clock,
            target.delay().delay_line_seconds(distance.head_scale) + near_field_itd,
        );
        distance.metres
    }

    /// Adds `run` to the `buses`. `input` begins with its first sample.
    #[inline(always)]
    pub fn render<S: Simd, const LEN: usize>(
        &mut self,
        mut run: Run<S, LEN>,
        context: &FrameContext,
        mut input: &[f32],
        buses: &mut Buses,
    ) {
        loop {
            // The source may fall asleep or wake within the run, which ends the part that is rendered.
            let awake = self.receive(run, context, input, buses);
            if awake > 0 {
                self.render_awake(Run { count: awake, ..run }, buses);
            }
            let done = awake.max(1);
            if done >= run.count() {
                return;
            }
            (run, input) =
                (Run { first: run.span(done), count: run.count - done }, &input[done * LEN..]);
        }
    }

    /// Passes the input on to the first filter, cleaned and at its gain, for as long as the source
    /// is awake. Says how many spans that is.
    #[inline(always)]
    fn receive<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        context: &FrameContext,
        input: &[f32],
        buses: &mut Buses,
    ) -> usize {
        for index in 0..run.count() {
            let span = run.span(index);
            let ([early, late], has_input) = clean(span.read(&input[index * LEN..]));
            let has_sound = has_input && !self.gain.is_zero();
            if !self.is_awake() {
                if index > 0 || !has_sound {
                    return index;
                }
                self.wake(context, span.offset, buses);
            }
            if has_sound {
                self.ring_out = RingOut::FULL;
            }
            let gains = span.curve(&self.gain, 0);
            let scaled = [early.mul_add(gains[0], self.bias), late.mul_add(gains[1], self.bias)];
            match self.has_path_effects() {
                true => span.write(&mut buses.scratch.mono[span.offset..], scaled),
                false => self.itd.write(span, scaled),
            }
            buses.is_fed[span.offset / TILE] = true;
            if span.ends_tile() {
                let timing = &span.clock.timing;
                let on_its_way = self.propagation.ringing(timing) + self.reflections.ringing();
                self.ring_out.end_tile(timing.ringing + on_its_way);
                self.bias = BIAS;
            }
        }
        run.count()
    }

    /// The signal path, from the input that has been received to the buses.
    #[inline(always)]
    fn render_awake<S: Simd, const LEN: usize>(&mut self, run: Run<S, LEN>, buses: &mut Buses) {
        if self.has_path_effects() {
            out_of_line(
                run.first.simd,
                #[inline(always)]
                || self.render_path_effects(run, buses),
            );
        }
        let Buses { ears, scratch, .. } = buses;
        self.itd.read(run, self.direction.input());
        self.direction.filter(run, scratch);
        let (near_field, input, ears) = (&mut self.near_field, &*scratch.stereo, &mut **ears);
        run.each(
            #[inline(always)]
            move |span| near_field.add_to(span, &input[span.offset..], &mut ears[span.offset..]),
        );
    }

    /// Whether anything happens on the way to the head in this frame.
    #[inline(always)]
    fn has_path_effects(&self) -> bool {
        self.propagation.is_on() || self.air.is_on() || self.reflections.is_on()
    }

    /// What happens on the way to the head: the travel time, the air and the room.
    #[inline(always)]
    fn render_path_effects<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        buses: &mut Buses,
    ) {
        let Buses { reverb_send, reflections, scratch, .. } = buses;
        let mono = &mut *scratch.mono;
        if self.propagation.is_on() {
            self.propagation.filter(run, mono);
        }
        // The late reverb has its own damping, whatever the distance, so it takes the sound before the air.
        if self.reflections.is_on() {
            for index in 0..run.count() {
                let span = run.span(index);
                let (sent, sum) =
                    (span.read(&mono[span.offset..]), span.read(&reverb_send[span.offset..]));
                span.write(&mut reverb_send[span.offset..], [sum[0] + sent[0], sum[1] + sent[1]]);
            }
        }
        if self.air.is_on() {
            run.each(
                #[inline(always)]
                |span| self.air.filter(span, mono[span.offset..].as_chunks_mut().0),
            );
        }
        if self.reflections.is_on() {
            self.reflections.send(run, scratch, reflections);
        }
        for index in 0..run.count() {
            let span = run.span(index);
            self.itd.write(span, span.read(&scratch.mono[span.offset..]));
        }
    }

    /// Clears the filters, and rebuilds their splines from the recent parameters, for a sound at `offset`
    /// in the frame. The reflections start at rest, at the newest position.
    #[cold]
    fn wake(&mut self, context: &FrameContext, offset: usize, buses: &mut Buses) {
        self.propagation.clear();
        self.air.clear();
        self.itd.clear();
        self.direction.clear();
        self.near_field.clear();
        self.noise_here.clear();
        self.noise_at_reference.clear();
        (self.ring_out, self.bias, self.frames_at_rest) = (RingOut::FULL, 0.0, 0);
        dispatch!(context.clock.level, simd => {
            let mut metres = 0.0;
            for age in 1..=KNOTS {
                let parameters = self.recent[(self.newest + age) % KNOTS];
                metres = self.steer(simd, context, &parameters, Motion::Still);
            }
            self.reflections.wake(context, self.recent[self.newest].bearing, metres);
            // Kernels lay their ramps at a tile's start, so they run on silence up to the waking sample.
            for offset in offset - offset % TILE..offset {
                buses.scratch.mono[offset] = 0.0;
                self.render_awake(Run::<_, 1>::new(simd, context.clock, offset, 1), buses);
            }
        });
    }
}
