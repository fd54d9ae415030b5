//! What the renderer keeps of one direction: both ears' magnitudes and the ITD.

use crate::ears::Ears;
use crate::geometry::triangulation::Location;

/// What one direction sounds like.
pub struct Cues {
    /// The natural logarithm of each ear's magnitude, at evenly spaced frequencies from 0 Hz.
    pub log_magnitudes: Ears<Vec<f32>>,
    /// In seconds, positive when the left ear leads.
    pub itd: f64,
}

impl Cues {
    /// The sum of each of the `terms` times its weight.
    pub fn sum<'a>(bins: usize, terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum =
            Self { log_magnitudes: Ears::new(vec![0.0; bins], vec![0.0; bins]), itd: 0.0 };
        for (weight, term) in terms {
            sum.itd += weight * term.itd;
            for (sum, term) in sum.log_magnitudes.as_mut().zip(term.log_magnitudes.as_ref()) {
                sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += weight as f32 * term);
            }
        }
        sum
    }

    /// What lies between `all`, one for each vertex of a mesh, at `location`.
    pub fn between(all: &[Self], location: &Location) -> Self {
        let terms = location.weights.into_iter().zip(location.vertices.map(|vertex| &all[vertex]));
        Self::sum(all[0].bins(), terms)
    }

    pub fn bins(&self) -> usize {
        self.log_magnitudes.left.len()
    }
}
