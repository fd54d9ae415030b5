//! The room: six first reflections for each source, and one tail for all.

mod acoustics;
mod crossover;
mod decay;
mod decoder;
mod network;
mod oversampled;
mod reflections;
mod shoebox;
mod tail;
mod taps;

pub use acoustics::Acoustics;
pub use decoder::{ReflectionBus, ReflectionDecoder};
pub use reflections::Reflections;
pub use shoebox::WALLS;
pub use tail::Tail;
