//! WAV files whose header does not hold their length: RF64, and recordings that were never finished.
//! The decoder reads both once they are marked as streams.

use std::fs::File;
use std::io::{Cursor, Read, Result, Seek};
use std::path::Path;
use symphonia::core::io::{MediaSource, ReadOnlySource};

/// The samples begin within this many bytes.
const HEADER_BYTES: u64 = 1 << 16;

/// Opens a file of any kind.
pub fn open(path: &Path) -> Result<Box<dyn MediaSource>> {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    if !file.metadata()?.is_file() {
        return Ok(Box::new(file));
    }
    (&file).take(HEADER_BYTES).read_to_end(&mut start)?;
    Ok(match mark_as_stream(&mut start) {
        Some(end) => Box::new(ReadOnlySource::new(Cursor::new(start).chain(file).take(end))),
        None => Box::new(file.rewind().map(|()| file)?),
    })
}

/// Does so if `start` is that of such a file, and says where its samples end.
fn mark_as_stream(start: &mut [u8]) -> Option<u64> {
    let size = |at: usize| Some(u32::from_le_bytes(*start.get(at + 4..)?.first_chunk()?) as usize);
    let mut chunks =
        std::iter::successors(Some(12), |&at| Some(at + 8 + size(at)?.next_multiple_of(2)));
    let data = chunks.find(|&at| start.get(at..at + 4) == Some(b"data"))?;
    let end = match (start.first_chunk()?, size(data)?) {
        (b"RF64" | b"BW64", _) => u64::from_le_bytes(*start.get(28..)?.first_chunk()?),
        (b"RIFF", 0) if !is_chunk(&start[data + 8..]) => u64::MAX,
        _ => return None,
    };
    start[..8].copy_from_slice(b"RIFF\xff\xff\xff\xff");
    start[data + 4..data + 8].fill(0xff);
    Some(end.saturating_add(data as u64 + 8))
}

fn is_chunk(bytes: &[u8]) -> bool {
    bytes.iter().take(4).all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ')
}

#[cfg(test)]
mod tests {
    use crate::clip::Clip;
    use crate::wav::WavWriter;
    use std::io::Cursor;

    #[test]
    fn rf64_and_an_unfinished_recording_give_all_their_samples() {
        let (samples, mut bytes) = (vec![0.25; 20_001], Vec::new());
        let mut writer = WavWriter::new(Cursor::new(&mut bytes), 48_000).unwrap();
        writer.write(&samples, &samples).unwrap();
        let mut long = bytes.clone();
        long[..4].copy_from_slice(b"RF64");
        long[12..16].copy_from_slice(b"ds64");
        long[28..36].copy_from_slice(&(8 * 20_001_u64).to_le_bytes());
        long.extend(b"LIST\x08\0\0\0INFOINFO");
        for bytes in [bytes, long] {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, bytes).unwrap();
            let read = Clip::read(file.path()).unwrap().samples(48_000.0).unwrap().right;
            assert!(read == samples, "{} samples", read.len());
        }
    }
}
