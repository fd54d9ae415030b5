//! Writes SOFA files that libmysofa and netCDF readers both open. The interface is not stable.

mod netcdf;

use crate::error::{Error, Result};
use netcdf::NetCdf;
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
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

/// Parts of the names of attributes that hold terms of use, such as `License` and `Copyright`.
const TERMS: [&str; 7] =
    ["licen", "right", "terms", "attribution", "credit", "citation", "acknowledg"];

/// libmysofa refuses a file with an attribute that is much longer. Terms of use are written whole
/// even so, and all else is cut.
const MAX_ATTRIBUTE_BYTES: usize = 4000;

/// How far the ears of any head are from its centre, in metres.
const HEAD_RADII: RangeInclusive<f64> = 0.04..=0.14;
/// libmysofa refuses ears that are this many metres off the y axis, or this lopsided.
const MOST_OFF_AXIS: f64 = 0.02;

/// What a file says about its data.
pub struct Description<'a> {
    /// Global attributes by their AES69 names, such as `Title` and `License`. Those that give
    /// credit are written, so a source file's may be passed as they are.
    pub attributes: &'a BTreeMap<String, String>,
    /// What was done to make this file. It is added to the `History`.
    pub history: &'a str,
    /// How far each ear is from the centre of the head, in metres, if no more is known of them.
    pub head_radius: f64,
}

impl Description<'_> {
    /// The ears at either end of the head's y axis.
    pub fn ears_on_axis(&self) -> Ears<[f64; 3]> {
        Ears::new(1.0, -1.0).map(|side| [0.0, side * self.head_radius, 0.0])
    }
}

/// Whether a head can have its `ears` where a file says. Some files put them at 0 or 73 cm.
pub fn are_credible(ears: &Ears<[f64; 3]>) -> bool {
    let Ears { left: [left_x, left_y, left_z], right: [right_x, right_y, right_z] } = *ears;
    [left_y, -right_y].iter().all(|radius| HEAD_RADII.contains(radius))
        && [left_x, left_z, right_x, right_z, left_y + right_y]
            .iter()
            .all(|off| off.abs() < MOST_OFF_AXIS)
}

/// The bytes of a SimpleFreeFieldHRIR file that holds `set`.
pub fn impulse_responses(set: &HrtfSet, description: &Description) -> Result<Vec<u8>> {
    impulse_responses_at(description.ears_on_axis(), set, description)
}

/// The same for a head with these `ears`, in metres on its own axes.
pub fn impulse_responses_at(
    ears: Ears<[f64; 3]>,
    set: &HrtfSet,
    description: &Description,
) -> Result<Vec<u8>> {
    let (measurements, rate) = (set.measurements(), set.sample_rate());
    let responses = || measurements.iter().flat_map(|m| m.responses.as_ref());
    let len = responses().map(Vec::len).max().unwrap_or(0);
    let padded = |response: &'_ Vec<f32>| -> Vec<f64> {
        response.iter().map(|&s| s.into()).chain(std::iter::repeat(0.0)).take(len).collect()
    };
    let samples: Vec<f64> = responses().flat_map(padded).collect();
    // Other renderers cannot play a response early, so all are delayed by as much as any needs.
    let seconds = || measurements.iter().flat_map(|m| m.delays);
    let earliest = seconds().fold(0.0, f64::min);
    let delays: Vec<f64> = seconds().map(|delay| (delay - earliest) * rate).collect();
    let positions: Vec<Position> = measurements.iter().map(|m| m.position).collect();

    netcdf::build(|file| {
        start(
            file,
            ["SimpleFreeFieldHRIR", "FIR"],
            description,
            &positions,
            &[ears.left, ears.right],
        )?;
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
/// value at each of the `frequencies`, with a negative phase for a delay. `receivers` are the places
/// of one ear or both, the left first.
pub fn spectra(
    positions: &[Position],
    receivers: &[[f64; 3]],
    frequencies: &[f64],
    spectra: &[Complex64],
    description: &Description,
) -> Result<Vec<u8>> {
    if spectra.is_empty() || spectra.len() != positions.len() * receivers.len() * frequencies.len()
    {
        return Err(Error("the spectra do not match their positions and frequencies".into()));
    }
    let part = |part: fn(&Complex64) -> f64| -> Vec<f64> { spectra.iter().map(part).collect() };
    netcdf::build(|file| {
        start(file, ["SimpleFreeFieldHRTF", "TF"], description, positions, receivers)?;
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
    receivers: &[[f64; 3]],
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
    credit(file, description, &now)?;

    for (name, len) in
        [('I', 1), ('C', 3), ('R', receivers.len()), ('E', 1), ('M', positions.len())]
    {
        file.dimension(name, len)?;
    }
    let sources = positions.iter().flat_map(|p| [p.azimuth, p.elevation, p.distance]);
    file.variable("ListenerPosition", "IC", &[0.0; 3], CARTESIAN)?;
    file.variable("ListenerUp", "IC", &[0.0, 0.0, 1.0], &[])?;
    file.variable("ListenerView", "IC", &[1.0, 0.0, 0.0], CARTESIAN)?;
    file.variable("ReceiverPosition", "RCI", receivers.as_flattened(), CARTESIAN)?;
    file.variable("SourcePosition", "MC", &sources.collect::<Vec<f64>>(), SPHERICAL)?;
    file.variable("EmitterPosition", "ECI", &[0.0; 3], CARTESIAN)
}

/// Writes the attributes that say whose data it is, and on what terms.
fn credit(file: &mut NetCdf, description: &Description, now: &str) -> netcdf::Result<()> {
    let Description { attributes, history, .. } = *description;
    let holds_terms = |name: &str| TERMS.iter().any(|part| name.to_lowercase().contains(part));
    let further = attributes.keys().map(String::as_str).filter(|name| {
        name.is_ascii()
            && !CREDIT.contains(name)
            && (FURTHER_CREDIT.contains(name) || holds_terms(name))
    });
    for name in CREDIT.into_iter().chain(further) {
        let given = attributes.get(name).map_or("", |value| value.trim());
        let value = match (name, given) {
            ("History", _) => {
                let room = MAX_ATTRIBUTE_BYTES.saturating_sub(history.len() + 1);
                &format!("{}\n{history}", &given[..given.floor_char_boundary(room)])
            }
            ("DateCreated", "") => now,
            ("License", "") => "No license provided, ask the author for permission",
            _ => given,
        };
        let most = if holds_terms(name) { usize::MAX } else { MAX_ATTRIBUTE_BYTES };
        file.attribute(name, value[..value.floor_char_boundary(most)].trim())?;
    }
    Ok(())
}
