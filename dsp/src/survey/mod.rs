//! Views of a set and of a prepared head from outside the renderer, for Tragus's other crates.

mod band_errors;
mod grid;
mod layout;
mod orders;
mod poles;
mod probe;

pub use band_errors::BandErrors;
pub use grid::Grid;
pub use layout::{SetLayout, ShellSize};
pub use orders::iptf_errors;
pub use poles::kemar_poles;
pub use probe::Probe;

/// The sample rate at which IPTFs of other orders are compared, in hertz.
const RATE: f64 = 48_000.0;
