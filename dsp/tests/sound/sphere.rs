//! The rigid-sphere series against outside references and its own converged sum.

use crate::rig::*;
use num_complex::Complex64;
use std::f64::consts::PI;
use tragus_dsp::sphere::{Series, Truncation};

/// The largest relative error over all angles of incidence.
fn error(rho: f64, mu: f64, truncation: Truncation) -> f64 {
    let (cut, exact) =
        (Series::new(rho, mu, truncation), Series::new(rho, mu, Truncation::Converged));
    worst(
        (0..=36)
            .map(|step| PI * f64::from(step) / 36.0)
            .map(|angle| (cut.response(angle) / exact.response(angle) - 1.0).norm()),
    )
}

#[test]
fn the_series_matches_scipys_bessel_functions() {
    // Eq. 3 to 6 summed with scipy.special.spherical_jn, spherical_yn and eval_legendre.
    for (rho, mu, degrees, re, im) in [
        (1.5, 1.0, 30.0, 1.706726735, 1.902616931),
        (2.0, 8.0, 150.0, 0.136867319, 0.175473474),
        (16.0, 25.0, 100.0, 0.563195737, 0.806149481),
        (f64::INFINITY, 3.0, 0.0, -1.766756889, -0.164024831),
    ] {
        let response =
            Series::new(rho, mu, Truncation::Converged).response(f64::to_radians(degrees));
        assert!(
            (response - Complex64::new(re, im)).norm() < 1e-7,
            "{rho} {mu} {degrees}: {response}"
        );
    }
}

#[test]
fn the_closed_form_at_zero_hz_is_the_limit_of_the_series() {
    for rho in [1.1, 2.0, 20.0, f64::INFINITY] {
        for angle in [0.0, 1e-9, 0.5, 2.0, PI] {
            let [closed, series] =
                [0.0, 1e-6].map(|mu| Series::new(rho, mu, Truncation::Converged).response(angle));
            assert!((closed / series - 1.0).norm() < 1e-5, "{rho} {angle}");
        }
    }
}

#[test]
fn the_orders_are_the_papers() {
    let order = |rho, mu, truncation| Series::new(rho, mu, truncation).terms() - 1;
    assert_eq!(order(f64::INFINITY, 10.0, Truncation::PublishedNmin), 19);
    assert_eq!(order(2.0, 10.0, Truncation::PublishedNmin), 21);
    assert_eq!(order(1.2, 10.0, Truncation::PublishedNmin), 21);
    assert_eq!(order(4.0, 10.0, Truncation::Nmin), order(4.0, 10.0, Truncation::PublishedNmin));
    assert_eq!(order(4.0, 10.0, Truncation::RuleOfThumb), 27);
}

#[test]
fn extended_nmin_holds_near_the_sphere_and_at_high_frequencies() {
    for rho in [1.1, 1.15, 1.25, 1.5, 2.0, 4.0, 16.0, f64::INFINITY] {
        let errors = [0.05, 0.5, 2.0, 8.0, 20.0, 33.0, 80.0, 200.0]
            .map(|mu| error(rho, mu, Truncation::Nmin));
        // 5 % is under half the 1 dB that can be heard, even in the deepest shadow.
        at_most(&format!("relative error at rho {rho}"), worst(errors), 0.05);
    }
    assert!(error(1.15, 2.0, Truncation::PublishedNmin) > 0.3);
    assert!(error(16.0, 200.0, Truncation::PublishedNmin) > 0.3);
}
