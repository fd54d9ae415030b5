//! SOFA (AES69) files to and from the renderer's HRTF sets.
//!
//! ```no_run
//! use tragus_dsp::{Mode, Renderer, Settings};
//!
//! let sofa = tragus_sofa::read("me.sofa".as_ref())?;
//! sofa.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//! let renderer = Renderer::new(48_000.0, sofa.set.into(), &Settings::default(), Mode::Live)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod packed;
mod read;
mod window;
#[doc(hidden)]
pub mod write;

pub use read::{Sofa, Warning, read, read_positions, read_with_progress};

/// Why a file could not be read or written, as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error`] with the formatted text.
macro_rules! refuse {
    ($($text:tt)+) => { return Err($crate::Error(format!($($text)+))) };
}
use refuse;
