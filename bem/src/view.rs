//! Views of a scan for a window, in which the user can point at the ear canals.

use crate::picture::{Camera, PANEL};
use crate::scan::{Ear, Scan, Side};
use crate::triangle::Vector;

/// Further than any scan reaches, in metres.
const CAMERA_DISTANCE: f64 = 3.0;

/// A square picture. Places in it go from 0 to 1, to the right and then down.
pub struct View {
    camera: Camera,
    /// Red, green, blue and opacity, row by row.
    pub pixels: Vec<[u8; 4]>,
}

impl View {
    /// The pixels along a side.
    pub const SIDE: usize = PANEL;

    /// The whole scan, from its right.
    pub fn from_the_side(scan: &Scan) -> Self {
        Self::new(scan, Camera::whole(scan, Vector::x(), Vector::z()))
    }

    /// The whole scan, from the front.
    pub fn from_the_front(scan: &Scan) -> Self {
        Self::new(scan, Camera::whole(scan, Vector::y(), Vector::z()))
    }

    /// One pinna.
    pub fn close_up(scan: &Scan, side: Side) -> Self {
        Self::new(
            scan,
            Camera::close_up(
                side,
                scan.ear(side, None).map(|ear| ear.point).ok().or(scan.canal(side)),
            ),
        )
    }

    fn new(scan: &Scan, camera: Camera) -> Self {
        Self { pixels: camera.surface(scan).with_clear_paper(), camera }
    }

    /// Where `ear` is in the picture.
    pub fn place(&self, ear: &Ear) -> [f32; 2] {
        (self.camera.project(ear.point).xy() / PANEL as f64).cast().into()
    }

    /// The point of `scan` that is seen at a `place`, in its file's coordinates.
    pub fn point_at(&self, scan: &Scan, [column, row]: [f32; 2]) -> Option<[f64; 3]> {
        let Camera { right, up, centre, width } = self.camera;
        let point =
            centre + (right * (f64::from(column) - 0.5) - up * (f64::from(row) - 0.5)) * width;
        let towards = right.cross(&up) * CAMERA_DISTANCE;
        Some(scan.frame.in_file(scan.tree.first_hit(point + towards, -2.0 * towards)?.point))
    }
}
