//! What runs on the audio thread. After construction nothing here allocates, frees or locks.
//!
//! A [`Scene`] takes each [`source`] through its own filters and adds the results on [`buses`]. What
//! is the same for all sources then runs once, in the [`mixdown`] and the [`master`]. [`timing`] says
//! how time is cut up, and [`control`] how settings become smooth curves.

mod air;
mod block;
mod boost_limit;
mod buffer;
mod buses;
mod colour;
mod context;
mod control;
mod correction;
mod direction;
mod distance;
mod fractional;
mod itd;
mod lanes;
mod line;
mod master;
mod mixdown;
mod near_field;
mod propagation;
mod renderer;
mod ring_out;
mod room;
mod routing;
mod run;
mod scene;
mod signal_path;
mod source;
mod span;
mod surround;
mod timing;

pub use renderer::Renderer;
pub use room::distance_to_wall;
pub use scene::{Mode, Scene};
pub use surround::{Capacity, Surround};
pub use timing::control_period;
