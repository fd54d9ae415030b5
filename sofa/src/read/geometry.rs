//! Where each measurement's source is, seen from the listener.

use super::container::{Container, Variable};
use crate::{Result, refuse};
use nalgebra::{Matrix3, Vector3};
use tragus_dsp::{Direction, Position};

type Vector = Vector3<f64>;

/// Nothing was ever measured nearer than this many metres. Such a distance stands for "far".
const NEAREST: f64 = 0.08;
const ASSUMED_DISTANCE: f64 = 1.4;

/// The position of each of `emitters` emitters in each of `count` measurements. One that cannot be
/// told is not finite.
pub fn positions(
    file: &Container,
    count: usize,
    emitters: usize,
    repairs: &mut Vec<String>,
) -> Result<Vec<Position>> {
    let sources = points(&file.required("SourcePosition")?, None)?;
    if ![1, count].contains(&sources.len()) {
        refuse!("it has {} source positions for {count} measurements", sources.len());
    }
    // These are optional or often careless, so the usual value stands in for one that is no use.
    let view = file.variable("ListenerView")?;
    let optional = |name: &str, count: usize, like: Option<&Variable>| -> Result<Vec<Vector>> {
        let given = file.variable(name)?.and_then(|variable| points(&variable, like).ok());
        let vectors: Vec<Vector> = given.into_iter().flatten().map(vector).collect();
        let is_finite = vectors.iter().all(|vector| vector.norm().is_finite());
        Ok(if is_finite && [1, count].contains(&vectors.len()) {
            vectors
        } else {
            vec![Vector::zeros()]
        })
    };
    let views = optional("ListenerView", count, None)?;
    let ups = optional("ListenerUp", count, view.as_ref())?;
    let mut listeners = optional("ListenerPosition", count, None)?;
    let mut offsets = optional("EmitterPosition", emitters, None)?;
    if emitters == 1 && sources.iter().any(|source| source.distance > 0.0) {
        offsets = vec![Vector::zeros()];
    }

    let row = |vectors: &[Vector], index: usize| vectors[index % vectors.len()];
    let seen = |index: usize| vector(sources[index % sources.len()]) - row(&listeners, index);
    if sources.len() > 3
        && is_constant(sources.iter().map(|source| source.distance))
        && !is_constant((0..count).map(|index| seen(index).norm()))
    {
        repairs.push("ListenerPosition was ignored, since the sources surround the origin".into());
        listeners = vec![Vector::zeros()];
    }

    let position = |index: usize| {
        let (measurement, source) = (index / emitters, sources[index / emitters % sources.len()]);
        let axes = axes(row(&views, measurement), row(&ups, measurement));
        let offset = row(&offsets, index % emitters) - row(&listeners, measurement);
        match (axes == Matrix3::identity(), offset == Vector::zeros()) {
            (true, true) => source,
            // Turning a direction needs no distance, and a file may give none.
            (false, true) => Position {
                distance: source.distance,
                ..position(axes * Vector::from(source.direction().to_cartesian()))
            },
            _ => position(axes * (vector(source) + offset)),
        }
    };
    let mut positions: Vec<Position> = (0..count * emitters).map(position).collect();
    let mut assumed = 0;
    for position in &mut positions {
        if !(NEAREST..f64::INFINITY).contains(&position.distance) {
            (position.distance, assumed) = (ASSUMED_DISTANCE, assumed + 1);
        }
    }
    if assumed > 0 {
        repairs.push(format!(
            "{assumed} sources had no usable distance, and count as {ASSUMED_DISTANCE} m away"
        ));
    }
    Ok(positions)
}

pub fn lists_right_ear_first(file: &Container) -> bool {
    let receivers = file.variable("ReceiverPosition").ok().flatten();
    let ears = receivers.and_then(|receivers| points(&receivers, None).ok());
    matches!(ears.as_deref(), Some(&[first, second]) if vector(first).y < vector(second).y)
}

/// The listener's front, left and up, as rows.
fn axes(view: Vector, up: Vector) -> Matrix3<f64> {
    let front = view.try_normalize(1e-9).unwrap_or(Vector::x());
    let left = [up, Vector::z()].iter().find_map(|up| up.cross(&front).try_normalize(1e-9));
    let left = left.unwrap_or(Vector::y());
    Matrix3::from_columns(&[front, left, front.cross(&left)]).transpose()
}

fn vector(position: Position) -> Vector {
    Vector::from(position.direction().to_cartesian()) * position.distance
}

fn position(vector: Vector) -> Position {
    match Direction::from_cartesian(vector.into()) {
        Some(direction) => Position::along(direction, vector.norm()),
        None => Position::new(f64::NAN, f64::NAN, vector.norm()),
    }
}

/// Whether all the `distances` are within a twentieth of each other.
fn is_constant(distances: impl Iterator<Item = f64> + Clone) -> bool {
    distances.clone().fold(0.0, f64::max) < 1.05 * distances.fold(f64::INFINITY, f64::min)
}

/// Reads a list of points. If it does not say how they are given, `like` does.
fn points(variable: &Variable, like: Option<&Variable>) -> Result<Vec<Position>> {
    let attribute = |name: &str| match (variable.attribute(name), like) {
        (own, Some(like)) if own.is_empty() => like.attribute(name),
        (own, _) => own,
    };
    let (kind, units) = (attribute("Type"), attribute("Units"));
    let values = variable.values()?;
    let count = values.len() / 3;
    let triples: Vec<[f64; 3]> = match variable.shape[..] {
        [3] | [_, 3] | [_, 3, 1] => values.as_chunks().0.to_vec(),
        [3, _] => (0..count).map(|row| [0, 1, 2].map(|axis| values[axis * count + row])).collect(),
        _ => refuse!("its positions do not have three coordinates each"),
    };

    let words: Vec<&str> = units.split(|c: char| !c.is_alphabetic()).collect();
    let says =
        |starts: &[&str]| words.iter().any(|word| starts.iter().any(|s| word.starts_with(s)));
    // Some writers label degrees as radians, and no angle in radians is this large.
    let in_radians = says(&["rad"]) && triples.iter().all(|triple| triple[0].abs() < 7.0);
    let has_angles = says(&["deg", "rad"]) || units.contains('°');
    let is_spherical = match kind.trim().get(..3) {
        Some("sph") => true,
        Some("car") if !has_angles => false,
        None if !units.is_empty() => has_angles,
        // The labels are missing or disagree. Only a radius is never negative.
        _ => {
            triples.iter().all(|triple| triple[2] > 0.0)
                && is_constant(triples.iter().map(|t| t[2]))
                && count > 1
        }
    };
    let per_metre = match () {
        () if says(&["mm", "milli"]) => 1000.0,
        () if says(&["cm", "centi"]) => 100.0,
        () => 1.0,
    };
    let point = |triple: [f64; 3]| match triple {
        [azimuth, elevation, radius] if is_spherical => {
            let angles = [azimuth, elevation].map(|a| if in_radians { a.to_degrees() } else { a });
            Position::new(angles[0], angles[1], radius / per_metre)
        }
        [0.0, 0.0, 0.0] => Position::new(0.0, 0.0, 0.0),
        xyz => position(Vector::from(xyz) / per_metre),
    };
    Ok(triples.into_iter().map(point).collect())
}
