//! The numbers in a mesh file that is text.

use crate::triangle::Vector;
use anyhow::{Context, Result, bail};
use tragus_files::quantity;

/// The point in the next three of `words`, which stand on line `line`.
pub fn point<'a>(words: &mut impl Iterator<Item = &'a str>, line: usize) -> Result<Vector> {
    let mut coordinate = || match words.next() {
        Some(word) => number(word, line),
        None => bail!("line {line}: a vertex needs three coordinates"),
    };
    Ok(Vector::new(coordinate()?, coordinate()?, coordinate()?))
}

/// Normals and colours are often `nan`, so that is left for [`super::parse`] to refuse in a coordinate.
pub fn number(word: &str, line: usize) -> Result<f64> {
    let value = word.parse().ok().or_else(|| quantity::number(word));
    value.with_context(|| format!("line {line}: \"{word:.20}\" is not a number"))
}
