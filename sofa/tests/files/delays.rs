//! Sets that have lost the time difference between the ears.

use crate::making::*;
use tragus_dsp::*;
use tragus_math::spectrum::Fourier;
use tragus_sofa::Warning;

/// `set` with each response made minimum-phase.
fn minimum_phase(set: &[Measurement]) -> Vec<Measurement> {
    let fourier = Fourier::new(2048);
    let filter = |ear: &Vec<f32>| {
        let levels: Vec<f64> = fourier.power(ear).iter().map(|power| 0.5 * power.ln()).collect();
        fourier.minimum_phase(&levels, LEN).into_iter().map(|sample| sample as f32).collect()
    };
    set.iter()
        .map(|m| Measurement { responses: m.responses.as_ref().map(filter), ..m.clone() })
        .collect()
}

/// Holds each ITD to Kuhn's formula for a sphere in the bass, and to Woodworth's for the treble.
#[track_caller]
fn assert_sphere(set: &HrtfSet) {
    for m in set.measurements() {
        let left = m.position.direction().to_cartesian()[1];
        let [woodworth, kuhn] =
            [left.abs().asin() + left.abs(), 3.0 * left.abs()].map(|x| x * 0.0875 / 343.0);
        let itd = m.itd(set.sample_rate()) * left.signum();
        assert!((woodworth - 10e-6..kuhn + 10e-6).contains(&itd), "{:?}: {itd}", m.position);
    }
}

#[test]
fn a_set_without_delays_gets_those_of_a_sphere_and_a_warning() {
    let set = measurements();
    let mut magnitudes = Draft::spectra(&set, &bins(), 0.0, 1.0);
    let imaginary = std::mem::replace(magnitudes.values("Data.Imag"), vec![0.0; 60 * 129]);
    magnitudes
        .values("Data.Real")
        .iter_mut()
        .zip(imaginary)
        .for_each(|(re, im)| *re = re.hypot(im));
    let mut same = set.clone();
    same.iter_mut().for_each(|m| m.responses.right = m.responses.left.clone());
    for draft in [Draft::of(&minimum_phase(&set)), magnitudes, Draft::of(&same)] {
        let sofa = draft.read();
        assert_eq!(sofa.warnings, [Warning::NoDelays]);
        assert_sphere(&sofa.set);
    }
}

#[test]
fn one_switch_mends_a_mirrored_set_without_delays() {
    let set = HrtfSet::new("", RATE, minimum_phase(&measurements())).unwrap();
    let sofa = Draft::of(set.mirrored().measurements()).read();
    assert_eq!(sofa.warnings, [Warning::Mirrored, Warning::NoDelays]);
    assert_sphere(&sofa.set.mirrored());
}

#[test]
fn delays_in_another_unit_give_the_true_itds_and_a_warning() {
    let (set, filters) = (measurements(), minimum_phase(&measurements()));
    let leads = || set.iter().zip(&filters).map(|(m, filter)| m.itd(RATE) - filter.itd(RATE));
    for (unit, per_second) in [
        (None, RATE),
        (Some("seconds"), 1.0),
        (Some("milliseconds"), 1e3),
        (Some("microseconds"), 1e6),
    ] {
        let delays = leads().flat_map(|lead| [0.004, 0.004 + lead]).map(|s| s * per_second);
        let sofa = Draft::of(&filters).with("Data.Delay", &[30, 2], delays, &[]).read();
        assert_eq!(sofa.warnings, Vec::from_iter(unit.map(Warning::DelayUnit)));
        assert_same(&sofa.set, &set, 0.3);
    }
}

#[test]
fn a_small_head_and_fractions_of_a_sample_keep_their_delays() {
    let mut set = measurements();
    for m in &mut set {
        m.delays.right = -0.45 * m.itd(RATE);
    }
    let draft = |set: &[Measurement]| {
        Draft::of(set).with(
            "Data.Delay",
            &[30, 2],
            set.iter().flat_map(|m| m.delays).map(|s| s * RATE),
            &[],
        )
    };
    draft(&set).assert_gives(&set);
    for m in &mut set {
        m.delays.right = 0.7 * m.position.direction().to_cartesian()[1] / RATE;
    }
    draft(&set).assert_gives(&set);
}

#[test]
fn seconds_count_even_if_the_responses_hold_most_of_the_itd() {
    let mut set = measurements();
    set.iter_mut().for_each(|m| m.delays.right = 0.2 * m.itd(RATE));
    let sofa =
        Draft::of(&set).with("Data.Delay", &[30, 2], set.iter().flat_map(|m| m.delays), &[]).read();
    assert_eq!(sofa.warnings, [Warning::DelayUnit("seconds")]);
    assert_same(&sofa.set, &set, 0.0);
}

#[test]
fn an_inverted_microphone_is_not_taken_for_missing_delays() {
    let mut set =
        kemar_at([60.0, 75.0, 90.0, 105.0, 255.0, 270.0, 285.0].map(|azimuth| (azimuth, 0.0)));
    set.iter_mut().flat_map(|m| &mut m.responses.left).for_each(|sample| *sample = -*sample);
    Draft::of(&set).assert_gives(&set);
}
