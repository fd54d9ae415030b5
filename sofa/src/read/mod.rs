//! Reads a SOFA file into an HRTF set.

mod checks;
mod chunks;
mod container;
mod delays;
mod geometry;
mod levels;
mod progress;
mod responses;
mod spectra;
mod warning;

use crate::error::{Error, Result, refuse};
use container::{Hdf5File, MAX_MEASUREMENTS};
use geometry::{InterauralEvidence, MeasurementGeometry, ResponseCount};
use progress::ProgressCallback;
use responses::ResponseData;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use tragus_dsp::{Ears, HrtfSet, Measurement, Position};
use warning::Notes;
pub use warning::Warning;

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
    /// Where the file says that the ears are, in metres on the listener's axes.
    #[doc(hidden)]
    pub ears: Option<Ears<[f64; 3]>>,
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

/// The valid positions of the SOFA file at `path` as [`read`] finds them, whatever was measured
/// there, and the warnings about them.
#[doc(hidden)]
pub fn read_positions(path: &Path) -> Result<(Vec<Position>, Vec<Warning>)> {
    guarded(path, || {
        let (file, mut notes) = (Hdf5File::open(path)?, Notes::default());
        let data = ResponseData::find(&file)?;
        let extent =
            data.as_ref().map_or_else(|| extent_without_data(&file), |data| Ok(data.extent))?;
        let scene = MeasurementGeometry::read(&file, extent, &mut notes)?;
        let go_on = &mut |_| ControlFlow::Continue(());
        let responses =
            data.and_then(|data| Responses::read(&file, &data, &mut Notes::default(), go_on).ok());
        let evidence = responses.map(|responses| responses.evidence()).unwrap_or_default();
        let mut positions = scene.positions(&evidence, &mut notes);
        positions.retain(is_valid);
        if positions.is_empty() {
            refuse!("it has no valid positions");
        }
        Ok((positions, notes.warnings))
    })
}

/// How many positions a file has that holds nothing else.
fn extent_without_data(file: &Hdf5File) -> Result<ResponseCount> {
    let rows = |name: &str| -> Result<usize> {
        Ok(file.variable(name)?.filter(|at| at.shape.len() > 1).map_or(1, |at| at.shape[0]))
    };
    let measurements = rows("SourcePosition")?.max(rows("ListenerView")?);
    let measurements = file.dimension("M").unwrap_or(measurements);
    let extent = ResponseCount { measurements, emitters: rows("EmitterPosition")? };
    if extent.responses() > MAX_MEASUREMENTS {
        refuse!("its {} positions are over the limit of {MAX_MEASUREMENTS}", extent.responses());
    }
    Ok(extent)
}

fn is_valid(position: &Position) -> bool {
    (position.azimuth + position.elevation).is_finite()
}

/// Names the file in the errors of `work`, and turns a panic into one.
fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error("it is damaged".into())))
        .map_err(|cause| Error(format!("cannot use {}: {cause}", path.display())))
}

/// The direct sound of a file's usable responses.
struct Responses {
    measurements: Vec<Measurement>,
    /// The place of each in the file.
    indices: Vec<usize>,
    sample_rate: f64,
}

impl Responses {
    fn read(
        file: &Hdf5File,
        data: &ResponseData,
        notes: &mut Notes,
        progress: ProgressCallback,
    ) -> Result<Self> {
        let (all, sample_rate) = data.read(file, notes, progress)?;
        let first_fault = all.first().and_then(checks::fault);
        let usable = all.into_iter().enumerate().filter(|(_, m)| checks::fault(m).is_none());
        let (indices, mut measurements): (Vec<usize>, Vec<Measurement>) = usable.unzip();
        if let Some(fault) = first_fault.filter(|_| measurements.is_empty()) {
            refuse!("none of its measurements can be used: the first {fault}");
        }
        if checks::unwrap(&mut measurements) {
            notes.repair("the responses began at their end, and were turned");
        }
        if checks::remove_room(&mut measurements, sample_rate) {
            notes.warnings.push(Warning::Room);
        }
        Ok(Self { measurements, indices, sample_rate })
    }

    fn evidence(&self) -> InterauralEvidence {
        InterauralEvidence::new(&self.measurements, &self.indices, self.sample_rate)
    }

    /// The measurements that have a valid one among the file's `positions`.
    fn placed(self, positions: &[Position]) -> Result<Vec<Measurement>> {
        let pairs = self.measurements.into_iter().zip(self.indices);
        let placed = pairs.map(|(m, index)| Measurement { position: positions[index], ..m });
        let placed: Vec<Measurement> = placed.filter(|m| is_valid(&m.position)).collect();
        let Some(first) = placed.first().map(|first| first.position.direction()) else {
            refuse!("its positions are missing or not numbers");
        };
        if placed.iter().all(|other| other.position.direction().degrees_to(first) < 0.1) {
            refuse!("it holds one direction only");
        }
        Ok(placed)
    }
}

fn parse(path: &Path, progress: ProgressCallback) -> Result<Sofa> {
    let file = Hdf5File::open(path)?;
    let convention = file.convention()?;
    if convention.contains("headphone") {
        refuse!("it holds the responses of headphones, not of a head");
    } else if convention.contains("directivity") {
        refuse!("it holds the directivity of a source, not the responses of a head");
    } else if convention.is_empty() && file.variable("SourcePosition")?.is_none() {
        refuse!("it is an HDF5 file, but not a SOFA file");
    }
    let Some(data) = ResponseData::find(&file)? else { refuse!("it holds no responses") };

    let mut notes = Notes::default();
    let scene = MeasurementGeometry::read(&file, data.extent, &mut notes)?;
    let responses = Responses::read(&file, &data, &mut notes, progress)?;
    let (positions, rate) =
        (scene.positions(&responses.evidence(), &mut notes), responses.sample_rate);
    let mut measurements = responses.placed(&positions)?;
    if measurements.len() < positions.len() {
        notes.warnings.push(Warning::Unusable(positions.len() - measurements.len()));
    }
    let receivers = geometry::receivers(&file, data.extent.measurements);
    let ears = put_left_ear_first(&mut measurements, receivers, &mut notes);
    notes.warnings.extend(delays::restore(&mut measurements, rate));
    if levels::even_out(&mut measurements, rate) {
        notes.repair("the sources were at different distances, and their levels were evened out");
    }

    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let set = HrtfSet::new(name, rate, measurements).map_err(|error| Error(error.to_string()))?;
    let Notes { warnings, repairs } = notes;
    Ok(Sofa { set, attributes: file.attributes()?, warnings, repairs, ears })
}

/// Settles which receiver is which ear, and gives the ears' places. Early versions of the SOFA
/// Toolbox put the left ear on the right by default, so `receivers` count only if the responses do not
/// contradict them.
fn put_left_ear_first(
    measurements: &mut [Measurement],
    receivers: Option<Ears<[f64; 3]>>,
    notes: &mut Notes,
) -> Option<Ears<[f64; 3]>> {
    let reversed = receivers.filter(|ears| ears.left[1] < ears.right[1] - 1e-6);
    let is_mirrored = checks::is_mirrored(measurements).unwrap_or(reversed.is_some());
    match (reversed.is_some(), is_mirrored) {
        (true, true) => {
            measurements.iter_mut().for_each(Measurement::swap_ears);
            notes.repair("receiver 0 is the right ear, as ReceiverPosition says");
        }
        (true, false) => {
            notes.repair("ReceiverPosition puts receiver 0 on the right, but it is the left ear");
        }
        (false, true) => notes.warnings.push(Warning::Mirrored),
        (false, false) => {}
    }
    reversed.map(|ears| Ears::new(ears.right, ears.left)).or(receivers)
}
