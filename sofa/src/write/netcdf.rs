//! The part of netCDF-4 that SOFA needs, laid out as the netCDF library does it, since libmysofa
//! reads no other layout.

use crate::error::Error;
use rust_hdf5::format::checksum::checksum_metadata;
use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, LibverBound};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct NetCdf {
    file: H5File,
    dimensions: Vec<Dimension>,
}

struct Dimension {
    name: char,
    len: usize,
    /// The dataset that stands for it in HDF5.
    scale: H5Dataset,
}

/// The bytes of the file that `fill` makes.
pub fn build(fill: impl FnOnce(&mut NetCdf) -> Result<()>) -> crate::error::Result<Vec<u8>> {
    let write = || -> Result<Vec<u8>> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("new.sofa");
        let options = H5File::options().no_locking().track_order(true).libver(LibverBound::V18);
        let mut netcdf = NetCdf { file: options.create(&path)?, dimensions: Vec::new() };
        fill(&mut netcdf)?;
        netcdf.file.close_no_sync()?;
        let mut bytes = std::fs::read(path)?;
        mark_names_as_ascii(&mut bytes);
        Ok(bytes)
    };
    write().map_err(|error| Error(format!("the SOFA file could not be made: {error}")))
}

impl NetCdf {
    pub fn attribute(&mut self, name: &str, value: &str) -> Result<()> {
        let (datatype, bytes) = text(value);
        Ok(self.file.set_attr_typed(name, datatype, bytes)?)
    }

    pub fn dimension(&mut self, name: char, len: usize) -> Result<()> {
        let scale = self.file.new_dataset::<f32>().shape([len]).create(&name.to_string())?;
        let label = format!("This is a netCDF dimension but not a netCDF variable.{len:10}");
        scale.set_scale(Some(&label))?;
        self.dimensions.push(Dimension { name, len, scale });
        Ok(())
    }

    /// A dimension that has values of its own.
    pub fn coordinate(
        &mut self,
        name: char,
        values: &[f64],
        attributes: &[(&str, &str)],
    ) -> Result<()> {
        let scale = self.dataset(&name.to_string(), &[values.len()], values, attributes)?;
        scale.set_scale(Some(&name.to_string()))?;
        self.dimensions.push(Dimension { name, len: values.len(), scale });
        Ok(())
    }

    /// A variable whose `dimensions` are given by their letters.
    pub fn variable(
        &mut self,
        name: &str,
        dimensions: &str,
        values: &[f64],
        attributes: &[(&str, &str)],
    ) -> Result<()> {
        let find = |letter: char| self.dimensions.iter().find(|dimension| dimension.name == letter);
        let axes: Vec<&Dimension> = dimensions.chars().filter_map(find).collect();
        let shape: Vec<usize> = axes.iter().map(|dimension| dimension.len).collect();
        let dataset = self.dataset(name, &shape, values, attributes)?;
        for (axis, Dimension { scale, .. }) in axes.into_iter().enumerate() {
            dataset.attach_scale(axis, scale)?;
        }
        Ok(())
    }

    fn dataset(
        &self,
        name: &str,
        shape: &[usize],
        values: &[f64],
        attributes: &[(&str, &str)],
    ) -> Result<H5Dataset> {
        // libmysofa reads an index of up to 64 chunks.
        let mut chunk = shape.to_vec();
        chunk[0] = shape[0].div_ceil((values.len() >> 17).clamp(1, 32));
        let builder = self.file.new_dataset::<f64>().shape(shape);
        let dataset = builder.chunk(&chunk).shuffle_deflate(1).create(name)?;
        dataset.write_raw(values)?;
        for (name, value) in attributes {
            let (datatype, bytes) = text(value);
            dataset.set_attr_typed(name, datatype, bytes)?;
        }
        Ok(dataset)
    }
}

fn text(value: &str) -> (DatatypeMessage, Vec<u8>) {
    let mut bytes = value.as_bytes().to_vec();
    bytes.resize(bytes.len().max(1), 0);
    (DatatypeMessage::FixedString { size: bytes.len() as u32, padding: 0, charset: 0 }, bytes)
}

/// The HDF5 crate flags every attribute's name as UTF-8, and libmysofa accepts only ASCII among the
/// global ones. They lie in the direct blocks of a fractal heap (HDF5 specification, III.G).
fn mark_names_as_ascii(file: &mut [u8]) {
    // After the signature, the version, the heap's address and the block's offset.
    const CHECKSUM: std::ops::Range<usize> = 18..22;
    let checksum = |block: &[u8]| {
        let mut zeroed = block.to_vec();
        zeroed[CHECKSUM].fill(0);
        checksum_metadata(&zeroed).to_le_bytes()
    };
    for start in 0..file.len() {
        if !file[start..].starts_with(b"FHDB\0") {
            continue;
        }
        // A matching checksum gives the block's size, and proves that it is no stretch of data.
        let is_block = |&size: &usize| {
            file.get(start..start + size).is_some_and(|block| block[CHECKSUM] == checksum(block))
        };
        let Some(size) = (9..=16).map(|bits| 1 << bits).find(is_block) else { continue };
        let block = &mut file[start..start + size];
        for message in CHECKSUM.end..size {
            // The header of an attribute that holds one string (IV.A.2.m).
            if let [3, 0, _, 0, 8, 0, 4, 0, encoding @ 1, ..] = &mut block[message..] {
                *encoding = 0;
            }
        }
        let sum = checksum(block);
        block[CHECKSUM].copy_from_slice(&sum);
    }
}
