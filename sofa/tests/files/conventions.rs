//! The ways in which a file can hold its responses.

use crate::making::*;
use tragus_dsp::*;
use tragus_sofa::{Warning, packed};

#[test]
fn spectra_give_the_responses_that_they_came_from() {
    let set = measurements();
    let bins = bins();
    assert_same(&Draft::spectra(&set, &bins, 0.0, 1.0).read().set, &set, 0.01);
    // Simulations lack 0 Hz, put time zero at the centre of the head, and may turn phases around.
    assert_same(&Draft::spectra(&set, &bins[1..], 30.0, 1.0).read().set, &set, 0.1);
    assert_same(&Draft::spectra(&set, &bins[1..], 30.0, -1.0).read().set, &set, 0.1);
    let logarithmic: Vec<f64> =
        (0..184).map(|step| 100.0 * (f64::from(step) / 24.0).exp2()).collect();
    assert_same(&Draft::spectra(&set, &logarithmic, -200.0, 1.0).read().set, &set, 0.2);
}

#[test]
fn sections_are_rung_and_their_delays_count() {
    let set = &measurements()[10..13];
    // 2 / (2 - z^-1), then 1 + z^-1, then padding.
    let sections =
        [[2.0, 0.0, 0.0, 2.0, -1.0, 0.0], [1.0, 1.0, 0.0, 1.0, 0.0, 0.0], [0.0; 6]].concat();
    let sofa = Draft::of(set)
        .without("Data.IR")
        .with("Data.SOS", &[3, 2, 18], sections.repeat(6), &[])
        .with("Data.Delay", &[3, 2], [0.0, 0.0, 500.0, 522.05, 0.0, 0.0], &[])
        .read();
    let second = &sofa.set.measurements()[1];
    assert_eq!(second.responses.right[..4], [1.0, 1.5, 0.75, 0.375]);
    assert!((second.itd(RATE) - 500e-6).abs() < 1e-9);
}

#[test]
fn a_shared_delay_counts_for_every_measurement() {
    let mut set = measurements();
    let draft = Draft::of(&set).with("Data.Delay", &[1, 2], [3.0, 7.0], &[]);
    set.iter_mut().for_each(|m| m.delays.right = 4.0 / RATE);
    assert_same(&draft.read().set, &set, 0.0);
}

#[test]
fn each_emitter_is_a_source() {
    let set = measurements();
    let count = set.len() as u64;
    let ear = |ear: usize| set.iter().map(move |m| [&m.responses.left, &m.responses.right][ear]);
    let mut draft = Draft::of(&set);
    let (_, emitters, attributes) = draft.variables.remove("SourcePosition").unwrap();
    let draft = draft.with("SourcePosition", &[1, 3], [0.0; 3], &[("Type", "cartesian")]).with(
        "EmitterPosition",
        &[count, 3, 1],
        emitters,
        &attributes,
    );
    let fire = ear(0).chain(ear(1)).flatten().map(|&s| s.into());
    assert_same(
        &draft.clone().with("Data.IR", &[1, 2, count, LEN as u64], fire, &[]).read().set,
        &set,
        0.0,
    );
    let interleaved =
        (0..2 * LEN).flat_map(|n| ear(n / LEN).map(move |response| response[n % LEN].into()));
    let mut draft = draft.with("Data.IR", &[1, 2, LEN as u64, count], interleaved, &[]);
    draft.attributes.insert("DataType", "FIR-E");
    assert_same(&draft.read().set, &set, 0.0);
}

#[test]
fn a_room_is_cut_away_with_a_warning() {
    let (dry, mut random) = (measurements(), fastrand::Rng::with_seed(1));
    let mut wet = dry.clone();
    for ear in wet.iter_mut().flat_map(|m| m.responses.as_mut()) {
        ear.splice(..0, [0.0; 300]);
        ear.resize(700, 0.0);
        ear.extend((0..3000).map(|_| 0.05 * (random.f32() - 0.5)));
    }
    let sofa = Draft::of(&wet).read();
    assert_eq!(sofa.warnings, [Warning::Room]);
    assert_same(&sofa.set, &dry, 0.01);
}

#[test]
fn mirrored_responses_get_a_warning_and_can_be_swapped() {
    let set = HrtfSet::new("", RATE, measurements()).unwrap();
    let sofa = Draft::of(set.with_ears_swapped().measurements()).read();
    assert_eq!(sofa.warnings, [Warning::Mirrored]);
    assert_same(&sofa.set.with_ears_swapped(), set.measurements(), 0.0);
}

#[test]
fn packing_keeps_the_sound_of_long_late_and_fast_responses() {
    let set = measurements();
    for (factor, silence) in [(1, 0), (1, 3000), (2, 0), (4, 3000)] {
        // Zeros between the samples repeat the spectrum above the old band, which packing must drop.
        let stretch = |ear: &Vec<f32>| {
            let spread =
                ear.iter().flat_map(|&sample| [vec![sample], vec![0.0; factor - 1]].concat());
            [vec![0.0; silence], spread.collect(), vec![0.0; silence]].concat()
        };
        let long = set
            .iter()
            .map(|m| Measurement { responses: m.responses.as_ref().map(stretch), ..m.clone() });
        let long = HrtfSet::new("", RATE * factor as f64, long.collect()).unwrap();
        assert_same(&packed::round_trip(&long).unwrap(), &set, 0.02);
        assert!(packed::pack(&long).len() < 2400 * set.len());
    }
}

#[test]
fn responses_that_begin_at_their_end_are_turned() {
    let (plain, mut wrapped) = (measurements(), measurements());
    wrapped.iter_mut().flat_map(|m| m.responses.as_mut()).for_each(|ear| ear.rotate_left(LEN / 4));
    assert_same(&Draft::of(&wrapped).read().set, &plain, 0.1);
}

#[test]
fn a_spectrum_that_lacks_its_first_or_last_value_loads() {
    let set = measurements();
    for (name, bin, value) in
        [("Data.Real", 0, f64::NAN), ("Data.Imag", 0, f64::INFINITY), ("Data.Real", 128, f64::NAN)]
    {
        let mut draft = Draft::spectra(&set, &bins(), 0.0, 1.0);
        draft.values(name).iter_mut().skip(bin).step_by(129).for_each(|old| *old = value);
        let sofa = draft.read();
        assert_eq!(sofa.warnings, []);
        assert_same(&sofa.set, &set, 0.1);
    }
}

#[test]
fn clockwise_azimuths_get_a_warning_and_can_be_mirrored() {
    let set = measurements();
    let sofa =
        Draft::of(&moved(&set, |_, at| Position { azimuth: 360.0 - at.azimuth, ..at })).read();
    assert_eq!(sofa.warnings, [Warning::Mirrored]);
    assert_same(&sofa.set.mirrored(), &set, 0.0);
}

#[test]
fn the_receivers_alone_tell_the_ears_apart_in_the_median_plane() {
    let set = kemar_at((-4..9).map(|step| (0.0, 10.0 * f64::from(step))));
    let quieter_right = |m: &Measurement| {
        let mut m = m.clone();
        m.responses.right.iter_mut().for_each(|sample| *sample *= 0.9);
        m
    };
    let set: Vec<_> = set.iter().map(quieter_right).collect();
    let swapped = HrtfSet::new("", RATE, set.clone()).unwrap().with_ears_swapped();
    Draft::of(swapped.measurements())
        .with_points("ReceiverPosition", CARTESIAN, [[0.0, -0.09, 0.0], [0.0, 0.09, 0.0]])
        .assert_gives(&set);
}

#[test]
fn the_right_ear_may_come_first_if_the_receivers_say_so() {
    let set = measurements();
    let swapped = HrtfSet::new("", RATE, set.clone()).unwrap().with_ears_swapped();
    for (label, ears) in [
        (CARTESIAN, [[0.0, -0.09, 0.0], [0.0, 0.09, 0.0]]),
        (SPHERICAL, [[270.0, 0.0, 0.09], [90.0, 0.0, 0.09]]),
        (SPHERICAL, [[0.0, -0.09, 0.0], [0.0, 0.09, 0.0]]),
    ] {
        Draft::of(swapped.measurements())
            .with_points("ReceiverPosition", label, ears)
            .assert_gives(&set);
        Draft::of(&set).with_points("ReceiverPosition", label, ears).assert_gives(&set);
    }
}
