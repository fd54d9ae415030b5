//! The limit that protects the listener from a source at the ear.
//!
//! It holds down how much louder pink noise is at the louder ear than from the reference distance.

use super::control::DistanceParameters;
use crate::design::near_field_filter::NearFieldWeights;
use crate::design::noise::{BANDS, NoiseMeter, NoiseMoments};
use crate::ears::Ears;
use tragus_math::NEPERS_PER_DB;

/// The limit starts to act this far below itself.
const KNEE: f64 = 1.5 * NEPERS_PER_DB;
/// The level ends this far below the limit. That covers the interpolation between directions, and
/// noise of another bandwidth.
const MARGIN: f64 = 0.5 * NEPERS_PER_DB;
/// The boost is counted from the level at this many metres.
pub const REFERENCE_METRES: f64 = 1.0;

/// Pink noise through one direction's filters, without the near-field filter.
pub struct DirectionNoise {
    /// With the filters for the source's distance.
    pub here: Ears<NoiseMoments>,
    /// With those for [`REFERENCE_METRES`].
    pub reference: Ears<NoiseMoments>,
}

/// Whether the `limit` acts on a `boost`. Both are in nepers.
pub fn acts_on(boost: f64, limit: f64) -> bool {
    boost > limit - KNEE
}

/// The nepers by which the filters make the noise louder `here` than at the `reference` distance.
pub fn boost(
    meter: &NoiseMeter,
    noise: &DirectionNoise,
    here: &Ears<NearFieldWeights>,
    reference: &Ears<NearFieldWeights>,
) -> f64 {
    let here = louder_ear(meter, &noise.here, here);
    let reference = louder_ear(meter, &noise.reference, reference);
    0.5 * (0..BANDS).map(|band| here[band] / reference[band]).fold(0.0, f64::max).ln()
}

/// In each band, the power of the noise at the ear where it is louder.
fn louder_ear(
    meter: &NoiseMeter,
    moments: &Ears<NoiseMoments>,
    filters: &Ears<NearFieldWeights>,
) -> [f64; BANDS] {
    let left = meter.powers(&moments.left, &filters.left);
    let right = meter.powers(&moments.right, &filters.right);
    std::array::from_fn(|band| left[band].max(right[band]))
}

/// The gain of the distance law under the limit, for a sound that has no near field.
pub fn limited_law(distance: &DistanceParameters) -> f64 {
    let law = -distance.rolloff * distance.log_metres;
    (law - excess(law, distance.boost_limit)).exp()
}

/// How much must be taken off `boost` to bend it smoothly under `limit`. All are in nepers.
pub fn excess(boost: f64, limit: f64) -> f64 {
    let (over_knee, headroom) = (boost - (limit - KNEE), KNEE - MARGIN);
    if over_knee > 0.0 { over_knee - headroom * (over_knee / headroom).tanh() } else { 0.0 }
}
