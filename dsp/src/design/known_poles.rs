//! IPTF poles that were found in advance, which saves a third of a head's preparation.
//!
//! They are stored as the [`Denominators`] of one vertex after another, in little-endian numbers.
//! Poles that are not among them are found as usual.

use super::iptf_bank::Denominators;
use bytemuck::{cast_slice, must_cast};

const VERTEX_BYTES: usize = size_of::<Denominators>();

#[derive(Clone, Copy)]
pub struct KnownPoles(pub &'static [u8]);

impl KnownPoles {
    pub const NONE: Self = Self(&[]);

    pub fn get(self, vertex: usize) -> Option<Denominators> {
        let bytes = *self.0.as_chunks::<VERTEX_BYTES>().0.get(vertex)?;
        let numbers: [[u8; 4]; VERTEX_BYTES / 4] = must_cast(bytes);
        Some(must_cast(numbers.map(f32::from_le_bytes)))
    }

    pub fn encode(poles: &[Denominators]) -> Vec<u8> {
        cast_slice::<Denominators, f32>(poles).iter().flat_map(|a| a.to_le_bytes()).collect()
    }
}
