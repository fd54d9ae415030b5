//! The plugin as VST3 and CLAP hosts meet it.
//!
//! nice-plug describes an [`Insert`] to hosts: its names and parameters, and the form of its
//! state. A facade in front of each of its wrappers passes those calls on, and answers the rest
//! itself: buses, processing, latency, tail, edits and the window. The wrappers would get the process mode
//! late, drop values, ask for needless restarts, and take locks on the audio thread.

mod block;
pub mod clap;
mod declaration;
mod edit_queue;
mod edits;
mod insert;
mod instance;
mod values;
pub mod vst3;

pub use insert::{EditorView, Identity, Insert, InsertProcessor, NamedBus, SubBlock};
