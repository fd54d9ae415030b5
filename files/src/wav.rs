//! Writes stereo 32-bit float WAV files of any length.
//!
//! Past the 4 GB that a WAV file can hold, the file becomes RF64 (EBU Tech 3306).

use anyhow::{Context, Result};
use std::io::{Seek, SeekFrom, Write};

const FRAME_BYTES: u64 = 8;
const HEADER_BYTES: u64 = 94;
/// How many frames are gathered for each write.
const BUFFERED: usize = 16_384;
const FAILURE: &str = "cannot write the output";

/// A WAV file that is being written. It holds what came before the last [`Self::flush`].
pub struct WavWriter<W> {
    file: W,
    sample_rate: u32,
    frames: u64,
    buffer: Vec<[[u8; 4]; 2]>,
}

impl<W: Write + Seek> WavWriter<W> {
    /// Starts the empty `file` at `sample_rate` hertz.
    pub fn new(mut file: W, sample_rate: u32) -> Result<Self> {
        file.write_all(&header(sample_rate, 0)).context(FAILURE)?;
        Ok(Self { file, sample_rate, frames: 0, buffer: Vec::new() })
    }

    /// Appends two channels of equal length.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        self.buffer.extend(
            left.iter().zip(right).map(|(left, right)| [left.to_le_bytes(), right.to_le_bytes()]),
        );
        if self.buffer.len() >= BUFFERED { self.drain() } else { Ok(()) }
    }

    /// Makes the file whole as far as it has come. More may follow.
    pub fn flush(&mut self) -> Result<()> {
        self.drain()?;
        let Self { file, sample_rate, frames, .. } = self;
        let written = file.rewind().and_then(|()| file.write_all(&header(*sample_rate, *frames)));
        written.and_then(|()| file.seek(SeekFrom::End(0))).map(drop).context(FAILURE)
    }

    fn drain(&mut self) -> Result<()> {
        self.file.write_all(bytemuck::cast_slice(&self.buffer)).context(FAILURE)?;
        self.frames += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }
}

fn header(sample_rate: u32, frames: u64) -> Vec<u8> {
    const IEEE_FLOAT: u16 = 3;
    let data_bytes = frames * FRAME_BYTES;
    let file_bytes = data_bytes + HEADER_BYTES - 8;
    let is_long = file_bytes >= u64::from(u32::MAX);
    // A long file has its true sizes in a chunk that a short one fills with padding.
    let short = |size: u64| if is_long { u32::MAX } else { size as u32 }.to_le_bytes();
    let long = |size: u64| if is_long { size } else { 0 }.to_le_bytes();
    let parts: &[&[u8]] = &[
        if is_long { b"RF64" } else { b"RIFF" },
        &short(file_bytes),
        b"WAVE",
        if is_long { b"ds64" } else { b"JUNK" },
        &28_u32.to_le_bytes(),
        &long(file_bytes),
        &long(data_bytes),
        &long(frames),
        &[0; 4],
        b"fmt ",
        &18_u32.to_le_bytes(),
        &IEEE_FLOAT.to_le_bytes(),
        &2_u16.to_le_bytes(),
        &sample_rate.to_le_bytes(),
        &(sample_rate * FRAME_BYTES as u32).to_le_bytes(),
        &(FRAME_BYTES as u16).to_le_bytes(),
        &32_u16.to_le_bytes(),
        &[0; 2],
        b"fact",
        &4_u32.to_le_bytes(),
        &short(frames),
        b"data",
        &short(data_bytes),
    ];
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_reader_gets_the_samples_back_after_every_flush() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = WavWriter::new(file.as_file(), 44_100).unwrap();
        let mut expected = Vec::new();
        for [left, right] in [[0.25, 0.5], [-3.0, 1e-9]] {
            writer.write(&[left], &[right]).unwrap();
            writer.flush().unwrap();
            expected.extend([left, right]);
            let mut reader = hound::WavReader::open(file.path()).unwrap();
            assert_eq!((reader.spec().sample_rate, reader.spec().channels), (44_100, 2));
            assert_eq!(reader.samples().map(Result::unwrap).collect::<Vec<f32>>(), expected);
        }
    }

    #[test]
    fn four_hours_become_rf64() {
        let header = header(48_000, 4 * 3600 * 48_000);
        assert_eq!(
            (header.len() as u64, &header[..4], &header[12..16]),
            (HEADER_BYTES, &b"RF64"[..], &b"ds64"[..])
        );
        assert_eq!(header[28..36], 5_529_600_000_u64.to_le_bytes());
        assert_eq!(header[90..], [0xff; 4]);
    }
}
