//! Keeps a filter running after its last input, until its sound has died away.

use super::timing::TILE;

/// The share of its ringing that a filter has yet to go through, from 1 down to 0. Being a share, it
/// stays right when the length of the ringing changes on the way.
#[derive(Clone, Copy)]
pub struct RingOut(f64);

impl RingOut {
    pub const SILENT: Self = Self(0.0);
    /// That of a filter that has just had input.
    pub const FULL: Self = Self(1.0);

    #[inline(always)]
    pub fn is_ringing(self) -> bool {
        self.0 > 0.0
    }

    /// Counts a tile that has ended, for a filter that rings for so many `samples` after the tile
    /// with its last input.
    #[inline(always)]
    pub fn end_tile(&mut self, samples: usize) {
        // The tile with the last input does not count. It only takes the share just under 1, so that
        // the next tile does.
        self.0 -= if self.0 == 1.0 { f64::EPSILON } else { TILE as f64 / samples.max(TILE) as f64 };
    }
}
