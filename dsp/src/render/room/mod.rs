//! The room: six first reflections for each source, and one late reverb for all.

mod acoustics;
mod crossover;
mod decay;
mod decoder;
mod late_reverb;
mod network;
mod oversampled;
mod reflections;
mod shoebox;
mod taps;

pub use acoustics::Acoustics;
pub use decoder::{ReflectionBus, ReflectionDecoder};
pub use late_reverb::LateReverb;
pub use reflections::Reflections;
pub use shoebox::WALLS;
pub use shoebox::distance_to_wall;
