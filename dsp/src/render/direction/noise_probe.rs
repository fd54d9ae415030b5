//! Finds how loud pink noise comes out of a direction's filters, for the boost limit.

use super::interpolation::{FilterTarget, Interpolation, IptfTarget, Motion};
use super::iptf::IptfFilter;
use crate::design::fir::max_taps;
use crate::design::noise::{NoiseMoments, PADDING};
use crate::ears::Ears;
use crate::geometry::Direction;
use crate::render::control::Spline;
use crate::render::span::Span;
use crate::render::timing::{Clock, TILE, Timing};
use crate::settings::Engine;
use fearless_simd::dispatch;

/// While a source moves, a level serves until it has turned by the angle of this cosine, 2 degrees.
const STALE_COSINE: f64 = 0.9994;

/// Which filters a level was found for, apart from the direction.
#[derive(Clone, Copy, PartialEq)]
struct Filters {
    head: u64,
    layer_step: usize,
    engine: Engine,
}

#[derive(Clone, Copy)]
struct Measurement {
    filters: Filters,
    direction: Direction,
    motion: Motion,
    moments: Ears<NoiseMoments>,
}

pub struct NoiseProbe {
    /// Room for an impulse response.
    response: Vec<[f32; 2]>,
    last: Option<Measurement>,
}

impl NoiseProbe {
    pub fn new(timing: &Timing) -> Self {
        let longest = max_taps(timing.sample_rate) + timing.warm_up + PADDING;
        Self { response: Vec::with_capacity(longest), last: None }
    }

    pub fn clear(&mut self) {
        self.last = None;
    }

    /// The noise through `target`.
    pub fn moments(&mut self, clock: &Clock, target: &FilterTarget) -> Ears<NoiseMoments> {
        let Interpolation { engine, direction, motion, .. } = *target.interpolation;
        // With one layer, the source and the reference have the same filters here. The error of
        // interpolating their levels then drops out of the ratio.
        if let [layer] = &target.head.layers[..] {
            return layer.noise(target.interpolation.weights());
        }
        // Otherwise neighbours can differ so much that only the response itself tells its level.
        let filters = Filters { head: target.head.id, layer_step: target.layers.step, engine };
        let serves = |last: &Measurement| {
            let is_near = || last.direction.vector().dot(&direction.vector()) > STALE_COSINE;
            let is_same = last.direction == direction && last.motion == Motion::Still;
            last.filters == filters && if motion == Motion::Still { is_same } else { is_near() }
        };
        if let Some(last) = self.last.filter(serves) {
            return last.moments;
        }
        self.find_response(clock, target);
        let moments = target.head.noise.moments(clock.level, &self.response);
        self.last.insert(Measurement { filters, direction, motion, moments }).moments
    }

    fn find_response(&mut self, clock: &Clock, target: &FilterTarget) {
        /// Stands for silence, so that no recursion decays into denormal numbers.
        const NEARLY_ZERO: f32 = 1e-12;
        // The warm-up is the time in which an IPTF forgets its input.
        let len = target.head.taps() + clock.timing.warm_up;
        self.response.clear();
        self.response.resize(len, [NEARLY_ZERO; 2]);
        if let Some(IptfTarget { anchor, numerators }) = target.iptfs() {
            target.layers.add_taps(anchor, 1.0, &mut self.response);
            let mut iptfs = IptfFilter::new(&target.head.poles[anchor], &numerators);
            dispatch!(clock.level, simd => {
                let span = Span::<_, TILE> { simd, clock, offset: 0 };
                for tile in self.response.as_chunks_mut::<TILE>().0 {
                    iptfs.filter(span, &Spline::constant([1.0]), tile, &mut [[0.0; 8]; TILE]);
                }
            });
        } else {
            for (vertex, weight) in target.interpolation.weights() {
                target.layers.add_taps(vertex, weight, &mut self.response);
            }
        }
        self.response.extend([[0.0; 2]; PADDING]);
    }
}
