//! What runs on the audio thread. After construction nothing here allocates, frees or locks.
//!
//! Time is cut into frames of about 4 ms, at whose start the controls are read, and frames into
//! tiles of 32 samples, on which the kernels work. Both grids count samples, not host blocks.

mod air;
mod average;
mod buffer;
mod control;
mod corner;
mod correction;
mod delay;
mod direction;
mod distance;
mod fir;
mod fractional;
mod lanes;
mod near_field;
mod noise_probe;
mod renderer;
mod routing;
mod scene;
mod source;
mod space;
mod spline;
mod timing;

pub use renderer::{Mode, Renderer};
pub use timing::control_period;
