//! Solutions on disk, one file for each ear and frequency.
//!
//! A file holds, in little-endian order: [`MAGIC`]; as 64-bit words the [`VERSION`], the model's
//! fingerprint, the wavenumber, the radius and the number of coefficients; those coefficients and
//! the near responses as pairs of 32-bit floats; and the XXH3 hash of all that.

use crate::model::{Model, Solution};
use crate::scan::Side;
use crate::spectrum::SphericalSpectrum;
use anyhow::{Context, Result, ensure};
use num_complex::Complex32;
use std::path::{Path, PathBuf};
use tragus_files::output::Output;
use xxhash_rust::xxh3::xxh3_64;

const MAGIC: &[u8; 8] = b"TRAGUSCP";
const VERSION: u64 = 1;
const EXTENSION: &str = ".checkpoint";

/// The checkpoints of one model. Others may share their folder.
pub struct Checkpoints {
    folder: PathBuf,
    side: Side,
    fingerprint: u64,
}

impl Checkpoints {
    /// The checkpoints of `model` in `folder`, which is made when the first is saved.
    pub fn new(folder: &Path, model: &Model) -> Self {
        Self { folder: folder.into(), side: model.side(), fingerprint: model.fingerprint() }
    }

    fn ending(&self) -> String {
        format!("-{:016x}{EXTENSION}", self.fingerprint)
    }

    /// The file for `frequency`.
    pub fn path(&self, frequency: f64) -> PathBuf {
        self.folder.join(format!("{}-{frequency}Hz{}", self.side.name(), self.ending()))
    }

    /// How many checkpoints of this ear in the folder come from other inputs or settings.
    pub fn foreign_count(&self) -> usize {
        let names =
            self.folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let is_stranger = |name: &str| {
            name.starts_with(self.side.name())
                && name.ends_with(EXTENSION)
                && !name.ends_with(&self.ending())
        };
        names.filter(|name| name.to_str().is_some_and(is_stranger)).count()
    }

    /// The solution at `frequency`, if it has been saved.
    ///
    /// # Errors
    ///
    /// If its file is there but cannot be used.
    pub fn load(&self, frequency: f64) -> Result<Option<Solution>> {
        let path = self.path(frequency);
        if !path.exists() {
            return Ok(None);
        }
        let read = || {
            let solution = decode(&std::fs::read(&path)?, self.fingerprint)?;
            ensure!(
                solution.spectrum.wavenumber == crate::model::wavenumber(frequency),
                "it is of another frequency"
            );
            Ok(Some(solution))
        };
        read().with_context(|| format!("cannot use {}", path.display()))
    }

    /// Saves `solution` whole, or not at all.
    pub fn save(&self, frequency: f64, solution: &Solution) -> Result<()> {
        std::fs::create_dir_all(&self.folder)
            .with_context(|| format!("cannot make the folder {}", self.folder.display()))?;
        Output::create(&self.path(frequency), &[])?.finish_with(&encode(solution, self.fingerprint))
    }

    fn shard_mark(&self) -> PathBuf {
        self.folder.join(format!("shards-{:016x}", self.fingerprint))
    }

    /// Leaves an empty file, which says that shards have made them.
    pub fn mark_as_from_shards(&self) -> Result<()> {
        let mark = self.shard_mark();
        let written =
            std::fs::create_dir_all(&self.folder).and_then(|()| std::fs::write(&mark, ""));
        written.with_context(|| format!("cannot write {}", mark.display()))
    }

    /// Whether that file is there.
    pub fn are_from_shards(&self) -> bool {
        self.shard_mark().exists()
    }

    /// Removes those at `frequencies`, and the folder if that empties it. What is left does no harm.
    pub fn remove(&self, frequencies: &[f64]) {
        for &frequency in frequencies {
            let _ = std::fs::remove_file(self.path(frequency));
        }
        let _ = std::fs::remove_file(self.shard_mark());
        let _ = std::fs::remove_dir(&self.folder);
    }
}

fn encode(Solution { spectrum, near }: &Solution, fingerprint: u64) -> Vec<u8> {
    let SphericalSpectrum { wavenumber, radius, coefficients } = spectrum;
    let words =
        [VERSION, fingerprint, wavenumber.to_bits(), radius.to_bits(), coefficients.len() as u64];
    let numbers = coefficients.iter().chain(near).flat_map(|value| [value.re, value.im]);
    let mut bytes = MAGIC.to_vec();
    bytes.extend(
        words.into_iter().flat_map(u64::to_le_bytes).chain(numbers.flat_map(f32::to_le_bytes)),
    );
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    bytes
}

fn decode(bytes: &[u8], fingerprint: u64) -> Result<Solution> {
    const DAMAGED: &str = "it is damaged";
    let (words, rest) = bytes.as_chunks::<8>();
    let (head, words) =
        words.split_first_chunk::<6>().filter(|(head, _)| head[0] == *MAGIC).context(DAMAGED)?;
    let [_, version, owner, wavenumber, radius, count] = head.map(u64::from_le_bytes);
    ensure!(version == VERSION, "it is from another version of Tragus");
    let (hash, pairs) = words.split_last().context(DAMAGED)?;
    ensure!(rest.is_empty() && *hash == xxh3_64(&bytes[..bytes.len() - 8]).to_le_bytes(), DAMAGED);
    ensure!(owner == fingerprint, "it is from other inputs or settings");
    let (coefficients, near) = pairs.split_at_checked(count as usize).context(DAMAGED)?;
    let values = |pairs: &[[u8; 8]]| {
        let value = |bits: u64| {
            Complex32::new(f32::from_bits(bits as u32), f32::from_bits((bits >> 32) as u32))
        };
        pairs.iter().map(|&pair| value(u64::from_le_bytes(pair))).collect()
    };
    let (wavenumber, radius) = (f64::from_bits(wavenumber), f64::from_bits(radius));
    Ok(Solution {
        spectrum: SphericalSpectrum { wavenumber, radius, coefficients: values(coefficients) },
        near: values(near),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use tragus_dsp::Position;
    use tragus_dsp::sphere::{Series, Truncation, mu};

    /// The left ear of a sphere of radius 0.0875 m at 1500 Hz, with one near source.
    const SAMPLE: &[u8] = include_bytes!("../tests/samples/version-1.bin");
    const OWNER: u64 = 0x67fa_faf9_8e6c_6b66;

    #[test]
    fn a_checkpoint_of_version_1_still_means_the_same() {
        let solution = decode(SAMPLE, OWNER).unwrap();
        assert_eq!(encode(&solution, OWNER), SAMPLE);
        let exact = |distance: f64, position: Position| {
            let incidence = position.direction().to_cartesian()[1].acos();
            crate::spectrum::single(
                Series::new(distance / 0.0875, mu(1500.0, 0.0875), Truncation::Converged)
                    .response(incidence),
            )
        };
        let position = Position::new(50.0, 20.0, 0.5);
        assert!(
            (solution.spectrum.responses(&[position])[0] / exact(0.5, position) - 1.0).norm()
                < 0.02
        );
        assert!((solution.near[0] / exact(0.1, position) - 1.0).norm() < 0.02);
    }

    #[test]
    fn a_foreign_damaged_or_newer_checkpoint_is_refused() {
        let message = |bytes: &[u8], owner: u64| decode(bytes, owner).unwrap_err().to_string();
        assert!(message(SAMPLE, OWNER ^ 1).contains("other inputs"));
        for (place, expected) in
            [(0, "damaged"), (8, "another version"), (41, "damaged"), (900, "damaged")]
        {
            let mut bytes = SAMPLE.to_vec();
            bytes[place] ^= 2;
            assert!(message(&bytes, OWNER).contains(expected));
            assert!(message(&SAMPLE[..place], OWNER).contains("damaged"));
        }
    }
}
