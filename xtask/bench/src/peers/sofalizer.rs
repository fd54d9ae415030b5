//! ffmpeg's `sofalizer` filter on 7.1, with KEMAR cut to 128 taps.

use super::SHORTENED;
use anyhow::{Context, Result};
use std::process::Command;
use tempfile::TempDir;
use tragus_dsp::{Head, HrtfSet};
use tragus_sofa::write::{Description, impulse_responses};

/// Its frame sizes: the default, and those that just fill an FFT of 2, 4, 8 and 16 thousand.
pub const FRAME_SIZES: [usize; 5] = [1024, 1919, 3967, 8063, 16_255];
/// The frames in the file, which is played again and again.
const FRAMES: usize = 1 << 20;
const REPEATS: usize = 8;

pub struct Sofalizer(TempDir);

impl Sofalizer {
    pub fn new() -> Result<Self> {
        let (folder, kemar) = (tempfile::tempdir()?, Head::Kemar.set());
        let mut measurements = kemar.measurements().to_vec();
        for response in measurements.iter_mut().flat_map(|one| one.responses.as_mut()) {
            *response = response[SHORTENED].to_vec();
        }
        let description =
            Description { attributes: &Default::default(), history: "", head_radius: 0.09 };
        let set = HrtfSet::new("short", kemar.sample_rate(), measurements)?;
        std::fs::write(folder.path().join("short.sofa"), impulse_responses(&set, &description)?)?;
        let noise = (0..8 * FRAMES).flat_map(|_| (0.01 * (fastrand::f32() - 0.5)).to_le_bytes());
        std::fs::write(folder.path().join("noise.raw"), Vec::from_iter(noise))?;
        Ok(Self(folder))
    }

    /// The CPU time in nanoseconds a frame that ffmpeg takes with the filter at this `frame_size`,
    /// or else for all but the filter: reading, and gathering each channel's samples.
    pub fn cost(&self, frame_size: usize, is_filtered: bool) -> Result<f64> {
        let last = match is_filtered {
            true => format!("sofalizer=short.sofa:type=freq:normalize=0:framesize={frame_size}"),
            false => format!("asetnsamples={frame_size},channelmap=0|1:stereo"),
        };
        let seconds = |input: &str| -> Result<f64> {
            let arguments = format!(
                "-nostdin -benchmark -filter_threads 1 {input} -f f32le -ar 44100 -ch_layout 7.1 \
                 -i noise.raw -af aformat=fltp,{last} -c:a pcm_f32le -f null -"
            );
            let mut ffmpeg = Command::new("ffmpeg");
            let output = ffmpeg.args(arguments.split_whitespace()).current_dir(&self.0).output();
            let said = output.context("cannot run ffmpeg")?.stderr;
            let said = String::from_utf8_lossy(&said);
            let time = |key: &str| said.split_once(key)?.1.split_once('s')?.0.parse::<f64>().ok();
            Ok(time("utime=").with_context(|| format!("ffmpeg failed: {said}"))?
                + time("stime=").unwrap_or(0.0))
        };
        let playing = seconds(&format!("-stream_loop {}", REPEATS - 1))? - seconds("-t 0.001")?;
        Ok(1e9 * playing / (REPEATS * FRAMES) as f64)
    }
}
