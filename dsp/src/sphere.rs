//! The rigid-sphere HRTF, after Sridhar and Choueiri (JAES, 2021), whose equations are cited here.
//!
//! Distance is `rho`, in sphere radii from the centre. Frequency is `mu`, the wavenumber times the
//! radius (Eq. 2). The angle of incidence lies between the source and the ear, seen from the
//! centre.
//!
//! ```
//! use tragus_dsp::sphere::{Series, Truncation, mu};
//!
//! // At 4 kHz, 20 cm from the centre of a head: the ear that faces the source, and the other.
//! let series = Series::new(0.2 / 0.0875, mu(4000.0, 0.0875), Truncation::Nmin);
//! let (near, far) = (series.response(0.0), series.response(std::f64::consts::PI));
//! assert!(near.norm() > 4.0 * far.norm());
//! ```

use num_complex::Complex64;
use std::f64::consts::{E, LN_2, LN_10, TAU};
use tragus_math::SPEED_OF_SOUND;
use tragus_math::special::{hankel_ratios, legendre};

/// The radius of an average adult's head, in metres.
pub(crate) const AVERAGE_RADIUS: f64 = 0.0875;

/// The non-dimensional frequency on a sphere of `radius` metres (Eq. 2).
pub fn mu(frequency_hz: f64, radius: f64) -> f64 {
    TAU * frequency_hz * radius / SPEED_OF_SOUND
}

/// Where the infinite series is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Truncation {
    /// The paper's `Nmin` (Eq. 19, 20), but never under `mu + 4 mu^(1/3)`, and with more terms nearer
    /// than two radii. That floor adds about a term for far sources below `mu = 10`, and takes over
    /// above `mu = 33`. The renderer uses this.
    Nmin,
    /// `Nmin` as published, with the value for two radii reused nearer in.
    PublishedNmin,
    /// The rule of thumb `round(e mu)` (Eq. 13).
    RuleOfThumb,
    /// Every term that changes a double-precision sum: the paper's benchmark.
    Converged,
}

impl Truncation {
    /// The highest order summed, or `None` if only the terms themselves can tell.
    fn order(self, rho: f64, mu: f64) -> Option<usize> {
        let order = match self {
            Self::Nmin => extended_nmin(rho, mu),
            Self::PublishedNmin => nmin(rho.max(2.0), mu),
            Self::RuleOfThumb => E * mu,
            Self::Converged => return None,
        };
        Some(order.round() as usize)
    }
}

/// Eq. 19 and 20 before rounding, divided through by `rho` so that it may be infinite.
fn nmin(rho: f64, mu: f64) -> f64 {
    let alpha = (1.41 + 3.9 / rho) / (1.0 - 1.36 / rho);
    let beta = (2.73 - 4.75 / rho) / (1.0 - 1.21 / rho);
    let gamma = (0.8 - 1.01 / rho) / (1.0 - 1.45 / rho);
    alpha + beta * mu.powf(gamma)
}

fn extended_nmin(rho: f64, mu: f64) -> f64 {
    /// The paper's precision.
    const DIGITS: f64 = 4.0;
    // Terms only start to fall at order mu, over a width that grows as its cube root. The fit
    // grows more slowly than mu, and meets this line at the top of its range.
    let far = nmin(rho.max(2.0), mu).max(mu + 4.0 * mu.cbrt());
    // Near the sphere they fall only as rho^-m. Add those it takes to keep those digits.
    far + DIGITS * LN_10 * (1.0 / rho.ln() - 1.0 / LN_2).max(0.0)
}

/// The response at one distance and frequency, as a series over the angle of incidence.
#[derive(Clone, Debug)]
pub struct Series {
    rho: f64,
    /// The weight of each Legendre polynomial. At 0 Hz, which has a closed form, there are none.
    weights: Vec<Complex64>,
}

impl Series {
    /// Prepares Eq. 3 and 4, or Eq. 5 and 6 if `rho` is infinite.
    ///
    /// # Panics
    ///
    /// If the source is not outside the sphere, or `mu` is negative or not finite.
    pub fn new(rho: f64, mu: f64, truncation: Truncation) -> Self {
        assert!(rho > 1.0 && mu >= 0.0 && mu.is_finite(), "no response at rho {rho}, mu {mu}");
        if mu == 0.0 {
            return Self { rho, weights: Vec::new() };
        }
        // `outer_over_inner` is h_m(mu rho) / h_m(mu), times the factors in front of the sum.
        let mut outer_over_inner = Complex64::cis(-mu);
        let ratios = hankel_ratios(mu * rho).zip(hankel_ratios(mu));
        let terms = ratios.enumerate().map(|(order, (outer, inner))| {
            let (m, inner_inverse) = (order as f64, inner.inv());
            outer_over_inner *= outer * inner_inverse;
            ((2.0 * m + 1.0) * outer_over_inner / (m + 1.0 - mu * inner_inverse)).conj()
        });
        let weights = match truncation.order(rho, mu) {
            Some(order) => terms.take(order + 1).collect(),
            None => terms.take_while(|term| term.norm_sqr() > 1e-36).collect(),
        };
        Self { rho, weights }
    }

    /// How many terms are summed.
    pub fn terms(&self) -> usize {
        self.weights.len()
    }

    /// The pressure at an ear, at `incidence` radians, over the pressure that the centre would have
    /// without the sphere. A delay has a negative phase.
    pub fn response(&self, incidence: f64) -> Complex64 {
        if self.weights.is_empty() {
            return at_zero_hz(self.rho, incidence.cos()).into();
        }
        self.sum(legendre(incidence.cos()))
    }

    /// [`Self::response`] above 0 Hz, from Legendre polynomials that many series can share.
    pub(crate) fn sum(&self, legendre: impl IntoIterator<Item = f64>) -> Complex64 {
        self.weights.iter().zip(legendre).map(|(weight, polynomial)| weight * polynomial).sum()
    }
}

/// Eq. 7 and 8. The logarithm's argument is rearranged so that one form serves every angle.
fn at_zero_hz(rho: f64, cos_incidence: f64) -> f64 {
    if rho.is_infinite() {
        return 1.0;
    }
    let g = (rho * rho - 2.0 * rho * cos_incidence + 1.0).sqrt();
    2.0 * rho / g - rho * (2.0 / (g + rho - 1.0)).ln_1p()
}
