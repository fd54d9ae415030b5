//! The bus that all reflections are panned into, and the filters that take it to the ears.

use super::acoustics::Acoustics;
use crate::design::prepared::PreparedHead;
use crate::design::reflection_basis::{self, LANES};
use crate::render::air::Air;
use crate::render::buffer::Buffer;
use crate::render::control::Spline;
use crate::render::lanes::{fold, store_four_pairs, sum_sections};
use crate::render::span::Span;
use crate::render::timing::{TILE, Timing};
use fearless_simd::{f32x16, prelude::*};

/// At full damping, a wall takes as much treble as this many metres of air.
const WALL_METRES: f64 = 60.0;

/// For each sample, the input of each of the head's principal components.
pub struct ReflectionBus {
    /// The `past` that the filters need, then the current frame.
    rows: Buffer<[f32; LANES]>,
    past: usize,
    is_clear: bool,
}

impl ReflectionBus {
    pub fn new(timing: &Timing) -> Self {
        let past = reflection_basis::taps(timing.sample_rate);
        Self { rows: Buffer::new(past + timing.frame), past, is_clear: true }
    }

    /// The samples for which the filters remember the bus.
    pub fn past(&self) -> usize {
        self.past
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_clear, true) {
            self.rows.as_flattened_mut().fill(0.0);
        }
    }

    /// Starts a frame.
    pub fn advance(&mut self) {
        if !self.is_clear {
            let frame = self.rows.len() - self.past;
            self.rows.copy_within(frame.., 0);
            self.rows[self.past..].as_flattened_mut().fill(0.0);
        }
    }

    #[inline(always)]
    pub fn rows<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>) -> &mut [[f32; LANES]] {
        self.is_clear = false;
        &mut self.rows[self.past + span.offset..][..LEN]
    }
}

/// The principal components of one head.
struct Filters {
    head: Option<u64>,
    /// From the tap for the oldest sample on.
    taps: Buffer<[f32; LANES]>,
}

pub struct ReflectionDecoder {
    /// Those of the current head and of the one before. They fade while the sources' weights do. For
    /// those 12 ms, one head's weights also meet the other's components, which colours the reflections.
    current: Filters,
    fading: Filters,
    fading_share: Spline<1>,
    /// The treble that the walls take.
    walls: Air<2>,
    /// The room's amount, times what a wall sends back.
    gain: Spline<1>,
}

impl ReflectionDecoder {
    pub fn new(timing: &Timing) -> Self {
        let silent = || Filters {
            head: None,
            taps: Buffer::new(reflection_basis::taps(timing.sample_rate)),
        };
        Self {
            current: silent(),
            fading: silent(),
            fading_share: Spline::ZERO,
            walls: Air::new(timing.sample_rate),
            gain: Spline::ZERO,
        }
    }

    pub fn clear(&mut self) {
        self.walls.clear();
    }

    /// Starts a frame. `is_sounding` says whether there is any sound that a change could click in.
    pub fn advance(&mut self, head: &PreparedHead, room: &Acoustics, is_sounding: bool) {
        if !room.is_on() && self.gain.is_zero() {
            return;
        }
        if self.gain.is_zero() {
            self.walls.switch_off();
        }
        let is_heard = is_sounding && !self.gain.is_zero();
        if !is_heard {
            self.fading_share = Spline::ZERO;
        }
        if self.current.head != Some(head.id) && self.fading_share.is_zero() {
            std::mem::swap(&mut self.current, &mut self.fading);
            self.current.head = Some(head.id);
            let taps = self.current.taps.iter_mut().zip(head.reflections.filters.iter().rev());
            taps.for_each(|(own, tap)| *own = tap.0);
            self.fading_share = Spline::constant([is_heard.into()]);
        }
        self.fading_share.push([0.0]);
        self.walls.steer(WALL_METRES * room.parameters.damping);
        self.gain.push([(room.parameters.amount * room.shoebox.reflectance.sqrt()) as f32]);
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.gain.is_zero()
    }

    /// Adds the span's reflections to `ears`, which holds the current frame.
    #[inline(always)]
    pub fn add_to<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        bus: &ReflectionBus,
        ears: &mut [[f32; 2]],
    ) {
        let (rows, mut samples) =
            (&bus.rows[span.offset + 1..][..bus.past + LEN - 1], [[0.0; 2]; TILE]);
        self.current.filter(span, rows, &mut samples);
        if !self.fading_share.is_zero() {
            let (mut stereo, shares) =
                (span.read_pairs(&samples), span.pair_curve(&self.fading_share));
            self.fading.filter(span, rows, &mut samples);
            let old = span.read_pairs(&samples);
            for index in 0..Span::<S, LEN>::STEREO_VECTORS {
                stereo[index] = (old[index] - stereo[index]).mul_add(shares[index], stereo[index]);
            }
            span.write_pairs(&mut samples, stereo);
        }
        if self.walls.is_on() {
            self.walls.filter(span, &mut samples);
        }
        span.add_scaled_pairs(&mut ears[span.offset..], span.read_pairs(&samples), &self.gain);
    }
}

impl Filters {
    /// Filters the span with which `rows` end, and writes the sum of the components to `output`.
    #[inline(always)]
    fn filter<S: Simd, const LEN: usize>(
        &self,
        span: Span<S, LEN>,
        rows: &[[f32; LANES]],
        output: &mut [[f32; 2]; TILE],
    ) {
        // As many samples at once as fill eight registers.
        let (simd, at_once) = (span.simd, LEN.min(S::f32s::LEN.max(8) / 2));
        for (group, samples) in output[..LEN].chunks_exact_mut(at_once).enumerate() {
            let mut sums = [span.splat(0.0); 8];
            // Two taps at a time, which share all but one of their rows.
            let taps = self.taps.as_chunks::<2>().0;
            let rows = &rows[group * at_once..][..2 * taps.len() + at_once - 1];
            for (index, [older, newer]) in taps.iter().enumerate() {
                let rows = &rows[2 * index..2 * index + at_once + 1];
                let (older, newer) =
                    (f32x16::load_array_ref(simd, older), f32x16::load_array_ref(simd, newer));
                for (place, row) in rows.iter().enumerate() {
                    let row = f32x16::load_array_ref(simd, row);
                    if place > 0 {
                        sums[place - 1] = row.mul_add(newer, sums[place - 1]);
                    }
                    if place < at_once {
                        sums[place] = row.mul_add(older, sums[place]);
                    }
                }
            }
            for group in 0..at_once.div_ceil(4) {
                let (four, sums) = (&mut samples[4 * group..][..LEN.min(4)], &sums[4 * group..]);
                let folded = [fold(sums[0]), fold(sums[1]), fold(sums[2]), fold(sums[3])];
                store_four_pairs(four, sum_sections(folded));
            }
        }
    }
}
