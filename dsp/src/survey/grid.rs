//! A look at a prepared head from outside.

use crate::Direction;
use crate::design::prepared::PreparedHead;
use crate::design::range::Method;
use std::sync::Arc;

/// The directions between which a head's responses are interpolated.
#[derive(Clone)]
pub struct Grid {
    pub(crate) head: Arc<PreparedHead>,
    pub(crate) refusal: Option<&'static str>,
}

impl Grid {
    /// The directions that come from the set.
    pub fn measured(&self) -> &[Direction] {
        &self.head.directions[..self.head.measured]
    }

    /// Those that fill its gaps.
    pub fn made_up(&self) -> &[Direction] {
        &self.head.directions[self.head.measured..]
    }

    /// The corners of the triangle around `direction`, the nearest first.
    pub fn triangle(&self, direction: Direction) -> [Direction; 3] {
        self.head.mesh.locate(direction, 0).vertices.map(|vertex| self.head.directions[vertex])
    }

    /// The radius of the sphere that has this head's ITDs, in metres.
    pub fn head_radius(&self) -> f64 {
        self.head.sphere.radius
    }

    /// How responses at other distances are predicted.
    pub fn method(&self) -> Method {
        self.head.method
    }

    /// Why that is not the method that was asked for.
    pub fn refusal(&self) -> Option<&'static str> {
        self.refusal
    }

    /// The length of its FIR filters.
    pub fn taps(&self) -> usize {
        self.head.taps()
    }

    /// Whether `other` is the very same preparation.
    pub fn is_same(&self, other: &Self) -> bool {
        self.head.id == other.head.id && self.refusal == other.refusal
    }

    /// How far away the sources were, in metres.
    pub fn distance(&self) -> f64 {
        self.head.sphere.distance
    }
}
