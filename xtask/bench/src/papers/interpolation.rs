//! IPTF against bilinear interpolation (Freeland, Biscainho and Diniz, sections 4 and 5).

use crate::contender::SAMPLE_RATE;
use crate::{floor, pictures};
use anyhow::Result;
use tragus_dsp::internal::{Probe, SECTIONS, iptf_errors};
use tragus_dsp::measures::Bands;
use tragus_dsp::{Engine, Head, Mode, NearField, Position, Settings};
use tragus_plot::{Axis, Chart, Mark};

fn probe() -> Result<Probe> {
    Ok(Probe::new(SAMPLE_RATE, Head::Kemar, &Settings::default(), Mode::Offline)?)
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}

/// Eq. 22 in auditory bands, for the left ear within 20 degrees of the horizon as in the paper.
pub fn against_bilinear() -> Result<()> {
    let (mut probe, mut settings) = (probe()?, Settings::default());
    let bands = Bands::new(200.0, 16_000.0, SAMPLE_RATE, 0);
    settings.near_field = NearField::Off;
    let azimuths: Vec<f64> = (-60..=60).map(|step| 3.0 * f64::from(step)).collect();
    // For each engine: by azimuth, then elevation, then band.
    let [bilinear, iptf, fir] = [Engine::Bilinear, Engine::Iptf, Engine::Fir].map(|engine| {
        let column = |&azimuth: &f64| -> Vec<Vec<f64>> {
            let levels = |step: i32| {
                settings.engine = engine;
                settings.position = Position::new(azimuth, 3.0 * f64::from(step), 1.0);
                bands.levels(&probe.response(&settings).left)
            };
            (-6..=6).map(levels).collect()
        };
        azimuths.iter().map(column).collect::<Vec<Vec<Vec<f64>>>>()
    });

    let decibels = Axis::stepped("RMS difference, dB", 0.0, 1.0, 0.2);
    let mut by_direction = Chart::new(
        "Against bilinear, by direction",
        Axis::stepped("Azimuth, degrees", -180.0, 180.0, 45.0).reversed(),
        decibels.clone(),
    );
    let mut by_frequency = Chart::new(
        "Against bilinear, by frequency",
        Axis::logarithmic("Hz", 200.0, 16_000.0),
        decibels,
    );
    println!("\n| Against bilinear | RMS | Worst azimuth | Worst band |\n|---|---|---|---|");
    for (name, levels) in [("IPTF", iptf), ("Triangles without reduction", fir)] {
        let differences: Vec<Vec<f64>> = levels
            .iter()
            .zip(&bilinear)
            .map(|(own, other)| {
                own.iter().flatten().zip(other.iter().flatten()).map(|(a, b)| a - b).collect()
            })
            .collect();
        let around: Vec<[f64; 2]> = azimuths
            .iter()
            .zip(&differences)
            .map(|(&azimuth, column)| [azimuth, rms(column.iter().copied())])
            .collect();
        let of_band = |band: usize| {
            rms(differences.iter().flatten().copied().skip(band).step_by(bands.centres().len()))
        };
        let along: Vec<[f64; 2]> =
            bands.centres().iter().enumerate().map(|(band, &hz)| [hz, of_band(band)]).collect();
        let [[azimuth, most_around], [hz, most_along]] = [&around, &along].map(|points| {
            points.iter().copied().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or_default()
        });
        let all = rms(differences.iter().flatten().copied());
        println!(
            "| {name} | {all:.2} dB | {most_around:.2} dB at {azimuth}° | {most_along:.2} dB at {:.1} kHz |",
            hz / 1000.0
        );
        by_direction = by_direction.with(name, Mark::Line, around);
        by_frequency = by_frequency.with(name, Mark::Line, along);
    }
    pictures::save("interpolation", &[by_direction, by_frequency])
}

pub fn orders() -> Result<()> {
    let grid = probe()?.grid();
    let errors: Vec<(f64, [f64; 2])> =
        (1..=10).map(|half| (2.0 * half as f64, iptf_errors(&grid, 2 * half))).collect();
    println!("\n| Order | Band error at the far vertex | At the middle |\n|---|---|---|");
    errors
        .iter()
        .for_each(|(order, [far, middle])| println!("| {order} | {far:.2} dB | {middle:.2} dB |"));
    let curve = |place: usize| errors.iter().map(move |&(order, errors)| [order, errors[place]]);
    let decibels = Axis::around("Band error, dB", curve(0).map(|[_, error]| error).chain([0.0]));
    let chart =
        Chart::new("Error of a reduced IPTF", Axis::stepped("Order", 0.0, 20.0, 2.0), decibels)
            .with("at the far vertex", Mark::Line, curve(0))
            .with("at the middle of the edge", Mark::Line, curve(1))
            .with(
                "as rendered",
                Mark::Dots(4.0),
                [0, 1].into_iter().filter_map(|place| curve(place).nth(SECTIONS - 1)),
            );
    pictures::save("orders", &[chart])
}

pub fn multiplications() -> Result<()> {
    let taps = floor::taps()?;
    println!(
        "\n| Multiplications a sample, one ear | IPTF | FIR triangle | Bilinear |\n|---|---|---|---|"
    );
    println!(
        "| {taps} taps, order {} | {} | {} | {} |",
        2 * SECTIONS,
        floor::direction_multiplications(taps),
        3 * (taps + 1),
        4 * (taps + 1)
    );
    Ok(())
}
