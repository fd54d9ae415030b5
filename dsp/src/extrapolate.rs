//! A set's responses at other distances, as a new set.

use crate::design::analysis::{Analysis, log_magnitude, transform_for};
use crate::design::cues::Cues;
use crate::design::itd::of_minimum_phase;
use crate::design::progress::Progress;
use crate::design::range::{Method, RangeModel};
use crate::design::shell::Shell;
use crate::ears::Ears;
use crate::{Error, HrtfSet, Measurement, NearField, Position};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A response begins this many seconds in, and the later ear's at most [`MOST_ITD`] after that.
const LEAD: f64 = 0.0005;
const MOST_ITD: f64 = 0.0012;
/// A response lasts as long as the set's, within these many seconds.
const SECONDS: std::ops::Range<f64> = 0.005..0.012;

/// A set that has been analysed.
pub struct Extrapolator<'a> {
    set: &'a HrtfSet,
    shell: Shell<'a>,
    analysis: Analysis,
}

impl<'a> Extrapolator<'a> {
    /// Analyses the shell of `set` that directions are rendered from.
    pub fn new(set: &'a HrtfSet) -> Result<Self, Error> {
        let shell = Shell::reference(set);
        Ok(Self { set, analysis: Analysis::new(set, &shell, &Progress::default())?, shell })
    }

    /// The distance of that shell, in metres.
    pub fn distance(&self) -> f64 {
        self.shell.distance
    }

    /// The radius of the sphere that has the set's ITDs, in metres.
    pub fn head_radius(&self) -> f64 {
        self.analysis.sphere.radius
    }

    /// The method that `near_field` stands for, unless the set does not support it.
    pub fn method(&self, near_field: NearField) -> Result<Method, Error> {
        Method::choose(near_field, self.set, &self.shell)
            .map_err(|refusal| Error::UnusableSet(refusal.into()))
    }

    /// The measurements that are carried: all of them, or one shell of several.
    fn sources(&self) -> Vec<&Measurement> {
        match self.method(NearField::Auto) {
            Ok(Method::Measured) => self.shell.members().collect(),
            _ => self.set.measurements().iter().collect(),
        }
    }

    /// The set's responses as they are, said to be at each of `distances` in turn.
    pub fn relabel(&self, distances: &[f64]) -> Result<HrtfSet, Error> {
        let at = |&distance: &f64| {
            self.sources().into_iter().map(move |m| Measurement {
                position: Position { distance, ..m.position },
                ..m.clone()
            })
        };
        HrtfSet::new(
            self.set.name(),
            self.set.sample_rate(),
            distances.iter().flat_map(at).collect(),
        )
    }

    /// The set's directions in their order, at each of `distances` in turn. Each response is a
    /// minimum-phase filter behind a delay, without the level and travel time of a free field.
    pub fn extrapolate(&self, method: Method, distances: &[f64]) -> Result<HrtfSet, Error> {
        let Self { set, shell, analysis } = self;
        let progress = Progress::default();
        let range = RangeModel::new(method, set, shell, analysis, &progress)?;
        let sources = self.sources();
        let (rate, fourier) = (set.sample_rate(), transform_for(set));
        let len = (set.longest_response() + (LEAD * rate) as usize)
            .clamp((SECONDS.start * rate) as usize, (SECONDS.end * rate) as usize);
        let (len, bins) =
            (len.next_multiple_of(64).min(fourier.len() / 2), analysis.cues[0].bins());
        let far = analysis.sphere.cues(analysis.step_hz, bins);

        let mut measurements = Vec::new();
        for &distance in distances {
            let changes = range.changes(1.0 / distance, &progress)?;
            let near = analysis.sphere.at(distance).cues(analysis.step_hz, bins);
            measurements.extend(progress.map(sources.len(), |index| {
                let (source, direction) = (sources[index], sources[index].position.direction());
                let own = Cues::between(&changes, &analysis.mesh.locate(direction, 0));
                let change = Cues::sum(
                    bins,
                    [(1.0, &own), (1.0, &near(direction)), (-1.0, &far(direction))],
                );
                let filters = source.responses.as_ref().zip(change.log_magnitudes).map(
                    |(response, change)| {
                        let levels =
                            log_magnitude(&fourier.power(response)).into_iter().enumerate();
                        let levels: Vec<f64> = levels
                            .map(|(bin, level)| (level + change[bin.min(bins - 1)]).into())
                            .collect();
                        fourier
                            .minimum_phase(&levels, len)
                            .into_iter()
                            .map(|sample| sample as f32)
                            .collect::<Vec<f32>>()
                    },
                );
                let itd =
                    analysis.itds.read(source) + change.itd - of_minimum_phase(&filters, rate);
                let responses = filters.zip(Ears::new(-itd, itd)).map(|(filter, late)| {
                    let turn =
                        -TAU * (LEAD + late.clamp(0.0, MOST_ITD)) * rate / fourier.len() as f64;
                    let delayed = fourier
                        .spectrum(&filter)
                        .into_iter()
                        .enumerate()
                        .map(|(bin, value)| value * Complex64::cis(turn * bin as f64));
                    fourier
                        .signal(delayed)
                        .into_iter()
                        .take(len)
                        .map(|sample| sample as f32)
                        .collect()
                });
                Measurement {
                    position: Position { distance, ..source.position },
                    responses,
                    delays: Ears::default(),
                }
            })?);
        }
        HrtfSet::new(set.name(), rate, measurements)
    }
}
