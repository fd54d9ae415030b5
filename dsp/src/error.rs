//! What can go wrong before any sound is rendered.

/// Why a set, a renderer or a scene could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The renderer does not run at this many hertz.
    #[error("a sample rate of {0} Hz is not supported (the range is 1000 to 768000 Hz)")]
    SampleRate(f64),
    /// A scene cannot have this many sources.
    #[error("a scene can have up to 256 sources, not {0}")]
    TooManySources(usize),
    /// The measurements are no usable HRTF set, for the reason given.
    #[error("{0}")]
    UnusableSet(String),
    /// A filter of a headphone correction cannot be used, for the reason given.
    #[error("{0}")]
    UnusableFilter(String),
    /// The system refused to start a thread, for the reason given.
    #[error("the background thread could not be started: {0}")]
    Thread(String),
    /// The preparation was abandoned because its result was no longer wanted.
    #[error("the preparation was cancelled")]
    Cancelled,
}
