//! Distance: the level law, and where a source lies in the tables of filters.

use super::boost_limit::{self, DirectionNoise, REFERENCE_METRES};
use super::control::DistanceParameters;
use crate::design::layer::LayerBlend;
use crate::design::near_field::{DistanceRow, NearFieldTable};
use crate::design::near_field_filter::NearFieldWeights;
use crate::design::tables::Tables;
use crate::ears::Ears;
use crate::geometry::Direction;
use tragus_math::lerp;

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
            may_reach_limit: boost_limit::acts_on(highest_boost, parameters.boost_limit),
        }
    }

    /// Whether it is what [`Self::new`] would give.
    #[inline(always)]
    pub fn is_for(&self, tables: &Tables, parameters: &DistanceParameters) -> bool {
        self.parameters == *parameters
            && self.head_id == tables.head.id
            && self.table_radius == tables.near_field.radius
    }

    /// Each ear's near-field filter, with the distance law and the limit in it. The limit is one
    /// gain for both ears, so it leaves the ILD as it is.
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
            let reference = self.near_field_filters(table, self.reference_row, incidence);
            let boost =
                self.law_nepers + boost_limit::boost(&table.meter, &noise(), &filters, &reference);
            gain *= (-boost_limit::excess(boost, self.parameters.boost_limit)).exp();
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
