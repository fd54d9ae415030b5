//! What is the same for all sources in one frame.

use super::control::SceneParameters;
use super::room::Acoustics;
use super::timing::Clock;
use crate::design::tables::Tables;

#[derive(Clone, Copy)]
pub struct FrameContext<'a> {
    pub clock: &'a Clock,
    pub tables: &'a Tables,
    pub scene: &'a SceneParameters,
    pub room: &'a Acoustics,
}
