//! What the two head views show.

use tragus_dsp::{Direction, Position};

/// What is drawn around the head.
#[derive(Default)]
pub struct HeadViews<'a> {
    /// What the user drags.
    pub handle: Option<Position>,
    /// The sources as they are heard.
    pub sources: &'a [SourceMarker],
    /// Where the source has been, the oldest first.
    pub trail: &'a [TrailPoint],
    /// Which way the tracked head points.
    pub facing: Option<Direction>,
}

/// A dot for a source.
#[derive(Clone, Copy)]
pub struct SourceMarker {
    /// Where it is.
    pub position: Position,
    /// What is written on it, if anything.
    pub letter: &'static str,
}

/// A place where the source has been.
#[derive(Clone, Copy)]
pub struct TrailPoint {
    /// Where it is.
    pub position: Position,
    /// How strongly it is drawn, from 0 to 1.
    pub strength: f32,
}
