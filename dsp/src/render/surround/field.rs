//! Ambisonics on its way to the buses: the matrix, then a pair of FIR filters for each channel.

use super::field_matrix::FieldMatrix;
use super::inputs::Inputs;
use super::rotation::channels_of;
use crate::design::field_decoder::{self, FieldDecoders};
use crate::render::buffer::Buffer;
use crate::render::buses::Buses;
use crate::render::context::FrameContext;
use crate::render::control::Spline;
use crate::render::direction::fir;
use crate::render::lanes::clean;
use crate::render::ring_out::RingOut;
use crate::render::run::for_each_run;
use crate::render::span::Span;
use crate::render::timing::{TILE, Timing};
use crate::settings::layout::HIGHEST_ORDER;
use crate::settings::surround::SurroundSettings;
use fearless_simd::Simd;
use std::ops::Range;
use tragus_math::harmonics;

/// The filters for one head and order. They are copied out of the tables, which may be gone before
/// they have faded out.
struct Decoder {
    /// The id of the [`FieldDecoders`] that they came from, and their order.
    origin: Option<(u64, usize)>,
    filters: Buffer<[f32; 2]>,
    channels: usize,
    taps: usize,
    gain: Spline<1>,
}

pub struct SoundField {
    matrix: FieldMatrix,
    highest_order: usize,
    /// The order that is to be decoded.
    order: usize,
    /// What comes out of the matrix in each channel, with each sample twice, once for each ear: `past`
    /// samples for the filters, then the frame. All is zero while the field sleeps.
    turned: Vec<Buffer<[f32; 2]>>,
    past: usize,
    /// The decoder that is wanted, and the one before it.
    decoders: [Decoder; 2],
    ring_out: RingOut,
}

impl SoundField {
    pub fn new(timing: &Timing, highest_order: usize, settings: &SurroundSettings) -> Self {
        let (channels, past) =
            (harmonics::count(highest_order), field_decoder::most_taps(timing.sample_rate));
        let silent = |_| Decoder {
            origin: None,
            filters: Buffer::new(channels * past),
            channels: 0,
            taps: 0,
            gain: Spline::ZERO,
        };
        Self {
            matrix: FieldMatrix::new(highest_order, settings),
            highest_order,
            order: settings.ambisonic_order,
            turned: vec![Buffer::new(past + timing.frame); channels],
            past,
            decoders: [(); 2].map(silent),
            ring_out: RingOut::SILENT,
        }
    }

    /// Changes to `settings` when the share `phase` of this frame has passed.
    pub fn set(&mut self, settings: &SurroundSettings, phase: f64) {
        self.matrix.set(settings, phase);
        self.order = settings.ambisonic_order;
    }

    /// Forgets all sound, and ends the glides of the controls.
    pub fn reset(&mut self) {
        self.matrix.settle();
        self.silence();
    }

    fn silence(&mut self) {
        self.turned.iter_mut().for_each(|channel| channel.fill([0.0; 2]));
        self.ring_out = RingOut::SILENT;
    }

    /// Starts a frame that moves towards the gain `level`.
    pub fn advance(&mut self, context: &FrameContext, level: f64) {
        self.matrix.advance(context.scene, level);
        if self.ring_out.is_ringing() {
            let frame = context.clock.timing.frame;
            self.turned.iter_mut().for_each(|channel| channel.copy_within(frame.., 0));
        } else {
            self.decoders[1].gain = Spline::ZERO;
        }
        context.tables.field.iter().for_each(|decoders| self.take_up(decoders));
        let [current, fading] = &mut self.decoders;
        if self.ring_out.is_ringing() {
            current.gain.push([1.0]);
            fading.gain.push([0.0]);
        } else {
            (current.gain, fading.gain) = (Spline::constant([1.0]), Spline::ZERO);
        }
    }

    /// Begins a fade to other filters if any are wanted, once the last fade has ended.
    fn take_up(&mut self, decoders: &FieldDecoders) {
        let ([current, fading], origin) = (&mut self.decoders, Some((decoders.id, self.order)));
        if current.origin != origin
            && fading.gain.is_zero()
            && let Some(filters) = decoders.filters(self.order)
        {
            std::mem::swap(current, fading);
            current.filters[..filters.len()].copy_from_slice(filters);
            (current.origin, current.taps) = (origin, decoders.taps);
            current.channels = harmonics::count(self.order);
        }
    }

    /// Adds these `samples` of the frame to the `buses`.
    pub fn render(
        &mut self,
        context: &FrameContext,
        samples: Range<usize>,
        inputs: &Inputs,
        buses: &mut Buses,
    ) {
        if self.matrix.pressure.is_zero() && !self.ring_out.is_ringing() {
            return;
        }
        for_each_run!(context.clock, samples, run => run.each_apart(
            #[inline(always)]
            |span| self.render_span(span, context.room.is_on(), inputs, buses),
        ));
    }

    #[inline(always)]
    fn render_span<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        has_room: bool,
        inputs: &Inputs,
        buses: &mut Buses,
    ) {
        for channel in 0..self.turned.len() {
            if !self.matrix.pressure.is_zero() && clean(inputs.read(span, channel)).1 {
                self.ring_out = RingOut::FULL;
                break;
            }
        }
        if !self.ring_out.is_ringing() {
            return;
        }
        if has_room {
            let send = &mut buses.reverb_send[span.offset..];
            let (mut sum, (first, _)) = (span.read(send), clean(inputs.read(span, 0)));
            span.add_scaled(&mut sum, first, &self.matrix.pressure);
            span.write(send, sum);
        }
        self.turn(span, inputs);
        self.decode(span, &mut buses.ears[span.offset..]);
        buses.is_fed[span.offset / TILE] = true;
        if span.ends_tile() {
            self.ring_out.end_tile(self.past);
            if !self.ring_out.is_ringing() {
                self.silence();
            }
        }
    }

    #[inline(always)]
    fn turn<S: Simd, const LEN: usize>(&mut self, span: Span<S, LEN>, inputs: &Inputs) {
        let silence = [span.splat(0.0); 2];
        let mut sounds = [silence; 2 * HIGHEST_ORDER + 1];
        for degree in 0..=self.highest_order {
            for (place, channel) in channels_of(degree).enumerate() {
                (sounds[place], _) = clean(inputs.read(span, channel));
            }
            for (place, row) in self.matrix.rows(degree).enumerate() {
                let mut sum = silence;
                for (input, entry) in row.iter().enumerate() {
                    if !entry.is_zero() {
                        span.add_scaled(&mut sum, sounds[input], entry);
                    }
                }
                let turned = &mut self.turned[degree * degree + place][self.past + span.offset..];
                span.write_pairs(turned, span.interleave(sum, sum));
            }
        }
    }

    #[inline(always)]
    fn decode<S: Simd, const LEN: usize>(&self, span: Span<S, LEN>, ears: &mut [[f32; 2]]) {
        for Decoder { filters, channels, taps, gain, .. } in &self.decoders {
            if gain.is_zero() {
                continue;
            }
            let mut sum = [span.splat(0.0); 4];
            for (channel, turned) in self.turned[..*channels].iter().enumerate() {
                let input = &turned[self.past + span.offset + 1 - taps..];
                let heard = fir::filter(span, input, &filters[channel * taps..][..*taps]);
                sum = [sum[0] + heard[0], sum[1] + heard[1], sum[2] + heard[2], sum[3] + heard[3]];
            }
            span.add_scaled_pairs(ears, sum, gain);
        }
    }
}
