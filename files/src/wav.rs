//! Writes stereo 32-bit float WAV files of any length.
//!
//! Past the 4 GB that a WAV file can hold, the file becomes RF64 (EBU Tech 3306).

use crate::output::Output;
use anyhow::{Context, Result};
use std::io::{Seek, Write};

const FRAME_BYTES: u64 = 8;
const HEADER_BYTES: u64 = 94;
/// How many frames are gathered for each write.
const BUFFERED: usize = 16_384;

/// A WAV file that is being written.
pub struct WavWriter {
    output: Output,
    sample_rate: u32,
    frames: u64,
    buffer: Vec<[[u8; 4]; 2]>,
}

impl WavWriter {
    /// Starts a file at `sample_rate` hertz.
    pub fn new(mut output: Output, sample_rate: u32) -> Result<Self> {
        output.file().write_all(&header(sample_rate, 0)).context("cannot write the output")?;
        Ok(Self { output, sample_rate, frames: 0, buffer: Vec::new() })
    }

    /// Appends two channels of equal length.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        self.buffer.extend(
            left.iter().zip(right).map(|(left, right)| [left.to_le_bytes(), right.to_le_bytes()]),
        );
        if self.buffer.len() >= BUFFERED { self.flush() } else { Ok(()) }
    }

    /// Completes the file and puts it in its place.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let (header, file) = (header(self.sample_rate, self.frames), self.output.file());
        file.rewind().and_then(|()| file.write_all(&header)).context("cannot write the output")?;
        self.output.finish()
    }

    fn flush(&mut self) -> Result<()> {
        self.output
            .file()
            .write_all(bytemuck::cast_slice(&self.buffer))
            .context("cannot write the output")?;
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
    fn another_reader_gets_the_samples_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.wav");
        let mut writer = WavWriter::new(Output::create(&path, &[]).unwrap(), 44_100).unwrap();
        writer.write(&[0.25, -3.0], &[0.5, 1e-9]).unwrap();
        writer.finish().unwrap();
        let mut reader = hound::WavReader::open(&path).unwrap();
        assert_eq!((reader.spec().sample_rate, reader.spec().channels), (44_100, 2));
        assert_eq!(
            reader.samples().map(Result::unwrap).collect::<Vec<f32>>(),
            [0.25, 0.5, -3.0, 1e-9]
        );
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
