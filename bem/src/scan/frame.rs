//! How a file's coordinates become metres from the centre of the head.

use crate::mesh::Mesh;
use crate::triangle::Vector;
use nalgebra::Matrix3;

/// What a mesh's coordinates count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Millimetres.
    Millimetre,
    /// Centimetres.
    Centimetre,
    /// Metres.
    Metre,
    /// Inches.
    Inch,
}

impl Unit {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch];

    /// The likeliest unit of a head, or a head and torso, whose longest side is `size`.
    pub(super) fn likeliest(size: f64) -> Self {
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
            Self::Inch => "in",
        }
    }

    pub(super) fn per_metre(self) -> f64 {
        match self {
            Self::Millimetre => 1000.0,
            Self::Centimetre => 100.0,
            Self::Metre => 1.0,
            Self::Inch => 1.0 / 0.0254,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub unit: Unit,
    /// How many of the file's own units make a metre.
    pub per_metre: f64,
    /// Where the centre of the head is in the file, in metres.
    pub centre: Vector,
    /// Its rows are the head's front, left and up in the file, unless they are the file's own axes.
    pub axes: Option<Matrix3<f64>>,
}

impl Frame {
    /// The file's own origin and axes. Its coordinates times `scale` are in `unit`.
    pub fn new(unit: Unit, scale: f64) -> Self {
        Self { unit, per_metre: unit.per_metre() / scale, centre: Vector::zeros(), axes: None }
    }

    pub fn in_metres(&self, mesh: &Mesh) -> Mesh {
        mesh.clone().mapped(|point| point.map(|coordinate| coordinate / self.per_metre))
    }

    /// Moves and turns a `point` that is in metres already.
    pub fn posed(&self, point: Vector) -> Vector {
        self.axes.map_or(point - self.centre, |axes| axes * (point - self.centre))
    }

    pub fn place(&self, in_file: [f64; 3]) -> Vector {
        self.posed(Vector::from(in_file) / self.per_metre)
    }

    /// The inverse of [`Self::place`].
    pub fn in_file(&self, point: Vector) -> [f64; 3] {
        let unturned = self.axes.map_or(point, |axes| axes.transpose() * point);
        ((unturned + self.centre) * self.per_metre).into()
    }

    /// Where `point` is in the file, in words, to a tenth of a millimetre.
    pub fn locate(&self, point: Vector) -> String {
        let digits = (1e4 / self.per_metre).log10().ceil().max(0.0);
        let round = |part: f64| (part * 10_f64.powf(digits)).round() / 10_f64.powf(digits) + 0.0;
        let ([x, y, z], digits) = (self.in_file(point).map(round), digits as usize);
        let unit = if self.per_metre == self.unit.per_metre() { self.unit.symbol() } else { "" };
        format!("({x:.digits$}, {y:.digits$}, {z:.digits$}) {unit}").trim_end().into()
    }
}
