//! A small set, and files made from it by another HDF5 writer than the product's.

use hdf5_pure::{AttrValue, FileBuilder};
use num_complex::Complex64;
use rust_hdf5::{DatatypeMessage, Filter, FilterPipeline, H5File};
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::path::Path;
use tragus_dsp::measures::Bands;
use tragus_dsp::*;
use tragus_math::spectrum::spectrum_at;
use tragus_sofa::Sofa;

pub const RATE: f64 = 44_100.0;
pub const LEN: usize = 128;

fn cut(m: &Measurement) -> Measurement {
    Measurement {
        responses: m.responses.as_ref().map(|ear| ear[16..][..LEN].to_vec()),
        ..m.clone()
    }
}

/// Every 24th KEMAR measurement, cut short.
pub fn measurements() -> Vec<Measurement> {
    Head::Kemar.set().measurements().iter().step_by(24).map(cut).collect()
}

/// The same at other positions.
pub fn moved(set: &[Measurement], to: impl Fn(usize, Position) -> Position) -> Vec<Measurement> {
    let moved =
        |(n, m): (usize, &Measurement)| Measurement { position: to(n, m.position), ..m.clone() };
    set.iter().enumerate().map(moved).collect()
}

/// KEMAR's measurements at these azimuths and elevations, cut short.
pub fn kemar_at(directions: impl IntoIterator<Item = (f64, f64)>) -> Vec<Measurement> {
    let kemar = Head::Kemar.set();
    let at = |(azimuth, elevation)| {
        let wanted = Direction::from_degrees(azimuth, elevation);
        let mut all = kemar.measurements().iter();
        cut(all.find(|m| m.position.direction().degrees_to(wanted) < 1e-6).unwrap())
    };
    directions.into_iter().map(at).collect()
}

/// KEMAR at 24 directions around the horizon.
pub fn circle() -> Vec<Measurement> {
    kemar_at((0..24).map(|step| (15.0 * f64::from(step), 0.0)))
}

pub fn xyz(position: Position) -> [f64; 3] {
    position.direction().to_cartesian().map(|x| x * position.distance)
}

pub type Label = &'static [(&'static str, &'static str)];
pub const CARTESIAN: Label = &[("Type", "cartesian"), ("Units", "metre")];
pub const SPHERICAL: Label = &[("Type", "spherical"), ("Units", "degree, degree, metre")];

pub const SHUFFLE: (u16, &[u32]) = (2, &[8]);
pub const ZLIB: (u16, &[u32]) = (1, &[4]);
pub const CHECKSUM: (u16, &[u32]) = (3, &[]);
pub const ZSTD: (u16, &[u32]) = (32015, &[3]);
pub const BZIP2: (u16, &[u32]) = (307, &[1]);

/// The frequencies of a transform of 256 samples.
pub fn bins() -> Vec<f64> {
    (0..=128).map(|bin| f64::from(bin) * RATE / 256.0).collect()
}

type Variable = (Vec<u64>, Vec<f64>, Vec<(&'static str, &'static str)>);

#[derive(Clone)]
pub struct Draft {
    pub attributes: BTreeMap<&'static str, &'static str>,
    pub variables: BTreeMap<&'static str, Variable>,
}

impl Draft {
    pub fn of(measurements: &[Measurement]) -> Self {
        let (count, len) = (measurements.len() as u64, measurements[0].responses.left.len() as u64);
        let samples =
            measurements.iter().flat_map(|m| m.responses.as_ref()).flatten().map(|&s| s.into());
        let attributes = [
            ("Conventions", "SOFA"),
            ("SOFAConventions", "SimpleFreeFieldHRIR"),
            ("DataType", "FIR"),
        ];
        Self { attributes: attributes.into(), variables: BTreeMap::new() }
            .with("Data.IR", &[count, 2, len], samples, &[])
            .with("Data.SamplingRate", &[1], [RATE], &[])
            .with("Data.Delay", &[1, 2], [0.0; 2], &[])
            .with_sources(measurements, "spherical", "degree, degree, metre", |p| {
                [p.azimuth, p.elevation, p.distance]
            })
    }

    pub fn with(
        mut self,
        name: &'static str,
        shape: &[u64],
        values: impl IntoIterator<Item = f64>,
        attributes: &[(&'static str, &'static str)],
    ) -> Self {
        self.variables
            .insert(name, (shape.into(), values.into_iter().collect(), attributes.into()));
        self
    }

    pub fn with_sources(
        self,
        measurements: &[Measurement],
        kind: &'static str,
        units: &'static str,
        triple: impl Fn(Position) -> [f64; 3],
    ) -> Self {
        let values = measurements.iter().flat_map(|m| triple(m.position));
        self.with(
            "SourcePosition",
            &[measurements.len() as u64, 3],
            values,
            &[("Type", kind), ("Units", units)],
        )
    }

    /// With a variable that has one point for all measurements, or one for each.
    pub fn with_points(
        self,
        name: &'static str,
        label: Label,
        points: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        let values: Vec<f64> = points.into_iter().flatten().collect();
        self.with(name, &[values.len() as u64 / 3, 3], values, label)
    }

    /// With the spectra of `set` at `frequencies`, `early` samples early, with phases times `sign`.
    pub fn spectra(set: &[Measurement], frequencies: &[f64], early: f64, sign: f64) -> Self {
        let at = |ear: &Vec<f32>, omega: f64| {
            spectrum_at(ear, [omega])[0] * Complex64::cis(omega * early)
        };
        let ears = set.iter().flat_map(|m| m.responses.as_ref());
        let values: Vec<_> = ears
            .flat_map(|ear| frequencies.iter().map(move |hz| at(ear, TAU * hz / RATE)))
            .collect();
        let shape = [set.len() as u64, 2, frequencies.len() as u64];
        Draft::of(set)
            .without("Data.IR")
            .without("Data.SamplingRate")
            .with("Data.Real", &shape, values.iter().map(|value| value.re), &[])
            .with("Data.Imag", &shape, values.iter().map(|value| sign * value.im), &[])
            .with("N", &shape[2..], frequencies.iter().copied(), &[("Units", "hertz")])
    }

    pub fn values(&mut self, name: &str) -> &mut Vec<f64> {
        &mut self.variables.get_mut(name).unwrap().1
    }

    pub fn without(mut self, name: &str) -> Self {
        self.variables.remove(name);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut file = FileBuilder::new();
        self.attributes
            .iter()
            .for_each(|(name, &value)| file.set_attr(name, AttrValue::String(value.into())));
        for (name, (shape, values, attributes)) in &self.variables {
            let dataset = file.create_dataset(name).with_f64_data(values).with_shape(shape);
            attributes.iter().for_each(|&(name, value)| {
                _ = dataset.set_attr(name, AttrValue::String(value.into()))
            });
        }
        file.finish().unwrap()
    }

    /// The file with every variable in chunks that do not divide it, behind these HDF5 filters.
    pub fn filtered(&self, filters: &[(u16, &[u32])]) -> Vec<u8> {
        let filter =
            |&(id, values): &(u16, &[u32])| Filter { id, flags: 0, cd_values: values.into() };
        let pipeline = FilterPipeline { filters: filters.iter().map(filter).collect() };
        let text = |text: &str| {
            let size = text.len() as u32 + 1;
            (
                DatatypeMessage::FixedString { size, padding: 0, charset: 0 },
                [text, "\0"].concat().into_bytes(),
            )
        };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("filtered.sofa");
        let file = H5File::options().no_locking().create(&path).unwrap();
        for (name, value) in &self.attributes {
            file.set_attr_typed(name, text(value).0, text(value).1).unwrap();
        }
        for (name, (shape, values, attributes)) in &self.variables {
            let shape: Vec<usize> = shape.iter().map(|&len| len as usize).collect();
            let chunk: Vec<usize> = shape.iter().map(|len| len / 2 + 1).collect();
            let builder = file.new_dataset::<f64>().shape(&shape).chunk(&chunk);
            let dataset = builder.filter_pipeline(pipeline.clone()).create(name).unwrap();
            dataset.write_raw(values).unwrap();
            for (name, value) in attributes {
                dataset.set_attr_typed(name, text(value).0, text(value).1).unwrap();
            }
        }
        file.close_no_sync().unwrap();
        std::fs::read(path).unwrap()
    }

    /// Holds the file to `expected`, without a warning.
    #[track_caller]
    pub fn assert_gives(&self, expected: &[Measurement]) {
        let sofa = self.read();
        assert_eq!(sofa.warnings, []);
        assert_same(&sofa.set, expected, 0.0);
    }

    pub fn grid(&self) -> Vec<Position> {
        on_disk(&self.bytes(), tragus_sofa::read_positions).unwrap().0
    }

    pub fn read(&self) -> Sofa {
        read(&self.bytes()).unwrap()
    }

    pub fn refusal(&self) -> String {
        read(&self.bytes()).unwrap_err().to_string()
    }
}

pub fn read(bytes: &[u8]) -> Result<Sofa, tragus_sofa::Error> {
    on_disk(bytes, tragus_sofa::read)
}

pub fn on_disk<T>(bytes: &[u8], read: fn(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("made.sofa");
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

/// Holds a set to the positions, band levels and ITDs of `expected`.
#[track_caller]
pub fn assert_same(set: &HrtfSet, expected: &[Measurement], within_db: f64) {
    let [bands, expected_bands] =
        [set.sample_rate(), RATE].map(|rate| Bands::new(400.0, 16_000.0, rate, 0));
    assert_eq!(set.measurements().len(), expected.len());
    let mut squares = Vec::new();
    for (got, expected) in set.measurements().iter().zip(expected) {
        assert!(
            got.position.direction().degrees_to(expected.position.direction()) < 1e-6,
            "{:?}",
            got.position
        );
        assert!((got.position.distance - expected.position.distance).abs() < 1e-9);
        let itd_error = got.itd(set.sample_rate()) - expected.itd(RATE);
        assert!(itd_error.abs() < 10e-6, "{itd_error} s");
        for (got, expected) in got.responses.as_ref().zip(expected.responses.as_ref()) {
            squares.extend(
                bands
                    .levels(got)
                    .iter()
                    .zip(expected_bands.levels(expected))
                    .map(|(a, b)| (a - b).powi(2)),
            );
        }
    }
    let error = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    assert!(error <= within_db, "{error} dB");
}
