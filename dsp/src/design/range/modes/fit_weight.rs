//! The fit weight: how well the modes predict a measurement that is left out of their fit.
//!
//! ```text
//! error      = sum |fitted - measured|^2 / ((1 - leverage)^2 sum |measured|^2)
//! fit weight = 0.85 / (1 + (error / 0.18)^2)
//! ```
//!
//! The sums run over an ERB either side of each bin. A measurement's leverage is its diagonal entry
//! in the fit's hat matrix. Dividing a residual by `1 - leverage` gives the residual of the fit
//! without that measurement, so leave-one-out cross-validation needs no second fit.
//! This weight is not in the papers. Its constants were tuned on the KU100 and on analytic spheres.

use crate::ears::Ears;
use crate::measures::erb_around;
use num_complex::Complex64;

/// The error at which the weight is half of [`HIGHEST_WEIGHT`].
const HALVING_ERROR: f64 = 0.18;
/// The errors of the modes and of cross-ear selection are independent, so even a perfect fit gains
/// from a share of cross-ear selection.
const HIGHEST_WEIGHT: f64 = 0.85;

/// One measurement's weights for each ear and bin, from 0 to 1.
pub type FitWeights = Ears<Vec<f32>>;

/// The weight of each bin of one ear's spectrum, whose bins are `step_hz` apart.
pub fn of_ear(
    fitted: &[Complex64],
    measured: &[Complex64],
    leverage: f64,
    step_hz: f64,
) -> Vec<f32> {
    let around = |bin: usize| {
        let band = erb_around(bin, fitted.len(), step_hz);
        let missed: f64 = band.clone().map(|bin| (fitted[bin] - measured[bin]).norm_sqr()).sum();
        let power: f64 = band.map(|bin| measured[bin].norm_sqr()).sum();
        let error = missed / (power * (1.0 - leverage).powi(2) + f64::MIN_POSITIVE);
        (HIGHEST_WEIGHT / (1.0 + (error / HALVING_ERROR).powi(2))) as f32
    };
    (0..fitted.len()).map(around).collect()
}
