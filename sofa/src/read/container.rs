//! The HDF5 file under a SOFA file: its attributes and variables, checked before they are read.

use super::chunks;
use super::progress::ProgressCallback;
use crate::error::{Error, Result, refuse};
use hdf5_pure::{AttrValue, Dataset, File};
use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

/// The most measurements in a file.
pub const MAX_MEASUREMENTS: usize = 100_000;
const MAX_FILE_BYTES: u64 = 4 << 30;
/// The most numbers in one variable: 2 GB of them, as files store them.
const MAX_VALUES: u64 = 1 << 28;
/// About how many numbers are read between two reports of progress.
const BATCH: u64 = 1 << 21;
/// netCDF gives a number that was never written a value just over this.
const NEVER_WRITTEN: f64 = 9.9e36;

pub struct Hdf5File<'a> {
    file: File,
    path: &'a Path,
}

pub struct Variable<'a> {
    name: String,
    path: &'a Path,
    dataset: Dataset,
    pub shape: Vec<usize>,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error(format!("it is damaged ({error})"))
}

impl<'a> Hdf5File<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let unreadable = |error: std::io::Error| Error(error.to_string());
        let metadata = path.metadata().map_err(unreadable)?;
        if !metadata.is_file() {
            refuse!("it is not a file");
        } else if metadata.len() > MAX_FILE_BYTES {
            refuse!("it is larger than the limit of {} GB", MAX_FILE_BYTES >> 30);
        }
        let mut start = Vec::new();
        let file = std::fs::File::open(path).map_err(unreadable)?;
        file.take(64).read_to_end(&mut start).map_err(unreadable)?;
        if let Some(whole) = stated_size(&start).filter(|&whole| whole > metadata.len()) {
            refuse!("it is truncated: {} of its {whole} bytes are there", metadata.len());
        }
        File::open_streaming(path).map(|file| Self { file, path }).map_err(|error| {
            match other_file_type(&start) {
                Some(what) => Error(format!("it is not a SOFA file{what}")),
                None if metadata.len() < 96 => Error("it is truncated".into()),
                None => damaged(error),
            }
        })
    }

    pub fn attributes(&self) -> Result<BTreeMap<String, String>> {
        let mut attributes = self.file.root().attrs().map(texts).map_err(damaged)?;
        for (name, value) in attributes.iter_mut().filter(|(_, value)| value.contains('\u{fffd}')) {
            if let Some(text) = self.windows_text(name) {
                *value = text;
            }
        }
        Ok(attributes)
    }

    /// The name of the file's convention in lower case, which is empty if it has none.
    pub fn convention(&self) -> Result<String> {
        Ok(self.attributes()?.remove("SOFAConventions").unwrap_or_default().to_lowercase())
    }

    /// The length of the netCDF dimension called `name`.
    pub fn dimension(&self, name: &str) -> Option<usize> {
        self.variable(name).ok()??.shape.first().copied()
    }

    /// Reads a global attribute that is not UTF-8, as many an author's name is. Only the crate that
    /// writes our files hands out its bytes.
    fn windows_text(&self, name: &str) -> Option<String> {
        let file = rust_hdf5::H5File::options().no_locking().open(self.path).ok()?;
        let attribute = file.attr(name).ok()?;
        let is_plain =
            matches!(attribute.datatype(), Ok(rust_hdf5::DatatypeMessage::FixedString { .. }));
        let bytes = attribute.read_raw().ok().filter(|_| is_plain)?;
        Some(encoding_rs::WINDOWS_1252.decode(&bytes).0.replace('\0', "").trim().into())
    }

    /// The variable called `name`, if there is one and it holds anything.
    pub fn variable(&self, name: &str) -> Result<Option<Variable<'a>>> {
        let dataset = match self.file.dataset(name) {
            Ok(dataset) => dataset,
            Err(error) => {
                let names = self.file.root().datasets().map_err(damaged)?;
                return if names.iter().any(|known| known == name) {
                    Err(damaged(error))
                } else {
                    Ok(None)
                };
            }
        };
        let shape = dataset.shape().map_err(damaged)?;
        let chunk = dataset.chunk_shape().map_err(damaged)?.unwrap_or_default();
        let count =
            |shape: &[u64]| shape.iter().fold(1, |count: u64, &len| count.saturating_mul(len));
        if count(&shape).max(count(&chunk)) > MAX_VALUES {
            refuse!("its {name} has more than the limit of {MAX_VALUES} values");
        } else if dataset.element_size().map_err(damaged)? > 8 {
            refuse!("its {name} does not hold plain numbers");
        }
        let shape: Vec<usize> = shape.into_iter().map(|len| len as usize).collect();
        let (name, path) = (name.into(), self.path);
        Ok((!shape.contains(&0)).then_some(Variable { name, path, dataset, shape }))
    }

    pub fn required(&self, name: &str) -> Result<Variable<'a>> {
        self.variable(name)?.ok_or_else(|| Error(format!("it has no {name}")))
    }
}

impl Variable<'_> {
    /// An attribute in lower case, which is empty if it is missing or unreadable.
    pub fn attribute(&self, name: &str) -> String {
        let mut attributes = self.dataset.attrs().map(texts).unwrap_or_default();
        attributes.remove(name).unwrap_or_default().to_lowercase()
    }

    /// All the values of a variable that describes the data, and so is small. Those that were
    /// never written are NaN.
    pub fn values(&self) -> Result<Vec<f64>> {
        let len: usize = self.shape.iter().product();
        if len > 16 * MAX_MEASUREMENTS {
            refuse!("its {} is far too large", self.name);
        } else if chunks::are_plain(&self.dataset) {
            return Ok(self
                .checked(self.dataset.read_f64(), len)?
                .into_iter()
                .map(written)
                .collect());
        }
        let mut values = vec![f64::NAN; len];
        let go_on = &mut |_| ControlFlow::Continue(());
        self.unpack(go_on, |index, value| values[index] = written(value))?;
        Ok(values)
    }

    /// The same for the data, which has two dimensions or more.
    pub fn samples(&self, progress: ProgressCallback) -> Result<Vec<f32>> {
        let (rows, row_len) = (self.shape[0] as u64, self.shape[1..].iter().product::<usize>());
        let mut samples = Vec::new();
        if samples.try_reserve_exact(rows as usize * row_len).is_err() {
            refuse!("there is not enough memory for it");
        } else if !chunks::are_plain(&self.dataset) {
            samples.resize(rows as usize * row_len, f32::NAN);
            self.unpack(progress, |index, value| samples[index] = written(value) as f32)?;
            return Ok(samples);
        }
        // Whole chunks at a time, so that none is unpacked twice.
        let chunk = self.dataset.chunk_shape().map_err(damaged)?;
        let chunk_rows = chunk.and_then(|chunk| chunk.first().copied()).unwrap_or(1).max(1);
        let step = (BATCH / row_len as u64).max(1).next_multiple_of(chunk_rows);
        for start in (0..rows).step_by(step as usize) {
            if progress(start as f32 / rows as f32).is_break() {
                refuse!("reading was cancelled");
            }
            let count = step.min(rows - start);
            let values = self.dataset.read_f32_rows(start, count);
            let values = self.checked(values, count as usize * row_len)?;
            samples.extend(values.into_iter().map(|value| written(value.into()) as f32));
        }
        Ok(samples)
    }

    fn unpack(&self, progress: ProgressCallback, store: impl FnMut(usize, f64)) -> Result<()> {
        chunks::unpack(&self.dataset, self.path, progress, store)
            .map_err(|error| Error(format!("its {} cannot be read ({error})", self.name)))
    }

    fn checked<T>(
        &self,
        values: std::result::Result<Vec<T>, hdf5_pure::Error>,
        expected: usize,
    ) -> Result<Vec<T>> {
        match values {
            Ok(values) if values.len() == expected => Ok(values),
            Ok(_) => refuse!("its {} is incomplete", self.name),
            Err(error) => refuse!("its {} cannot be read ({error})", self.name),
        }
    }
}

fn written(value: f64) -> f64 {
    if value < NEVER_WRITTEN { value } else { f64::NAN }
}

fn texts(attributes: HashMap<String, AttrValue>) -> BTreeMap<String, String> {
    let text = |value: AttrValue| {
        let text = match value.as_strings() {
            Some(parts) => parts.join(", "),
            None => value.as_f64()?.to_string(),
        };
        Some(text.replace('\0', "").trim().to_owned())
    };
    attributes.into_iter().filter_map(|(name, value)| Some((name, text(value)?))).collect()
}

/// The end-of-file address in an HDF5 superblock with eight-byte addresses.
fn stated_size(start: &[u8]) -> Option<u64> {
    let at = match start.strip_prefix(b"\x89HDF\r\n\x1a\n")? {
        [0, _, _, _, _, 8, ..] => 40,
        [1, _, _, _, _, 8, ..] => 44,
        [2 | 3, 8, ..] => 28,
        _ => return None,
    };
    Some(u64::from_le_bytes(*start.get(at..)?.first_chunk()?))
}

/// What a file that is not HDF5 seems to be, as the end of a sentence.
fn other_file_type(start: &[u8]) -> Option<&'static str> {
    Some(match start.trim_ascii_start() {
        [0x89, b'H', b'D', b'F', ..] => return None,
        [] => ": it is empty",
        [b'<', ..] => " but a web page; download the file itself",
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => " but an archive; unpack it first",
        [b'C', b'D', b'F', ..] => " but classic netCDF; SOFA needs netCDF-4",
        [b'R', b'I', b'F', b'F', ..] => " but an audio file",
        text if text.starts_with(b"version https://git-lfs") => {
            " but a Git LFS pointer; fetch the file with `git lfs pull`"
        }
        _ => "",
    })
}
