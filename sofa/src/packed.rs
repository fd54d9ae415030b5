//! The compact form in which a project embeds a set. The interface is not stable, but projects
//! hold the format.
//!
//! Responses are brought to under 88.2 kHz, cut to 512 samples and rounded to 16 bits of their own
//! peak. Every program renders a file in this form, so a file and a project sound the same.
//!
//! All numbers are little-endian. After the sample rate (`f64`) comes a record for each
//! measurement: azimuth, elevation and distance (`f64`), then for each ear its delay in seconds
//! (`f64`), the value of one step (`f32`), the number of samples (`u16`), their low bytes, and their
//! high bytes. Samples are stored as differences from the one before, which wrap around, with the
//! sign in the lowest bit.

use crate::error::{Error, Result};
use crate::window::{direct_part, lead};
use tragus_dsp::{Ears, HrtfSet, Measurement, Position};
use tragus_math::smoothstep;
use tragus_math::spectrum::Fourier;

const MAX_SAMPLES: usize = 512;
/// Very large sets keep less of each response, so that hosts can still store them.
const MAX_TOTAL_SAMPLES: usize = 1 << 25;
/// No set packs to more than this.
pub const MAX_BYTES: usize = 3 * MAX_TOTAL_SAMPLES;

/// `set` as it comes back from a project.
pub fn round_trip(set: &HrtfSet) -> Result<HrtfSet> {
    unpack(set.name(), &pack(set))
}

/// Packs all of `set` but its name.
pub fn pack(set: &HrtfSet) -> Vec<u8> {
    let factor = ((set.sample_rate() / 44_100.0) as usize).max(1);
    let len = MAX_SAMPLES.min(MAX_TOTAL_SAMPLES / (2 * set.measurements().len()));
    let transforms = [len * factor, len].map(|len| Fourier::new(2 * len));
    let mut bytes = (set.sample_rate() / factor as f64).to_le_bytes().to_vec();
    for measurement in set.measurements() {
        let is_long =
            measurement.responses.as_ref().into_iter().any(|ear| ear.len() > len * factor);
        let kept = (len * factor).saturating_sub(lead(set.sample_rate()));
        let cut = is_long.then(|| direct_part(measurement, set.sample_rate(), kept));
        let Measurement { responses, delays, .. } = cut.as_ref().unwrap_or(measurement);
        let position = measurement.canonical_position();
        bytes.extend(
            [position.azimuth, position.elevation, position.distance]
                .map(f64::to_le_bytes)
                .as_flattened(),
        );
        for (response, &delay) in responses.as_ref().zip(delays.as_ref()) {
            match factor {
                1 => pack_ear(response, delay, &mut bytes),
                _ => {
                    let early = (RINGING * factor) as f64 / set.sample_rate();
                    pack_ear(&decimated(response, &transforms), delay - early, &mut bytes);
                }
            }
        }
    }
    bytes
}

/// The samples by which a decimated response starts early, to hold the ringing of the low-pass.
const RINGING: usize = 24;

fn decimated(response: &[f32], [long, short]: &[Fourier; 2]) -> Vec<f32> {
    let bins = short.bins() as f64;
    let spectrum = long.spectrum(response).into_iter().enumerate();
    let mut signal =
        short.signal(spectrum.map(|(bin, value)| value * smoothstep(bins, 0.9 * bins, bin as f64)));
    signal.rotate_right(RINGING);
    let len = response.len() * short.len() / long.len() + 2 * RINGING;
    signal.into_iter().take(len).map(|sample| sample as f32).collect()
}

fn pack_ear(response: &[f32], delay: f64, bytes: &mut Vec<u8>) {
    let peak = response.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    let step = (peak / f32::from(i16::MAX)).max(f32::from_bits(1));
    let codes: Vec<[u8; 2]> = response
        .iter()
        .scan(0, |last: &mut i16, sample| {
            let value = (sample / step).round() as i16;
            let change = value.wrapping_sub(std::mem::replace(last, value));
            Some((change << 1 ^ change >> 15).to_le_bytes())
        })
        .collect();
    bytes.extend(delay.to_le_bytes());
    bytes.extend(step.to_le_bytes());
    bytes.extend((codes.len() as u16).to_le_bytes());
    bytes.extend([0, 1].iter().flat_map(|&byte| codes.iter().map(move |code| code[byte])));
}

/// The set that [`pack`] made `bytes` from.
pub fn unpack(name: &str, mut bytes: &[u8]) -> Result<HrtfSet> {
    let damaged = || Error("its data is incomplete".into());
    let sample_rate = f64::from_le_bytes(take(&mut bytes).ok_or_else(damaged)?);
    let mut measurements = Vec::new();
    while !bytes.is_empty() {
        measurements.push(unpack_measurement(&mut bytes).ok_or_else(damaged)?);
    }
    HrtfSet::new(name, sample_rate, measurements).map_err(|error| Error(error.to_string()))
}

fn unpack_measurement(bytes: &mut &[u8]) -> Option<Measurement> {
    let mut number = || take(bytes).map(f64::from_le_bytes);
    let position = Position::new(number()?, number()?, number()?);
    let (left, right) = (unpack_ear(bytes)?, unpack_ear(bytes)?);
    Some(Measurement {
        position,
        responses: Ears::new(left.response, right.response),
        delays: Ears::new(left.delay, right.delay),
    })
}

struct UnpackedEar {
    response: Vec<f32>,
    delay: f64,
}

fn unpack_ear(bytes: &mut &[u8]) -> Option<UnpackedEar> {
    let (delay, step) = (f64::from_le_bytes(take(bytes)?), f32::from_le_bytes(take(bytes)?));
    let len = usize::from(u16::from_le_bytes(take(bytes)?));
    let (low, high) = (bytes.split_off(..len)?, bytes.split_off(..len)?);
    let samples = low.iter().zip(high).scan(0, |value: &mut i16, (&low, &high)| {
        let code = u16::from_le_bytes([low, high]);
        *value = value.wrapping_add((code >> 1) as i16 ^ -((code & 1) as i16));
        Some(f32::from(*value) * step)
    });
    Some(UnpackedEar { response: samples.collect(), delay })
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}
