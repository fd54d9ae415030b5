//! Headphone corrections through the command line.

use std::f64::consts::TAU;
use tragus_dsp::internal::spectrum::Fourier;
use tragus_tests::*;

/// The level in decibels of a line of AutoEq's, from the analogue filter that it stands for.
fn level(line: &str, hz: f64) -> f64 {
    let words: Vec<&str> = line.split_whitespace().collect();
    let after = |key: &str| -> f64 {
        words[words.iter().position(|word| *word == key).unwrap() + 1].parse().unwrap()
    };
    if words[0] == "Preamp:" {
        return after("Preamp:");
    }
    let warped = |hz: f64| (TAU * hz / 96_000.0).tan();
    let (w, a, q) =
        (warped(hz) / warped(after("Fc")), 10_f64.powf(after("Gain") / 40.0), after("Q"));
    let shelf = |w: f64| {
        a * (a - w * w).hypot(a.sqrt() * w / q) / (1.0 - a * w * w).hypot(a.sqrt() * w / q)
    };
    let gain = match words[3] {
        "PK" => (1.0 - w * w).hypot(a * w / q) / (1.0 - w * w).hypot(w / a / q),
        "LS" | "LSC" => shelf(w),
        "HS" | "HSC" => shelf(1.0 / w),
        other => panic!("{other}"),
    };
    20.0 * gain.log10()
}

#[test]
#[ignore = "needs ../shared/data"]
fn autoeqs_files_are_heard_as_written() {
    let (folder, fourier) = (Folder::default(), Fourier::new(96_000));
    folder.write_wav("in.wav", RATE, &[&[0.5]]);
    let plain = fourier.power(&folder.render("").left);
    for name in ["HD650", "K701"] {
        folder.fetch(&format!("headphones/{name}_ParametricEQ.txt"), "eq.txt");
        let text = std::fs::read_to_string(folder.path("eq.txt")).unwrap();
        let heard = fourier.power(&folder.render("--headphones eq.txt").left);
        for bin in (40..40_000).step_by(13) {
            let expected: f64 = text.lines().map(|line| level(line, bin as f64 / 2.0)).sum();
            let error = 10.0 * (heard[bin] / plain[bin]).log10() - expected;
            assert!(error.abs() < 0.1, "{name}: {error} dB at {} Hz", bin / 2);
        }
    }
}
