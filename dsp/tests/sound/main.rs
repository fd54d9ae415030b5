//! What the renderer sounds like, measured through its public interface.

mod direction;
mod distance;
mod motion;
mod rig;
mod routing;
mod sets;
mod sphere;
mod streaming;
