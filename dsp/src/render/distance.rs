//! Distance: the level law, the near-field filters, and the limit that protects the listener.

use super::control::DistanceParameters;
use crate::design::layer::LayerBlend;
use crate::design::near_field::{DistanceRow, NearFieldTable};
use crate::design::near_field_filter::NearFieldWeights;
use crate::design::noise::{BANDS, NoiseMeter, NoiseMoments};
use crate::design::tables::Tables;
use crate::ears::Ears;
use crate::geometry::Direction;
use tragus_math::{NEPERS_PER_DB, lerp};

/// The limit starts to act this far below itself.
const KNEE: f64 = 1.5 * NEPERS_PER_DB;
/// The level ends this far below the limit. That covers the interpolation between directions, and
/// noise of another bandwidth.
const MARGIN: f64 = 0.5 * NEPERS_PER_DB;
/// The boost is counted from the level at this many metres.
const REFERENCE_METRES: f64 = 1.0;

/// All that depends on the distance and not on the direction. Most movements keep it as it is.
#[derive(Clone, Copy)]
pub struct DistanceState {
    /// What it was worked out from.
    parameters: DistanceParameters,
    head_id: u64,
    table_radius: f64,
    pub metres: f64,
    /// The listener's head radius over the set's own.
    pub head_scale: f64,
    /// Where the source and the reference distance lie among the head's layers, as one over metres.
    pub nearness: f64,
    pub reference_nearness: f64,
    /// Where the source and the reference distance lie in the near-field table.
    row: DistanceRow,
    reference_row: DistanceRow,
    /// The distance law in nepers.
    law_nepers: f64,
    /// The distance law, as a factor.
    law_gain: f64,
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

impl DistanceState {
    pub fn new(tables: &Tables, parameters: DistanceParameters) -> Self {
        let (head, table) = (&tables.head, &tables.near_field);
        let (metres, radius) =
            (parameters.log_metres.exp(), parameters.head_radius.metres(head.sphere.radius));
        let head_scale = radius / head.sphere.radius;
        // A larger head has a source nearer, in its own radii. Without the near field, a source has
        // the filters of the set's own distance.
        let [nearness, reference_nearness] = [metres, REFERENCE_METRES].map(|metres| {
            lerp(head.sphere.distance.recip(), head_scale / metres, parameters.near_field)
        });
        let layer_boost = LayerBlend::among(&head.layers, nearness).level_change()
            + LayerBlend::among(&head.layers, reference_nearness).level_change();
        let (law, row) =
            (-parameters.rolloff * parameters.log_metres, DistanceRow::at(metres / radius));
        let highest_boost = law + table.boost(row).max(0.0) + layer_boost;
        Self {
            parameters,
            head_id: head.id,
            table_radius: table.radius,
            metres,
            head_scale,
            nearness,
            reference_nearness,
            row,
            reference_row: DistanceRow::at(REFERENCE_METRES / radius),
            law_nepers: law,
            law_gain: law.exp(),
            may_reach_limit: highest_boost > parameters.boost_limit - KNEE,
        }
    }

    /// Whether it is what [`Self::new`] would give.
    #[inline(always)]
    pub fn is_for(&self, tables: &Tables, parameters: &DistanceParameters) -> bool {
        self.parameters == *parameters
            && self.head_id == tables.head.id
            && self.table_radius == tables.near_field.radius
    }

    /// Each ear's near-field filter, with the distance law and the limit in it. The limit is one gain for both ears, so
    /// it leaves the ILD as it is.
    #[inline(always)]
    pub fn filters(
        &self,
        table: &NearFieldTable,
        direction: Direction,
        noise: impl FnOnce() -> DirectionNoise,
    ) -> Ears<NearFieldWeights> {
        let incidence = direction.incidence();
        let filters = self.near_field_filters(table, self.row, incidence);
        let mut gain = self.law_gain;
        if self.may_reach_limit {
            let (noise, meter) = (noise(), &table.meter);
            let reference = self.near_field_filters(table, self.reference_row, incidence);
            let here = louder_ear(meter, &noise.here, &filters);
            let there = louder_ear(meter, &noise.reference, &reference);
            let ratio = (0..BANDS).map(|band| here[band] / there[band]).fold(0.0, f64::max);
            let boost = self.law_nepers + 0.5 * ratio.ln();
            gain *= (-excess(boost, self.parameters.boost_limit)).exp();
        }
        filters.map(|filter| filter.scaled(gain as f32))
    }

    #[inline(always)]
    fn near_field_filters(
        &self,
        table: &NearFieldTable,
        row: DistanceRow,
        incidence: Ears<f64>,
    ) -> Ears<NearFieldWeights> {
        let filters =
            Ears::new(table.filter(row, incidence.left), table.filter(row, incidence.right));
        if self.parameters.near_field < 1.0 {
            filters
                .map(|filter| NearFieldWeights::IDENTITY.mix(&filter, self.parameters.near_field))
        } else {
            filters
        }
    }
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

/// How much must be taken off `boost` to bend it smoothly under `limit`. All are in nepers.
fn excess(boost: f64, limit: f64) -> f64 {
    let (over_knee, headroom) = (boost - (limit - KNEE), KNEE - MARGIN);
    if over_knee > 0.0 { over_knee - headroom * (over_knee / headroom).tanh() } else { 0.0 }
}
