//! The point of a scan at which an ear is solved.

use super::survey::are_posed;
use super::{POSE, Posing, Scan};
use crate::pose::is_in_concha;
use crate::triangle::{Triangle, Vector};
use anyhow::{Context, Result, bail, ensure};
use tragus_dsp::Ears;

/// How many metres from the surface a given ear may be.
const EAR_TOLERANCE: f64 = 0.01;
/// An ear on the y axis gets a warning if it is this many metres from the canal.
const MOST_MISS: f64 = 5e-3;
/// The metres along the y axis over which an ear is looked for. No mesh is as large.
const RAY_LENGTH: f64 = 10.0;

/// One of the ears.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Towards positive y.
    Left,
    /// Towards negative y.
    Right,
}

impl Side {
    /// Both, each in its place.
    pub const BOTH: Ears<Self> = Ears::new(Self::Left, Self::Right);

    /// "left" or "right".
    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    /// This ear's one of a `pair`.
    pub fn of<T>(self, pair: Ears<T>) -> T {
        match self {
            Self::Left => pair.left,
            Self::Right => pair.right,
        }
    }

    pub(crate) fn outwards(self) -> Vector {
        Vector::y()
            * match self {
                Self::Left => 1.0,
                Self::Right => -1.0,
            }
    }
}

/// The entrance of an ear canal, on its scan.
#[derive(Clone, Copy)]
pub struct Ear<'a> {
    /// Which ear it is.
    pub side: Side,
    /// The surface on which it lies.
    pub scan: &'a Scan,
    pub(crate) point: Vector,
    is_given: bool,
}

impl Scan {
    /// The point of the surface that is nearest to `given`, which is in the file's coordinates. Without
    /// that it is the canal that has been found, or else where the y axis first leaves the head.
    pub fn ear(&self, side: Side, given: Option<[f64; 3]>) -> Result<Ear<'_>> {
        if let Some(refusal) = &self.refusals[side as usize] {
            bail!("{refusal}");
        }
        let point = match (
            given.map(|given| self.frame.place(given)),
            self.canal(side).filter(|_| self.posing == Posing::Auto),
        ) {
            (Some(given), _) => {
                let point = self.mesh.nearest_to(given);
                ensure!(
                    (point - given).norm() <= EAR_TOLERANCE,
                    "the {} ear is not on the surface, whose nearest point is {}",
                    side.name(),
                    self.frame.locate(point)
                );
                point
            }
            (None, Some(canal)) => self.mesh.nearest_to(canal),
            (None, None) => {
                let exit = |face: &Triangle| {
                    face.pierced_by(Vector::zeros(), side.outwards() * RAY_LENGTH)
                };
                let exits = self.tree.faces().iter().filter_map(exit);
                let first = exits.min_by(|a, b| a.norm().total_cmp(&b.norm()));
                first.with_context(|| format!("the y axis meets no {} ear", side.name()))?
            }
        };
        Ok(Ear { side, scan: self, point, is_given: given.is_some() })
    }
}

impl Ear<'_> {
    /// Where `ears` are in their files, in words.
    pub fn places(ears: &[Self]) -> String {
        let place =
            |ear: &Self| format!("{} ear at {}", ear.side.name(), ear.scan.frame.locate(ear.point));
        Vec::from_iter(ears.iter().map(place)).join(", ")
    }

    /// Its metres from the centre of the head.
    pub fn distance(&self) -> f64 {
        self.point.norm()
    }

    /// Why the result for this ear may be wrong.
    pub fn doubt(&self) -> Option<String> {
        let (Self { side, scan, point, is_given }, name) = (*self, self.side.name());
        let Some(found) = scan.landmarks else {
            let left = point.component_mul(&Vector::new(1.0, side.outwards().y, 1.0));
            return (!are_posed(left, -left))
                .then(|| format!("the {name} ear is not where a head has its ears: {POSE}"));
        };
        let canal = side.of(found.canals);
        if !side.of(found.has_pinna) {
            return Some(format!(
                "no pinna is found on the {name}, so that ear lacks the cues for height and for front and back; \
                 solve only the other with --ear, or give --right-mesh if each ear has its own mesh"
            ));
        }
        if !is_in_concha(&scan.tree, canal, point) {
            return Some(format!(
                "the {name} ear's point is outside the concha, which can make the result several decibels wrong; \
                 the canal seems to be {:.0} mm away, at {}",
                1e3 * (canal - point).norm(),
                scan.frame.locate(canal)
            ));
        }
        if !is_given && (canal - point).norm() > MOST_MISS {
            return Some(format!(
                "the y axis misses the {name} ear canal by {:.0} mm, which can make the treble several decibels wrong",
                1e3 * (canal - point).norm()
            ));
        }
        scan.is_filled[side as usize].then(|| {
            format!("a hole behind the {name} pinna has been filled, so its shape there is a guess")
        })
    }
}
