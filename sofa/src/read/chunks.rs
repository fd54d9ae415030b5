//! Unpacks the chunks of a variable whose filters the HDF5 reader cannot undo.
//!
//! netCDF offers zstd, bzip2, Blosc and szip besides zlib, and takes its checksum before it
//! shuffles. The reader says where the chunks are, and the crate that writes our files has the
//! filters.

use super::progress::ProgressCallback;
use hdf5_pure::{Dataset, Datatype, DatatypeByteOrder};
use rust_hdf5::format::FormatError;
use rust_hdf5::format::messages::filter::{
    FILTER_DEFLATE, FILTER_FLETCHER32, FILTER_LZF, FILTER_SCALEOFFSET, FILTER_SHUFFLE,
    apply_filters, reverse_filters_masked_bounded,
};
use rust_hdf5::{Filter, FilterPipeline};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const CHECKSUM_BYTES: usize = 4;

/// Whether the HDF5 reader undoes all of the filters of `dataset` itself.
pub fn are_plain(dataset: &Dataset) -> bool {
    let filters = dataset.filters();
    let before_checksum = filters.strip_suffix(&[FILTER_FLETCHER32]).unwrap_or(&filters);
    let known = [FILTER_SHUFFLE, FILTER_DEFLATE, FILTER_LZF, FILTER_SCALEOFFSET];
    before_checksum.iter().all(|id| known.contains(id))
}

/// Hands each stored number of `dataset` to `store`, with its index in the whole variable.
pub fn unpack(
    dataset: &Dataset,
    path: &Path,
    progress: ProgressCallback,
    mut store: impl FnMut(usize, f64),
) -> Result<()> {
    let (shape, chunk_shape) = (dataset.shape()?, dataset.chunk_shape()?.unwrap_or_default());
    let (Some(&row_len @ 1..), Some(last_axis)) = (chunk_shape.last(), shape.len().checked_sub(1))
    else {
        return Err("it has filters but no chunks".into());
    };
    let (size, number) = decoder(&dataset.datatype()?).ok_or("it does not hold plain numbers")?;
    let chunk_bytes = size * chunk_shape.iter().product::<u64>() as usize;
    let (chunks, filters) = (dataset.chunks()?, dataset.filter_pipeline());
    let mut file = std::fs::File::open(path)?;
    for (done, chunk) in chunks.iter().enumerate() {
        if progress(done as f32 / chunks.len() as f32).is_break() {
            return Err("reading was cancelled".into());
        }
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(chunk.address))?;
        (&file).take(chunk.storage_size).read_to_end(&mut bytes)?;
        for (place, filter) in filters.iter().enumerate().rev() {
            let was_skipped = chunk.filter_mask.unbounded_shr(place as u32) & 1 == 1;
            if !was_skipped {
                bytes = undo(filter, &bytes, chunk_bytes)?;
            }
        }
        if bytes.len() != chunk_bytes || chunk.offset.len() != shape.len() {
            return Err("it is damaged: a chunk has the wrong size".into());
        }
        // A chunk at the edge reaches past the variable.
        let inside = shape[last_axis].saturating_sub(chunk.offset[last_axis]) as usize;
        for (row, bytes) in bytes.chunks_exact(size * row_len as usize).enumerate() {
            let Some(start) = row_start(row as u64, &chunk.offset, &chunk_shape, &shape) else {
                continue;
            };
            let numbers = bytes.chunks_exact(size).take(inside).map(&number);
            (start..).zip(numbers).for_each(|(index, value)| store(index, value));
        }
    }
    Ok(())
}

/// Where in the variable a `row` of the chunk at `offset` starts, unless that is outside it.
fn row_start(row: u64, offset: &[u64], chunk_shape: &[u64], shape: &[u64]) -> Option<usize> {
    let (mut rest, mut index, mut stride) = (row * chunk_shape.last()?, 0, 1);
    for axis in (0..shape.len()).rev() {
        let place = offset[axis].saturating_add(rest % chunk_shape[axis]);
        if place >= shape[axis] {
            return None;
        }
        (rest, index) = (rest / chunk_shape[axis], index + place * stride);
        stride *= shape[axis];
    }
    Some(index as usize)
}

/// Undoes one filter on the way to a chunk of `chunk_bytes`.
fn undo(filter: &hdf5_pure::Filter, bytes: &[u8], chunk_bytes: usize) -> Result<Vec<u8>> {
    let only = Filter { id: filter.id, flags: 0, cd_values: filter.client_data.clone() };
    let pipeline = FilterPipeline { filters: vec![only] };
    if filter.id == FILTER_FLETCHER32 {
        // Undoing this filter would only strip the checksum, so the checksum is computed again to
        // verify it.
        let data = &bytes[..bytes.len().saturating_sub(CHECKSUM_BYTES)];
        return match apply_filters(&pipeline, data)? == bytes {
            true => Ok(data.to_vec()),
            false => Err("it is damaged: a checksum does not match".into()),
        };
    }
    // The filters that are still to be undone may have made the data a little longer.
    let limit = 2 * chunk_bytes + 1024;
    reverse_filters_masked_bounded(&pipeline, bytes, 0, limit).map_err(|error| match error {
        FormatError::UnsupportedFeature(_) => {
            let name = filter.name.as_deref().and_then(|name| name.split([';', ' ']).next());
            let name = name.map_or(String::new(), |name| format!(", {name},"));
            format!("HDF5 filter {}{name} is not supported; save it with zlib", filter.id).into()
        }
        _ => format!("it is damaged: {error}").into(),
    })
}

/// The size in bytes of a number of `datatype`, and a function that reads one.
fn decoder(datatype: &Datatype) -> Option<(usize, impl Fn(&[u8]) -> f64 + use<>)> {
    enum DataKind {
        Float,
        Signed,
        Unsigned,
    }
    let (size, order, kind) = match datatype {
        Datatype::FloatingPoint { size: size @ (4 | 8), byte_order, .. } => {
            (*size, byte_order, DataKind::Float)
        }
        Datatype::FixedPoint { size: size @ 1..=8, byte_order, layout } => {
            (*size, byte_order, if layout.signed { DataKind::Signed } else { DataKind::Unsigned })
        }
        _ => return None,
    };
    let is_big_endian = matches!(order, DatatypeByteOrder::BigEndian);
    let number = move |bytes: &[u8]| {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rfold(0, append),
        };
        let spare = 64 - 8 * size;
        match kind {
            DataKind::Float if size == 4 => f32::from_bits(bits as u32).into(),
            DataKind::Float => f64::from_bits(bits),
            DataKind::Signed => ((bits << spare).cast_signed() >> spare) as f64,
            DataKind::Unsigned => bits as f64,
        }
    };
    Some((size as usize, number))
}
