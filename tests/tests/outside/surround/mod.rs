//! Loudspeaker beds and Ambisonics, through the command and through Tragus Surround.

mod files;
mod hosts;
mod ku100;
mod plugin;
mod tracking;

use tragus_tests::*;

/// Other noise in each of so many channels, after a little silence.
fn noises(channels: usize, len: usize) -> Vec<Vec<f32>> {
    (0..channels as u64).map(|seed| [vec![0.0; 32], noise(seed, len)].concat()).collect()
}

/// Writes `channels` to `in.wav`, with a channel `mask`.
fn write_mix(folder: &Folder, mask: u32, channels: &[Vec<f32>]) {
    const MASK_AT: usize = 40;
    folder.write_wav("in.wav", RATE, &Vec::from_iter(channels.iter().map(Vec::as_slice)));
    let mut bytes = std::fs::read(folder.path("in.wav")).unwrap();
    bytes[MASK_AT..][..4].copy_from_slice(&mask.to_le_bytes());
    folder.write("in.wav", bytes);
}
