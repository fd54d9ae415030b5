//! What a headphone file comes to.

use tragus_dsp::Headphones;

/// The rate for which such files are made, and at which a width in octaves becomes a Q.
pub const USUAL_RATE: f64 = 48_000.0;

/// A file that has been understood.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Correction {
    /// What it does.
    pub headphones: Headphones,
    /// What was passed over or cannot be played as written, in words.
    pub warnings: Vec<String>,
}
