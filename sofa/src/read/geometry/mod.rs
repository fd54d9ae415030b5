//! Where each response's emitter is, as the listener sees it (AES69).
//!
//! The source and the listener each have a position, a view and an up in the room. Emitters are
//! placed on the source's axes, and receivers on the listener's. Each variable is first read as its
//! label and its values suggest, and is read otherwise only if the responses fit that much better.

mod coordinates;
mod evidence;
mod points;
mod pose;

use super::container::Hdf5File;
use super::{Notes, Warning};
use crate::error::{Result, refuse};
use coordinates::{Coordinates, Extremes, NOWHERE, position};
pub use evidence::InterauralEvidence;
use nalgebra::{Matrix3, Rotation3};
use points::{FirstDimension, PointVariable, Vector, unit};
use pose::Pose;
use tragus_dsp::{Ears, Position};

/// Nothing was ever measured nearer than this many metres. Such a distance stands for "unknown".
const NEAREST: f64 = 0.08;
const ASSUMED_DISTANCE: f64 = 1.4;

/// By how much another reading must lower the [misfit](Evidence::misfit).
struct Margin {
    /// The share of the misfit that may be left.
    ratio: f64,
    gain: f64,
}

/// It takes this much to overrule what a file says.
const CLEAR: Margin = Margin { ratio: 0.6, gain: 0.06 };
/// Sources around the origin and a listener off it contradict each other, so less will do.
const SLIGHT: Margin = Margin { ratio: 0.85, gain: 0.03 };
/// Measured heads stay under this misfit, and a label that does is not doubted.
const GOOD_FIT: f64 = 0.35;
/// Over this misfit, the positions are not those of the responses.
const NO_FIT: f64 = 0.7;

/// How many responses a file has for each receiver.
#[derive(Clone, Copy)]
pub struct ResponseCount {
    pub measurements: usize,
    pub emitters: usize,
}

impl ResponseCount {
    pub fn responses(self) -> usize {
        self.measurements * self.emitters
    }
}

/// All that a file says about where things were.
pub struct MeasurementGeometry {
    extent: ResponseCount,
    source: Pose,
    emitters: PointVariable,
    listener: Pose,
    /// SOFA 0.3 and 0.4 keep the source still, and give each measurement a `ListenerRotation`.
    rotation: PointVariable,
}

impl MeasurementGeometry {
    pub fn read(file: &Hdf5File, extent: ResponseCount, notes: &mut Notes) -> Result<Self> {
        let count = extent.measurements;
        let is_harmonic = |name: &str| -> Result<bool> {
            Ok(file.variable(name)?.is_some_and(|at| at.attribute("Type").contains("harmonic")))
        };
        let emitters = match is_harmonic("EmitterPosition")? {
            false => PointVariable::read(
                file,
                "EmitterPosition",
                FirstDimension::Parts(extent.emitters),
                count,
            )??,
            // A convention has this type by default, and files keep it for a plain source.
            true if extent.emitters == 1 => PointVariable::absent("EmitterPosition"),
            true => refuse!("it holds spherical harmonics; convert it to SimpleFreeFieldHRIR"),
        };
        file.required("SourcePosition")?;
        let sources =
            PointVariable::read(file, "SourcePosition", FirstDimension::Measurements, count)??;
        let mut optional = |name: &'static str| -> Result<PointVariable> {
            Ok(PointVariable::read(file, name, FirstDimension::Measurements, count)?
                .unwrap_or_else(|_| {
                    notes.warnings.push(Warning::Ignored(name));
                    PointVariable::absent(name)
                }))
        };
        let listener = Pose::new(
            optional("ListenerPosition")?,
            optional("ListenerView")?,
            optional("ListenerUp")?,
        );
        let rotation = optional("ListenerRotation")?;
        // How the source is turned matters only for emitters that lie beside it.
        let [view, up] = match emitters.triples == [[0.0; 3]] {
            true => ["SourceView", "SourceUp"].map(PointVariable::absent),
            false => [optional("SourceView")?, optional("SourceUp")?],
        };
        let source = Pose::new(sources, view, up);
        let mut scene = Self { extent, source, emitters, listener, rotation };
        scene.check_offsets(file.convention()?.starts_with("simplefreefield"));
        Ok(scene)
    }

    /// Some writers give the sources as the listener sees them, and still note the height of the
    /// ears as the listener's position, or repeat the source's position as the emitter's.
    fn check_offsets(&mut self, is_simple_free_field: bool) {
        let (sources, listener) = (&self.source.position, &mut self.listener.position);
        let all = || 0..self.extent.measurements;
        let radii = Extremes::of(all().map(|m| sources.vector(0, m).norm()));
        let offset = listener.vector(0, 0);
        // A ring at the height of the ears has a constant distance from both the origin and the
        // listener, so the centre of the sources decides which it surrounds.
        let centre = all().map(|m| sources.vector(0, m)).sum::<Vector>() / all().len() as f64;
        let surround_listener = (centre - offset).norm() < centre.norm()
            && Extremes::of(all().map(|m| (sources.vector(0, m) - offset).norm())).is_steady();
        let surround_origin = sources.varies() && radii.is_steady() && !surround_listener;
        if surround_origin && !listener.varies() && offset.norm() > 0.0 {
            let is_height = offset.xy().norm() < 1e-6 && offset.z >= 0.5 * radii.highest;
            match is_simple_free_field && (is_height || offset.norm() >= radii.lowest) {
                true => listener.prefer(None),
                false => listener.alternatives.insert(0, None),
            }
        }
        let emitters = &mut self.emitters;
        if self.extent.emitters == 1 && emitters.vector(0, 0).norm() > 0.0 {
            let repeats = |m: usize| (emitters.vector(0, m) - sources.vector(0, m)).norm() < 1e-6;
            match all().all(repeats) {
                true => emitters.prefer(None),
                false => emitters.alternatives.insert(0, None),
            }
        }
    }

    /// The position of each response, the emitters of one measurement in turn. One that cannot be
    /// told is not finite.
    pub fn positions(mut self, evidence: &InterauralEvidence, notes: &mut Notes) -> Vec<Position> {
        let misfit = self.choose_coordinates(evidence);
        for points in self.doubtful() {
            notes.warnings.extend(points.warnings());
            if points.reading.is_none() && !points.alternatives.is_empty() {
                notes.repairs.push(format!(
                    "{} was ignored, since the sources are given as the listener sees them",
                    points.name
                ));
            }
        }
        if evidence.is_firm() && misfit.is_some_and(|misfit| misfit > NO_FIT) {
            notes.warnings.push(Warning::Misplaced);
        }
        let mut positions: Vec<Position> =
            (0..self.extent.responses()).map(|index| self.position(index)).collect();
        assume_distances(&mut positions, notes);
        positions
    }

    /// The variables whose coordinates may have to be read in another way.
    fn doubtful(&mut self) -> [&mut PointVariable; 5] {
        let Pose { position, view, up } = &mut self.listener;
        [&mut self.source.position, &mut self.emitters, view, up, position]
    }

    /// Switches each variable to the alternative coordinates that the responses clearly support,
    /// and returns the misfit that is left.
    fn choose_coordinates(&mut self, evidence: &InterauralEvidence) -> Option<f64> {
        let mut least = evidence.misfit(|index| self.position(index))?;
        for variable in 0..self.doubtful().len() {
            for rival in self.doubtful()[variable].alternatives.clone() {
                let points = &mut self.doubtful()[variable];
                let is_mislabel = rival.and(points.reading).is_some() && rival != points.label;
                if is_mislabel && least < GOOD_FIT {
                    continue;
                }
                let margin = if points.name == "ListenerPosition" { SLIGHT } else { CLEAR };
                let bound = GOOD_FIT.min(margin.ratio * least).min(least - margin.gain);
                let before = std::mem::replace(&mut points.reading, rival);
                match evidence.misfit(|index| self.position(index))? {
                    misfit if misfit < bound => least = misfit,
                    _ => self.doubtful()[variable].reading = before,
                }
            }
        }
        Some(least)
    }

    /// The position of the response at `index`.
    fn position(&self, index: usize) -> Position {
        let (measurement, emitter) = (index / self.extent.emitters, index % self.extent.emitters);
        let (sources, emitters) = (&self.source.position, &self.emitters);
        let offset = match self.extent.emitters {
            1 => {
                (0..emitters.parts()).map(|part| emitters.vector(part, measurement)).sum::<Vector>()
                    / emitters.parts() as f64
            }
            _ => emitters.vector(emitter, measurement),
        };
        let source = sources.at(0, measurement).unwrap_or(NOWHERE);
        let listener = self.listener.position.vector(0, measurement);
        // Angles that vary are directions, even if the file gives them no radius.
        let is_bare = |points: &PointVariable, at: Position| {
            points.has_angles() && points.varies() && !at.distance.is_normal()
        };
        let seen = match emitters.at(emitter, measurement) {
            _ if offset != Vector::zeros() => {
                let place = sources.vector(0, measurement) + self.source.axes(measurement) * offset;
                position((place - listener).into())
            }
            _ if is_bare(sources, source) => source,
            Some(at) if is_bare(emitters, at) && sources.vector(0, measurement) == listener => {
                turned(at, self.source.axes(measurement))
            }
            // A row of zeros among other positions stands for none.
            _ if listener == Vector::zeros() && source.distance == 0.0 && sources.varies() => {
                NOWHERE
            }
            _ if listener == Vector::zeros() => source,
            _ => position((sources.vector(0, measurement) - listener).into()),
        };
        turned(seen, self.listener_turn(measurement))
    }

    /// Carries a vector from the room's axes to the listener's.
    fn listener_turn(&self, measurement: usize) -> Matrix3<f64> {
        let Self { listener, rotation, .. } = self;
        if rotation.reading.is_none() {
            return listener.axes(measurement).transpose();
        }
        // The oldest of these files give the view as the point looked at, which is the origin.
        let to_origin = (-listener.position.vector(0, measurement)).try_normalize(1e-9);
        let view = listener.view.pointing(measurement).or(to_origin);
        let axes = pose::axes(view, listener.up.pointing(measurement));
        // In spite of the name, the SOFA Toolbox writes and reads where the source appears.
        let [azimuth, elevation, roll] =
            rotation.triples[measurement % rotation.triples.len()].map(f64::to_radians);
        Rotation3::from_euler_angles(roll, -elevation, azimuth) * axes.transpose()
    }
}

/// Where a file of `count` measurements says that its two receivers are, in metres on the
/// listener's axes.
pub fn receivers(file: &Hdf5File, count: usize) -> Option<Ears<[f64; 3]>> {
    let mut points = PointVariable::read(file, "ReceiverPosition", FirstDimension::Parts(2), count)
        .ok()?
        .ok()?;
    // Some conventions label them as spherical by default, whatever is then put in.
    if points.vector(0, 0) == Vector::zeros() {
        points.reading = Some(Coordinates::CARTESIAN);
    }
    (points.parts() == 2).then(|| Ears::new(0, 1).map(|ear| points.vector(ear, 0).into()))
}

/// Turning needs no distance, and no turn keeps the angles as the file spells them.
fn turned(at: Position, turn: Matrix3<f64>) -> Position {
    if (turn - Matrix3::identity()).norm() < 1e-12 {
        return at;
    }
    Position { distance: at.distance, ..position((turn * unit(at)).into()) }
}

/// Puts the sources that have no usable distance as far away as the others.
fn assume_distances(positions: &mut [Position], notes: &mut Notes) {
    let is_usable = |distance: &f64| (NEAREST..f64::INFINITY).contains(distance);
    let mut known: Vec<f64> = positions.iter().map(|at| at.distance).filter(is_usable).collect();
    known.sort_by(f64::total_cmp);
    let assumed = known.get(known.len() / 2).copied().unwrap_or(ASSUMED_DISTANCE);
    let mut count = 0;
    for position in positions.iter_mut().filter(|at| !is_usable(&at.distance)) {
        position.distance = assumed;
        count += usize::from((position.azimuth + position.elevation).is_finite());
    }
    if count > 0 {
        notes.repairs.push(format!(
            "{count} sources had no usable distance, and count as {assumed:.2} m away"
        ));
    }
}
