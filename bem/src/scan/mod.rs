//! A head as its owner has it: its units, its repair and its ears.

use crate::mesh::repair::{Repaired, repair};
use crate::mesh::{Mesh, read};
use crate::triangle::{Triangle, Vector, bounds, point_at};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::path::Path;
use tragus_dsp::{Ears, Position};

/// The longest side of a mesh in metres: from a doll's head to a standing person.
const PLAUSIBLE_SIZE: RangeInclusive<f64> = 0.04..=2.5;
/// The metres between the ear canals.
const PLAUSIBLE_WIDTH: RangeInclusive<f64> = 0.09..=0.205;
/// How many metres from the surface a given ear may be.
const EAR_TOLERANCE: f64 = 0.01;
/// An origin this many metres from between the ears is not meant as the centre of the head.
const OFF_CENTRE: f64 = 0.04;
/// A source keeps this many metres from the surface, which coarsening moves a little.
const CLEARANCE: f64 = 0.002;
/// An ear more than this many radians from its end of the y axis is misplaced.
const MOST_EAR_ANGLE: f64 = 0.5;
/// The metres along the y axis over which an ear is looked for. No mesh is as large.
const RAY_LENGTH: f64 = 10.0;

/// What a mesh's coordinates count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Millimetres.
    Millimetre,
    /// Centimetres.
    Centimetre,
    /// Metres.
    Metre,
}

impl Unit {
    /// The unit that makes a head, or a head and torso, of something whose longest side is `size`.
    fn detect(size: f64) -> Self {
        match size {
            ..4.0 => Self::Metre,
            ..110.0 => Self::Centimetre,
            _ => Self::Millimetre,
        }
    }

    /// Its symbol.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Metre => "m",
        }
    }

    fn per_metre(self) -> f64 {
        match self {
            Self::Millimetre => 1000.0,
            Self::Centimetre => 100.0,
            Self::Metre => 1.0,
        }
    }

    /// `point`, which is in metres, in this unit to a tenth of a millimetre.
    fn locate(self, point: Vector) -> String {
        let digits = match self {
            Self::Millimetre => 1,
            Self::Centimetre => 2,
            Self::Metre => 4,
        };
        let [x, y, z] =
            point.map(|metres| (metres * 1e4).round() / 1e4 * self.per_metre() + 0.0).into();
        format!("({x:.digits$}, {y:.digits$}, {z:.digits$}) {}", self.symbol())
    }
}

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

    pub(crate) fn outwards(self) -> Vector {
        Vector::y()
            * match self {
                Self::Left => 1.0,
                Self::Right => -1.0,
            }
    }
}

/// A closed surface in metres, about the centre of the head.
pub struct Scan {
    pub(crate) mesh: Mesh,
    unit: Unit,
    /// Where the centre of the head is in the file, in metres.
    centre: Vector,
    /// What was repaired, a phrase for each kind of fault.
    pub repairs: Vec<String>,
    /// A fault that is left and may do no harm.
    pub warning: Option<String>,
}

/// The entrance of an ear canal, on its scan.
#[derive(Clone, Copy)]
pub struct Ear<'a> {
    /// Which ear it is.
    pub side: Side,
    /// The surface on which it lies.
    pub scan: &'a Scan,
    pub(crate) point: Vector,
}

impl Scan {
    /// Reads and repairs a PLY, STL or OBJ file. Without a `unit`, its size tells.
    pub fn read(path: &Path, unit: Option<Unit>) -> Result<Self> {
        let name = path.display();
        ensure!(!path.is_dir(), "{name} is a folder; name a mesh file");
        let bytes = std::fs::read(path).with_context(|| format!("cannot read {name}"))?;
        read::parse(&bytes).and_then(|mesh| Self::new(mesh, unit)).with_context(|| name.to_string())
    }

    /// Repairs `mesh`.
    pub fn new(mesh: Mesh, unit: Option<Unit>) -> Result<Self> {
        let (low, high) = bounds(mesh.corners());
        let size = (high - low).max();
        let unit = unit.unwrap_or(Unit::detect(size));
        ensure!(
            PLAUSIBLE_SIZE.contains(&(size / unit.per_metre())),
            "it is {} {} across, which is no size for a head; check its units",
            if (1e-3..1e6).contains(&size) { format!("{size:.3}") } else { format!("{size:.1e}") },
            unit.symbol()
        );
        let mesh = mesh.mapped(|point| point.map(|coordinate| coordinate / unit.per_metre()));
        let Repaired { mesh, repairs, warning } = repair(mesh, &|point| unit.locate(point))?;
        Ok(Self { mesh, unit, centre: Vector::zeros(), repairs, warning })
    }

    /// Its faces, its size and its unit, in words.
    pub fn summary(&self) -> String {
        let (low, high) = bounds(self.mesh.corners());
        let ([x, y, z], unit) = (((high - low) * 100.0).into(), self.unit.symbol());
        format!(
            "{} faces in {unit}; {x:.1} cm deep, {y:.1} cm wide and {z:.1} cm tall",
            self.mesh.faces.len()
        )
    }

    /// Whether the origin is in the head, as it must be.
    pub fn surrounds_origin(&self) -> bool {
        self.mesh.contains(Vector::zeros())
    }

    /// If the origin is far from midway between `ears`, which are in the file's coordinates, moves it
    /// there and gives that place in words.
    pub fn centre_between(&mut self, ears: Ears<[f64; 3]>) -> Option<String> {
        let shift = (self.place(ears.left) + self.place(ears.right)) / 2.0;
        let is_on_surface =
            |ear| (self.mesh.nearest_to(self.place(ear)) - self.place(ear)).norm() <= EAR_TOLERANCE;
        let are_opposite =
            PLAUSIBLE_WIDTH.contains(&(self.place(ears.left) - self.place(ears.right)).norm());
        (shift.norm() > OFF_CENTRE && are_opposite && ears.into_iter().all(is_on_surface)).then(
            || {
                self.mesh.vertices.iter_mut().for_each(|vertex| *vertex -= shift);
                self.centre += shift;
                self.unit.locate(self.centre)
            },
        )
    }

    fn place(&self, in_file: [f64; 3]) -> Vector {
        Vector::from(in_file) / self.unit.per_metre() - self.centre
    }

    /// The point of the surface that is nearest to `given`, which is in the file's coordinates, or
    /// else where the interaural axis first leaves the head.
    pub fn ear(&self, side: Side, given: Option<[f64; 3]>) -> Result<Ear<'_>> {
        let point = match given.map(|given| self.place(given)) {
            Some(given) => {
                let point = self.mesh.nearest_to(given);
                ensure!(
                    (point - given).norm() <= EAR_TOLERANCE,
                    "the {} ear is not on the surface, whose nearest point is {}",
                    side.name(),
                    self.unit.locate(point + self.centre)
                );
                point
            }
            None => {
                let exit = |triangle: &Triangle| {
                    triangle.pierced_by(Vector::zeros(), side.outwards() * RAY_LENGTH)
                };
                let first = self
                    .mesh
                    .triangles()
                    .iter()
                    .filter_map(exit)
                    .min_by(|a, b| a.norm().total_cmp(&b.norm()));
                first.with_context(|| format!("the y axis meets no {} ear", side.name()))?
            }
        };
        Ok(Ear { side, scan: self, point })
    }

    /// Whether a source at each of `positions` is in the air.
    pub fn is_clear_of(&self, positions: &[Position]) -> Vec<bool> {
        let (low, high) = bounds(self.mesh.corners());
        let triangles = self.mesh.triangles();
        let balls: Vec<_> =
            triangles.iter().map(|face| (face.centre(), face.longest_edge() + CLEARANCE)).collect();
        let is_clear = |position: &Position| {
            let point = point_at(*position);
            let touches = |(face, (centre, radius)): (&Triangle, &(Vector, f64))| {
                (centre - point).norm_squared() < radius * radius
                    && (face.nearest_to(point) - point).norm() < CLEARANCE
            };
            (point.sup(&low).inf(&high) - point).norm() > CLEARANCE
                || !(triangles.iter().zip(&balls).any(touches) || self.mesh.contains(point))
        };
        positions.par_iter().map(is_clear).collect()
    }
}

impl Ear<'_> {
    /// Where it is in its file, in words.
    pub fn location(&self) -> String {
        self.scan.unit.locate(self.point + self.scan.centre)
    }

    /// Its metres from the centre of the head.
    pub fn distance(&self) -> f64 {
        self.point.norm()
    }

    /// Whether it lies where no ear does on a head in the right pose.
    pub fn is_misplaced(&self) -> bool {
        !PLAUSIBLE_WIDTH.contains(&(2.0 * self.distance()))
            || self.point.angle(&self.side.outwards()) > MOST_EAR_ANGLE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::shapes::sphere;

    #[test]
    fn a_head_or_a_bust_in_any_unit_has_the_same_ears() {
        let torso = sphere(1.0, 4).mapped(|[x, y, z]| [0.12 * x, 0.24 * y, 0.3 * z - 0.42]);
        for mesh in [sphere(0.08, 6), sphere(0.08, 6).with(&torso)] {
            for unit in [Unit::Millimetre, Unit::Centimetre, Unit::Metre] {
                let scaled =
                    mesh.clone().mapped(|point| point.map(|metres| metres * unit.per_metre()));
                let scan = Scan::new(scaled, None).unwrap();
                assert_eq!(scan.unit, unit);
                let ear = scan.ear(Side::Right, None).unwrap();
                assert!(
                    (ear.point - Vector::new(0.0, -0.08, 0.0)).norm() < 1e-3 && !ear.is_misplaced()
                );
            }
        }
    }

    #[test]
    fn the_ear_is_the_floor_of_the_concha_and_not_the_tragus_over_it() {
        let tragus = sphere(4.0, 2).mapped(|[x, y, z]| [x, y + 90.0, z]);
        let scan = Scan::new(tragus.with(&sphere(75.0, 8)), None).unwrap();
        assert!((scan.ear(Side::Left, None).unwrap().point.y - 0.075).abs() < 1e-3);
    }

    #[test]
    fn sources_in_the_body_or_on_its_skin_are_not_clear() {
        let scan = Scan::new(sphere(0.1, 16), None).unwrap();
        let positions =
            [0.05, 0.101, 0.104, 1.0].map(|distance| Position::new(45.0, 30.0, distance));
        assert_eq!(scan.is_clear_of(&positions), [false, false, true, true]);
    }
}
