//! Makes a closed surface of a scan: of its own faces if they can serve, and otherwise by mending it.

use super::frame::Frame;
use super::survey::Survey;
use super::{Posing, Side};
use crate::mesh::Mesh;
use crate::mesh::face_tree::FaceTree;
use crate::mesh::mend::{KEPT_RADIUS, Tidied, mend, width};
use crate::mesh::repair::{Repaired, counted, repair};
use crate::triangle::{Triangle, Vector};
use tragus_dsp::Ears;

/// Seen from the side, a pinna lies within an ellipse with this middle, in metres from its canal, and
/// these half axes.
const PINNA_MIDDLE: [f64; 2] = [-0.009, 0.007];
const PINNA_HALF_AXES: [f64; 2] = [0.022, 0.035];
/// It lies no more than this many metres further in than its canal.
const PINNA_DEPTH: f64 = 0.012;
/// A face of the mended surface that is this many metres from the scan is made up.
const OFF_THE_SCAN: f64 = 5e-4;
/// So many square metres of an ear may be made up, which is a hole of about 7 mm.
const MOST_MADE_UP: f64 = 2.5e-5;
/// Likewise for the skull, where it is a hole of about 7 cm.
const OFF_THE_SKULL: f64 = 2e-3;
const MOST_MADE_UP_SKULL: f64 = 4e-3;

/// The scan's own faces, repaired and posed, unless it needs more than that.
pub fn repaired(
    original: &Mesh,
    survey: &Survey,
    frame: &Frame,
    posing: Posing,
) -> Option<Repaired> {
    let Tidied { mesh, holes, debris, dropped, .. } = &survey.tidied;
    let locate = |point: Vector| frame.locate(frame.posed(point));
    let as_it_is = || repair(frame.in_metres(original), &locate).ok();
    let tidied = || {
        let mut repaired = repair(mesh.clone(), &locate).ok()?;
        repaired.repairs = dropped_parts(&survey.tidied);
        Some(repaired)
    };
    let mut repaired = match (holes.is_empty(), posing) {
        (false, _) => None,
        (true, Posing::Auto) if *debris > 0 => tidied(),
        (true, _) => as_it_is().or_else(|| (debris + dropped > 0).then(tidied)?),
    }?;
    repaired.mesh.vertices.iter_mut().for_each(|vertex| *vertex = frame.posed(*vertex));
    (posing == Posing::Keep || repaired.warning.is_none()).then_some(repaired)
}

pub fn dropped_parts(tidied: &Tidied) -> Vec<String> {
    counted([
        (tidied.debris, "pieces of debris dropped"),
        (tidied.dropped, "hidden or loose parts dropped"),
    ])
}

/// A mended scan.
pub struct Mended {
    pub mesh: Mesh,
    pub repairs: Vec<String>,
    /// The scan's own faces, posed.
    scan: FaceTree,
}

/// What a hole has taken from an ear.
pub struct Loss {
    /// The middles of the faces that fill it.
    pub filling: Vec<Vector>,
    /// Whether it is more than a crease behind the pinna.
    pub is_grave: bool,
}

impl Mended {
    pub fn new(tidied: &Tidied, frame: &Frame, canals: Ears<Vector>) -> Self {
        let posed = tidied
            .tree
            .faces()
            .iter()
            .map(|face| Triangle(face.0.map(|corner| frame.posed(corner))));
        let scan = FaceTree::new(posed.collect());
        let mesh = mend(&scan, canals);
        let widest = tidied.holes.first().map_or(0.0, |rim| 1e3 * width(rim));
        let mut repairs = dropped_parts(tidied);
        repairs.extend(counted([
            (tidied.holes.len(), &format!("holes of up to {widest:.0} mm closed")),
            (tidied.crowded_edges.len(), "edges with over two faces undone"),
        ]));
        if scan.faces().iter().any(|face| face.0[0].norm() > KEPT_RADIUS) {
            repairs
                .push(format!("cut off {:.0} cm from the centre of the head", 1e2 * KEPT_RADIUS));
        }
        repairs.push("given a new skin, without inner parts, overlaps or faces that cross".into());
        Self { mesh, repairs, scan }
    }

    /// A warning if much of the head above its ears is made up.
    pub fn doubt(&self) -> Option<String> {
        let is_made_up = |face: &Triangle| {
            face.centre().z > 0.0 && self.scan.nearest(face.centre(), OFF_THE_SKULL).is_none()
        };
        let area: f64 =
            self.mesh.triangles().into_iter().filter(is_made_up).map(|face| face.area()).sum();
        (area > MOST_MADE_UP_SKULL).then(|| {
            format!("{:.0} square centimetres of the skull are missing and have been closed flat, which changes the head's shadow and its ITD", 1e4 * area)
        })
    }

    pub fn loss(&self, side: Side, canal: Vector) -> Option<Loss> {
        let is_made_up = |face: &Triangle| {
            let offset = face.centre() - canal;
            let along =
                |axis: usize, metres: f64| (metres - PINNA_MIDDLE[axis]) / PINNA_HALF_AXES[axis];
            along(0, offset.x).hypot(along(1, offset.z)) < 1.0
                && offset.dot(&side.outwards()) > -PINNA_DEPTH
                && self.scan.nearest(face.centre(), OFF_THE_SCAN).is_none()
        };
        let filling = Vec::from_iter(self.mesh.triangles().into_iter().filter(is_made_up));
        let is_exposed = |face: &&Triangle| {
            let is_open =
                |way: Vector| self.scan.is_open(face.centre(), way, 2.0 * PINNA_HALF_AXES[1]);
            is_open(side.outwards())
                || is_open(face.normal()) && face.normal().dot(&side.outwards()) > -0.5
        };
        (filling.iter().map(Triangle::area).sum::<f64>() > MOST_MADE_UP).then(|| Loss {
            is_grave: filling.iter().filter(is_exposed).map(Triangle::area).sum::<f64>()
                > MOST_MADE_UP,
            filling: filling.iter().map(Triangle::centre).collect(),
        })
    }
}
