//! Vectors of four real or complex numbers in double precision, for the inner loops of filter design.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;
use std::ops::{Add, Mul};

/// The numbers in a vector.
pub const LANES: usize = 4;

/// The dot product over the whole vectors that both slices have.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    // Two sums take turns, so that neither waits for its last addition.
    let (mut sum, mut other) = (f64x4::splat(simd, 0.0), f64x4::splat(simd, 0.0));
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        (sum, other) = (other, f64x4::load_array(simd, a).mul_add(f64x4::load_array(simd, b), sum));
    }
    total(sum + other)
}

/// Adds `scale` times `term` to `sum`, over the whole vectors that both have.
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, sum: &mut [f64], scale: f64, term: &[f64]) {
    for (sum, &term) in sum.as_chunks_mut().0.iter_mut().zip(term.as_chunks().0) {
        *sum =
            f64x4::load_array(simd, term).mul_add(scale, f64x4::load_array(simd, *sum)).to_array();
    }
}

/// The sum of the lanes.
#[inline(always)]
pub fn total<S: Simd>(vector: f64x4<S>) -> f64 {
    let [a, b, c, d] = vector.to_array();
    (a + c) + (b + d)
}

/// Four bins of a spectrum, as they are stored.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct StoredBins {
    /// The real parts.
    pub re: [f64; LANES],
    /// The imaginary parts.
    pub im: [f64; LANES],
}

impl StoredBins {
    /// The spectrum that has `value(bin)` in each bin.
    #[inline(always)]
    pub fn spectrum<const VECTORS: usize>(value: impl Fn(usize) -> Complex64) -> [Self; VECTORS] {
        let mut spectrum = [Self::zeroed(); VECTORS];
        for (vector, bins) in spectrum.iter_mut().enumerate() {
            for lane in 0..LANES {
                Complex64 { re: bins.re[lane], im: bins.im[lane] } = value(LANES * vector + lane);
            }
        }
        spectrum
    }

    /// The bins as complex numbers.
    #[inline]
    pub fn values(&self) -> [Complex64; LANES] {
        std::array::from_fn(|lane| Complex64::new(self.re[lane], self.im[lane]))
    }

    /// Brings the bins into registers.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Bins<S> {
        Bins { re: f64x4::load_array(simd, self.re), im: f64x4::load_array(simd, self.im) }
    }
}

/// Four bins of a spectrum, in registers.
#[derive(Clone, Copy)]
pub struct Bins<S: Simd> {
    /// The real parts.
    pub re: f64x4<S>,
    /// The imaginary parts.
    pub im: f64x4<S>,
}

impl<S: Simd> Bins<S> {
    /// Four bins of one `value`.
    #[inline(always)]
    pub fn splat(simd: S, value: Complex64) -> Self {
        Self { re: f64x4::splat(simd, value.re), im: f64x4::splat(simd, value.im) }
    }

    /// The bins as they are stored.
    #[inline(always)]
    pub fn store(self) -> StoredBins {
        StoredBins { re: self.re.to_array(), im: self.im.to_array() }
    }

    /// The complex conjugates.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// Each bin times its gain.
    #[inline(always)]
    pub fn scaled(self, gains: f64x4<S>) -> Self {
        Self { re: self.re * gains, im: self.im * gains }
    }

    /// The real part of the product with the conjugate of `other`.
    #[inline(always)]
    pub fn dot(self, other: Self) -> f64x4<S> {
        self.re.mul_add(other.re, self.im * other.im)
    }

    /// The reciprocals.
    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().scaled(f64x4::splat(self.re.simd, 1.0) / self.dot(self))
    }
}

impl<S: Simd> Add for Bins<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Mul for Bins<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}
