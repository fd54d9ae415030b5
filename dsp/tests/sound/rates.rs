//! The ends of the range of sample rates.

use crate::rig::*;
use std::f64::consts::TAU;
use tragus_dsp::*;
use tragus_math::spectrum::spectrum_at;

#[test]
fn every_rate_from_1_to_768_khz_has_the_levels_of_48_khz() {
    let levels = |rate: f64, hz: f64, settings: Settings| {
        let heard = response(&mut renderer(Head::Kemar, rate), settings);
        heard.map(|ear| db(spectrum_at(&ear, [TAU * hz / rate])[0].norm_sqr()))
    };
    for rate in [1000.0, 1234.5678, 2999.0, 4000.0, 7999.0, 705_600.0, 768_000.0] {
        // The limit is out of the way, since the noise that it measures ends at half the rate.
        let near = with(at(-100.0, -23.0, 0.14), |s| s.boost_limit_db = 48.0);
        for settings in [at(62.0, 7.0, 1.0), near] {
            let errors =
                [200.0, 1000.0, 6000.0].into_iter().filter(|hz| *hz < 0.3 * rate).flat_map(|hz| {
                    levels(rate, hz, settings)
                        .zip(levels(RATE, hz, settings))
                        .map(|(a, b)| (a - b).abs())
                });
            at_most(&format!("level error at {rate} Hz, dB"), worst(errors), 1.0);
        }
    }
    for rate in [999.0, 768_001.0, f64::NAN] {
        let made = Renderer::new(rate, Head::Kemar, &Settings::default(), Mode::Live);
        assert!(matches!(made, Err(Error::SampleRate(_))));
    }
}

#[test]
fn at_both_ends_the_bypass_keeps_to_the_latency_and_a_room_ends_with_the_tail() {
    for rate in [1000.0, 768_000.0] {
        let mut renderer = renderer(Head::Kemar, rate);
        let bypassed = response(&mut renderer, with(Settings::default(), |s| s.bypass = true));
        assert_eq!(bypassed.left[renderer.latency()], 1.0);
        for damping in [0.0, 1.0] {
            let dry = at(30.0, 10.0, 3.0);
            let wet = with(dry, |s| (s.room, s.doppler, s.damping) = (1.0, true, damping));
            let [dry, wet] = [dry, wet].map(|settings| response(&mut renderer, settings).left);
            assert!((1.0..20.0).contains(&db(energy(&wet) / energy(&dry))), "{rate}, {damping}");
            assert!(db(energy(&wet[wet.len() - 32..]) / energy(&wet)) < -80.0);
        }
    }
}
