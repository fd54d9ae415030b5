//! How the reading of a file is watched and cancelled.

use std::ops::ControlFlow;

/// Is called with the share that has been read, and returns whether to go on.
pub type ProgressCallback<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;
