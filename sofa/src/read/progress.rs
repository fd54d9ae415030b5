//! How the reading of a file is watched and cancelled.

use std::ops::ControlFlow;

/// Hears the share that has been read, and says whether to go on.
pub type ProgressCallback<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;
