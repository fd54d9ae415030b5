//! Range extrapolation: how a set's own responses change with distance.
//!
//! The sphere filter is always applied. Each method here gives what it predicts beyond that filter,
//! as a change to the cues of each direction.

mod agreement;
mod circle;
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
use modes::{Modes, OrderLimit};
use spread::spread;
use tragus_math::Resampler;

/// One over each distance in metres that is prepared. An ear's parallax is about even in this, at 5
/// degrees a step. Nearer than the last, the source is inside the sphere that encloses the head.
const LAYERS: [f64; 7] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.2, 6.5];
/// No layer is made within this of one over the set's own distance, which has its own.
const LAYER_CLEARANCE: f64 = 0.15;
/// A kilometre stands for infinity.
const LEAST_NEARNESS: f64 = 1e-3;
/// Whoever asks for harmonics alone gets them unless they are far off: they may disagree with
/// cross-ear selection this many times more than in the hybrid.
const HARMONICS_TOLERANCE_FACTOR: f64 = 3.0;
/// Every method's change is limited to this many nepers (20 dB).
const MOST_CHANGE: f32 = 2.3;

/// One method, fitted to one set, which predicts the change at any distance.
pub struct RangeModel<'a> {
    analysis: &'a Analysis,
    modes: Option<Modes>,
    cross_ear: Option<CrossEar<'a>>,
    /// The [agreement weight](agreement) of each bin. It is empty for methods that have none.
    agreement: Vec<f32>,
    /// The measured shells besides the analysed one.
    shells: Vec<measured::ShellChanges>,
}

impl<'a> RangeModel<'a> {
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
                Some(harmonics::basis(analysis, OrderLimit::MagnitudeThenSphere))
            }
            Method::PublishedHarmonics => Some(harmonics::basis(analysis, OrderLimit::Published)),
            Method::Interaural => circle::interaural(directions),
            Method::Cylindrical => circle::cylindrical(directions),
            Method::Sphere | Method::CrossEar | Method::Measured => None,
        };
        let modes =
            basis.map(|basis| Modes::fit(basis, set, shell, analysis, progress)).transpose()?;
        let cross_ear = matches!(method, Method::CrossEar | Method::Hybrid | Method::Harmonics)
            .then(|| CrossEar::new(analysis));
        let tolerance_factor =
            if method == Method::Harmonics { HARMONICS_TOLERANCE_FACTOR } else { 1.0 };
        let agreement = modes.as_ref().zip(cross_ear.as_ref()).map(|(modes, cross_ear)| {
            agreement::agreement_weights(modes, cross_ear, analysis, tolerance_factor, progress)
        });
        Ok(Self {
            analysis,
            modes,
            cross_ear: cross_ear.filter(|_| method != Method::Harmonics),
            agreement: agreement.transpose()?.unwrap_or_default(),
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
            return self.shells.iter().map(|shell| shell.nearness).collect();
        }
        let own = 1.0 / self.analysis.sphere.distance;
        LAYERS.into_iter().filter(|nearness| (nearness - own).abs() > LAYER_CLEARANCE).collect()
    }

    /// The change to each direction's cues, for a source at one over `nearness` metres.
    pub fn changes(&self, nearness: f64, progress: &Progress) -> Result<Vec<Cues>, Error> {
        let Analysis { directions, measured, cues, sphere, .. } = self.analysis;
        let distance = 1.0
            / nearness.clamp(LEAST_NEARNESS, LAYERS[LAYERS.len() - 1].max(1.0 / sphere.distance));
        let by_cross_ear = self
            .cross_ear
            .as_ref()
            .map(|cross| progress.map(*measured, |index| cross.change(index, distance)));
        let mut changes = match (&self.modes, by_cross_ear.transpose()?) {
            (Some(modes), by_cross_ear) => {
                let mut changes = modes.changes(distance, progress)?;
                let bins = (0..changes[0].bins()).map(|bin| bin as f64 / modes.stride());
                let fit_bins = Resampler::new(bins, modes.fit_weights(0).left.len());
                for (index, change) in changes.iter_mut().enumerate() {
                    for ear in change.log_magnitudes.as_mut() {
                        ear.iter_mut()
                            .zip(&self.agreement)
                            .for_each(|(level, weight)| *level *= weight);
                    }
                    if let Some(by_cross_ear) = &by_cross_ear {
                        let fit_weights = modes.fit_weights(index).map(|ear| fit_bins.read(ear));
                        mix(change, &by_cross_ear[index], fit_weights, &self.agreement);
                    }
                }
                spread(modes.members(), changes, directions, progress)?
            }
            (None, Some(by_cross_ear)) => {
                spread(&directions[..*measured], by_cross_ear, directions, progress)?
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
///
/// With `w` as the fit weight times the agreement weight, the result is
/// `w harmonics + (1 - w) cross_ear`. `harmonics` come multiplied by the agreement weight already.
fn mix(
    harmonics: &mut Cues,
    cross_ear: &Cues,
    fit_weights: Ears<impl Iterator<Item = f64>>,
    agreement: &[f32],
) {
    let ears = harmonics.log_magnitudes.as_mut().zip(cross_ear.log_magnitudes.as_ref());
    for ((harmonics, cross_ear), fit_weights) in ears.zip(fit_weights) {
        for (((level, other), fit_weight), agreement) in
            harmonics.iter_mut().zip(cross_ear).zip(fit_weights).zip(agreement)
        {
            *level = other + (*level - other * agreement) * fit_weight as f32;
        }
    }
}
