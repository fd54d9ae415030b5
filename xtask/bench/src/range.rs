//! The near-field methods against heads that were measured or simulated at several distances.

use crate::contender::SAMPLE_RATE;
use crate::pictures;
use anyhow::Result;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;
use tragus_dsp::internal::{BandErrors, Extrapolator, Method};
use tragus_dsp::{Head, HrtfSet, Mode, NearField, Renderer, Settings};
use tragus_plot::{Axis, Chart, Mark};

/// The grid in the files' names, and the centimetres from and to which responses are carried.
const CASES: [(&str, u32, u32); 6] = [
    ("L2702", 150, 50),
    ("L2702", 50, 150),
    ("CIRC360", 150, 50),
    ("CIRC360", 50, 150),
    ("CIRC360", 150, 25),
    ("CIRC360", 25, 150),
];
const OF_SPHERES: [Method; 5] = [
    Method::Sphere,
    Method::CrossEar,
    Method::Harmonics,
    Method::Hybrid,
    Method::PublishedHarmonics,
];
const OF_CIRCLES: [Method; 4] =
    [Method::Sphere, Method::CrossEar, Method::Interaural, Method::Cylindrical];
const SPANS: [Range<f64>; 3] = [0.0..2e4, 0.0..7000.0, 7000.0..2e4];

fn read(folder: &Path, grid: &str, centimetres: u32) -> Result<HrtfSet> {
    Ok(tragus_sofa::read(&folder.join(format!("HRIR_{grid}_NF{centimetres:03}.sofa")))?.set)
}

pub fn report(folder: &Path) -> Result<()> {
    let mut charts = Vec::new();
    println!(
        "\n| Band error, dB | Method | All bands | Below 7 kHz | Above |\n|---|---|---|---|---|"
    );
    for (grid, from, to) in CASES {
        let (set, truth) = (read(folder, grid, from)?, read(folder, grid, to)?);
        let (shape, methods): (&str, &[Method]) =
            if grid == "L2702" { ("Sphere", &OF_SPHERES) } else { ("Circle", &OF_CIRCLES) };
        let title = format!("{shape}, {} to {} m", f64::from(from) / 100.0, f64::from(to) / 100.0);
        let mut chart = Chart::new(
            &title,
            Axis::logarithmic("Hz", 200.0, 16_000.0),
            Axis::stepped("Band error, dB", 0.0, 6.0, 1.0),
        );
        for (name, errors) in compare(&title, &set, &truth, methods)? {
            chart =
                chart.with(&name, Mark::Line, errors.bands.iter().map(|band| [band.hz, band.db]));
        }
        charts.push(chart);
    }
    pictures::save("range", &charts)?;

    println!("\n| Preparing 2,702 directions | Seconds |\n|---|---|");
    for near_field in
        [NearField::Sphere, NearField::Auto, NearField::Harmonics, NearField::CrossEar]
    {
        let (head, mut settings) = (Head::from(read(folder, "L2702", 150)?), Settings::default());
        settings.near_field = near_field;
        let start = Instant::now();
        Renderer::new(SAMPLE_RATE, head, &settings, Mode::Offline)?.wait();
        println!("| {near_field:?} | {:.1} |", start.elapsed().as_secs_f64());
    }
    Ok(())
}

/// Carries each head's responses from its greatest distance to its least.
pub fn of_simulated(files: &[PathBuf]) -> Result<()> {
    println!(
        "\n| Band error, dB | Method | All bands | Below 7 kHz | Above |\n|---|---|---|---|---|"
    );
    for file in files {
        let both = tragus_sofa::read(file)?.set;
        let distances = || both.measurements().iter().map(|measured| measured.position.distance);
        let (near, far) =
            (distances().fold(f64::INFINITY, f64::min), distances().fold(0.0, f64::max));
        let at = |distance: f64| {
            let own = both
                .measurements()
                .iter()
                .filter(|measured| measured.position.distance == distance);
            HrtfSet::new("", both.sample_rate(), own.cloned().collect())
        };
        let (set, truth) = (at(far)?, at(near)?);
        anyhow::ensure!(
            set.measurements().len() == truth.measurements().len(),
            "{} lacks some near sources",
            file.display()
        );
        compare(&format!("{}, {far} to {near} m", file.display()), &set, &truth, &OF_SPHERES)?;
    }
    Ok(())
}

/// Prints and returns the errors of gain alone and of each method, in carrying `set` to `truth`.
fn compare(
    title: &str,
    set: &HrtfSet,
    truth: &HrtfSet,
    methods: &[Method],
) -> Result<Vec<(String, BandErrors)>> {
    let (extrapolator, distance) =
        (Extrapolator::new(set)?, [truth.measurements()[0].position.distance]);
    let mut errors = vec![(
        "gain only".to_owned(),
        BandErrors::between(&extrapolator.relabel(&distance)?, truth),
    )];
    for &method in methods {
        let mark = if extrapolator.method(NearField::Auto)? == method { " (auto)" } else { "" };
        let predicted = extrapolator.extrapolate(method, &distance)?;
        errors.push((format!("{}{mark}", method.name()), BandErrors::between(&predicted, truth)));
    }
    for (name, errors) in &errors {
        let cells = SPANS.map(|span| format!("{:.2}", errors.within(span)));
        println!("| {title} | {name} | {} |", cells.join(" | "));
    }
    Ok(errors)
}
