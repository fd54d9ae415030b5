//! IPTF poles that were found in advance, which saves a third of a head's preparation.
//!
//! They are stored as records in the order of their keys, all little-endian. A record has the
//! initial vertex, the final vertex and the ear as `u16`, and then each section's `a1` and `a2` as
//! `f32`. Poles that are not among them are found as usual.

use super::iptf::SECTIONS;
use super::layer::Layer;
use crate::geometry::triangulation::Triangulation;

const KEY_BYTES: usize = 6;
const RECORD_BYTES: usize = KEY_BYTES + 8 * SECTIONS;

#[derive(Clone, Copy)]
pub struct KnownPoles(pub &'static [u8]);

fn key(mesh: &Triangulation, edge: usize, ear: usize) -> [u8; KEY_BYTES] {
    let (initial, fin) = mesh.ends(edge);
    bytemuck::must_cast([initial, fin, ear].map(|index| (index as u16).to_le_bytes()))
}

impl KnownPoles {
    pub const NONE: Self = Self(&[]);

    /// Each section's `[a1, a2]` for one `ear` along an `edge` of the `mesh`.
    pub fn get(
        self,
        mesh: &Triangulation,
        edge: usize,
        ear: usize,
    ) -> Option<[[f32; 2]; SECTIONS]> {
        let (records, key) = (self.0.as_chunks::<RECORD_BYTES>().0, key(mesh, edge, ear));
        let place = records.binary_search_by(|record| record[..KEY_BYTES].cmp(&key)).ok()?;
        let numbers = records[place][KEY_BYTES..].as_chunks().0;
        Some(std::array::from_fn(|section| {
            [0, 1].map(|n| f32::from_le_bytes(numbers[2 * section + n]))
        }))
    }

    /// The records for the poles of `layer`. Where several IPTFs are the same, only the first is ever
    /// looked up.
    pub fn encode(mesh: &Triangulation, layer: &Layer) -> Vec<u8> {
        let (mut records, mut seen) = (Vec::<Vec<u8>>::new(), std::collections::HashSet::new());
        for (edge, filters) in layer.edges.iter().enumerate() {
            for (ear, poles) in filters.denominators().into_iter().enumerate() {
                let numbers: Vec<u8> =
                    poles.iter().flatten().flat_map(|a| a.to_le_bytes()).collect();
                if poles.len() == SECTIONS && seen.insert(numbers.clone()) {
                    records.push([&key(mesh, edge, ear)[..], &numbers].concat());
                }
            }
        }
        records.sort();
        records.concat()
    }
}
