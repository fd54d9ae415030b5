//! The band error between two sets, band by band.

use crate::HrtfSet;
use crate::measures::{Bands, band_error};
use std::ops::Range;

/// The bands that are compared, in hertz.
const COMPARED_HZ: Range<f64> = 200.0..16_000.0;

/// The band error between two sets.
pub struct BandErrors {
    /// From the lowest to the highest.
    pub bands: Vec<BandError>,
}

/// The error in one band.
pub struct BandError {
    /// The band's centre.
    pub hz: f64,
    /// The error there.
    pub db: f64,
}

impl BandErrors {
    /// The sets have the same directions in the same order.
    pub fn between(set: &HrtfSet, reference: &HrtfSet) -> Self {
        let [(bands, levels), (_, reference)] =
            [set, reference].map(|set| -> (Bands, Vec<Vec<f64>>) {
                let Range { start, end } = COMPARED_HZ;
                let bands = Bands::new(start, end, set.sample_rate(), set.longest_response());
                let ears = set.measurements().iter().flat_map(|m| m.responses.as_ref());
                let levels = ears.map(|ear| bands.levels(ear)).collect();
                (bands, levels)
            });
        let error = |(band, &hz): (usize, &f64)| {
            let [own, other] = [&levels, &reference]
                .map(|all| -> Vec<Vec<f64>> { all.iter().map(|ear| vec![ear[band]]).collect() });
            BandError { hz, db: band_error(&own, &other) }
        };
        Self { bands: bands.centres().iter().enumerate().map(error).collect() }
    }

    /// The band error over the bands whose centres are within `hertz`.
    pub fn within(&self, hertz: Range<f64>) -> f64 {
        let bands = self.bands.iter().filter(|band| hertz.contains(&band.hz));
        (bands.clone().map(|band| band.db * band.db).sum::<f64>() / bands.count() as f64).sqrt()
    }
}
