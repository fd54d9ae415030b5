//! Finds how loud pink noise comes out of a direction's filters, for the boost limit.

use super::direction::{Aim, DirectionFilter, Interpolation};
use super::timing::{Tile, Timing};
use crate::design::fir::max_taps;
use crate::design::noise::{NoiseMoments, PADDING};
use crate::ears::Ears;
use crate::geometry::Direction;
use crate::settings::Engine;

/// All that a response depends on.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    head: u64,
    depth: usize,
    engine: Engine,
    direction: Direction,
}

pub struct NoiseProbe {
    response: Vec<[f32; 2]>,
    /// The samples for which the IPTFs are followed after the FIR filter has ended.
    ringing: usize,
    /// The last result, which serves for as long as the source stands still.
    last: Option<(Subject, Ears<NoiseMoments>)>,
}

impl NoiseProbe {
    pub fn new(timing: Timing) -> Self {
        // The warm-up is the time in which an IPTF forgets its input.
        let ringing = timing.warm_up;
        let response = Vec::with_capacity(max_taps(timing.sample_rate) + 2 * ringing + PADDING);
        Self { response, ringing, last: None }
    }

    /// The noise through the filters for `aim`, which `filter` interpolates as `interpolation` says.
    pub fn moments(
        &mut self,
        tile: &Tile,
        filter: &mut DirectionFilter,
        aim: &Aim,
        interpolation: &Interpolation,
    ) -> Ears<NoiseMoments> {
        // With one layer, the source and the reference have the same filters here. The error of
        // interpolating their levels then drops out of the ratio.
        if let [layer] = &aim.head.layers[..] {
            return layer.noise(interpolation.weights.into_iter().flatten());
        }
        // Otherwise neighbours can differ so much that only the response itself tells its level.
        let Aim { engine, direction, .. } = *aim;
        let subject = Subject { head: aim.head.id, depth: aim.depth.step, engine, direction };
        match self.last {
            Some((known, moments)) if known == subject => moments,
            _ => {
                filter.impulse_response(tile, aim, self.ringing, &mut self.response);
                self.response.extend([[0.0; 2]; PADDING]);
                self.last.insert((subject, aim.head.noise.moments(tile.level, &self.response))).1
            }
        }
    }
}
