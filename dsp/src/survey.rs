//! What the renderer makes of a head: its responses, its grid, and how true they are to the set.

use crate::design::prepared::PreparedHead;
use crate::design::range::Method;
use crate::design::shell::Shell;
use crate::measures::{self, Bands, band_error};
use crate::{
    Direction, Ears, Engine, Error, Head, HrtfSet, Mode, NearField, Position, Remote, Renderer,
    Settings,
};
use std::sync::Arc;

/// A survey looks at no more directions than this.
const MOST_DIRECTIONS: usize = 3000;

/// A renderer that is only ever given an impulse.
pub struct Probe {
    renderer: Renderer,
    sample_rate: f64,
}

impl Probe {
    /// As [`Renderer::new`].
    pub fn new(
        sample_rate: f64,
        head: Head,
        settings: &Settings,
        mode: Mode,
    ) -> Result<Self, Error> {
        Ok(Self { renderer: Renderer::new(sample_rate, head, settings, mode)?, sample_rate })
    }

    /// The sample rate of the responses, in hertz.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// As [`Renderer::remote`].
    pub fn remote(&self) -> Remote {
        self.renderer.remote()
    }

    /// The first 20 ms of both ears' responses.
    pub fn response(&mut self, settings: &Settings) -> Ears<Vec<f32>> {
        let mut impulse = vec![0.0; (0.02 * self.sample_rate) as usize];
        impulse[0] = 1.0;
        let mut ears = Ears::new(impulse.clone(), impulse);
        self.renderer.set(settings);
        self.renderer.reset();
        self.renderer.process(&mut ears.left, &mut ears.right);
        ears
    }

    /// The directions that the last response was made from.
    pub fn grid(&self) -> Grid {
        self.renderer.grid()
    }
}

/// The directions between which a head's responses are interpolated.
#[derive(Clone)]
pub struct Grid(pub(crate) Arc<PreparedHead>);

impl Grid {
    /// The directions that come from the set.
    pub fn measured(&self) -> &[Direction] {
        &self.0.directions[..self.0.measured]
    }

    /// Those that fill its gaps.
    pub fn made_up(&self) -> &[Direction] {
        &self.0.directions[self.0.measured..]
    }

    /// The corners of the triangle around `direction`, the nearest first.
    pub fn triangle(&self, direction: Direction) -> [Direction; 3] {
        self.0.mesh.locate(direction, 0).vertices.map(|vertex| self.0.directions[vertex])
    }

    /// The radius of the sphere that has this head's ITDs, in metres.
    pub fn head_radius(&self) -> f64 {
        self.0.sphere.radius
    }

    /// How responses at other distances are predicted.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// Why that is not the method that was asked for.
    pub fn refusal(&self) -> Option<&'static str> {
        self.0.refusal
    }

    /// Whether `other` is the very same preparation.
    pub fn is_same(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }

    /// How far away the sources were, in metres.
    pub fn distance(&self) -> f64 {
        self.0.sphere.distance
    }
}

/// The band error between two sets that have the same directions in the same order, over the bands
/// whose centres are within `hertz`.
pub fn set_error(set: &HrtfSet, reference: &HrtfSet, hertz: std::ops::Range<f64>) -> f64 {
    let [levels, reference] = [set, reference].map(|set| -> Vec<Vec<f64>> {
        let bands = Bands::new(200.0, 16_000.0, set.sample_rate(), set.longest_response());
        let within = |ear: &Vec<f32>| {
            bands
                .levels(ear)
                .into_iter()
                .zip(bands.centres())
                .filter(|(_, hz)| hertz.contains(hz))
                .map(|(level, _)| level)
                .collect()
        };
        set.measurements().iter().flat_map(|m| m.responses.as_ref()).map(within).collect()
    });
    band_error(&levels, &reference)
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

        let measurements = Shell::reference(&set).measurements;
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
            taps: grid.0.layers[0].vertices[0].taps.len(),
            grid,
            method: Method::choose(NearField::Auto, &set, &Shell::reference(&set))
                .unwrap_or(Method::Sphere),
            band_error_db: band_error(&heard, &measured),
            itd_error: itd_errors.iter().sum::<f64>() / itd_errors.len() as f64,
            iptf_error_db: band_error(&iptf, &fir),
        })
    }
}
