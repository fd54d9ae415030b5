//! Both ears' IPTFs, laid out so that one vector holds a coefficient of all their sections.

use super::iptf::{Iptf, SECTIONS};
use crate::ears::Ears;
use bytemuck::{Pod, Zeroable};

/// The lanes hold the first section for the left ear and for the right, then the second, and so on.
pub const LANES: usize = 2 * SECTIONS;

/// The feedback of the IPTFs that leave one vertex. Sections that are not used have none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Denominators {
    pub minus_a1: [f32; LANES],
    pub minus_a2: [f32; LANES],
}

impl Denominators {
    /// From each ear's `[a1, a2]` of each section.
    pub fn new(sections: Ears<&[[f32; 2]]>) -> Self {
        let mut packed = Self::zeroed();
        for (ear, sections) in sections.into_iter().enumerate() {
            for (lane, [a1, a2]) in (ear..).step_by(2).zip(sections) {
                (packed.minus_a1[lane], packed.minus_a2[lane]) = (-a1, -a2);
            }
        }
        packed
    }

    /// Each ear's `[a1, a2]` of the sections that are used.
    pub fn sections(&self) -> Ears<Vec<[f32; 2]>> {
        Ears::new(0, 1).map(|ear| {
            let lanes = (ear..LANES).step_by(2);
            let sections = lanes.map(|lane| [-self.minus_a1[lane], -self.minus_a2[lane]]);
            sections.take_while(|&section| section != [0.0; 2]).collect()
        })
    }
}

/// The rest of the IPTFs along one directed edge, or of a weighted sum of such edges.
#[derive(Clone, Copy)]
pub struct Numerators {
    pub b1: [f32; LANES],
    pub b2: [f32; LANES],
    /// The direct gain for the left ear and for the right.
    pub direct: [f32; 2],
}

impl Numerators {
    pub const ZERO: Self = Self { b1: [0.0; LANES], b2: [0.0; LANES], direct: [0.0; 2] };

    pub fn new(iptfs: Ears<&Iptf>) -> Self {
        let mut packed = Self::ZERO;
        for (ear, iptf) in iptfs.into_iter().enumerate() {
            packed.direct[ear] = iptf.direct;
            for (lane, section) in (ear..).step_by(2).zip(&iptf.sections) {
                (packed.b1[lane], packed.b2[lane]) = (section.b1, section.b2);
            }
        }
        packed
    }

    /// Adds `weight` times `other`.
    #[inline(always)]
    pub fn add(&mut self, weight: f32, other: &Self) {
        for lane in 0..LANES {
            self.b1[lane] += weight * other.b1[lane];
            self.b2[lane] += weight * other.b2[lane];
        }
        for ear in 0..2 {
            self.direct[ear] += weight * other.direct[ear];
        }
    }
}
