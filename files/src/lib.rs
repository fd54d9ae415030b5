//! The audio and text files that Tragus reads and writes.
//!
//! This crate serves Tragus's own programs, and its interface is not stable. Every error is a
//! sentence for the user.

pub mod audio;
pub mod clip;
pub mod depth;
pub mod flac;
pub mod flight;
pub mod headphones;
pub mod heads;
pub mod layout;
pub mod output;
pub mod path;
pub mod quantity;
pub mod resample;
pub mod table;
pub mod text;
pub mod wav;
