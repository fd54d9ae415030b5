//! What the two head views show.

use tragus_dsp::{Direction, Position};

/// What is drawn around the head.
#[derive(Default)]
pub struct HeadViews<'a> {
    /// What the user drags.
    pub handle: Option<Position>,
    /// The sources as they are heard, each with a letter.
    pub sources: &'a [(Position, &'a str)],
    /// Where the source has been, each with its strength from 0 to 1.
    pub trail: &'a [(Position, f32)],
    /// Which way the tracked head points.
    pub facing: Option<Direction>,
}
