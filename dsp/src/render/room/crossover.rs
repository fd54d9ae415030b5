//! Makes the late reverb as alike at both ears as a diffuse field is: the same in the bass, and not at all
//! in the treble.

use crate::ears::Ears;
use crate::render::timing::TILE;
use biquad::{Coefficients, Q_BUTTERWORTH_F64, Type};
use fearless_simd::{f64x2, f64x8, prelude::*};

/// Below about this many hertz, a diffuse field is the same at both ears.
const COHERENT_HZ: f64 = 400.0;

/// Gives each ear a low-pass of what both share, plus a high-pass of what it has alone.
///
/// Both are Butterworth filters of the second order, with the same poles. So each ear adds up what
/// their zeros give, and takes that through the poles once.
pub struct Crossover {
    low_pass: Coefficients<f64>,
    high_pass: Coefficients<f64>,
    /// The last two inputs, and then the current tile's.
    shared: [f64; 2 + TILE],
    own: Ears<[f64; 2 + TILE]>,
    /// The last two outputs for both ears.
    newer: [f64; 2],
    older: [f64; 2],
}

impl Crossover {
    pub fn new(sample_rate: f64) -> Self {
        let [low_pass, high_pass] = [Type::LowPass, Type::HighPass].map(|kind: Type<f64>| {
            let share = 2.0 * COHERENT_HZ / sample_rate;
            Coefficients::from_normalized_params(kind, share, Q_BUTTERWORTH_F64)
                .expect("400 Hz is below half of any sample rate")
        });
        let silence = [0.0; 2 + TILE];
        let own = Ears::new(silence, silence);
        Self { low_pass, high_pass, shared: silence, own, newer: [0.0; 2], older: [0.0; 2] }
    }

    /// All are a frame long.
    #[inline(always)]
    pub fn filter<S: Simd>(
        &mut self,
        simd: S,
        shared: &[f32],
        own: Ears<&[f32]>,
        output: Ears<&mut [f32]>,
    ) {
        let outputs = output.left.as_chunks_mut().0.iter_mut().zip(output.right.as_chunks_mut().0);
        for (index, (left, right)) in outputs.enumerate() {
            let own = Ears::new(&own.left.as_chunks().0[index], &own.right.as_chunks().0[index]);
            self.filter_tile(simd, &shared.as_chunks().0[index], own, Ears::new(left, right));
        }
    }

    #[inline(always)]
    fn filter_tile<S: Simd>(
        &mut self,
        simd: S,
        shared: &[f32; TILE],
        own: Ears<&[f32; TILE]>,
        output: Ears<&mut [f32; TILE]>,
    ) {
        for (kept, input) in [
            (&mut self.shared, shared),
            (&mut self.own.left, own.left),
            (&mut self.own.right, own.right),
        ] {
            kept.copy_within(TILE.., 0);
            for n in 0..TILE {
                kept[2 + n] = input[n].into();
            }
        }
        let mut pairs = [[0.0; 2]; TILE];
        for (index, eight) in pairs.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let bass = zeros(simd, &self.low_pass, &self.shared[8 * index..]);
            let left = bass + zeros(simd, &self.high_pass, &self.own.left[8 * index..]);
            let right = bass + zeros(simd, &self.high_pass, &self.own.right[8 * index..]);
            let (early, late) = left.interleave(right);
            *eight = bytemuck::must_cast([early.to_array(), late.to_array()]);
        }
        let Coefficients { a1, a2, .. } = self.low_pass;
        let (mut newer, mut older) =
            (f64x2::load_array(simd, self.newer), f64x2::load_array(simd, self.older));
        for pair in &mut pairs {
            (newer, older) =
                (newer.mul_add(-a1, older.mul_add(-a2, f64x2::load_array(simd, *pair))), newer);
            *pair = newer.to_array();
        }
        (self.newer, self.older) = (newer.to_array(), older.to_array());
        for (n, [left, right]) in pairs.into_iter().enumerate() {
            (output.left[n], output.right[n]) = (left as f32, right as f32);
        }
    }
}

/// Eight samples through the zeros of `filter`, whose `b2` is its `b0`. `input` begins two before them.
#[inline(always)]
fn zeros<S: Simd>(simd: S, filter: &Coefficients<f64>, input: &[f64]) -> f64x8<S> {
    let outer = f64x8::from_slice(simd, &input[..8]) + f64x8::from_slice(simd, &input[2..10]);
    f64x8::from_slice(simd, &input[1..9]).mul_add(filter.b1, outer * filter.b0)
}
