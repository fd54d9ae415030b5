//! Turns values that arrive once a frame into smooth curves.
//!
//! The curve is a cubic B-spline. It follows a steady movement exactly, never overshoots, and leaves
//! a step with its splatter 50 dB lower from 200 Hz outwards. Each value is heard for four frames.

/// How many frames each value is heard for.
pub const SPAN: usize = 4;

/// `N` curves side by side.
#[derive(Clone, Copy, Debug)]
pub struct Spline<const N: usize> {
    /// The polynomial over the current frame, from the constant term up, for time from 0 to 1.
    pub terms: [[f32; N]; 4],
    /// The last values, the oldest first.
    knots: [[f32; N]; SPAN],
}

impl<const N: usize> Spline<N> {
    pub const ZERO: Self = Self { terms: [[0.0; N]; 4], knots: [[0.0; N]; SPAN] };

    /// Curves that have always been at `value`.
    pub const fn constant(value: [f32; N]) -> Self {
        Self { terms: [value, [0.0; N], [0.0; N], [0.0; N]], knots: [value; SPAN] }
    }

    /// Starts the next frame, which begins to move towards `value`.
    #[inline(always)]
    pub fn push(&mut self, value: [f32; N]) {
        let [_, a, b, c] = self.knots;
        *self = Self::through([a, b, c, value]);
    }

    /// The curves whose last values were `knots`, the oldest first.
    #[inline(always)]
    pub fn through(knots: [[f32; N]; SPAN]) -> Self {
        let ([a, b, c, value], mut terms) = (knots, [[0.0; N]; 4]);
        for lane in 0..N {
            // Differences come first, so that a constant stays exact.
            let (early, middle, late) =
                (b[lane] - a[lane], c[lane] - b[lane], value[lane] - c[lane]);
            terms[0][lane] = b[lane] + (middle - early) * (1.0 / 6.0);
            terms[1][lane] = (middle + early) * 0.5;
            terms[2][lane] = (middle - early) * 0.5;
            terms[3][lane] = ((late - middle) - (middle - early)) * (1.0 / 6.0);
        }
        Self { terms, knots }
    }

    /// Whether every curve is zero throughout this frame.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.knots.as_flattened().iter().fold(0, |bits, knot| bits | knot.to_bits() << 1) == 0
    }

    /// Whether every curve keeps one value throughout this frame.
    pub fn is_steady(&self) -> bool {
        self.knots == [self.knots[0]; SPAN]
    }

    /// One curve's value at `time`.
    #[inline(always)]
    pub fn at(&self, lane: usize, time: f32) -> f32 {
        let [a, b, c, d] = &self.terms;
        ((d[lane] * time + c[lane]) * time + b[lane]) * time + a[lane]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_is_followed_exactly_two_frames_late() {
        let mut spline = Spline::ZERO;
        (1..=6).for_each(|value| spline.push([value as f32]));
        assert_eq!([0.0, 0.25, 1.0].map(|time| spline.at(0, time)), [4.0, 4.25, 5.0]);
    }

    #[test]
    fn a_single_value_is_heard_for_four_frames_without_a_step() {
        let mut spline = Spline::ZERO;
        let mut last = 0.0;
        for value in [6.0, 0.0, 0.0, 0.0] {
            spline.push([value]);
            assert!(!spline.is_zero() && (spline.at(0, 0.0) - last).abs() < 1e-6);
            last = spline.at(0, 1.0);
        }
        spline.push([0.0]);
        assert!(spline.is_zero() && last.abs() < 1e-6);
    }
}
