//! A head as its owner has it, made ready to be solved: scaled, posed and closed.

mod closing;
mod ear;
mod frame;
mod posing;
mod survey;

use crate::mesh::Mesh;
use crate::mesh::face_tree::FaceTree;
use crate::pose::Landmarks;
use crate::triangle::{Vector, bounds, point_at};
use anyhow::{Context, Result, ensure};
use closing::Mended;
pub use ear::{Ear, Side};
use frame::Frame;
pub use frame::Unit;
use posing::Pose;
use rayon::prelude::*;
use std::path::Path;
use survey::Survey;
use tragus_dsp::{Ears, Position};
use tragus_files::quantity;

const POSE: &str =
    "x must point to the front, y through the left ear and z up, from an origin between the ears";
/// A source keeps this many metres from the surface, which coarsening moves a little.
const CLEARANCE: f64 = 0.002;
/// A shape without pinnae is mended as if it had ears this many metres from its centre.
const USUAL_RADIUS: f64 = 0.075;
/// Two meshes are of one head in one place if the centres found for them are within this many metres.
const SAME_CENTRE: f64 = 0.02;

/// Whether a scan may be turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Posing {
    /// The pose and the ear canals are found.
    #[default]
    Auto,
    /// The file's axes are the head's, and the ears lie on the y axis.
    Keep,
}

/// What the user says about a scan.
#[derive(Clone, Copy, Debug)]
pub struct ScanOptions {
    /// What its coordinates count once they are scaled. Without it, its ears tell.
    pub unit: Option<Unit>,
    /// What its coordinates are multiplied by.
    pub scale: f64,
    /// Whether it may be turned.
    pub posing: Posing,
    /// Its ear canals, in the file's coordinates.
    pub ears: Ears<Option<[f64; 3]>>,
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self { unit: None, scale: 1.0, posing: Posing::Auto, ears: Ears::new(None, None) }
    }
}

impl ScanOptions {
    /// The scale that `text` gives, if it is a positive number.
    pub fn parse_scale(text: &str) -> Option<f64> {
        quantity::number(text).filter(|scale| (1e-9..=1e9).contains(scale))
    }

    /// The ears, if both are given.
    fn ears_in_metres(&self, frame: &Frame) -> Option<Ears<Vector>> {
        Some(
            Ears::new(self.ears.left?, self.ears.right?)
                .map(|ear| Vector::from(ear) / frame.per_metre),
        )
    }
}

/// A surface in metres, about the centre of the head. One that is refused can be drawn, but has no ears.
pub struct Scan {
    pub(crate) mesh: Mesh,
    pub(crate) tree: FaceTree,
    pub(crate) frame: Frame,
    /// Where its holes were, and its edges with many faces.
    pub(crate) faults: Vec<Vector>,
    /// In the head's coordinates.
    landmarks: Option<Landmarks>,
    posing: Posing,
    /// Whether its size is its own, and not one that has been chosen to draw it.
    has_size: bool,
    /// For each ear, why it cannot be solved, and whether a hole behind it has been filled.
    refusals: [Option<String>; 2],
    is_filled: [bool; 2],
    /// What has been done to it, a phrase for each kind of thing.
    pub repairs: Vec<String>,
    /// What may make the result wrong.
    pub warnings: Vec<String>,
}

impl Scan {
    /// Reads a GLB, glTF, PLY, STL or OBJ file. If it is of the same head as an `other` scan and lies in the
    /// same place, it gets the same pose.
    pub fn read(path: &Path, options: &ScanOptions, other: Option<&Self>) -> Result<Self> {
        Self::new(&Mesh::read(path)?, options, other).with_context(|| path.display().to_string())
    }

    /// As [`Self::read`].
    pub fn new(original: &Mesh, options: &ScanOptions, other: Option<&Self>) -> Result<Self> {
        ensure!(
            original.faces.iter().any(|&face| original.triangle(face).area() > 0.0),
            "none of its faces has an area"
        );
        let survey = Survey::new(original, options);
        let Pose { mut frame, mut warnings, refusal } = Pose::new(&survey, options);
        if let Some(other) =
            other.filter(|other| (other.frame.centre - frame.centre).norm() < SAME_CENTRE)
        {
            (frame.centre, frame.axes) = (other.frame.centre, other.frame.axes);
        }
        let tidied = &survey.tidied;
        let landmarks = survey.landmarks.map(|found| Landmarks {
            canals: found.canals.map(|canal| frame.posed(canal)),
            ..found
        });
        let faults = tidied.holes.iter().flatten().chain(&tidied.crowded_edges);
        let mut faults = Vec::from_iter(faults.map(|&point| frame.posed(point)));
        let is_around_origin = tidied.tree.contains(frame.centre);
        let refusal = refusal
            .or((!is_around_origin).then(|| format!("the origin is outside the head: {POSE}")));
        let (mut refusals, mut is_filled) = ([refusal.clone(), refusal], [false; 2]);

        let (mesh, mut repairs) = if refusals[0].is_some() {
            (
                tidied.mesh.clone().mapped(|point| frame.posed(point.into()).into()),
                closing::dropped_parts(tidied),
            )
        } else if let Some(repaired) = closing::repaired(original, &survey, &frame, options.posing)
        {
            warnings.extend(repaired.warning);
            (repaired.mesh, repaired.repairs)
        } else {
            let canals = landmarks
                .map_or(Side::BOTH.map(|side| side.outwards() * USUAL_RADIUS), |found| {
                    found.canals
                });
            let mended = Mended::new(tidied, &frame, canals);
            for (side, canal) in Side::BOTH.zip(canals).into_iter().filter(|_| landmarks.is_some())
            {
                let Some(loss) = mended.loss(side, canal) else { continue };
                is_filled[side as usize] = true;
                refusals[side as usize] = loss.is_grave.then(|| {
                    format!(
                        "a hole at {} takes away part of the {} ear; scan that ear again; --ear would solve only the other",
                        frame.locate(loss.filling.iter().sum::<Vector>() / loss.filling.len() as f64),
                        side.name()
                    )
                });
                faults.extend(loss.filling);
            }
            warnings.extend(mended.doubt());
            (mended.mesh, mended.repairs)
        };
        ensure!(!mesh.faces.is_empty(), "it encloses no volume");
        repairs.extend(describe_pose(&frame));
        let (tree, posing) = (FaceTree::new(mesh.triangles()), options.posing);
        Ok(Self {
            mesh,
            tree,
            frame,
            faults,
            landmarks,
            posing,
            has_size: survey.refusal.is_none(),
            refusals,
            is_filled,
            repairs,
            warnings,
        })
    }

    /// Its faces, its size and its unit, in words.
    pub fn summary(&self) -> String {
        if !self.has_size {
            return format!("{} faces", self.mesh.faces.len());
        }
        let (low, high) = bounds(self.mesh.corners());
        let ([x, y, z], unit) = (((high - low) * 100.0).into(), self.frame.unit.symbol());
        format!(
            "{} faces in {unit}; {x:.1} cm deep, {y:.1} cm wide and {z:.1} cm tall",
            self.mesh.faces.len()
        )
    }

    /// The ear canal that has been found on this `side`.
    pub(crate) fn canal(&self, side: Side) -> Option<Vector> {
        self.landmarks.map(|found| side.of(found.canals))
    }

    /// Whether a source at each of `positions` is in the air.
    pub fn is_clear_of(&self, positions: &[Position]) -> Vec<bool> {
        let is_clear = |position: &Position| {
            let point = point_at(*position);
            self.tree.nearest(point, CLEARANCE).is_none() && !self.tree.contains(point)
        };
        positions.par_iter().map(is_clear).collect()
    }
}

fn describe_pose(frame: &Frame) -> Option<String> {
    let centre = frame.locate(Vector::zeros());
    let Some(axes) = frame.axes else {
        let is_moved = frame.centre != Vector::zeros();
        return is_moved.then(|| {
            format!("the origin is not between the ears, so {centre} is taken as the centre")
        });
    };
    let [front, up] = [0, 2].map(|axis| {
        let [x, y, z] = [0, 1, 2].map(|part| (axes[(axis, part)] * 1e3).round() / 1e3 + 0.0);
        format!("({x:.3}, {y:.3}, {z:.3})")
    });
    Some(format!(
        "posed with its centre at {centre}, its front along {front} and its top along {up}"
    ))
}

#[cfg(test)]
mod tests;
