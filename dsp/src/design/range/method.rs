//! Which method of range extrapolation a set supports.

use super::{circle, harmonics, measured};
use crate::design::shell::Shell;
use crate::geometry::Direction;
use crate::set::HrtfSet;
use crate::settings::NearField;
use std::ops::Range;

/// Below this order, harmonics gain too little over the sphere filter to be worth their time.
const WORTHWHILE_ORDER: usize = 20;
/// So does cross-ear selection on a circle with wider steps than this many degrees.
const WORTHWHILE_STEP: f64 = 5.5;

/// The sines of the lateral angle that count as the median plane and as the side.
const MEDIAN: Range<f64> = 0.0..0.2;
const SIDE: Range<f64> = 0.8..1.1;
/// The seconds by which sound from the side may lead. A head's radius takes about 255 microseconds.
const PLAUSIBLE_LEAD: Range<f64> = 80e-6..450e-6;

const NO_CIRCLE: &str = "the interaural and cylindrical methods need a whole circle of measurements \
    around the horizon, at most 15 degrees apart, and this set has none";
const NO_SPHERE: &str = "the harmonics and hybrid methods need measurements over the sphere, and \
    this set has them on one circle only";

/// A way to predict responses at other distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// See [`NearField::Sphere`].
    Sphere,
    /// See [`NearField::CrossEar`].
    CrossEar,
    /// See [`NearField::Harmonics`].
    Harmonics,
    /// Harmonics cut at `N = k r_min`, as published. It is kept for comparison.
    PublishedHarmonics,
    /// See [`NearField::Hybrid`].
    Hybrid,
    /// See [`NearField::Interaural`].
    Interaural,
    /// See [`NearField::Cylindrical`].
    Cylindrical,
    /// Interpolation between the shells of a set that was measured at several distances.
    Measured,
}

impl Method {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sphere => "sphere",
            Self::CrossEar => "cross-ear",
            Self::Harmonics => "harmonics",
            Self::PublishedHarmonics => "harmonics as published",
            Self::Hybrid => "hybrid",
            Self::Interaural => "interaural",
            Self::Cylindrical => "cylindrical",
            Self::Measured => "measured distances",
        }
    }

    /// The method that `near_field` stands for with this set, or why there is none.
    pub(crate) fn choose(
        near_field: NearField,
        set: &HrtfSet,
        shell: &Shell,
    ) -> Result<Self, &'static str> {
        let directions: Vec<Direction> =
            shell.measurements.iter().map(|m| m.position.direction()).collect();
        let step = || circle::widest_step(&directions);
        let needs = |is_met: bool, method: Self, refusal: &'static str| {
            if is_met { Ok(method) } else { Err(refusal) }
        };
        match near_field {
            NearField::Off | NearField::Sphere => Ok(Self::Sphere),
            NearField::CrossEar => Ok(Self::CrossEar),
            NearField::Harmonics => {
                needs(harmonics::order(&directions).is_some(), Self::Harmonics, NO_SPHERE)
            }
            NearField::Hybrid => {
                needs(harmonics::order(&directions).is_some(), Self::Hybrid, NO_SPHERE)
            }
            NearField::Interaural => {
                needs(step() <= circle::WIDEST_STEP, Self::Interaural, NO_CIRCLE)
            }
            NearField::Cylindrical => {
                needs(step() <= circle::WIDEST_STEP, Self::Cylindrical, NO_CIRCLE)
            }
            NearField::Auto if !measured::other_shells(set, shell.distance).is_empty() => {
                Ok(Self::Measured)
            }
            NearField::Auto => Ok(match harmonics::order(&directions) {
                None if step() <= WORTHWHILE_STEP => Self::CrossEar,
                Some(WORTHWHILE_ORDER..) if keeps_travel_times(shell, set.sample_rate()) => {
                    Self::Hybrid
                }
                _ => Self::Sphere,
            }),
        }
    }
}

/// Whether sound from the side reaches the nearer ear sooner than sound from the median plane, as
/// it must. A set whose responses were lined up in time is no wave field.
fn keeps_travel_times(shell: &Shell, sample_rate: f64) -> bool {
    let mean_arrival = |sideways: Range<f64>| {
        let chosen = shell
            .measurements
            .iter()
            .filter(|m| sideways.contains(&m.position.direction().vector().y.abs()));
        let arrivals: Vec<f64> = chosen.map(|m| m.arrival(sample_rate)).collect();
        arrivals.iter().sum::<f64>() / arrivals.len() as f64
    };
    PLAUSIBLE_LEAD.contains(&(mean_arrival(MEDIAN) - mean_arrival(SIDE)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Head;

    #[test]
    fn the_built_in_heads_take_the_sphere_filter() {
        for set in [Head::Kemar.set(), Head::Sphere.set()] {
            assert_eq!(
                Method::choose(NearField::Auto, &set, &Shell::reference(&set)),
                Ok(Method::Sphere)
            );
        }
    }
}
