//! Where to cut the rigid sphere's series (Sridhar and Choueiri, section 4 and Fig. 6).

use crate::pictures;
use crate::workload::interleaved;
use anyhow::Result;
use cpu_time::ProcessTime;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::hint::black_box;
use tragus_dsp::sphere::{Series, Truncation, mu};
use tragus_plot::{Axis, Chart, Mark};

const RADIUS: f64 = 0.09;
const RULES: [(&str, Truncation); 3] = [
    ("Nmin", Truncation::PublishedNmin),
    ("round(e mu)", Truncation::RuleOfThumb),
    ("Nmin, extended", Truncation::Nmin),
];

/// The worst ITD error in microseconds and the worst ILD error in decibels. As in section 3.1.3,
/// frequencies are 100 Hz apart, ITDs are phase delays below `mu = 2` within 30 degrees of the
/// median plane, and ILDs are taken below `mu = 8` within 90 degrees.
fn worst_errors(rho: f64, rule: Truncation) -> [f64; 2] {
    let mut worst: [f64; 2] = [0.0; 2];
    for hz in (1..).map(|bin| 100.0 * f64::from(bin)).take_while(|&hz| mu(hz, RADIUS) < 8.0) {
        let both = [rule, Truncation::Converged].map(|rule| Series::new(rho, mu(hz, RADIUS), rule));
        let excess = |degrees: i32| {
            let side = f64::from(degrees).to_radians();
            let [cut, whole] = both.each_ref().map(|series| {
                series.response(FRAC_PI_2 - side) / series.response(FRAC_PI_2 + side)
            });
            cut / whole
        };
        for step in 0..=30 {
            if mu(hz, RADIUS) < 2.0 {
                worst[0] = worst[0].max(1e6 * excess(step).arg().abs() / (TAU * hz));
            }
            worst[1] = worst[1].max((20.0 * excess(3 * step).norm().log10()).abs());
        }
    }
    worst
}

pub fn errors() -> Result<()> {
    println!(
        "\n| Worst ITD and ILD error at | {} |\n|---|---|---|---|",
        RULES.map(|(name, _)| name).join(" | ")
    );
    for rho in [1.15, 1.25, 1.5, 2.0, 5.0, 20.0] {
        let cells = RULES
            .map(|(_, rule)| worst_errors(rho, rule))
            .map(|[itd, ild]| format!("{itd:.2} µs, {ild:.3} dB"));
        println!("| {rho} radii | {} |", cells.join(" | "));
    }
    let distances = (0..=60).map(|step| 1.1 * (20.0_f64 / 1.1).powf(f64::from(step) / 60.0));
    let charts = [(0, "Worst ITD error", "µs", 10.0), (1, "Worst ILD error", "dB", 1.0)].map(
        |(cue, title, unit, audible)| {
            let axes = (
                Axis::logarithmic("Distance, radii", 1.0, 20.0),
                Axis::logarithmic(unit, 1e-3 * audible, 1e3 * audible),
            );
            let curves =
                RULES.iter().fold(Chart::new(title, axes.0, axes.1), |chart, &(name, rule)| {
                    chart.with(
                        name,
                        Mark::Line,
                        distances.clone().map(|rho| [rho, worst_errors(rho, rule)[cue]]),
                    )
                });
            curves.with("just audible", Mark::Dashes, [[1.0, audible], [20.0, audible]])
        },
    );
    pictures::save("truncation", &charts)
}

/// The mean relative speed increase (Eq. 16) over the cases of appendix A.1.
pub fn speed(runs: u32) {
    let frequencies = (0..40).map(|step| mu(500.0 * f64::from(step + 1), RADIUS));
    let cases: Vec<(f64, f64)> =
        frequencies.flat_map(|mu| [2.0, 3.0, 5.0, f64::INFINITY].map(|rho| (rho, mu))).collect();
    let rules = [Truncation::PublishedNmin, Truncation::RuleOfThumb, Truncation::Converged];
    let times = interleaved(runs, 3 * cases.len(), |index| {
        let ((rho, mu), start) = (cases[index / 3], ProcessTime::now());
        for angle in 0..200 {
            let series = Series::new(black_box(rho), mu, rules[index % 3]);
            black_box(series.response(PI * f64::from(angle % 5) / 4.0));
        }
        start.elapsed().as_secs_f64()
    });
    let [thumb, converged] = [1, 2].map(|other| {
        100.0 * times.chunks(3).map(|case| case[other] / case[0] - 1.0).sum::<f64>()
            / cases.len() as f64
    });
    println!(
        "\nNmin is {thumb:.0} % faster than round(e mu), and {converged:.0} % faster than the converged sum."
    );
}
