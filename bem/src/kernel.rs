//! The kernels of the Burton-Miller equation (Eq. 24, 38, 39), for eight points at a time.

use fearless_simd::{f32x8, prelude::*};
use num_complex::Complex32;
use std::f32::consts::{PI, TAU};

pub const LANES: usize = 8;

/// What an element carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerPotential {
    /// Monopoles: the operator `L + lambda L'`.
    Single,
    /// Dipoles along the normal: the operator `M + lambda M'`.
    Double,
}

/// Monopoles or dipoles over the whole surface.
pub struct SurfaceLayer {
    pub potential: LayerPotential,
    /// One for each element.
    pub strengths: Vec<Complex32>,
}

/// The x, y and z of eight vectors.
pub type Vectors<S> = [f32x8<S>; 3];

#[inline(always)]
pub fn splat<S: Simd>(simd: S, vector: crate::triangle::Vector) -> Vectors<S> {
    let [x, y, z] = [vector.x as f32, vector.y as f32, vector.z as f32];
    [f32x8::splat(simd, x), f32x8::splat(simd, y), f32x8::splat(simd, z)]
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; LANES]; 3]) -> Vectors<S> {
    [f32x8::load_array(simd, *x), f32x8::load_array(simd, *y), f32x8::load_array(simd, *z)]
}

#[inline(always)]
pub fn difference<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x8<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// The cosine and sine of `turns` whole circles, by Taylor's series at half the angle.
#[inline(always)]
fn phasor<S: Simd>(turns: f32x8<S>) -> [f32x8<S>; 2] {
    let half = (turns - turns.round_ties_even()) * PI;
    let square = half * half;
    let mut sine = square.mul_add(-1.0 / 39_916_800.0, 1.0 / 362_880.0);
    for term in [-1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0] {
        sine = sine.mul_add(square, term);
    }
    let mut cosine = square.mul_add(-1.0 / 3_628_800.0, 1.0 / 40_320.0);
    for term in [-1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0] {
        cosine = cosine.mul_add(square, term);
    }
    let sine = sine * half;
    [(sine * sine).mul_add(-2.0, 1.0), sine * cosine * 2.0]
}

/// The real and imaginary part of the kernel times `weight`, at `offset` from sources with `normal`.
/// `slope` is the receiver's normal times `lambda / i`.
#[inline(always)]
pub fn kernel<S: Simd>(
    layer: LayerPotential,
    wavenumber: f32,
    offset: Vectors<S>,
    normal: Vectors<S>,
    slope: Vectors<S>,
    weight: f32x8<S>,
) -> [f32x8<S>; 2] {
    let squared = dot(offset, offset);
    let inverse = squared.sqrt().recip();
    let phase = squared * inverse * wavenumber;
    let inverse_squared = inverse * inverse;
    let towards_receiver = dot(offset, slope) * inverse_squared;
    // What multiplies the Green's function of Eq. 4.
    let (real, imaginary) = match layer {
        LayerPotential::Single => ((-phase).mul_add(towards_receiver, 1.0), -towards_receiver),
        LayerPotential::Double => {
            let from_source = dot(offset, normal) * inverse_squared;
            let both = from_source * towards_receiver;
            let turning = both.mul_add(-3.0, dot(normal, slope) * inverse_squared);
            (
                phase.mul_add(turning, from_source),
                phase.mul_add(phase.mul_sub(both, from_source), turning),
            )
        }
    };
    let [cosine, sine] = phasor(phase * (1.0 / TAU));
    let scale = weight * inverse * (0.25 / PI);
    [real.mul_sub(cosine, imaginary * sine) * scale, real.mul_add(sine, imaginary * cosine) * scale]
}
