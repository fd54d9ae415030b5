//! What the renderer makes of a head: its responses, its grid, and how true they are to the set.

mod grid;
mod orders;
mod poles;
mod probe;

use crate::design::itd::ItdReader;
use crate::design::range::Method;
use crate::design::shell::Shell;
use crate::measures::{self, Bands, band_error};
use crate::{Direction, Engine, Error, Head, HrtfSet, Mode, NearField, Position, Settings};
pub use grid::Grid;
pub use orders::iptf_errors;
pub use poles::kemar_poles;
pub use probe::Probe;

/// A survey looks at no more directions than this.
const MOST_DIRECTIONS: usize = 3000;

/// The band error between two sets, band by band: each centre in hertz, and the decibels there.
pub struct Errors(pub Vec<[f64; 2]>);

impl Errors {
    /// The sets have the same directions in the same order.
    pub fn between(set: &HrtfSet, reference: &HrtfSet) -> Self {
        let [(bands, levels), (_, reference)] =
            [set, reference].map(|set| -> (Bands, Vec<Vec<f64>>) {
                let bands = Bands::new(200.0, 16_000.0, set.sample_rate(), set.longest_response());
                let ears = set.measurements().iter().flat_map(|m| m.responses.as_ref());
                let levels = ears.map(|ear| bands.levels(ear)).collect();
                (bands, levels)
            });
        let error = |(band, &hz): (usize, &f64)| {
            let [own, other] = [&levels, &reference]
                .map(|all| -> Vec<Vec<f64>> { all.iter().map(|ear| vec![ear[band]]).collect() });
            [hz, band_error(&own, &other)]
        };
        Self(bands.centres().iter().enumerate().map(error).collect())
    }

    /// The band error over the bands whose centres are within `hertz`.
    pub fn within(&self, hertz: std::ops::Range<f64>) -> f64 {
        let bands = self.0.iter().filter(|[hz, _]| hertz.contains(hz));
        (bands.clone().map(|[_, error]| error * error).sum::<f64>() / bands.count() as f64).sqrt()
    }
}

/// How a head comes out at 48 kHz, with the default settings.
pub struct Survey {
    /// The distance in metres and the count of distinct directions of each shell, the furthest first.
    pub shells: Vec<(f64, usize)>,
    /// The directions.
    pub grid: Grid,
    /// The near-field method that `auto` takes.
    pub method: Method,
    /// The length of the FIR filters.
    pub taps: usize,
    /// The band error against the set at its measured directions, in decibels.
    pub band_error_db: f64,
    /// The mean ITD error there, in seconds.
    pub itd_error: f64,
    /// At how many directions the ITD is not the highest peak of the cross-correlation.
    pub mended_itds: usize,
    /// The band error of the IPTF engine against the FIR engine, at directions all around.
    pub iptf_error_db: f64,
}

impl Survey {
    /// The sample rate at which a head is surveyed, in hertz.
    pub const RATE: f64 = 48_000.0;

    /// Renders `head` and compares it with its set.
    pub fn of(head: &Head) -> Result<Self, Error> {
        let set = head.set();
        let mut settings = Settings { near_field: NearField::Off, ..Settings::default() };
        let mut probe = Probe::new(Self::RATE, head.clone(), &settings, Mode::Offline)?;
        let highest_hz = (0.45 * set.sample_rate()).min(16_000.0);
        let bands = Bands::new(400.0, highest_hz, Self::RATE, 0);
        let set_bands = Bands::new(400.0, highest_hz, set.sample_rate(), set.longest_response());

        let (shell, rate) = (Shell::reference(&set), set.sample_rate());
        let (itds, measurements) = (ItdReader::new(&shell, rate), &shell.measurements);
        let (mut heard, mut measured, mut itd_errors) = (Vec::new(), Vec::new(), Vec::new());
        for measurement in measurements.iter().step_by(measurements.len().div_ceil(MOST_DIRECTIONS))
        {
            settings.position = Position { distance: 1.0, ..measurement.position };
            let response = probe.response(&settings);
            let itd = measures::itd(response.as_ref().map(Vec::as_slice), Self::RATE);
            itd_errors.push((itd - measurement.itd(set.sample_rate())).abs());
            heard.extend(response.map(|ear| bands.levels(&ear)));
            measured.extend(measurement.responses.as_ref().map(|ear| set_bands.levels(ear)));
        }
        let [iptf, fir] = [Engine::Iptf, Engine::Fir].map(|engine| -> Vec<Vec<f64>> {
            let responses = Direction::spiral(300).flat_map(|direction| {
                probe.response(&Settings {
                    engine,
                    position: Position::along(direction, 1.0),
                    ..settings
                })
            });
            responses.map(|ear| bands.levels(&ear)).collect()
        });
        let grid = probe.grid();
        Ok(Self {
            shells: Shell::all(&set).iter().map(|s| (s.distance, s.measurements.len())).collect(),
            taps: grid.taps(),
            grid,
            method: Method::choose(NearField::Auto, &set, &shell).unwrap_or(Method::Sphere),
            band_error_db: band_error(&heard, &measured),
            itd_error: itd_errors.iter().sum::<f64>() / itd_errors.len() as f64,
            mended_itds: measurements
                .iter()
                .filter(|m| (itds.read(m) - m.itd(rate)).abs() > 100e-6)
                .count(),
            iptf_error_db: band_error(&iptf, &fir),
        })
    }
}
