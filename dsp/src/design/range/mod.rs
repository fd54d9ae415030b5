//! Range extrapolation: how a set's own responses change with distance.
//!
//! The sphere filter is always applied. Each method here gives what it predicts beyond that filter,
//! as a change to the cues of each direction.

mod circle;
mod credence;
mod cross_ear;
mod harmonics;
mod measured;
mod method;
mod modes;
mod spread;

use super::analysis::Analysis;
use super::cues::Cues;
use super::progress::Progress;
use super::shell::Shell;
use crate::ears::Ears;
use crate::error::Error;
use crate::set::HrtfSet;
use cross_ear::CrossEar;
pub use method::Method;
use modes::{Limit, Modes};
use spread::spread;
use tragus_math::Resampler;

/// One over each distance in metres that is prepared. An ear's parallax is about even in this, at 5
/// degrees a step. Nearer than the last, the source is inside the sphere that encloses the head.
const LAYERS: [f64; 7] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.2, 6.5];
/// No method is believed beyond this many nepers (20 dB).
const MOST_CHANGE: f32 = 2.3;

pub struct Range<'a> {
    analysis: &'a Analysis,
    modes: Option<Modes>,
    cross_ear: Option<CrossEar<'a>>,
    /// How far the modes are believed at each bin, if that has been judged.
    credence: Vec<f32>,
    /// For each measured shell but the analysed one: one over its distance, and its changes.
    shells: Vec<(f64, Vec<Cues>)>,
}

impl<'a> Range<'a> {
    /// Prepares a `method` that [`Method::choose`] has found `shell` to support.
    pub fn new(
        method: Method,
        set: &HrtfSet,
        shell: &Shell,
        analysis: &'a Analysis,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let directions = &analysis.directions[..analysis.measured];
        let basis = match method {
            Method::Harmonics | Method::Hybrid => {
                Some(harmonics::basis(analysis, Limit::MagnitudeThenSphere))
            }
            Method::PublishedHarmonics => Some(harmonics::basis(analysis, Limit::Published)),
            Method::Interaural => circle::interaural(directions),
            Method::Cylindrical => circle::cylindrical(directions),
            Method::Sphere | Method::CrossEar | Method::Measured => None,
        };
        let modes =
            basis.map(|basis| Modes::fit(basis, set, shell, analysis, progress)).transpose()?;
        let cross_ear = matches!(method, Method::CrossEar | Method::Hybrid | Method::Harmonics)
            .then(|| CrossEar::new(analysis));
        // Whoever asks for harmonics alone gets them unless they are far off.
        let lenience = if method == Method::Harmonics { 3.0 } else { 1.0 };
        let credence = modes.as_ref().zip(cross_ear.as_ref()).map(|(modes, cross_ear)| {
            credence::credence(modes, cross_ear, analysis, lenience, progress)
        });
        Ok(Self {
            analysis,
            modes,
            cross_ear: cross_ear.filter(|_| method != Method::Harmonics),
            credence: credence.transpose()?.unwrap_or_default(),
            shells: if method == Method::Measured {
                measured::changes(set, analysis, progress)?
            } else {
                Vec::new()
            },
        })
    }

    /// One over each distance, besides the set's own, at which filters must be made.
    pub fn layers(&self) -> Vec<f64> {
        if self.modes.is_none() && self.cross_ear.is_none() {
            return self.shells.iter().map(|&(nearness, _)| nearness).collect();
        }
        let own = 1.0 / self.analysis.sphere.distance;
        LAYERS.into_iter().filter(|nearness| (nearness - own).abs() > 0.15).collect()
    }

    /// The change to each direction's cues, for a source at one over `nearness` metres.
    pub fn changes(&self, nearness: f64, progress: &Progress) -> Result<Vec<Cues>, Error> {
        let Analysis { directions, measured, cues, sphere, .. } = self.analysis;
        let distance =
            1.0 / nearness.clamp(1e-3, LAYERS[LAYERS.len() - 1].max(1.0 / sphere.distance));
        let crossed = self
            .cross_ear
            .as_ref()
            .map(|cross| progress.map(*measured, |index| cross.change(index, distance)));
        let mut changes = match (&self.modes, crossed.transpose()?) {
            (Some(modes), crossed) => {
                let mut changes = modes.changes(distance, progress)?;
                let bins = (0..changes[0].bins()).map(|bin| bin as f64 / modes.stride());
                let trust_bins = Resampler::new(bins, modes.trust(0).left.len());
                for (index, change) in changes.iter_mut().enumerate() {
                    for ear in change.log_magnitudes.as_mut() {
                        ear.iter_mut()
                            .zip(&self.credence)
                            .for_each(|(level, share)| *level *= share);
                    }
                    if let Some(crossed) = &crossed {
                        let trust = modes.trust(index).map(|ear| trust_bins.read(ear));
                        mix(change, &crossed[index], trust, &self.credence);
                    }
                }
                spread(modes.members(), changes, directions, progress)?
            }
            (None, Some(crossed)) => {
                spread(&directions[..*measured], crossed, directions, progress)?
            }
            (None, None) => measured::between(&self.shells, 1.0 / sphere.distance, nearness, cues),
        };
        for change in changes.iter_mut().flat_map(|change| change.log_magnitudes.as_mut()) {
            change.iter_mut().for_each(|level| *level = level.clamp(-MOST_CHANGE, MOST_CHANGE));
            self.analysis.common.hold_ends(change);
        }
        Ok(changes)
    }
}

/// The hybrid that Nguyen, Carpentier, Noisternig and Warusfel propose in their discussion.
/// `harmonics` have been multiplied by their `credence`.
fn mix(
    harmonics: &mut Cues,
    cross_ear: &Cues,
    trust: Ears<impl Iterator<Item = f64>>,
    credence: &[f32],
) {
    let ears = harmonics.log_magnitudes.as_mut().zip(cross_ear.log_magnitudes.as_ref());
    for ((harmonics, cross_ear), trust) in ears.zip(trust) {
        for (((level, other), trust), credence) in
            harmonics.iter_mut().zip(cross_ear).zip(trust).zip(credence)
        {
            *level = other + (*level - other * credence) * trust as f32;
        }
    }
}
