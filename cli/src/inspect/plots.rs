//! A head's grid, ITD, ILD and spectra, as measured and as rendered.

use super::survey::{Survey, highest_hz};
use anyhow::Result;
use tragus_dsp::internal::{Grid, Probe};
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::{
    Direction, Ears, Equalisation, Head, Measurement, Mode, NearField, Position, Settings,
};
use tragus_math::spectrum::Fourier;
use tragus_plot::{Axis, Chart, Mark};

const RATE: f64 = Survey::RATE;

pub fn charts(head: &Head, grid: &Grid) -> Result<Vec<Chart>> {
    let mut settings = Settings::default();
    (settings.near_field, settings.equalisation) = (NearField::Off, Equalisation::None);
    let mut probe = Probe::new(RATE, head.clone(), &settings, Mode::Offline)?;
    let mut heard = |azimuth: f64, elevation: f64| {
        settings.position = Position::new(azimuth, elevation, 1.0);
        probe.response(&settings)
    };
    let around: Vec<(f64, Ears<Vec<f32>>)> = (-90..=90)
        .map(|step| f64::from(2 * step))
        .map(|azimuth| (azimuth, heard(azimuth, 0.0)))
        .collect();

    // The measurements on the ring nearest to the horizon.
    let set = head.set();
    let tilt = |direction: &Direction| direction.elevation().abs();
    let ring_tilt = grid.measured().iter().map(tilt).fold(90.0, f64::min) + 1.0;
    let is_on_ring = |m: &&Measurement| {
        tilt(&m.position.direction()) < ring_tilt
            && (m.position.distance / grid.distance()).ln().abs() < 0.1
    };
    let ring = || {
        set.measurements().iter().filter(is_on_ring).map(|m| (m.position.direction().azimuth(), m))
    };
    let cue = |title: &str, unit: &str, measured: Vec<[f64; 2]>, rendered: Vec<[f64; 2]>| {
        let axis = Axis::around(unit, measured.iter().chain(&rendered).map(|point| point[1]));
        Chart::new(title, azimuths(), axis).with("rendered", Mark::Line, rendered).with(
            "measured",
            Mark::Dots(1.3),
            measured,
        )
    };
    let highest_hz = highest_hz(set.sample_rate());
    let [bands, set_bands] =
        [RATE, set.sample_rate()].map(|rate| Bands::new(200.0, highest_hz, rate, 0));
    let ild = |bands: &Bands, ears: &Ears<Vec<f32>>| {
        let sums = ears.as_ref().map(|ear| bands.levels(ear).iter().sum::<f64>());
        (sums.left - sums.right) / bands.centres().len() as f64
    };
    let itd = |ears: &Ears<Vec<f32>>| measures::itd(ears.as_ref().map(Vec::as_slice), RATE);

    let dots = |directions: &[Direction]| -> Vec<[f64; 2]> {
        directions.iter().map(|d| [d.azimuth(), d.elevation()]).collect()
    };
    let dot = Mark::Dots((50.0 / (grid.measured().len() as f64).sqrt()).clamp(0.4, 2.0));
    let mut spectra = |title: &str, places: [(&str, f64, f64); 4]| {
        let axes = (
            Axis::logarithmic("Frequency, Hz", 200.0, 20_000.0),
            Axis::stepped("Level, dB", -40.0, 25.0, 10.0),
        );
        places.into_iter().fold(
            Chart::new(title, axes.0, axes.1),
            |chart, (name, azimuth, elevation)| {
                chart.with(name, Mark::Line, spectrum(&heard(azimuth, elevation).left))
            },
        )
    };
    Ok(vec![
        Chart::new(
            &format!("{}: directions", head.name()),
            azimuths(),
            Axis::stepped("Elevation, degrees", -95.0, 95.0, 30.0),
        )
        .with("measured", dot, dots(grid.measured()))
        .with("made up", Mark::Dots(1.0), dots(grid.made_up())),
        cue(
            "ITD around the horizon",
            "Left ear leads by, µs",
            ring().map(|(azimuth, m)| [azimuth, 1e6 * m.itd(set.sample_rate())]).collect(),
            around.iter().map(|(azimuth, ears)| [*azimuth, 1e6 * itd(ears)]).collect(),
        ),
        cue(
            "ILD around the horizon, mean of all bands",
            "Left over right, dB",
            ring().map(|(azimuth, m)| [azimuth, ild(&set_bands, &m.responses)]).collect(),
            around.iter().map(|(azimuth, ears)| [*azimuth, ild(&bands, ears)]).collect(),
        ),
        spectra(
            "Left ear, rendered without equalisation",
            [("front", 0.0, 0.0), ("left", 90.0, 0.0), ("right", -90.0, 0.0), ("above", 0.0, 90.0)],
        ),
    ])
}

fn azimuths() -> Axis {
    Axis::stepped("Azimuth, degrees to the left", -185.0, 185.0, 45.0).reversed()
}

fn spectrum(response: &[f32]) -> Vec<[f64; 2]> {
    let fourier = Fourier::new(1024);
    let points = fourier.power(response).into_iter().enumerate();
    let points =
        points.map(|(bin, power)| [bin as f64 * RATE / fourier.len() as f64, 10.0 * power.log10()]);
    points.filter(|[hz, _]| (200.0..=20_000.0).contains(hz)).collect()
}
