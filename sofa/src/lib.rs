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

mod error;
#[doc(hidden)]
pub mod packed;
mod read;
mod window;
#[doc(hidden)]
pub mod write;

pub use error::Error;
pub use read::{Sofa, Warning, read, read_positions, read_with_progress};
