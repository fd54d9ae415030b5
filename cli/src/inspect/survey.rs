//! Renders a head, and measures how true the result is to its set.

use tragus_dsp::internal::{Grid, Method, Probe, SetLayout, ShellSize};
use tragus_dsp::measures::{self, Bands, band_error};
use tragus_dsp::{Direction, Engine, Error, Head, Mode, NearField, Position, Settings};

/// A survey looks at no more of the set's directions than this.
const MOST_DIRECTIONS: usize = 3000;
/// The two engines are compared at this many directions.
const DIRECTIONS_AROUND: usize = 300;
/// The centre of the lowest band that is compared.
const LOWEST_HZ: f64 = 400.0;

/// The top of the bands that are compared for a set at `sample_rate`. It keeps clear of the set's
/// anti-aliasing filter.
pub fn highest_hz(sample_rate: f64) -> f64 {
    (0.45 * sample_rate).min(16_000.0)
}

/// How a head comes out at 48 kHz, with the default settings.
pub struct Survey {
    /// The furthest first.
    pub shells: Vec<ShellSize>,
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
        let mut settings = Settings::default();
        settings.near_field = NearField::Off;
        let mut probe = Probe::new(Self::RATE, head.clone(), &settings, Mode::Offline)?;
        let SetLayout { shells, rendered, mended_itds, method, longest_response } =
            SetLayout::of(&set);
        let highest_hz = highest_hz(set.sample_rate());
        let bands = Bands::new(LOWEST_HZ, highest_hz, Self::RATE, 0);
        let set_bands = Bands::new(LOWEST_HZ, highest_hz, set.sample_rate(), longest_response);

        let (mut heard, mut measured, mut itd_errors) = (Vec::new(), Vec::new(), Vec::new());
        for measurement in rendered.iter().step_by(rendered.len().div_ceil(MOST_DIRECTIONS)) {
            settings.position = Position { distance: 1.0, ..measurement.position };
            let response = probe.response(&settings);
            let itd = measures::itd(response.as_ref().map(Vec::as_slice), Self::RATE);
            itd_errors.push((itd - measurement.itd(set.sample_rate())).abs());
            heard.extend(response.map(|ear| bands.levels(&ear)));
            measured.extend(measurement.responses.as_ref().map(|ear| set_bands.levels(ear)));
        }
        let [iptf, fir] = [Engine::Iptf, Engine::Fir].map(|engine| -> Vec<Vec<f64>> {
            let responses = Direction::spiral(DIRECTIONS_AROUND).flat_map(|direction| {
                (settings.engine, settings.position) = (engine, Position::along(direction, 1.0));
                probe.response(&settings)
            });
            responses.map(|ear| bands.levels(&ear)).collect()
        });
        let grid = probe.grid();
        Ok(Self {
            shells,
            taps: grid.taps(),
            grid,
            method,
            band_error_db: band_error(&heard, &measured),
            itd_error: itd_errors.iter().sum::<f64>() / itd_errors.len() as f64,
            mended_itds,
            iptf_error_db: band_error(&iptf, &fir),
        })
    }
}
