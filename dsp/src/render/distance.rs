//! Distance: the level law, the limit that protects the listener, and the near-field filters.

use super::control::Placement;
use crate::design::near_field::{Filter, NearFieldTable, Row};
use crate::math::NEPERS_PER_DB;
use crate::math::ears::Ears;

/// The limit starts to act this far below itself.
const KNEE: f64 = 3.0 * NEPERS_PER_DB;
/// And levels off this far below, which covers the table's interpolation.
const MARGIN: f64 = 0.2 * NEPERS_PER_DB;

/// Each ear's near-field filter, with every gain in it. `layer_boost` is the log of the most that
/// the direction's filters add at this distance.
pub fn filters(
    table: &NearFieldTable,
    placement: &Placement,
    head_radius: f64,
    layer_boost: f64,
) -> Ears<Filter> {
    let law = -placement.rolloff * placement.log_distance;
    // The same gain for both ears and all directions leaves every cue as it was.
    let gain = |filter_boost: f64| {
        placement.gain * (limited(law + filter_boost, placement.boost_limit) - filter_boost).exp()
    };
    let scaled = |filter: Filter, gain: f64| Filter {
        weights: filter.weights.map(|weight| weight * gain as f32),
        ..filter
    };
    let plain = || scaled(Filter::IDENTITY, gain(0.0));
    if placement.near_field == 0.0 {
        return Ears::new(plain(), plain());
    }
    let row = Row::at(placement.log_distance.exp() / head_radius);
    let near_gain = gain(table.boost(row) + layer_boost);
    placement.direction.incidence().map(|incidence| {
        let near = scaled(table.filter(row, incidence), near_gain);
        if placement.near_field == 1.0 { near } else { plain().mix(&near, placement.near_field) }
    })
}

/// Bends `boost` so that it stays under `limit`. Both are natural logarithms.
fn limited(boost: f64, limit: f64) -> f64 {
    let (start, room) = (limit - KNEE, KNEE - MARGIN);
    if boost <= start { boost } else { start + room * ((boost - start) / room).tanh() }
}
