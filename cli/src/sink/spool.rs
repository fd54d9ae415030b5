//! Keeps the whole output in a temporary file until its peak is known.

use super::piece::{PIECE, WriteSamples};
use crate::terminal::ProgressBar;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{Read, Seek, Write as _};
use std::path::Path;
use tragus_dsp::Ears;

pub struct Spool {
    /// The system removes it, however the program ends.
    file: File,
    frames: u64,
    buffer: Vec<[f32; 2]>,
    failure: String,
}

impl Spool {
    pub fn create(folder: &Path) -> Result<Self> {
        let failure = format!("cannot keep the output in {} to normalise it", folder.display());
        let file = tempfile::tempfile_in(folder).with_context(|| failure.clone())?;
        Ok(Self { file, frames: 0, buffer: Vec::new(), failure })
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn write(&mut self, piece: Ears<&[f32]>) -> Result<()> {
        self.buffer.clear();
        self.buffer.extend(piece.left.iter().zip(piece.right).map(|(&left, &right)| [left, right]));
        self.frames += self.buffer.len() as u64;
        self.file
            .write_all(bytemuck::cast_slice(&self.buffer))
            .with_context(|| self.failure.clone())
    }

    /// Gives all of it to `write`, multiplied by `gain`.
    pub fn replay(self, gain: f64, write: WriteSamples) -> Result<()> {
        let Self { mut file, frames, mut buffer, failure } = self;
        let mut progress = ProgressBar::new("normalising", Some(frames));
        file.rewind().with_context(|| failure.clone())?;
        for start in (0..frames).step_by(PIECE) {
            progress.set(start)?;
            buffer.resize((frames - start).min(PIECE as u64) as usize, [0.0; 2]);
            file.read_exact(bytemuck::cast_slice_mut(&mut buffer))
                .with_context(|| failure.clone())?;
            let piece: Ears<Vec<f32>> = Ears::new(0, 1).map(|ear| {
                buffer.iter().map(|frame| (gain * f64::from(frame[ear])) as f32).collect()
            });
            write(piece.as_ref().map(Vec::as_slice))?;
        }
        Ok(())
    }
}
