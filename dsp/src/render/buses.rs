//! The sums of all sources, for one frame. Whoever takes a sample off a bus leaves silence there.

use super::buffer::Buffer;
use super::room::{ReflectionBus, WALLS};
use super::timing::{TILE, Timing};

pub struct Buses {
    /// What goes straight to both ears.
    pub ears: Buffer<[f32; 2]>,
    pub reflections: ReflectionBus,
    /// What goes into the room's late reverb.
    pub reverb_send: Buffer<f32>,
    /// Whether any source has been awake in each tile.
    pub is_fed: Vec<bool>,
    pub scratch: Scratch,
}

/// Buffers of a frame each, which carry one source's sound from kernel to kernel. All sources use the same, so that they
/// stay in the cache.
pub struct Scratch {
    pub mono: Buffer<f32>,
    pub stereo: Buffer<[f32; 2]>,
    pub spare: Buffer<[f32; 2]>,
    /// A tile of the IPTFs' sections, and one of each wall's reflection.
    pub sections: Buffer<[f32; 8]>,
    pub reflections: Buffer<[f32; 2]>,
}

impl Buses {
    pub fn new(timing: &Timing) -> Self {
        Self {
            ears: Buffer::new(timing.frame),
            reflections: ReflectionBus::new(timing),
            reverb_send: Buffer::new(timing.frame),
            is_fed: vec![false; timing.frame / TILE],
            scratch: Scratch {
                mono: Buffer::new(timing.frame),
                stereo: Buffer::new(timing.frame),
                spare: Buffer::new(timing.frame),
                sections: Buffer::new(TILE),
                reflections: Buffer::new(WALLS * TILE),
            },
        }
    }
}
