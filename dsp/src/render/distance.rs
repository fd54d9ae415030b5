//! Distance: the level law, the limit that protects the listener, and the near-field filters.

use super::control::Placement;
use crate::design::near_field::{Filter, NearFieldTable, Row};
use crate::math::NEPERS_PER_DB;
use crate::math::ears::Ears;
use crate::math::geometry::Direction;

/// The limit starts to act this far below itself.
const KNEE: f64 = 3.0 * NEPERS_PER_DB;
/// And levels off this far below, which covers the table's interpolation.
const MARGIN: f64 = 0.2 * NEPERS_PER_DB;

/// All that depends on the distance and not on the direction. Most movements keep it as it is.
#[derive(Clone, Copy)]
pub struct Reach {
    pub metres: f64,
    row: Row,
    /// The gain without the near-field filter, and with it.
    gains: [f32; 2],
    near_field: f64,
}

impl Reach {
    /// `layer_boost` is the log of the most that the direction's filters add at this distance.
    pub fn new(
        table: &NearFieldTable,
        placement: &Placement,
        head_radius: f64,
        layer_boost: f64,
    ) -> Self {
        let (law, metres) =
            (-placement.rolloff * placement.log_distance, placement.log_distance.exp());
        // The same gain for both ears and all directions leaves every cue as it was.
        let gain = |filter_boost: f64| {
            (placement.gain
                * (limited(law + filter_boost, placement.boost_limit) - filter_boost).exp())
                as f32
        };
        let (row, near_field) = (Row::at(metres / head_radius), placement.near_field);
        let plain = if near_field < 1.0 { gain(0.0) } else { 0.0 };
        Self { metres, row, gains: [plain, gain(table.boost(row) + layer_boost)], near_field }
    }

    /// Each ear's near-field filter, with every gain in it.
    #[inline(always)]
    pub fn filters(&self, table: &NearFieldTable, direction: Direction) -> Ears<Filter> {
        let Ears { left, right } = direction.incidence();
        Ears::new(self.filter(table, left), self.filter(table, right))
    }

    #[inline(always)]
    fn filter(&self, table: &NearFieldTable, incidence: f64) -> Filter {
        let scaled = |filter: Filter, gain: f32| Filter {
            weights: filter.weights.map(|weight| weight * gain),
            ..filter
        };
        let near = scaled(table.filter(self.row, incidence), self.gains[1]);
        if self.near_field < 1.0 {
            scaled(Filter::IDENTITY, self.gains[0]).mix(&near, self.near_field)
        } else {
            near
        }
    }
}

/// Bends `boost` so that it stays under `limit`. Both are natural logarithms.
fn limited(boost: f64, limit: f64) -> f64 {
    let (start, room) = (limit - KNEE, KNEE - MARGIN);
    if boost <= start { boost } else { start + room * ((boost - start) / room).tanh() }
}
