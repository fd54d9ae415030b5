//! Static sources against the measurements that they stand for.

use crate::rig::*;
use tragus_dsp::measures::{Bands, band_error};
use tragus_dsp::*;
use tragus_math::spectrum::spectrum_at;

/// The band error and the mean ITD error in microseconds, over all of KEMAR's own directions.
fn against_kemar(settings: Settings, lowest_hz: f64) -> (f64, f64) {
    let (set, mut renderer) = (Head::Kemar.set(), kemar());
    let [ours, theirs] =
        [RATE, set.sample_rate()].map(|rate| Bands::new(lowest_hz, 16_000.0, rate, 1024));
    let (mut rendered, mut measured, mut itd_error) = (Vec::new(), Vec::new(), 0.0);
    for measurement in set.measurements() {
        let heard = response(&mut renderer, with(settings, |s| s.position = measurement.position));
        rendered.extend(levels(&ours, &heard));
        measured.extend(levels(&theirs, &measurement.responses));
        itd_error += (itd(&heard, RATE) - itd(&measurement.responses, set.sample_rate())).abs();
    }
    (band_error(&rendered, &measured), 1e6 * itd_error / set.measurements().len() as f64)
}

#[test]
fn every_engine_matches_kemar_where_it_was_measured() {
    for &engine in Engine::ALL {
        let (band_error, itd_error) =
            against_kemar(with(Settings::default(), |s| s.engine = engine), 400.0);
        at_most(&format!("{engine:?} band error against KEMAR, dB"), band_error, 0.6);
        at_most(&format!("{engine:?} mean ITD error against KEMAR, us"), itd_error, 10.0);
    }
}

#[test]
fn unequalised_kemar_keeps_its_measured_spectrum() {
    let raw = with(at(0.0, 0.0, 1.4), |s| s.equalisation = Equalisation::None);
    at_most("band error without equalisation, dB", against_kemar(raw, 200.0).0, 0.6);

    let set = Head::Kemar.set();
    let front = set.measurements().iter().find(|m| m.position == raw.position).unwrap();
    let heard = Bands::new(200.0, 16_000.0, RATE, 1024).levels(&response(&mut kemar(), raw).left);
    let measured =
        Bands::new(200.0, 16_000.0, set.sample_rate(), 1024).levels(&front.responses.left);
    let gains: Vec<_> = heard.iter().zip(measured).map(|(a, b)| a - b).collect();
    at_most(
        "spread of the gain over the bands, dB",
        worst(gains.clone()) + worst(gains.iter().map(|g| -g)),
        2.0,
    );
}

#[test]
fn iptf_matches_the_fir_engine_between_measurements() {
    let (bands, mut renderer) = (Bands::new(200.0, 16_000.0, RATE, 1024), kemar());
    let [iptf, fir] = [Engine::Iptf, Engine::Fir].map(|engine| -> Vec<_> {
        spiral(600)
            .map(|(az, el)| response(&mut renderer, with(at(az, el, 1.4), |s| s.engine = engine)))
            .collect()
    });
    let all_levels =
        |responses: &[_]| -> Vec<_> { responses.iter().flat_map(|r| levels(&bands, r)).collect() };
    let error = band_error(&all_levels(&iptf), &all_levels(&fir));
    at_most("IPTF against FIR, dB", error, 0.4);
    assert!(error > 0.01, "the engines must be different methods");
    let itd_errors = iptf.iter().zip(&fir).map(|(a, b)| 1e6 * (itd(a, RATE) - itd(b, RATE)).abs());
    at_most("worst ITD of IPTF against FIR, us", worst(itd_errors), 10.0);

    // At a single frequency, the phase between the ears is off by less than can be heard.
    let omega = std::f64::consts::TAU * 500.0;
    let interaural = |ears: &Ears<Vec<f32>>| {
        spectrum_at(&ears.left, [omega / RATE])[0] / spectrum_at(&ears.right, [omega / RATE])[0]
    };
    let errors =
        iptf.iter().zip(&fir).map(|(a, b)| 1e6 * (interaural(a) / interaural(b)).arg() / omega);
    let mean_square = errors.map(|error| error * error).sum::<f64>() / iptf.len() as f64;
    at_most("RMS phase error at 500 Hz, us", mean_square.sqrt(), 10.0);
}

#[test]
fn kemar_is_flat_on_average_from_40_hz_to_16_khz() {
    let (bands, mut renderer) = (Bands::new(40.0, 16_000.0, RATE, 1024), kemar());
    let all: Vec<_> = spiral(500)
        .flat_map(|(az, el)| levels(&bands, &response(&mut renderer, at(az, el, 1.0))))
        .collect();
    let mean = |band: usize| {
        db(all.iter().map(|levels| 10_f64.powf(levels[band] / 10.0)).sum::<f64>()
            / all.len() as f64)
    };
    at_most(
        "diffuse-field deviation, dB",
        worst((0..bands.centres().len()).map(|band| mean(band).abs())),
        2.0,
    );
}

#[test]
fn below_the_measurements_a_source_keeps_its_side_and_level() {
    let mut renderer = kemar();
    let rim = response(&mut renderer, at(90.0, -40.0, 1.0));
    let mut last_itd = itd(&rim, RATE);
    for elevation in [-50.0, -60.0, -70.0, -80.0, -90.0] {
        let heard = response(&mut renderer, at(90.0, elevation, 1.0));
        assert!((-1e-6..last_itd).contains(&itd(&heard, RATE)));
        assert!(db(energy(&heard.left) / energy(&rim.left)).abs() < 10.0);
        last_itd = itd(&heard, RATE);
    }
    assert!(last_itd < 1e-6);
}

#[test]
fn level_and_itd_do_not_depend_on_the_sample_rate() {
    let measure = |rate: f64| -> Vec<_> {
        let (bands, mut renderer) =
            (Bands::new(200.0, 16_000.0, rate, 4096), renderer(Head::Kemar, rate));
        let places = spiral(60).zip([0.12, 0.3, 1.0].into_iter().cycle());
        let responses =
            places.map(|((az, el), distance)| response(&mut renderer, at(az, el, distance)));
        let pink =
            |levels: Vec<f64>| db(levels.iter().map(|level| 10_f64.powf(level / 10.0)).sum());
        responses.map(|heard| (levels(&bands, &heard).map(pink), itd(&heard, rate))).collect()
    };
    let reference = measure(RATE);
    for rate in [44_100.0, 96_000.0, 192_000.0] {
        let pairs: Vec<_> = measure(rate).into_iter().zip(&reference).collect();
        let level_errors = pairs.iter().flat_map(|(a, b)| a.0.zip(b.0).map(|(a, b)| (a - b).abs()));
        at_most(&format!("level at {rate} Hz, dB"), worst(level_errors), 0.2);
        at_most(
            &format!("ITD at {rate} Hz, us"),
            worst(pairs.iter().map(|(a, b)| 1e6 * (a.1 - b.1).abs())),
            5.0,
        );
    }
}

#[test]
fn low_sample_rates_keep_the_itd_and_the_band_they_have() {
    let settings = at(63.0, 12.0, 0.4);
    let reference = response(&mut kemar(), settings);
    let expected = Bands::new(200.0, 6000.0, RATE, 1024).levels(&reference.left);
    for rate in [16_000.0, 22_050.0] {
        let heard = response(&mut renderer(Head::Kemar, rate), settings);
        at_most("ITD, us", 1e6 * (itd(&heard, rate) - itd(&reference, RATE)).abs(), 10.0);
        let levels = Bands::new(200.0, 6000.0, rate, 1024).levels(&heard.left);
        at_most(
            "band level, dB",
            worst(levels.iter().zip(&expected).map(|(a, b)| (a - b).abs())),
            1.0,
        );
    }
    assert!(matches!(
        Renderer::new(f64::NAN, Head::Kemar, &settings, Mode::Live),
        Err(Error::SampleRate(_))
    ));
}

#[test]
fn the_head_radius_scales_the_itd() {
    let mut renderer = kemar();
    let [small, large] = [0.06, 0.12].map(|radius| {
        let settings = with(at(70.0, 0.0, 1.4), |s| s.head_radius = Some(radius));
        itd(&response(&mut renderer, settings), RATE)
    });
    assert!((large / small - 2.0).abs() < 0.02, "{small} {large}");
}
