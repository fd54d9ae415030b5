//! The papers' own experiments, repeated.

mod interpolation;
mod truncation;

use anyhow::Result;

pub fn report(runs: u32) -> Result<()> {
    truncation::errors()?;
    truncation::speed(runs);
    interpolation::against_bilinear()?;
    interpolation::orders()?;
    interpolation::multiplications()
}
