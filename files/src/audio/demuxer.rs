//! What the readers of all containers have in common.

use super::source::Source;
use super::timeline::Timeline;
use anyhow::Result;

/// A container that is being taken apart.
pub trait Container: Send {
    /// Adds the next few packets to `timeline`. Returns whether more may follow.
    fn advance(&mut self, source: &mut Source, timeline: &mut Timeline) -> Result<bool>;
}
