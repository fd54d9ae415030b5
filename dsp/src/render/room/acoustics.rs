//! The room as all its parts see it in one frame.

use super::shoebox::Shoebox;
use crate::render::control::{RoomParameters, Spline};

pub struct Acoustics {
    pub(super) parameters: RoomParameters,
    pub(super) shoebox: Shoebox,
    /// The gain of all that the room adds.
    pub(super) amount: Spline<1>,
}

impl Acoustics {
    /// A room that has always had these `parameters`.
    pub fn new(parameters: RoomParameters) -> Self {
        let amount = Spline::constant([parameters.amount as f32]);
        Self { parameters, shoebox: Shoebox::new(&parameters), amount }
    }

    /// Starts a frame that moves towards `parameters`.
    pub fn advance(&mut self, parameters: RoomParameters) {
        if parameters != self.parameters {
            (self.parameters, self.shoebox) = (parameters, Shoebox::new(&parameters));
        }
        self.amount.push([parameters.amount as f32]);
    }

    /// While it is off, no part of the room runs.
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.amount.is_zero()
    }
}
