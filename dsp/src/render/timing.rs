//! The grids that time is cut into.

use crate::design::{delay_kernel, iptf};
use fearless_simd::Level;

/// The samples that a kernel works on at once.
pub const TILE: usize = 32;

/// Lengths in samples at one sample rate.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub sample_rate: f64,
    /// The time between two readings of the controls. A whole number of tiles.
    pub frame: usize,
    /// How much past input a new IPTF runs on before it is heard. A whole number of tiles.
    pub warm_up: usize,
    /// The delay of both ears for a source in the median plane. It is at most a tile.
    pub latency: usize,
    /// How long after its input a source is silent.
    pub tail: usize,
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
            frame: tiles(4e-3),
            warm_up: tiles(3.0 * iptf::SLOWEST_DECAY),
            latency: (delay_kernel::LATENCY + (sample_rate / 16_000.0).round() as usize).min(TILE),
            // At the lowest rates, the shortest filter and the delay's kernel fill two tiles.
            tail: tiles(20e-3).max(2 * TILE),
        }
    }
}

/// The tile being rendered, and the instruction set to do it with.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub level: Level,
    /// The samples from the start of the frame.
    pub offset: usize,
    /// One sample, as a share of the frame.
    pub step: f32,
    /// Whether all its input has arrived. If not, it will be rendered again from the same state,
    /// which is how every block size gives the same samples without added latency.
    pub is_whole: bool,
}

impl Tile {
    /// The share of the frame that has passed at `sample` of this tile.
    #[inline(always)]
    pub fn time(&self, sample: usize) -> f32 {
        (self.offset + sample) as i32 as f32 * self.step
    }
}
