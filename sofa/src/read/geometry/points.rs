//! A variable that holds positions or directions, in any of its shapes.

use super::coordinates::{CoordinateSystem, Coordinates, Triple};
use crate::error::{Result, refuse};
use crate::read::Warning;
use crate::read::container::{Hdf5File, Variable};
use nalgebra::Vector3;
use tragus_dsp::Position;

pub type Vector = Vector3<f64>;

/// What the first dimension of a variable counts.
#[derive(Clone, Copy)]
pub enum FirstDimension {
    /// `[I, C]` or `[M, C]`.
    Measurements,
    /// This many emitters or receivers: `[I, C]`, `[E, C]`, `[E, C, I]` or `[E, C, M]`.
    Parts(usize),
}

/// A way to read a variable. `None` leaves it out.
pub type CoordinateChoice = Option<Coordinates>;

pub struct PointVariable {
    pub name: &'static str,
    /// For each part in turn, its triple in each of [`Self::times`] measurements. If all are the
    /// same there is only one.
    pub triples: Vec<Triple>,
    times: usize,
    /// What the file says of the coordinates.
    pub label: Option<Coordinates>,
    pub reading: CoordinateChoice,
    /// The other readings that the responses may bear out.
    pub alternatives: Vec<CoordinateChoice>,
}

impl PointVariable {
    /// A variable that the file does not have.
    pub fn absent(name: &'static str) -> Self {
        let (triples, alternatives) = (vec![[0.0; 3]], Vec::new());
        Self { name, triples, times: 1, label: None, reading: None, alternatives }
    }

    /// Reads the variable called `name` of a file with `count` measurements. The inner error says
    /// why its shape is of no use.
    pub fn read(
        file: &Hdf5File,
        name: &'static str,
        rows: FirstDimension,
        count: usize,
    ) -> Result<Result<Self>> {
        let Some(variable) = file.variable(name)? else { return Ok(Ok(Self::absent(name))) };
        let values = variable.values()?;
        if !values.iter().any(|value| value.is_finite()) {
            return Ok(Ok(Self::absent(name)));
        }
        let label = label(&variable);
        Ok(arrange(name, &variable.shape, &values, rows, count)
            .map(|(triples, times)| Self { triples, times, label, ..Self::absent(name) }.opened()))
    }

    /// Takes the likeliest coordinates, and keeps the other possible ones as alternatives.
    fn opened(mut self) -> Self {
        let usual = match self.name {
            "SourcePosition" => Coordinates::SPHERICAL,
            _ => Coordinates::CARTESIAN,
        };
        let label = self.label.unwrap_or(usual);
        self.reading = Some(label.likely(&self.triples));
        self.alternatives = label.possible(&self.triples).map(Some).collect();
        self
    }

    /// Reads it as `reading`. The previous choice stays as an alternative, in case the responses
    /// support it.
    pub fn prefer(&mut self, reading: CoordinateChoice) {
        self.alternatives.insert(0, std::mem::replace(&mut self.reading, reading));
    }

    /// The point of a `part` in a `measurement`.
    pub fn at(&self, part: usize, measurement: usize) -> Option<Position> {
        let index = (part * self.times + measurement % self.times) % self.triples.len();
        Some(self.reading?.point(self.triples[index]))
    }

    /// The same as a vector, which is zero for a variable that is left out.
    pub fn vector(&self, part: usize, measurement: usize) -> Vector {
        self.at(part, measurement).map_or(Vector::zeros(), |at| unit(at) * at.distance.max(0.0))
    }

    /// The way in which a view or an up points. Angles say that even with a radius of 0.
    pub fn pointing(&self, measurement: usize) -> Option<Vector> {
        self.at(0, measurement).filter(|at| self.has_angles() || at.distance != 0.0).map(unit)
    }

    pub fn parts(&self) -> usize {
        self.triples.len() / self.times
    }

    pub fn varies(&self) -> bool {
        self.triples.len() > 1
    }

    pub fn has_angles(&self) -> bool {
        self.reading.is_some_and(|coordinates| coordinates.system != CoordinateSystem::Cartesian)
    }

    /// A warning for each way in which the reading departs from the label.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let differences = self.reading.zip(self.label).map(|(read, label)| read.differences(label));
        let warning = |holds| Warning::Mislabelled { variable: self.name, holds };
        differences.into_iter().flatten().map(warning)
    }
}

pub fn unit(position: Position) -> Vector {
    position.direction().to_cartesian().into()
}

fn label(variable: &Variable) -> Option<Coordinates> {
    Coordinates::labelled(&variable.attribute("Type"), &variable.attribute("Units"))
}

/// The triples of each part in turn, and how many each part has.
fn arrange(
    name: &str,
    shape: &[usize],
    values: &[f64],
    rows: FirstDimension,
    count: usize,
) -> Result<(Vec<Triple>, usize)> {
    let depth = match *shape {
        [3] | [_, 3] => 1,
        [_, 3, depth] | [3, depth] => depth,
        _ => refuse!("its {name} does not have three coordinates for each point"),
    };
    let triple = |block: &[f64], n: usize| [0, 1, 2].map(|axis| block[axis * depth + n]);
    let blocks = values.chunks_exact(3 * depth);
    let triples: Vec<Triple> =
        blocks.flat_map(|block| (0..depth).map(move |n| triple(block, n))).collect();
    let len = triples.len();
    let is_list = depth == 1 || depth == len;
    let times = match rows {
        _ if triples.iter().all(|triple| *triple == triples[0]) => {
            return Ok((vec![triples[0]], 1));
        }
        FirstDimension::Measurements | FirstDimension::Parts(1) if is_list && len == count => count,
        FirstDimension::Measurements => {
            refuse!("its {name} has {len} points for {count} measurements")
        }
        FirstDimension::Parts(parts) if is_list && len == parts => 1,
        // Emitters that have no responses of their own sound together, and may be any number.
        FirstDimension::Parts(parts)
            if [1, count].contains(&depth)
                && (parts == 1 || [1, parts].contains(&(len / depth))) =>
        {
            depth
        }
        FirstDimension::Parts(parts) => {
            refuse!("its {name} has the shape {shape:?}, for {parts} in {count} measurements")
        }
    };
    Ok((triples, times))
}
