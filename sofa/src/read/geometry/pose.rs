//! Where the listener or the source is, and how it is turned.

use super::coordinates::{Coordinates, Triple};
use super::points::{PointVariable, Vector};
use nalgebra::Matrix3;

/// The values that the conventions give a view and an up. Writers leave them there when they change
/// the coordinate type.
const USUAL_VIEW: Triple = [1.0, 0.0, 0.0];
const USUAL_UP: Triple = [0.0, 0.0, 1.0];
/// An up vector that is given as angles points at least this many degrees above the horizon.
const LEAST_UP_ELEVATION: f64 = 45.0;
/// A vector this near to a length of 1 is a unit vector that was written with few digits.
const UNIT_TOLERANCE: f64 = 1e-3;

pub struct Pose {
    pub position: PointVariable,
    pub view: PointVariable,
    pub up: PointVariable,
}

impl Pose {
    pub fn new(position: PointVariable, mut view: PointVariable, mut up: PointVariable) -> Self {
        let shared_label = view.label;
        if view.triples == [USUAL_VIEW] {
            (view.label, view.reading) = (None, Some(Coordinates::CARTESIAN));
            view.alternatives.clear();
        }
        if up.reading.is_some() {
            // In the standard, the up vector has no coordinate type of its own, and shares that of
            // the view.
            let label = up.label.take().or(shared_label).unwrap_or(Coordinates::CARTESIAN);
            up.reading = Some(label);
            if let Some(reading) = other_type(&view, &up) {
                up.prefer(Some(reading));
            }
        }
        Self { position, view, up }
    }

    /// The front, the left and the up in a `measurement`, as columns.
    pub fn axes(&self, measurement: usize) -> Matrix3<f64> {
        axes(self.view.pointing(measurement), self.up.pointing(measurement))
    }
}

/// The coordinates of an `up` that was not converted along with its `view`.
fn other_type(view: &PointVariable, up: &PointVariable) -> Option<Coordinates> {
    if !up.has_angles() {
        let is_elevation =
            |&[_, second, third]: &Triple| second >= LEAST_UP_ELEVATION && third == 1.0;
        return up.triples.iter().all(is_elevation).then_some(Coordinates::SPHERICAL);
    }
    // As angles, the usual up points ahead, which suits a listener who looks straight up or down.
    let is_vertical = |n: usize| view.pointing(n).is_some_and(|front| front.xy().norm() < 1e-6);
    if up.triples == [USUAL_UP] && (0..view.triples.len()).all(is_vertical) {
        return None;
    }
    let lengths = || up.triples.iter().map(|&triple| Vector::from(triple).norm());
    let is_cartesian =
        lengths().all(|length| (length - 1.0).abs() < UNIT_TOLERANCE || length == 0.0);
    is_cartesian.then_some(Coordinates::CARTESIAN)
}

/// If `up` is not perpendicular to `view`, only its perpendicular part counts.
pub fn axes(view: Option<Vector>, up: Option<Vector>) -> Matrix3<f64> {
    let front = view.unwrap_or(Vector::x());
    let ups = up.into_iter().chain([Vector::z()]);
    let mut lefts = ups.filter_map(|up| up.cross(&front).try_normalize(1e-6));
    let left = lefts.next().unwrap_or(Vector::y());
    Matrix3::from_columns(&[front, left, front.cross(&left)])
}
