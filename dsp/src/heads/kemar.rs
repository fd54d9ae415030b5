//! The built-in KEMAR set, which `cargo xtask kemar` derives from its SOFA file without loss.
//!
//! The file holds one record for each direction, all little-endian: azimuth and elevation in
//! degrees as `f32`, the index of the direction's mirror image as `u16`, then the left ear's
//! response as `i16`. The set is symmetric, so the right ear hears the mirror image's response.

use crate::design::known_poles::KnownPoles;
use crate::ears::Ears;
use crate::geometry::Position;
use crate::set::{HrtfSet, Measurement};

const RECORDS: &[u8] = include_bytes!("../../data/kemar.bin");
const HEADER_BYTES: usize = 10;
const RECORD_BYTES: usize = HEADER_BYTES + 2 * 512;
const SAMPLE_RATE: f64 = 44_100.0;
const DISTANCE: f64 = 1.4;

/// The poles of its IPTFs with diffuse-field equalisation, which come with it for the two usual rates.
pub fn known_poles(sample_rate: f64) -> KnownPoles {
    match sample_rate {
        44_100.0 => KnownPoles(include_bytes!("../../data/kemar-poles-44100.bin")),
        48_000.0 => KnownPoles(include_bytes!("../../data/kemar-poles-48000.bin")),
        _ => KnownPoles::NONE,
    }
}

pub fn set(name: &str) -> HrtfSet {
    let (records, _) = RECORDS.as_chunks::<RECORD_BYTES>();
    let response = |record: &[u8; RECORD_BYTES]| -> Vec<f32> {
        let (samples, _) = record[HEADER_BYTES..].as_chunks::<2>();
        samples.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0).collect()
    };
    let measurements = records.iter().map(|record| {
        let (angles, _) = record.as_chunks::<4>();
        let [azimuth, elevation] = [angles[0], angles[1]].map(f32::from_le_bytes).map(f64::from);
        let mirror = usize::from(u16::from_le_bytes([record[8], record[9]]));
        Measurement {
            position: Position::new(azimuth, elevation, DISTANCE),
            responses: Ears::new(response(record), response(&records[mirror])),
            delays: Ears::default(),
        }
    });
    HrtfSet::new(name, SAMPLE_RATE, measurements.collect()).expect("the built-in set is valid")
}
