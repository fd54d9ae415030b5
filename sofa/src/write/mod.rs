//! Writes SOFA files that libmysofa and netCDF readers both open. The interface is not stable.

mod netcdf;

use crate::{Error, Result};
use netcdf::NetCdf;
use num_complex::Complex64;
use std::collections::BTreeMap;
use tragus_dsp::{Ears, HrtfSet, Position};

/// Global attributes that say whose data a file holds, and on what terms.
const CREDIT: [&str; 11] = [
    "AuthorContact",
    "Comment",
    "DatabaseName",
    "DateCreated",
    "History",
    "License",
    "ListenerShortName",
    "Organization",
    "Origin",
    "References",
    "Title",
];

/// More of them, which the conventions do not require.
const FURTHER_CREDIT: [&str; 3] = ["Author", "ListenerDescription", "ReceiverDescription"];

/// What a file says about its data.
pub struct Description<'a> {
    /// Global attributes by their AES69 names, such as `Title` and `License`. Those that give
    /// credit are written, so a source file's may be passed as they are.
    pub attributes: &'a BTreeMap<String, String>,
    /// What was done to make this file. It is added to the `History`.
    pub history: &'a str,
    /// How far each ear is from the centre of the head, in metres.
    pub head_radius: f64,
}

/// The bytes of a SimpleFreeFieldHRIR file that holds `set`.
pub fn impulse_responses(set: &HrtfSet, description: &Description) -> Result<Vec<u8>> {
    let (measurements, rate) = (set.measurements(), set.sample_rate());
    let responses = || measurements.iter().flat_map(|m| m.responses.as_ref());
    let len = responses().map(Vec::len).max().unwrap_or(0);
    let padded = |response: &'_ Vec<f32>| -> Vec<f64> {
        response.iter().map(|&s| s.into()).chain(std::iter::repeat(0.0)).take(len).collect()
    };
    let samples: Vec<f64> = responses().flat_map(padded).collect();
    let delays: Vec<f64> = measurements.iter().flat_map(|m| m.delays).map(|s| s * rate).collect();
    let positions: Vec<Position> = measurements.iter().map(|m| m.position).collect();

    netcdf::build(|file| {
        start(file, ["SimpleFreeFieldHRIR", "FIR"], description, &positions, 2)?;
        file.dimension('N', len)?;
        file.variable("Data.IR", "MRN", &samples, &[])?;
        file.variable("Data.SamplingRate", "I", &[rate], &[("Units", "hertz")])?;
        if delays.as_chunks::<2>().0.iter().all(|pair| pair[..] == delays[..2]) {
            file.variable("Data.Delay", "IR", &delays[..2], &[])
        } else {
            file.variable("Data.Delay", "MR", &delays, &[])
        }
    })
}

/// The bytes of a SimpleFreeFieldHRTF file. `spectra` holds, for each position, each receiver's
/// value at each of the `frequencies`, with a negative phase for a delay. A receiver is there if
/// `ears` says so, and the left comes first.
pub fn spectra(
    positions: &[Position],
    ears: Ears<bool>,
    frequencies: &[f64],
    spectra: &[Complex64],
    description: &Description,
) -> Result<Vec<u8>> {
    let receivers = ears.into_iter().filter(|&is_there| is_there).count();
    if spectra.is_empty() || spectra.len() != positions.len() * receivers * frequencies.len() {
        return Err(Error("the spectra do not match their positions and frequencies".into()));
    }
    let side = if ears.left { 1.0 } else { -1.0 };
    let description = Description { head_radius: side * description.head_radius, ..*description };
    let part = |part: fn(&Complex64) -> f64| -> Vec<f64> { spectra.iter().map(part).collect() };
    netcdf::build(|file| {
        start(file, ["SimpleFreeFieldHRTF", "TF"], &description, positions, receivers)?;
        file.coordinate('N', frequencies, &[("LongName", "frequency"), ("Units", "hertz")])?;
        file.variable("Data.Real", "MRN", &part(|value| value.re), &[])?;
        file.variable("Data.Imag", "MRN", &part(|value| value.im), &[])
    })
}

/// Writes what both conventions share: the global attributes and the geometry.
fn start(
    file: &mut NetCdf,
    [convention, data_type]: [&str; 2],
    description: &Description,
    positions: &[Position],
    receivers: usize,
) -> netcdf::Result<()> {
    const CARTESIAN: &[(&str, &str)] = &[("Type", "cartesian"), ("Units", "metre")];
    const SPHERICAL: &[(&str, &str)] = &[("Type", "spherical"), ("Units", "degree, degree, metre")];
    let now = time::UtcDateTime::now();
    let now = format!("{} {:02}:{:02}:{:02}", now.date(), now.hour(), now.minute(), now.second());
    for (name, value) in [
        ("Conventions", "SOFA"),
        ("Version", "2.1"),
        ("SOFAConventions", convention),
        ("SOFAConventionsVersion", "1.0"),
        ("APIName", "Tragus"),
        ("APIVersion", env!("CARGO_PKG_VERSION")),
        ("ApplicationName", "Tragus"),
        ("ApplicationVersion", env!("CARGO_PKG_VERSION")),
        ("DataType", data_type),
        ("RoomType", "free field"),
        ("DateModified", &now),
    ] {
        file.attribute(name, value)?;
    }
    for name in CREDIT {
        let given = description.attributes.get(name).map_or("", |value| value.trim());
        let value = match (name, given) {
            ("History", _) => format!("{given}\n{}", description.history).trim().to_owned(),
            ("DateCreated", "") => now.clone(),
            ("License", "") => "No license provided, ask the author for permission".into(),
            _ => given.into(),
        };
        file.attribute(name, &value)?;
    }

    for (name, value) in
        FURTHER_CREDIT.iter().filter_map(|&name| description.attributes.get_key_value(name))
    {
        file.attribute(name, value)?;
    }

    for (name, len) in [('I', 1), ('C', 3), ('R', receivers), ('E', 1), ('M', positions.len())] {
        file.dimension(name, len)?;
    }
    let ears = [0.0, description.head_radius, 0.0, 0.0, -description.head_radius, 0.0];
    let sources = positions.iter().flat_map(|p| [p.azimuth, p.elevation, p.distance]);
    file.variable("ListenerPosition", "IC", &[0.0; 3], CARTESIAN)?;
    file.variable("ListenerUp", "IC", &[0.0, 0.0, 1.0], &[])?;
    file.variable("ListenerView", "IC", &[1.0, 0.0, 0.0], CARTESIAN)?;
    file.variable("ReceiverPosition", "RCI", &ears[..3 * receivers], CARTESIAN)?;
    file.variable("SourcePosition", "MC", &sources.collect::<Vec<f64>>(), SPHERICAL)?;
    file.variable("EmitterPosition", "ECI", &[0.0; 3], CARTESIAN)
}
