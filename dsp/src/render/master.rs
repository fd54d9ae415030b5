//! What comes last, once for the whole scene: the room's late reverb, Colour, the headphones and the
//! output gain.

use super::colour::Colour;
use super::control::{SceneParameters, Spline};
use super::correction::Correction;
use super::room::{Acoustics, LateReverb};
use super::run::Run;
use super::timing::Timing;
use crate::design::tables::Tables;
use crate::ears::Ears;
use crate::headphones::Cascade;
use fearless_simd::{f32x16, prelude::*};

/// Samples under this become zero, which takes out the bias that keeps filters from denormal numbers.
const QUIETEST_OUTPUT: f32 = 1e-12;

pub struct Master {
    reverb: LateReverb,
    gain: Spline<1>,
    colour: Colour,
    correction: Correction,
    /// Whether the headphone correction is heard.
    pub is_corrected: bool,
}

impl Master {
    pub fn new(timing: &Timing) -> Self {
        Self {
            reverb: LateReverb::new(timing),
            gain: Spline::ZERO,
            colour: Colour::new(timing),
            correction: Correction::new(),
            is_corrected: true,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.reverb.is_ringing() || self.colour.is_ringing() || self.correction.is_ringing()
    }

    /// Forgets all sound.
    pub fn silence(&mut self) {
        self.reverb.silence();
        self.colour.silence();
        self.correction.silence();
    }

    /// Starts a frame.
    pub fn advance(&mut self, scene: &SceneParameters, room: &Acoustics, tables: &Tables) {
        static NO_CORRECTION: Cascade = Cascade { stages: Vec::new(), tail: 0, id: 0 };
        self.reverb.advance(room);
        self.gain.push([scene.gain as f32]);
        self.colour.advance(&tables.flattening, scene.flattening);
        self.correction.advance(if self.is_corrected {
            &tables.headphones
        } else {
            &NO_CORRECTION
        });
    }

    /// Finishes `run` in place, and takes it off the late reverb's bus. `ears` begins with its first sample.
    #[inline(always)]
    pub fn render<S: Simd, const LEN: usize>(
        &mut self,
        run: Run<S, LEN>,
        reverb_send: &mut [f32],
        ears: Ears<&mut [f32]>,
    ) {
        let (Ears { left, right }, start) = (ears, run.first.offset);
        if self.reverb.is_on() {
            run.each_apart(
                #[inline(always)]
                |span| {
                    let ears = Ears::new(
                        &mut left[span.offset - start..],
                        &mut right[span.offset - start..],
                    );
                    self.reverb.add_to(span, &mut reverb_send[span.offset..], ears);
                },
            );
        }
        if self.colour.is_on() || self.correction.is_on() {
            run.each_apart(
                #[inline(always)]
                |span| {
                    let (left, right) =
                        (&mut left[span.offset - start..], &mut right[span.offset - start..]);
                    if self.colour.is_on() {
                        self.colour.filter(span, Ears::new(&mut *left, &mut *right));
                    }
                    if self.correction.is_on() {
                        self.correction.filter(span, Ears::new(left, right));
                    }
                },
            );
        }
        for index in 0..run.count() {
            let span = run.span(index);
            for ear in [&mut left[index * LEN..], &mut right[index * LEN..]] {
                let [early, late] = span.scaled(span.read(ear), &self.gain);
                span.write(ear, [gate(early), gate(late)]);
            }
        }
    }
}

#[inline(always)]
fn gate<S: Simd>(samples: f32x16<S>) -> f32x16<S> {
    samples.abs().simd_gt(QUIETEST_OUTPUT).select(samples, f32x16::splat(samples.simd, 0.0))
}
