//! Impulse responses from each of the three ways in which a file can hold its data.

use super::checks;
use super::container::{Hdf5File, MAX_MEASUREMENTS, Variable};
use super::geometry::ResponseCount;
use super::progress::ProgressCallback;
use super::spectra::{ResponseSynthesis, mend_ends};
use super::warning::Notes;
use crate::error::{Result, refuse};
use biquad::{Biquad, Coefficients, DirectForm2Transposed};
use num_complex::Complex64;
use tragus_dsp::{Ears, Measurement, Position};

/// How long the response of second-order sections is followed, in seconds.
const SECTIONS_SECONDS: f64 = 0.01;
/// No HRTF needs more second-order sections than this.
const MAX_SECTIONS: usize = 512;

#[derive(Clone, Copy, PartialEq)]
enum DataKind {
    ImpulseResponses,
    Spectra,
    Sections,
}

/// A file's data, of which only the shape has been read.
pub struct ResponseData<'a> {
    kind: DataKind,
    variable: Variable<'a>,
    pub extent: ResponseCount,
    receivers: usize,
    /// The values in one response.
    len: usize,
    /// Whether the emitters are the last dimension, as in FIR-E, or the one before, as in FIRE.
    is_interleaved: bool,
}

impl<'a> ResponseData<'a> {
    /// Goes by the variables and dimensions that are there, which is surer than `DataType`.
    pub fn find(file: &Hdf5File<'a>) -> Result<Option<Self>> {
        let mut found = None;
        for (name, kind) in [
            ("Data.SOS", DataKind::Sections),
            ("Data.Real", DataKind::Spectra),
            ("Data.IR", DataKind::ImpulseResponses),
        ] {
            found = file.variable(name)?.map(|variable| (kind, variable)).or(found);
        }
        let Some((kind, variable)) = found else { return Ok(None) };
        let is_interleaved = match variable.shape[..] {
            [_, _, third, last] if third != last && file.dimension("E") == Some(third) => false,
            [_, _, third, last] if third != last && file.dimension("E") == Some(last) => true,
            [_, _, third, last] if third == 1 || last == 1 => last == 1,
            _ => file.attributes()?.get("DataType").is_some_and(|name| name.ends_with("-E")),
        };
        let (measurements, receivers, len, emitters) = match variable.shape[..] {
            [m, r, n] => (m, r, n, 1),
            [m, r, n, e] if is_interleaved => (m, r, n, e),
            [m, r, e, n] => (m, r, n, e),
            _ => refuse!("its data is not arranged by measurement, receiver and sample"),
        };
        let extent = ResponseCount { measurements, emitters };
        if extent.responses() > MAX_MEASUREMENTS {
            let count = extent.responses();
            refuse!("its {count} measurements are over the limit of {MAX_MEASUREMENTS}");
        }
        Ok(Some(Self { kind, variable, extent, receivers, len, is_interleaved }))
    }

    /// Reads the measurements, which have no positions yet, and gives their sample rate.
    pub fn read(
        &self,
        file: &Hdf5File,
        notes: &mut Notes,
        progress: ProgressCallback,
    ) -> Result<(Vec<Measurement>, f64)> {
        match self.receivers {
            2 => {}
            1 => refuse!("it holds one ear only"),
            receivers => refuse!("it has {receivers} receivers, not two ears"),
        }
        if self.kind == DataKind::Spectra {
            return self.read_spectra(file, notes, progress);
        }
        if self.kind == DataKind::Sections
            && (!self.len.is_multiple_of(6) || self.len > 6 * MAX_SECTIONS)
        {
            refuse!("its Data.SOS is not a list of second-order sections");
        }
        let rate = sample_rate(file)?;
        let delays = self.delays(file)?;
        let values = self.variable.samples(progress)?;
        let measurements = (0..self.extent.responses()).map(|index| Measurement {
            position: Position::default(),
            responses: self.pair(&values, index).map(|values| match self.kind {
                DataKind::Sections => cascade_response(&values, (SECTIONS_SECONDS * rate) as usize),
                _ => values,
            }),
            delays: delays(index).map(|samples| samples / rate),
        });
        Ok((measurements.collect(), rate))
    }

    fn read_spectra(
        &self,
        file: &Hdf5File,
        notes: &mut Notes,
        progress: ProgressCallback,
    ) -> Result<(Vec<Measurement>, f64)> {
        let (axis, imaginary) = (file.required("N")?, file.required("Data.Imag")?);
        let unit = if axis.attribute("Units").starts_with('k') { 1000.0 } else { 1.0 };
        let frequencies: Vec<f64> = axis.values()?.iter().map(|value| value * unit).collect();
        if frequencies.len() != self.len || imaginary.shape != self.variable.shape {
            refuse!("its frequencies, real parts and imaginary parts do not match");
        }
        let synthesis = ResponseSynthesis::new(&frequencies)?;
        let real = self.variable.samples(&mut |share| progress(0.5 * share))?;
        let imaginary = imaginary.samples(&mut |share| progress(0.5 + 0.5 * share))?;
        let mut was_mended = false;
        let mut synthesise = |sign: f32| -> Vec<Measurement> {
            let join = |(re, im): (f32, f32)| Complex64::new(re.into(), (sign * im).into());
            let at = |index: usize| {
                let parts = self.pair(&real, index).zip(self.pair(&imaginary, index));
                let mut spectra: Ears<Vec<Complex64>> =
                    parts.map(|(re, im)| re.into_iter().zip(im).map(join).collect());
                spectra.as_mut().map(|spectrum| was_mended |= mend_ends(spectrum));
                synthesis.measurement(&spectra)
            };
            (0..self.extent.responses()).map(at).collect()
        };
        let (mut measurements, rate) = (synthesise(1.0), synthesis.sample_rate());
        if checks::runs_backwards(&measurements, rate) {
            measurements = synthesise(-1.0);
            notes.repair("the phases had the opposite sign to the standard's, and were negated");
        }
        if was_mended {
            notes.repair("the lowest or highest frequency had no value, and got its neighbour's");
        }
        Ok((measurements, rate))
    }

    /// Both ears' `values` for one emitter in one measurement.
    fn pair(&self, values: &[f32], index: usize) -> Ears<Vec<f32>> {
        let emitters = self.extent.emitters;
        let (measurement, emitter) = (index / emitters, index % emitters);
        let (first, stride) =
            if self.is_interleaved { (emitter, emitters) } else { (emitter * self.len, 1) };
        Ears::new(0, 1).map(|ear| {
            let start = (2 * measurement + ear) * emitters * self.len + first;
            values[start..].iter().step_by(stride).take(self.len).copied().collect()
        })
    }

    /// Each response's delays in samples. Measurements, ears and emitters may each share theirs.
    fn delays(&self, file: &Hdf5File) -> Result<impl Fn(usize) -> Ears<f64>> {
        let (mut shape, mut values) = match file.variable("Data.Delay")? {
            Some(delay) => (delay.shape.clone(), delay.values()?),
            None => (Vec::new(), Vec::new()),
        };
        if values.iter().all(|delay| delay.total_cmp(&values[0]).is_eq()) {
            (shape, values) = (vec![1, 1], vec![0.0]);
        }
        let ResponseCount { measurements, emitters } = self.extent;
        let (rows, ears, width) = match shape[..] {
            [r] => (1, r, 1),
            [m, r] => (m, r, 1),
            [m, r, e] | [m, r, e, 1] | [m, r, 1, e] => (m, r, e),
            _ => (0, 0, 0),
        };
        if !([1, measurements].contains(&rows) && ears <= 2 && [1, emitters].contains(&width)) {
            refuse!("its Data.Delay does not match its measurements: it has the shape {shape:?}");
        }
        Ok(move |index: usize| {
            let row = index / emitters % rows;
            Ears::new(0, 1).map(|ear| values[(row * ears + ear % ears) * width + index % width])
        })
    }
}

fn sample_rate(file: &Hdf5File) -> Result<f64> {
    let variable = file.required("Data.SamplingRate")?;
    let rates = variable.values()?;
    let rate = rates[0] * if variable.attribute("Units").starts_with('k') { 1000.0 } else { 1.0 };
    if !(4e3..=1e6).contains(&rate) {
        refuse!("its sample rate, {rate} Hz, is not one for audio");
    } else if rates.iter().any(|&other| other != rates[0]) {
        refuse!("its measurements have different sample rates");
    }
    Ok(rate)
}

/// The impulse response of a cascade of sections, each `b0 b1 b2 a0 a1 a2`. An unstable one's is
/// not finite.
fn cascade_response(sections: &[f32], len: usize) -> Vec<f32> {
    let mut response = vec![0.0; len];
    response[0] = 1.0;
    // Rows that have fewer sections than others are padded with zeros.
    for section in sections.as_chunks::<6>().0.iter().filter(|&section| *section != [0.0; 6]) {
        let [b0, b1, b2, _, a1, a2] = section.map(|value| f64::from(value) / f64::from(section[3]));
        if a2.abs() > 1.0 || a1.abs() > 1.0 + a2 + 1e-6 {
            return vec![f32::NAN];
        }
        let mut filter = DirectForm2Transposed::<f64>::new(Coefficients { a1, a2, b0, b1, b2 });
        response.iter_mut().for_each(|sample| *sample = filter.run(*sample));
    }
    response.into_iter().map(|sample| sample as f32).collect()
}
