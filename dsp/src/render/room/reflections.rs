//! One source's six first reflections: when each arrives, from where and how loud.

use super::decoder::ReflectionBus;
use super::oversampled::OversampledLine;
use super::shoebox::{ImageSource, LONGEST_DETOUR, WALLS};
use super::taps::{TapTargets, Taps};
use crate::design::delay_kernel;
use crate::design::fir::InterauralDelay;
use crate::design::reflection_basis::{self};
use crate::geometry::{Axes, Vector};
use crate::render::buses::Scratch;
use crate::render::context::FrameContext;
use crate::render::control::Spline;
use crate::render::itd::{MAX_ITD, ear_delays};
use crate::render::run::Run;
use crate::render::timing::{TILE, Timing};
use fearless_simd::Simd;
use tragus_math::SPEED_OF_SOUND;

/// A reflection glides at no more than this many metres a second, which bends its pitch by 1 %.
/// Behind a faster source it lags.
const FASTEST: f64 = 4.0;
/// A detour that all at once changes by this many metres a second has jumped.
const JUMP: f64 = 45.0;
/// A detour's trend follows it by at most this share of [`JUMP`] in a frame.
const TREND_SHARE: f64 = 0.1;
/// The share of its lag that a reflection makes up in a frame.
const CATCH_UP: f64 = 0.25;
/// The ITD adds to a delay's glide. Past this many times [`FASTEST`], the head has jumped.
const FASTEST_WITH_ITD: f64 = 2.5;
/// A reflection falls as 1/r beyond this many metres and is constant within, whatever the rolloff.
const UNITY_GAIN_METRES: f64 = 1.0;

/// The samples that the latency and the interpolation add to the longest delay, at most.
const LATENCY_MARGIN: usize = 2 * TILE;

/// How much longer a reflection's way is than the direct one, in metres.
#[derive(Clone, Copy, Default)]
struct Detour {
    /// By the geometry of the last frame.
    exact: f64,
    /// How much that has lately changed in a frame, not counting jumps.
    trend: f64,
    /// What is heard, which lags behind.
    heard: f64,
}

impl Detour {
    /// Moves on by a frame of so many `seconds`, and says whether `exact` is a jump.
    #[inline(always)]
    fn follow(&mut self, exact: f64, seconds: f64) -> bool {
        let (change, jump) = (exact - std::mem::replace(&mut self.exact, exact), JUMP * seconds);
        let has_jumped = (change.abs() > jump) & ((change - self.trend).abs() > jump);
        self.trend += (change - self.trend).clamp(-TREND_SHARE * jump, TREND_SHARE * jump);
        // A soft limit: the step never exceeds `fastest`.
        let (step, fastest) = (CATCH_UP * (exact - self.heard), FASTEST * seconds);
        self.heard += step * fastest / (fastest * fastest + step * step).sqrt();
        has_jumped
    }
}

pub struct Reflections {
    /// Whether they are being rendered, which they are for an awake source in a room.
    is_on: bool,
    /// The source's sound since the room came on.
    line: OversampledLine,
    /// Fades the input into the line when it is switched on during a sound, so that the line does not
    /// begin with a step.
    line_gain: Spline<1>,
    longest_delay: usize,
    detours: [Detour; WALLS],
    /// The walls whose reflections have jumped, and wait for the last jump's fade to end.
    must_jump: [bool; WALLS],
    /// Where each reflection's last search in the mesh ended.
    triangles: [usize; WALLS],
    /// The taps that follow the source, and those that fade out after a jump.
    following: Box<Taps>,
    fading: Box<Taps>,
    /// While those are heard, the walls that jumped. For the others, both sets of taps are the same.
    has_jumped: Option<[bool; WALLS]>,
}

impl Reflections {
    pub fn new(timing: &Timing) -> Self {
        let longest_delay = ((LONGEST_DETOUR / SPEED_OF_SOUND + MAX_ITD) * timing.sample_rate)
            as usize
            + LATENCY_MARGIN;
        Self {
            is_on: false,
            line: OversampledLine::new(longest_delay + timing.frame),
            line_gain: Spline::ZERO,
            longest_delay,
            detours: Default::default(),
            must_jump: [false; WALLS],
            triangles: [0; WALLS],
            following: Box::new(Taps::SILENT),
            fading: Box::new(Taps::SILENT),
            has_jumped: None,
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// The samples for which reflections may still be on their way.
    #[inline(always)]
    pub fn ringing(&self) -> usize {
        if self.is_on { self.longest_delay } else { 0 }
    }

    /// Starts from silence, for a source `metres` along `bearing`.
    pub fn wake(&mut self, context: &FrameContext, bearing: Vector, metres: f64) {
        self.is_on = context.room.is_on();
        if self.is_on {
            let images = images(context, bearing, metres);
            self.detours =
                images.map(|image| Detour { exact: image.detour, trend: 0.0, heard: image.detour });
            *self.following = Taps::at(&self.targets(context, &images, metres));
            (self.following.level, self.line_gain) =
                (Spline::constant([1.0]), Spline::constant([1.0]));
            (self.must_jump, self.has_jumped) = ([false; WALLS], None);
            self.line.clear();
        }
    }

    /// Starts a frame in which the source moves to `metres` along `bearing`.
    #[inline(always)]
    pub fn advance(&mut self, context: &FrameContext, bearing: Vector, metres: f64) {
        if self.is_on != context.room.is_on() {
            self.wake(context, bearing, metres);
            self.line_gain = Spline::ZERO;
        }
        if !self.is_on {
            return;
        }
        self.line_gain.push([1.0]);
        let (timing, images) = (&context.clock.timing, images(context, bearing, metres));
        let seconds = timing.frame as f64 / timing.sample_rate;
        for ((detour, image), must_jump) in
            self.detours.iter_mut().zip(&images).zip(&mut self.must_jump)
        {
            *must_jump |= detour.follow(image.detour, seconds);
            if *must_jump {
                detour.heard = detour.exact;
            }
        }
        let targets = self.targets(context, &images, metres);
        let largest_glide =
            (FASTEST_WITH_ITD * FASTEST / SPEED_OF_SOUND * timing.frame as f64) as f32;
        for (wall, must_jump) in self.must_jump.iter_mut().enumerate() {
            *must_jump |= self.following.distance_to(&targets, wall) > largest_glide;
        }
        if self.must_jump == [false; WALLS] && self.has_jumped.is_none() {
            self.following.steer(&targets);
        } else {
            self.steer_through_jump(&targets);
        }
    }

    /// A reflection that has jumped fades from its old place to its new one, since gliding there would
    /// sweep its pitch.
    #[cold]
    fn steer_through_jump(&mut self, targets: &TapTargets) {
        if let Some(has_jumped) = &mut self.has_jumped {
            self.following.steer_except(self.must_jump, *targets);
            has_jumped.iter_mut().zip(self.must_jump).for_each(|(held, waits)| *held |= waits);
        } else {
            *self.fading = *self.following;
            self.following.steer(targets);
            self.following.level = Spline::ZERO;
            (0..WALLS)
                .filter(|&wall| self.must_jump[wall])
                .for_each(|wall| self.following.settle(wall));
            self.has_jumped = Some(std::mem::take(&mut self.must_jump));
        }
        self.following.level.push([1.0]);
        self.fading.steer_except(self.has_jumped.unwrap_or_default(), *targets);
        self.fading.level.push([0.0]);
        self.has_jumped = self.has_jumped.filter(|_| !self.fading.level.is_zero());
    }

    #[inline(always)]
    fn targets(
        &mut self,
        context: &FrameContext,
        images: &[ImageSource; WALLS],
        metres: f64,
    ) -> TapTargets {
        let (head, timing) = (&*context.tables.head, &context.clock.timing);
        let (axes, vertices) = (Axes::from(context.scene.axes), &head.layers[0].vertices);
        let head_scale = context.scene.head_radius.metres(head.sphere.radius) / head.sphere.radius;
        // Aligns them with the direct sound: its kernel's latency, less the decoder's.
        let latency_match = (delay_kernel::LATENCY - reflection_basis::LATENCY) as f64;
        let mut targets = TapTargets::SILENT;
        for (wall, image) in images.iter().enumerate() {
            let spreading = (metres + image.detour).max(UNITY_GAIN_METRES).recip();
            let mut itd = InterauralDelay::default();
            let seen = axes.tr_mul(&image.position);
            for (vertex, weight) in head.mesh.weigh(seen, &mut self.triangles[wall]) {
                itd.add(weight, vertices[vertex].delay);
                let (gain, components) =
                    ((weight * spreading) as f32, &head.reflections.weights[vertex].0);
                for (sum, component) in targets.gains[wall].iter_mut().zip(components) {
                    *sum += gain * component;
                }
            }
            let late = latency_match
                + self.detours[wall].heard.max(0.0) * (timing.sample_rate / SPEED_OF_SOUND);
            let ears = ear_delays(itd.delay_line_seconds(head_scale), timing);
            targets.set_delays(wall, ears.map(|delay| (late + delay) as f32));
        }
        targets
    }

    /// Takes `run` of the source's sound from the `scratch`'s mono frame, and adds its reflections to the `bus`.
    #[inline(always)]
    pub fn send<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        scratch: &mut Scratch,
        bus: &mut ReflectionBus,
    ) {
        let Self { line, line_gain, following, fading, has_jumped, .. } = self;
        for index in 0..run.count() {
            let span = run.span(index);
            line.write(span, span.scaled(span.read(&scratch.mono[span.offset..]), line_gain));
        }
        for index in 0..run.count() {
            line.interpolate(run.span(index));
        }
        for taps in [following, fading].into_iter().take(1 + usize::from(has_jumped.is_some())) {
            run.each(
                #[inline(always)]
                |span| taps.send(span, line, scratch.reflections.as_chunks_mut().0, bus),
            );
        }
    }
}

#[inline(always)]
fn images(context: &FrameContext, bearing: Vector, metres: f64) -> [ImageSource; WALLS] {
    // A bearing is zero halfway through a jump to the opposite side.
    let length = bearing.norm().max(f64::EPSILON);
    context.room.shoebox.images(bearing * (metres / length))
}
