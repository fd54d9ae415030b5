//! Files that are no usable HRTF.

use crate::making::*;
use tragus_dsp::HrtfSet;
use tragus_sofa::{Warning, packed, write};

#[test]
fn a_refusal_names_its_cause() {
    let set = measurements();
    let (count, good) = (set.len() as u64, Draft::of(&set));
    let with = |name, shape: &[u64]| {
        good.clone().with(name, shape, (0..shape.iter().product()).map(|n: u64| n as f64), &[])
    };
    let mut headphones = good.clone();
    headphones.attributes.insert("SOFAConventions", "SimpleHeadphoneIR");
    let few = with("Data.Real", &[count, 2, 4]).without("Data.IR").with(
        "Data.Imag",
        &[count, 2, 4],
        vec![0.0; 8 * set.len()],
        &[],
    );
    for (draft, expected) in [
        (headphones, "headphones"),
        (with("Data.IR", &[count, 1, 8]), "one ear"),
        (with("Data.IR", &[count, 32, 8]), "32 receivers"),
        (with("Data.IR", &[100_001, 2, 1]), "over the limit of 100000"),
        (few.with("N", &[4], [1e3, 2e3, 4e3, 8e3], &[]), "only 4 frequencies"),
        (with("SourcePosition", &[5, 3]), "5 source positions"),
        (with("Data.Delay", &[5, 2]), "Data.Delay does not match"),
        (with("Data.SamplingRate", &[1]), "0 Hz"),
        (good.clone().without("SourcePosition"), "no SourcePosition"),
        (good.clone().without("Data.IR"), "no responses"),
        (good.clone().with("Data.IR", &[count, 2, 1], vec![0.0; 2 * set.len()], &[]), "silent"),
        (good.clone().with_sources(&set, "spherical", "", |_| [0.0, 0.0, 1.0]), "one direction"),
        (
            Draft { attributes: Default::default(), variables: Default::default() },
            "not a SOFA file",
        ),
    ] {
        let message = draft.refusal();
        assert!(message.contains("made.sofa") && message.contains(expected), "{message}");
    }
    for (bytes, expected) in [
        (&b""[..], "empty"),
        (b"\n<!DOCTYPE html>", "web page"),
        (&good.bytes()[..9000], "truncated"),
    ] {
        assert!(read(bytes).unwrap_err().to_string().contains(expected));
    }
}

#[test]
fn faulty_measurements_are_left_out_with_a_warning() {
    let mut set = measurements();
    set[0].responses.left[5] = f32::NAN;
    set[1].responses.right.fill(0.0);
    set[2].position.azimuth = f64::INFINITY;
    let sofa = Draft::of(&set).read();
    assert_eq!(sofa.warnings, [Warning::Unusable(3)]);
    assert_same(&sofa.set, &set[3..], 0.0);
}

/// `TRAGUS_FUZZ` multiplies the number of cases.
fn mutations(bytes: Vec<u8>, cases: u64) -> impl Iterator<Item = Vec<u8>> {
    let factor = std::env::var("TRAGUS_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    (0..cases * factor).map(move |seed| {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), bytes.clone());
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..bytes.len());
            match random.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 | 2 => bytes[at..].iter_mut().take(8).for_each(|byte| *byte = 0xff),
                3 => bytes[at] ^= 0x40,
                _ => bytes[at] = random.u8(..),
            }
        }
        bytes
    })
}

fn assert_sound(set: &HrtfSet) {
    let set = packed::round_trip(set).unwrap();
    assert!(set.measurements().iter().all(|m| m.energies().into_iter().all(f64::is_normal)));
}

#[test]
fn no_damage_to_a_file_gives_a_panic_or_a_sample_that_is_not_finite() {
    let mut set = measurements()[..6].to_vec();
    set.iter_mut().flat_map(|m| m.responses.as_mut()).for_each(|ear| ear.truncate(32));
    let description =
        write::Description { attributes: &Default::default(), history: "", head_radius: 0.09 };
    let compressed =
        write::impulse_responses(&HrtfSet::new("", RATE, set.clone()).unwrap(), &description);
    let sections = Draft::of(&set).without("Data.IR").with(
        "Data.SOS",
        &[6, 2, 6],
        [1.0, 0.2, 0.0, 1.0, -0.5, 0.1].repeat(12),
        &[],
    );
    let spectra = [1.0, 1.1].map(|power| {
        let frequencies = (0..32).map(|bin| 250.0 * f64::from(bin).powf(power));
        let draft = Draft::of(&set).without("Data.IR").with("N", &[32], frequencies, &[]);
        draft
            .with("Data.Real", &[6, 2, 32], [1.0; 384], &[])
            .with("Data.Imag", &[6, 2, 32], [0.1; 384], &[])
            .bytes()
    });
    for file in
        [compressed.unwrap(), Draft::of(&set).bytes(), sections.bytes()].into_iter().chain(spectra)
    {
        let outcomes: Vec<_> = mutations(file, 150)
            .map(|bytes| read(&bytes).map(|sofa| assert_sound(&sofa.set)))
            .collect();
        assert!(outcomes.iter().any(Result::is_ok) && outcomes.iter().any(Result::is_err));
        // This message is that of a panic that was caught.
        assert!(!outcomes.iter().any(|outcome| {
            outcome.as_ref().is_err_and(|e| e.to_string().ends_with("it is damaged"))
        }));
    }
}

#[test]
fn no_damage_to_a_packed_set_gives_a_panic() {
    let bytes = packed::pack(&HrtfSet::new("", RATE, measurements()[..3].to_vec()).unwrap());
    let unpacked = mutations(bytes, 2000).filter_map(|bytes| packed::unpack("", &bytes).ok());
    assert!(unpacked.map(|set| assert_sound(&set)).count() > 100);
}
