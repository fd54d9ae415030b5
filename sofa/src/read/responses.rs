//! Impulse responses from each of the three ways in which a file can hold its data.

use super::MAX_MEASUREMENTS;
use super::checks::Sides;
use super::container::{Container, Progress, Variable};
use super::spectra::Synthesis;
use crate::{Result, refuse};
use biquad::{Biquad, Coefficients, DirectForm2Transposed};
use num_complex::Complex64;
use tragus_dsp::{Ears, Measurement, Position};

/// How long the response of second-order sections is followed, in seconds.
const SECTIONS_SECONDS: f64 = 0.01;
/// No HRTF needs more second-order sections than this.
const MAX_SECTIONS: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    ImpulseResponses,
    Spectra,
    Sections,
}

/// A file's data, of which only the shape has been read.
pub struct Data {
    pub kind: Kind,
    variable: Variable,
    pub count: usize,
    pub emitters: usize,
    /// The values in one response.
    pub len: usize,
    /// Whether the emitters are the last dimension, as in FIR-E, or the one before, as in FIRE.
    is_interleaved: bool,
}

impl Data {
    /// Goes by the variables that are there, which is surer than what `data_type` says.
    pub fn find(file: &Container, data_type: &str) -> Result<Self> {
        let mut found = None;
        for (name, kind) in [
            ("Data.SOS", Kind::Sections),
            ("Data.Real", Kind::Spectra),
            ("Data.IR", Kind::ImpulseResponses),
        ] {
            found = file.variable(name)?.map(|variable| (kind, variable)).or(found);
        }
        let Some((kind, variable)) = found else { refuse!("it holds no responses") };
        let is_interleaved = data_type.ends_with("-E") || variable.shape.get(3) == Some(&1);
        let (count, receivers, len, emitters) = match variable.shape[..] {
            [m, r, n] => (m, r, n, 1),
            [m, r, n, e] if is_interleaved => (m, r, n, e),
            [m, r, e, n] => (m, r, n, e),
            _ => refuse!("its data is not arranged by measurement, receiver and sample"),
        };
        match receivers {
            2 => {}
            1 => refuse!("it holds one ear only"),
            _ => refuse!("it has {receivers} receivers, not two ears"),
        }
        if count * emitters > MAX_MEASUREMENTS {
            refuse!(
                "its {} measurements are over the limit of {MAX_MEASUREMENTS}",
                count * emitters
            );
        }
        Ok(Self { kind, variable, count, emitters, len, is_interleaved })
    }

    /// Reads the measurements at `positions`, and gives their sample rate.
    pub fn read(
        &self,
        file: &Container,
        positions: &[Position],
        repairs: &mut Vec<String>,
        progress: Progress,
    ) -> Result<(Vec<Measurement>, f64)> {
        if self.kind == Kind::Spectra {
            return self.read_spectra(file, positions, repairs, progress);
        }
        if self.kind == Kind::Sections
            && (!self.len.is_multiple_of(6) || self.len > 6 * MAX_SECTIONS)
        {
            refuse!("its Data.SOS is not a list of second-order sections");
        }
        let rate = sample_rate(file)?;
        let delays = self.delays(file)?;
        let values = self.variable.samples(progress)?;
        let measurements = positions.iter().enumerate().map(|(index, &position)| Measurement {
            position,
            responses: self.pair(&values, index).map(|values| match self.kind {
                Kind::Sections => ring(&values, (SECTIONS_SECONDS * rate) as usize),
                _ => values,
            }),
            delays: delays(index).map(|samples| samples / rate),
        });
        Ok((measurements.collect(), rate))
    }

    fn read_spectra(
        &self,
        file: &Container,
        positions: &[Position],
        repairs: &mut Vec<String>,
        progress: Progress,
    ) -> Result<(Vec<Measurement>, f64)> {
        let (axis, imaginary) = (file.required("N")?, file.required("Data.Imag")?);
        let unit = if axis.attribute("Units").starts_with('k') { 1000.0 } else { 1.0 };
        let frequencies: Vec<f64> = axis.values()?.iter().map(|value| value * unit).collect();
        if frequencies.len() != self.len || imaginary.shape != self.variable.shape {
            refuse!("its frequencies, real parts and imaginary parts do not match");
        }
        let synthesis = Synthesis::new(&frequencies)?;
        let real = self.variable.samples(&mut |share| progress(0.5 * share))?;
        let imaginary = imaginary.samples(&mut |share| progress(0.5 + 0.5 * share))?;
        let measurements = |sign: f32| -> Vec<Measurement> {
            let join = |(re, im): (f32, f32)| Complex64::new(re.into(), (sign * im).into());
            let at = |(index, &position): (usize, &Position)| {
                let parts = self.pair(&real, index).zip(self.pair(&imaginary, index));
                let spectra = parts.map(|(re, im)| re.into_iter().zip(im).map(join).collect());
                synthesis.measurement(position, &spectra)
            };
            positions.iter().enumerate().map(at).collect()
        };
        let (as_given, rate) = (measurements(1.0), synthesis.sample_rate());
        // Physicists give a delay a positive phase. The louder ear then seems to hear later.
        let sides = Sides::of(&as_given, rate);
        if sides.by_level * sides.by_time < -0.4 {
            repairs.push(
                "the phases had the opposite sign to the standard's, and were negated".into(),
            );
            return Ok((measurements(-1.0), rate));
        }
        Ok((as_given, rate))
    }

    /// Both ears' `values` for one emitter in one measurement.
    fn pair(&self, values: &[f32], index: usize) -> Ears<Vec<f32>> {
        let (measurement, emitter) = (index / self.emitters, index % self.emitters);
        let (first, stride) =
            if self.is_interleaved { (emitter, self.emitters) } else { (emitter * self.len, 1) };
        Ears::new(0, 1).map(|ear| {
            let start = (2 * measurement + ear) * self.emitters * self.len + first;
            values[start..].iter().step_by(stride).take(self.len).copied().collect()
        })
    }

    /// Each measurement's delays in samples, whether it has its own or all share them.
    fn delays(&self, file: &Container) -> Result<impl Fn(usize) -> Ears<f64>> {
        let values = file.variable("Data.Delay")?.map_or(Ok(Vec::new()), |delay| delay.values())?;
        let values =
            if values.iter().all(|&delay| delay == values[0]) { vec![0.0; 2] } else { values };
        let emitters = self.emitters;
        let width = [emitters, 1]
            .into_iter()
            .find(|width| [2 * width, 2 * width * self.count].contains(&values.len()));
        let Some(width) = width else { refuse!("its Data.Delay does not match its measurements") };
        Ok(move |index: usize| {
            Ears::new(0, 1).map(|ear| {
                values[((2 * (index / emitters) + ear) * width + index % width) % values.len()]
            })
        })
    }
}

fn sample_rate(file: &Container) -> Result<f64> {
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
fn ring(sections: &[f32], len: usize) -> Vec<f32> {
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
