//! What a file's samples stand for, and the error for those that cannot be read.

use anyhow::{Error, anyhow};
use tragus_dsp::surround::Layout;

/// What a file's samples stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// In hertz.
    pub sample_rate: u32,
    /// How many channels there are.
    pub channels: usize,
    /// The channels' loudspeakers as the bits of a WAV channel mask, if the file or its codec
    /// names them. The channels then come in the order of those bits.
    pub channel_mask: Option<u32>,
    /// Its kind of Ambisonics, if it says that it holds any.
    pub ambisonics: Option<Layout>,
}

/// The error for a codec or container that is known, but not read.
pub fn unsupported(what: &str) -> Error {
    anyhow!("holds {what}, which Tragus does not read; convert it to WAV or FLAC")
}
