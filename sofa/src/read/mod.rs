//! Reads a SOFA file into an HRTF set.

mod checks;
mod container;
mod geometry;
mod responses;
mod spectra;

use crate::{Error, Result, refuse};
use checks::Sides;
use container::Container;
use responses::Data;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use tragus_dsp::{HrtfSet, Position};

const MAX_MEASUREMENTS: usize = 100_000;

/// What a SOFA file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sofa {
    /// The usable measurements in the file's order, as the listener faces them. The set is named
    /// after the file.
    pub set: HrtfSet,
    /// The global attributes, such as `SOFAConventions` and `License`.
    pub attributes: BTreeMap<String, String>,
    /// What the user should know before listening.
    pub warnings: Vec<Warning>,
    /// What was put right without harm to the sound, in words.
    pub repairs: Vec<String>,
}

/// A reason why a set may not sound as its user expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The responses include a room, which was cut away.
    #[error("it is a room response; only the direct sound is used")]
    Room,
    /// Sources on the left are heard on the right. See [`HrtfSet::with_ears_swapped`].
    #[error("left and right seem to be mirrored")]
    Mirrored,
    /// This many measurements were left out.
    #[error("{0} measurements are silent or not valid, and were left out")]
    Unusable(usize),
    /// The responses lack the time difference between the ears, as minimum-phase ones do.
    #[error("it has almost no delay between the ears, so sounds will not move far to the side")]
    NoDelays,
}

/// Reads the SOFA file at `path`.
///
/// # Errors
///
/// If the file cannot be read, is past the limits, or is no usable HRTF. No file makes it panic.
pub fn read(path: &Path) -> Result<Sofa> {
    read_with_progress(path, |_| ControlFlow::Continue(()))
}

/// As [`read`], but tells `progress` the share that is done, and stops if it says so.
///
/// # Errors
///
/// As for [`read`], and if it was stopped.
pub fn read_with_progress(
    path: &Path,
    mut progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Sofa> {
    guarded(path, || parse(path, &mut progress))
}

/// The valid source positions of the SOFA file at `path`, whatever was measured there.
#[doc(hidden)]
pub fn read_positions(path: &Path) -> Result<Vec<Position>> {
    guarded(path, || {
        let file = Container::open(path)?;
        let count = file.required("SourcePosition")?.shape.first().copied().unwrap_or(1);
        if count > MAX_MEASUREMENTS {
            refuse!("its {count} positions are over the limit of {MAX_MEASUREMENTS}");
        }
        let mut positions = geometry::positions(&file, count, 1, &mut Vec::new())?;
        positions.retain(|at| (at.azimuth + at.elevation + at.distance).is_finite());
        if positions.is_empty() {
            refuse!("it has no valid positions");
        }
        Ok(positions)
    })
}

/// Names the file in the errors of `work`, and turns a panic into one.
fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error("it is damaged".into())))
        .map_err(|cause| Error(format!("cannot use {}: {cause}", path.display())))
}

fn parse(path: &Path, progress: container::Progress) -> Result<Sofa> {
    let file = Container::open(path)?;
    let attributes = file.attributes()?;
    let attribute = |name: &str| attributes.get(name).map_or("", String::as_str);
    let convention = attribute("SOFAConventions").to_lowercase();
    if convention.contains("headphone") {
        refuse!("it holds the responses of headphones, not of a head");
    } else if convention.contains("directivity") {
        refuse!("it holds the directivity of a source, not the responses of a head");
    } else if convention.is_empty() && file.variable("SourcePosition")?.is_none() {
        refuse!("it is an HDF5 file, but not a SOFA file");
    } else if file
        .variable("EmitterPosition")?
        .is_some_and(|e| e.attribute("Type").contains("harmonic"))
    {
        refuse!("it holds spherical harmonics; convert it to SimpleFreeFieldHRIR");
    }

    let (mut warnings, mut repairs) = (Vec::new(), Vec::new());
    let data = Data::find(&file, attribute("DataType"))?;
    let positions = geometry::positions(&file, data.count, data.emitters, &mut repairs)?;
    let (mut measurements, rate) = data.read(&file, &positions, &mut repairs, progress)?;
    measurements.retain(checks::is_usable);
    let Some(first) = measurements.first().map(|first| first.position.direction()) else {
        refuse!("every measurement is silent in an ear, or not valid");
    };
    if measurements.iter().all(|other| other.position.direction().degrees_to(first) < 0.1) {
        refuse!("it holds one direction only");
    }
    if measurements.len() < positions.len() {
        warnings.push(Warning::Unusable(positions.len() - measurements.len()));
    }
    if checks::unwrap(&mut measurements) {
        repairs.push("the responses began at their end, and were turned".into());
    }
    if checks::lacks_delays(&measurements, rate) {
        warnings.push(Warning::NoDelays);
    }
    if checks::remove_room(&mut measurements, rate) {
        warnings.push(Warning::Room);
    }
    if Sides::of(&measurements, rate).by_level < -0.5 {
        warnings.push(Warning::Mirrored);
    } else if geometry::lists_right_ear_first(&file) {
        repairs
            .push("ReceiverPosition puts receiver 0 on the right, but it is the left ear".into());
    }

    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let set = HrtfSet::new(name, rate, measurements).map_err(|error| Error(error.to_string()))?;
    Ok(Sofa { set, attributes, warnings, repairs })
}
