//! Turns values that arrive once a frame into smooth curves.
//!
//! Each value is a knot, and each step between knots fades in as [`super::fades`] says. The curve
//! follows a steady movement exactly, two frames late, and never overshoots.

use super::fades::{Fade, KNOTS};
use fearless_simd::prelude::*;

/// The last values of `N` curves side by side, the oldest first.
#[derive(Clone, Copy, Debug)]
pub struct Knots<const N: usize>([[f32; N]; KNOTS]);

impl<const N: usize> Knots<N> {
    /// Curves that have always been at `value`.
    #[inline(always)]
    pub const fn constant(value: [f32; N]) -> Self {
        Self([value; KNOTS])
    }

    #[inline(always)]
    pub fn newest(&self) -> [f32; N] {
        self.0[KNOTS - 1]
    }

    /// Starts the next frame, which begins to move towards `value`.
    #[inline(always)]
    pub fn push(&mut self, value: [f32; N]) {
        let [oldest, early, late, newest] = &mut self.0;
        *oldest = *early;
        *early = *late;
        *late = *newest;
        *newest = value;
    }

    /// Makes the curves in some `lanes` as if they had always been at their newest value.
    pub fn settle(&mut self, lanes: std::ops::Range<usize>) {
        let newest = self.newest();
        self.0
            .iter_mut()
            .for_each(|knot| knot[lanes.clone()].copy_from_slice(&newest[lanes.clone()]));
    }

    /// Starts the next frame with the same value as the last.
    #[inline(always)]
    pub fn hold(&mut self) {
        self.push(self.newest());
    }

    /// The values at one moment, as a vector. Fewer curves than it has lanes are repeated.
    #[inline(always)]
    pub fn at<S: Simd, V: SimdFloat<S, Element = f32>>(&self, simd: S, Fade(steps): Fade) -> V {
        let mut knots = [V::splat(simd, 0.0); KNOTS];
        for (vector, knot) in knots.iter_mut().zip(&self.0) {
            *vector = match N == V::LEN {
                true => V::from_slice(simd, knot),
                false => V::from_fn(simd, |lane| knot[lane % N]),
            };
        }
        // Differences come first, so that a constant stays exact.
        let [oldest, early, late, newest] = knots;
        let value = (early - oldest).mul_add(V::splat(simd, steps[0]), oldest);
        let value = (late - early).mul_add(V::splat(simd, steps[1]), value);
        (newest - late).mul_add(V::splat(simd, steps[2]), value)
    }
}

/// [`Knots`] that know when they stand still, which saves working their curves out.
#[derive(Clone, Copy, Debug)]
pub struct Spline<const N: usize> {
    knots: Knots<N>,
    /// For how many more frames the last change is still fading in, this one included.
    moving_for: u32,
}

impl<const N: usize> Spline<N> {
    pub const ZERO: Self = Self::constant([0.0; N]);

    /// Curves that have always been at `value`.
    #[inline(always)]
    pub const fn constant(value: [f32; N]) -> Self {
        Self { knots: Knots::constant(value), moving_for: 0 }
    }

    /// The curves with these `knots`, the oldest first.
    pub fn through(knots: [[f32; N]; KNOTS]) -> Self {
        let mut spline = Self::constant(knots[0]);
        knots[1..].iter().for_each(|&knot| spline.push(knot));
        spline
    }

    /// Starts the next frame, which begins to move towards `value`.
    #[inline(always)]
    pub fn push(&mut self, value: [f32; N]) {
        if value != self.knots.newest() {
            self.moving_for = KNOTS as u32;
        }
        if self.moving_for > 0 {
            self.knots.push(value);
            self.moving_for -= 1;
        }
    }

    #[inline(always)]
    pub fn knots(&self) -> &[[f32; N]; KNOTS] {
        &self.knots.0
    }

    /// Whether every curve keeps one value throughout this frame.
    #[inline(always)]
    pub fn is_steady(&self) -> bool {
        self.moving_for == 0
    }

    /// Whether every curve is at `value` throughout this frame.
    #[inline(always)]
    pub fn stays_at(&self, value: f32) -> bool {
        self.is_steady() && self.knots.newest() == [value; N]
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.stays_at(0.0)
    }

    /// See [`Knots::at`].
    #[inline(always)]
    pub fn at<S: Simd, V: SimdFloat<S, Element = f32>>(&self, simd: S, fade: Fade) -> V {
        self.knots.at(simd, fade)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::control::Fades;
    use fearless_simd::{Level, dispatch, f32x4};

    fn at(spline: &Spline<1>, offset: usize) -> f32 {
        let fade = Fades::new(192).at(offset);
        dispatch!(Level::new(), simd => spline.at::<_, f32x4<_>>(simd, fade)[0])
    }

    #[test]
    fn a_ramp_is_followed_exactly_two_frames_late() {
        let mut spline = Spline::ZERO;
        (1..=6).for_each(|value| spline.push([value as f32]));
        for offset in 0..=192 {
            assert!((at(&spline, offset) - (4.0 + offset as f32 / 192.0)).abs() < 1e-6);
        }
    }

    #[test]
    fn a_single_value_is_heard_for_four_frames_without_a_step() {
        let (mut spline, mut last) = (Spline::ZERO, 0.0);
        for value in [6.0, 0.0, 0.0, 0.0] {
            spline.push([value]);
            assert!(!spline.is_zero() && (at(&spline, 0) - last).abs() < 1e-6);
            last = at(&spline, 192);
        }
        spline.push([0.0]);
        assert!(spline.is_zero() && last.abs() < 1e-6);
    }
}
