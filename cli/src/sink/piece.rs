//! The pieces in which samples go from the renderer to the output.

use anyhow::Result;
use tragus_dsp::Ears;

pub type Piece = Ears<Vec<f32>>;

/// The samples that are worth handing over at once.
pub const PIECE: usize = 1 << 15;

/// Takes the next samples of both ears.
pub type WriteSamples<'a> = &'a mut (dyn FnMut(Ears<&[f32]>) -> Result<()> + Send);
