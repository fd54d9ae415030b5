//! The grids that time is cut into: frames of about 4 ms, at whose start the controls are read, and
//! within them tiles of 32 samples. Both count samples, whatever the host's blocks are.

use super::control::Fades;
use crate::design::{delay_kernel, iptf};
use fearless_simd::Level;
use std::ops::Range;
use std::sync::Arc;

/// The most samples that a kernel works on at once.
pub const TILE: usize = 32;

/// A change that is spread over three frames has its splatter within 200 Hz of the sound.
const FRAME_SECONDS: f64 = 4e-3;
/// After this many time constants of its slowest pole, an IPTF has 95 % of that pole's state.
const WARM_UP_TIME_CONSTANTS: f64 = 3.0;
/// What both ears are delayed by in the median plane, so that the ITD can pass smoothly from one ear's
/// delay line to the other's.
const MEDIAN_DELAY_SECONDS: f64 = 1.0 / 16_000.0;
/// The longest FIR filter, the longest ITD and the IPTFs' fall by 140 dB all fit into this.
const RINGING_SECONDS: f64 = 20e-3;

/// Lengths in samples at one sample rate.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub sample_rate: f64,
    /// The time between two readings of the controls. A whole number of tiles.
    pub frame: usize,
    /// One sample, as a share of a frame.
    sample_share: f64,
    /// How much past input a new IPTF runs on before it is heard. A whole number of tiles.
    pub warm_up: usize,
    /// The delay of both ears for a source in the median plane. It is at most a tile.
    pub latency: usize,
    /// How long after its input a source is silent.
    pub ringing: usize,
}

/// The samples between two readings of the controls. A steady movement that is set this often
/// sounds as one that is set at every sample.
pub fn control_period(sample_rate: f64) -> usize {
    Timing::new(sample_rate).frame
}

impl Timing {
    pub fn new(sample_rate: f64) -> Self {
        let tiles =
            |seconds: f64| ((seconds * sample_rate / TILE as f64).round() as usize).max(1) * TILE;
        Self {
            sample_rate,
            frame: tiles(FRAME_SECONDS),
            sample_share: (tiles(FRAME_SECONDS) as f64).recip(),
            warm_up: tiles(WARM_UP_TIME_CONSTANTS * iptf::SLOWEST_DECAY),
            latency: (delay_kernel::LATENCY
                + (sample_rate * MEDIAN_DELAY_SECONDS).round() as usize)
                .min(TILE),
            // At the lowest rates, the shortest filter and the delay's kernel fill two tiles.
            ringing: tiles(RINGING_SECONDS).max(2 * TILE),
        }
    }
}

/// Where rendering stands, and what every kernel needs to know about that.
pub struct Clock {
    pub timing: Timing,
    /// The instruction set to render with.
    pub level: Level,
    pub fades: Arc<Fades>,
    /// The samples before the current frame. Only delay lines use it, so it may wrap around.
    pub frame_start: usize,
    /// The samples of the current frame that have been rendered.
    pub offset: usize,
}

impl Clock {
    pub fn new(timing: Timing) -> Self {
        let fades = Fades::shared(timing.frame);
        Self { timing, level: Level::new(), fades, frame_start: 0, offset: 0 }
    }

    pub fn next_frame(&mut self) {
        (self.frame_start, self.offset) = (self.frame_start.wrapping_add(self.timing.frame), 0);
    }

    /// Where the next samples lie in the frame: `wanted` of them, or fewer if it ends first.
    pub fn next_samples(&self, wanted: usize) -> Range<usize> {
        self.offset..self.timing.frame.min(self.offset + wanted)
    }

    /// The share of the current frame that has been rendered.
    pub fn phase(&self) -> f64 {
        self.offset as i32 as f64 * self.timing.sample_share
    }
}
