//! Headphone corrections through the command line.

use std::f64::consts::TAU;
use tragus_math::spectrum::Fourier;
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
        "HPQ" => w * w / (1.0 - w * w).hypot(w / q),
        "NO" => (1.0 - w * w).abs() / (1.0 - w * w).hypot(w / q),
        "AP" => 1.0,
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

#[test]
#[ignore = "needs ../shared/cases"]
fn each_of_the_shared_cases_is_heard_as_meant_or_refused() {
    let (folder, fourier) = (Folder::default(), Fourier::new(96_000));
    folder.write_wav("in.wav", RATE, &[&[0.5]]);
    let plain = folder.render("");
    for (name, preamp, filter) in [
        ("rew-name-channel", 0.0, "PK Fc 500 Gain -4 Q 2"),
        ("rew-ls-q", 0.0, "LSC Fc 105 Gain 4 Q 0.707"),
        ("rew-hp-q", 0.0, "HPQ Fc 30 Gain 0 Q 0.7"),
        ("rew-notch-q", 0.0, "NO Fc 900 Gain 0 Q 9"),
        ("rew-all-pass", 0.0, "AP Fc 900 Gain 0 Q 0.707"),
        ("rew-10k-comma", 0.0, "PK Fc 12000 Gain -4 Q 2"),
        ("rew-nbsp", 0.0, "PK Fc 1250 Gain -4 Q 2"),
        ("flat-graphiceq", -6.0, "PK Fc 500 Gain 5 Q 1"),
        ("peace", -5.0, "PK Fc 3000 Gain 5 Q 1.41"),
    ] {
        folder.fetch(&format!("../cases/headphones/{name}.txt"), "eq.txt");
        let heard = folder.render("--headphones eq.txt");
        assert!(difference_db(&heard, &plain) > -40.0, "{name} has no effect");
        for (heard, plain) in heard.zip(plain.as_ref()) {
            let (heard, plain) = (fourier.power(&heard), fourier.power(plain));
            for bin in (40..40_000).step_by(13) {
                let expected = preamp + level(&format!("Filter 1: ON {filter}"), bin as f64 / 2.0);
                let error = 10.0 * (heard[bin] / plain[bin]).log10() - expected;
                assert!(error.abs() < 0.1, "{name}: {error} dB at {} Hz", bin / 2);
            }
        }
    }
    folder.fetch("../cases/headphones/two-devices.txt", "eq.txt");
    let message = folder.refusal("render in.wav out.wav --headphones eq.txt");
    assert!(message.contains("Device: Headphones") && message.contains("Device: Speakers"));
}

#[test]
fn a_graphic_curve_is_heard_as_written_and_no_later() {
    let curve = [(20, 5.0), (90, 4.5), (300, -3.0), (2500, 1.0), (5000, -8.0), (20_000, -1.0)];
    let folder = Folder::default();
    let points = curve.map(|(hz, level)| format!("{hz} {level}"));
    folder.write("eq.txt", format!("GraphicEQ: {}", points.join("; ")));
    for rate in [44_100, 96_000] {
        folder.write_wav("in.wav", rate, &[&[0.25]]);
        let [plain, heard] = ["", "--headphones eq.txt"].map(|flags| folder.render(flags).left);
        let peak =
            |ear: &[f32]| (0..ear.len()).max_by(|&a, &b| ear[a].abs().total_cmp(&ear[b].abs()));
        assert!(peak(&heard).unwrap().abs_diff(peak(&plain).unwrap()) <= 1);
        let fourier = Fourier::new(4 * rate as usize);
        let (plain, heard) = (fourier.power(&plain), fourier.power(&heard));
        for [(low, from), (high, to)] in curve.array_windows().copied() {
            for hz in low..high {
                let share = (hz as f64 / low as f64).ln() / (high as f64 / low as f64).ln();
                let level = 10.0 * (heard[4 * hz] / plain[4 * hz]).log10();
                assert!((level - from - share * (to - from)).abs() < 0.15, "{hz} of {rate} Hz");
            }
        }
    }
}
