//! The shape in which a spline goes from one knot to the next.
//!
//! A step from knot to knot is spread over three frames. Its slope is a Kaiser window of two frames,
//! convolved with a rectangle of one. The rectangle makes even steps add up to a straight line. The
//! window keeps the splatter within 200 Hz: beyond that a fade leaves 10 dB less than a cubic
//! B-spline does, whose window is a triangle.

use crate::lock::Lock;
use crate::render::buffer::Buffer;
use crate::render::lanes::MONO_LANES;
use crate::render::span::HALF_TILE;
use std::sync::{Arc, Weak};
use tragus_math::special::kaiser;

/// How many knots shape a frame, which is also how many frames each is heard for.
pub const KNOTS: usize = 4;
/// With this, the main lobe of a window of 8 ms ends at 210 Hz.
const KAISER_BETA: f64 = 4.3;
const STEPS: usize = KNOTS - 1;

/// How far each of a spline's steps has come at one moment, from 0 to 1, the oldest step first.
#[derive(Clone, Copy)]
pub struct Fade(pub [f32; STEPS]);

/// The [`Fade`] at every sample of a frame, and at its end.
pub struct Fades {
    at: Vec<Fade>,
    /// The same by step: the whole fade of three frames, and that with each value twice.
    mono: Buffer<f32>,
    stereo: Buffer<[f32; 2]>,
    /// For each step, every 16th value in a frame. After the frame's end, the last is repeated.
    by_half_tile: [Vec<f32>; STEPS],
    frame: usize,
}

impl Fades {
    /// Those for a frame of this length. All renderers read the same, which so stay in the
    /// processor's cache however many a host runs.
    pub fn shared(frame: usize) -> Arc<Self> {
        static IN_USE: Lock<Vec<Weak<Fades>>> = Lock::new(Vec::new());
        let mut in_use = IN_USE.lock();
        in_use.retain(|fades| fades.strong_count() > 0);
        let known = in_use.iter().filter_map(Weak::upgrade).find(|fades| fades.frame == frame);
        known.unwrap_or_else(|| {
            let fades = Arc::new(Self::new(frame));
            in_use.push(Arc::downgrade(&fades));
            fades
        })
    }

    pub fn new(frame: usize) -> Self {
        let mut slopes = vec![0.0; STEPS * frame];
        for sample in 0..=2 * frame {
            let weight = kaiser(KAISER_BETA, sample as f64 / frame as f64 - 1.0);
            slopes[sample..][..frame].iter_mut().for_each(|slope| *slope += weight);
        }
        let (total, mut risen) = (slopes.iter().sum::<f64>(), 0.0);
        let (mut mono, mut stereo) = (Buffer::new(slopes.len() + 1), Buffer::new(slopes.len() + 1));
        for (sample, slope) in (1..).zip(slopes) {
            risen += slope;
            mono[sample] = (risen / total) as f32;
            stereo[sample] = [mono[sample]; 2];
        }
        let at = |offset: usize| Fade([2, 1, 0].map(|frames| mono[frames * frame + offset]));
        let halves = 0..=(frame / HALF_TILE).next_multiple_of(MONO_LANES);
        let by_half_tile = std::array::from_fn(|step| {
            halves.clone().map(|half| at(frame.min(half * HALF_TILE)).0[step]).collect()
        });
        Self { at: (0..=frame).map(at).collect(), mono, stereo, by_half_tile, frame }
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> Fade {
        self.at[offset]
    }

    /// How far one `step` has come, counted from the oldest, at each sample from `offset` on.
    #[inline(always)]
    pub fn mono(&self, step: usize, offset: usize) -> &[f32] {
        &self.mono[(STEPS - 1 - step) * self.frame + offset..]
    }

    #[inline(always)]
    pub fn by_half_tile(&self, step: usize) -> &[f32] {
        &self.by_half_tile[step]
    }

    #[inline(always)]
    pub fn stereo(&self, step: usize, offset: usize) -> &[[f32; 2]] {
        &self.stereo[(STEPS - 1 - step) * self.frame + offset..]
    }
}

impl Fade {
    /// The fade of a spline that has only some of its knots: those whose `presence` is 1 and not 0.
    /// The weights of these are raised so that they again sum to 1.
    #[inline(always)]
    pub fn among(self, presence: &[[f32; 1]; KNOTS]) -> Self {
        /// Gives a lone knot all the weight even where its own fade begins or ends.
        const LEAST: f32 = 1e-9;
        let Self([oldest, middle, newest]) = self;
        let weights = [1.0 - oldest, oldest - middle, middle - newest, newest];
        let weight = |knot: usize| (weights[knot] + LEAST) * presence[knot][0];
        let [a, b, c, d] = [weight(0), weight(1), weight(2), weight(3)];
        let scale = (a + b + c + d).recip();
        Self([(b + c + d) * scale, (c + d) * scale, d * scale])
    }
}
