//! A small set, and files made from it by another HDF5 writer than the product's.

use hdf5_pure::{AttrValue, FileBuilder};
use std::collections::BTreeMap;
use tragus_dsp::measures::Bands;
use tragus_dsp::*;
use tragus_sofa::Sofa;

pub const RATE: f64 = 44_100.0;
pub const LEN: usize = 128;

/// Every 24th KEMAR measurement, cut short.
pub fn measurements() -> Vec<Measurement> {
    let cut = |m: &Measurement| Measurement {
        responses: m.responses.as_ref().map(|ear| ear[16..][..LEN].to_vec()),
        ..m.clone()
    };
    Head::Kemar.set().measurements().iter().step_by(24).map(cut).collect()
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

    pub fn read(&self) -> Sofa {
        read(&self.bytes()).unwrap()
    }

    pub fn refusal(&self) -> String {
        read(&self.bytes()).unwrap_err().to_string()
    }
}

pub fn read(bytes: &[u8]) -> Result<Sofa, tragus_sofa::Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("made.sofa");
    std::fs::write(&path, bytes).unwrap();
    tragus_sofa::read(&path)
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
