//! Turns settings that may change at any sample into smooth curves.
//!
//! Settings are first averaged over 20 ms, and that mean is read once a frame. What follows from the
//! readings, such as gains, delays and coefficients, then becomes the knots of [`Spline`]s.

mod average;
mod fades;
mod scene;
mod source;
mod spline;

pub use average::Average;
pub use fades::{Fade, Fades, KNOTS};
pub use scene::{RoomParameters, SceneControl, SceneParameters};
pub use source::{DistanceParameters, SourceControl, SourceParameters};
pub use spline::{Knots, Spline};
