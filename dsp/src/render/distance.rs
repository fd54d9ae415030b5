//! Distance: the level law, the near-field filters, and the limit that protects the listener.

use super::control::Placement;
use crate::design::near_field::{Filter, NearFieldTable, Row};
use crate::design::noise::{BANDS, NoiseMeter, NoiseMoments};
use crate::ears::Ears;
use crate::geometry::Direction;
use tragus_math::NEPERS_PER_DB;

/// The limit starts to act this far below itself.
const KNEE: f64 = 1.5 * NEPERS_PER_DB;
/// The level ends this far below the limit. That covers the interpolation between directions, and
/// noise of another bandwidth.
const MARGIN: f64 = 0.5 * NEPERS_PER_DB;
/// The boost is counted from the level at this many metres.
pub const REFERENCE_METRES: f64 = 1.0;

/// All that depends on the distance and not on the direction. Most movements keep it as it is.
#[derive(Clone, Copy)]
pub struct DistanceGain {
    pub metres: f64,
    /// Where the source and the reference distance lie in the near-field table.
    row: Row,
    reference_row: Row,
    /// The distance law and the boost limit, in nepers.
    law: f64,
    limit: f64,
    /// The distance law times the output gain.
    gain: f64,
    /// From 0 for no near-field filter to 1 for all of it.
    near_field: f64,
    /// Whether any direction can come near the limit. If not, no level need be worked out.
    may_reach_limit: bool,
}

/// Pink noise through one direction's filters, without the near-field filter.
pub struct DirectionNoise {
    /// With the filters for the source's distance.
    pub here: Ears<NoiseMoments>,
    /// With those for [`REFERENCE_METRES`].
    pub reference: Ears<NoiseMoments>,
}

impl DistanceGain {
    /// `layer_boost` is the most, in nepers, that any direction's own filters are louder at this
    /// distance than at the reference.
    pub fn new(
        table: &NearFieldTable,
        placement: &Placement,
        head_radius: f64,
        layer_boost: f64,
    ) -> Self {
        let (law, metres) =
            (-placement.rolloff * placement.log_distance, placement.log_distance.exp());
        let (row, limit) = (Row::at(metres / head_radius), placement.boost_limit);
        Self {
            metres,
            row,
            reference_row: Row::at(REFERENCE_METRES / head_radius),
            law,
            limit,
            gain: placement.gain * law.exp(),
            near_field: placement.near_field,
            may_reach_limit: law + table.boost(row).max(0.0) + layer_boost > limit - KNEE,
        }
    }

    /// Each ear's near-field filter, with every gain in it. The limit is one gain for both ears, so
    /// it leaves the ILD as it is.
    #[inline(always)]
    pub fn filters(
        &self,
        table: &NearFieldTable,
        direction: Direction,
        noise: impl FnOnce() -> DirectionNoise,
    ) -> Ears<Filter> {
        let incidence = direction.incidence();
        let filters = self.near_field_filters(table, self.row, incidence);
        let mut gain = self.gain;
        if self.may_reach_limit {
            let (noise, meter) = (noise(), &table.meter);
            let reference = self.near_field_filters(table, self.reference_row, incidence);
            let here = louder_ear(meter, &noise.here, &filters);
            let there = louder_ear(meter, &noise.reference, &reference);
            let ratio = (0..BANDS).map(|band| here[band] / there[band]).fold(0.0, f64::max);
            let boost = self.law + 0.5 * ratio.ln();
            gain *= (-excess(boost, self.limit)).exp();
        }
        filters.map(|filter| filter.scaled(gain as f32))
    }

    #[inline(always)]
    fn near_field_filters(
        &self,
        table: &NearFieldTable,
        row: Row,
        incidence: Ears<f64>,
    ) -> Ears<Filter> {
        let filters =
            Ears::new(table.filter(row, incidence.left), table.filter(row, incidence.right));
        if self.near_field < 1.0 {
            filters.map(|filter| Filter::IDENTITY.mix(&filter, self.near_field))
        } else {
            filters
        }
    }
}

/// In each band, the power of the noise at the ear where it is louder.
fn louder_ear(
    meter: &NoiseMeter,
    moments: &Ears<NoiseMoments>,
    filters: &Ears<Filter>,
) -> [f64; BANDS] {
    let left = meter.powers(&moments.left, &filters.left);
    let right = meter.powers(&moments.right, &filters.right);
    std::array::from_fn(|band| left[band].max(right[band]))
}

/// How much must be taken off `boost` to bend it smoothly under `limit`. All are in nepers.
fn excess(boost: f64, limit: f64) -> f64 {
    let (over_knee, headroom) = (boost - (limit - KNEE), KNEE - MARGIN);
    if over_knee > 0.0 { over_knee - headroom * (over_knee / headroom).tanh() } else { 0.0 }
}
