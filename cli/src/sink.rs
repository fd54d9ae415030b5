//! Writes a WAV file on a thread of its own, so that rendering does not wait for the disk.

use anyhow::{Result, anyhow};
use std::sync::mpsc::{channel, sync_channel};
use tragus_files::output::Output;
use tragus_files::wav::WavWriter;

/// A left and a right channel.
pub type Piece = [Vec<f32>; 2];

/// The samples that are worth handing over at once.
pub const PIECE: usize = 1 << 15;

/// Writes the pieces that `fill` makes of empty ones, until it says that there are no more. Returns
/// the largest magnitude. After an error there is no file.
pub fn write(
    mut output: Output,
    sample_rate: u32,
    mut fill: impl FnMut(&mut Piece) -> Result<bool>,
) -> Result<f32> {
    let mut writer = WavWriter::new(output.file(), sample_rate)?;
    let ((to_disk, full), (back, empty)) = (sync_channel::<Piece>(2), channel::<Piece>());
    std::thread::scope(|scope| {
        let disk = scope.spawn(|| -> Result<i32> {
            let mut peak = 0;
            for mut piece in full {
                // The bits of a magnitude sort as it does, and their maximum vectorises.
                let bits =
                    |ear: &[f32]| ear.iter().fold(0, |most, x| most.max(x.abs().to_bits() as i32));
                peak = peak.max(bits(&piece[0])).max(bits(&piece[1]));
                writer.write(&piece[0], &piece[1])?;
                piece.iter_mut().for_each(Vec::clear);
                let _ = back.send(piece);
            }
            writer.flush().map(|()| peak)
        });
        let to_disk = to_disk;
        loop {
            let mut piece = empty.try_recv().unwrap_or_default();
            let has_more = fill(&mut piece)?;
            if to_disk.send(piece).is_err() || !has_more {
                drop(to_disk);
                break disk.join().unwrap_or_else(|_| Err(anyhow!("cannot write the output")));
            }
        }
    })
    .and_then(|peak| output.finish().map(|()| f32::from_bits(peak as u32)))
}
