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
        (with("SourcePosition", &[5, 3]), "SourcePosition has 5 points for 30"),
        (with("Data.Delay", &[5, 2]), "Data.Delay does not match"),
        (with("Data.SamplingRate", &[1]), "0 Hz"),
        (good.clone().without("SourcePosition"), "no SourcePosition"),
        (good.clone().with_sources(&set, "", "", |_| [f64::NAN; 3]), "positions are missing"),
        (good.clone().with("Data.IR", &[count, 2, 1], [f64::NAN; 60], &[]), "not numbers"),
        (
            good.clone().with("Data.Delay", &[1, 2], [0.0, f64::NAN], &[]),
            "Data.Delay that is missing",
        ),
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
fn seeds(cases: u64) -> std::ops::Range<u64> {
    0..cases * std::env::var("TRAGUS_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

fn mutations(bytes: Vec<u8>, cases: u64) -> impl Iterator<Item = Vec<u8>> {
    seeds(cases).map(move |seed| {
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

/// Whether a panic was caught, which has a message of its own.
fn has_panicked<T>(outcome: &Result<T, tragus_sofa::Error>) -> bool {
    outcome.as_ref().is_err_and(|error| error.to_string().ends_with("it is damaged"))
}

/// Changed bytes seldom get past the checksums of HDF5, so this changes what is written.
#[test]
fn no_shape_label_or_value_gives_a_panic_or_a_position_that_is_not_finite() {
    let (set, mut loaded) = (measurements(), 0);
    for seed in seeds(400) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut draft = crate::layouts::random_layout(&set, &mut random);
        for _ in 0..random.usize(1..4) {
            let name = *random.choice(draft.variables.keys()).unwrap();
            let (shape, values, label) = draft.variables.get_mut(name).unwrap();
            let odd = [0.0, -1.0, 1e-300, 1e-3, 90.0, 1e30, -1e308, f64::INFINITY, f64::NAN];
            let odd = random.choice(odd).unwrap();
            match random.u8(..7) {
                0 => {
                    *shape = (0..random.usize(1..4))
                        .map(|_| random.choice([1, 2, 3, 5, 30]).unwrap())
                        .collect()
                }
                1 => random.shuffle(shape),
                2 => {
                    *label = random
                        .choice([CARTESIAN, SPHERICAL, &[], &[("Units", "radian, mm")]])
                        .unwrap()
                        .into()
                }
                3 => values.iter_mut().for_each(|value| *value *= odd),
                4 => values.iter_mut().step_by(random.usize(1..40)).for_each(|value| *value = odd),
                5 => random.shuffle(values),
                _ => _ = draft.variables.remove(name),
            }
            if let Some((shape, values, _)) = draft.variables.get_mut(name) {
                values.resize(shape.iter().product::<u64>() as usize, 1.0);
            }
        }
        let bytes = draft.bytes();
        let (sofa, grid) = (read(&bytes), on_disk(&bytes, tragus_sofa::read_positions));
        assert!(!has_panicked(&sofa) && !has_panicked(&grid), "seed {seed}");
        let mut positions = grid.iter().flat_map(|(positions, _)| positions);
        assert!(positions.all(|at| at.azimuth.is_finite()
            && at.elevation.is_finite()
            && at.distance.is_normal()));
        loaded += sofa.iter().inspect(|sofa| assert_sound(&sofa.set)).count();
    }
    assert!(loaded > 100);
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
    let plain = [compressed.unwrap(), Draft::of(&set).bytes(), sections.bytes()];
    for file in plain.into_iter().chain(spectra) {
        let outcomes: Vec<_> = mutations(file, 150)
            .map(|bytes| read(&bytes).map(|sofa| assert_sound(&sofa.set)))
            .collect();
        assert!(outcomes.iter().any(Result::is_ok) && outcomes.iter().any(Result::is_err));
        assert!(!outcomes.iter().any(has_panicked));
    }
}

#[test]
fn no_damage_to_compressed_chunks_gives_a_panic() {
    let draft = Draft::of(&measurements()[..3]);
    for filters in [&[CHECKSUM, SHUFFLE, ZLIB][..], &[SHUFFLE, ZSTD], &[BZIP2]] {
        let outcomes: Vec<_> = mutations(draft.filtered(filters), 100)
            .map(|bytes| read(&bytes).map(|sofa| assert_sound(&sofa.set)))
            .collect();
        let mut messages = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
        assert!(messages.any(|error| error.to_string().contains("Data.IR cannot be read")));
        assert!(!outcomes.iter().any(has_panicked));
    }
}

#[test]
fn no_damage_to_a_packed_set_gives_a_panic() {
    let bytes = packed::pack(&HrtfSet::new("", RATE, measurements()[..3].to_vec()).unwrap());
    let unpacked = mutations(bytes, 2000).filter_map(|bytes| packed::unpack("", &bytes).ok());
    assert!(unpacked.map(|set| assert_sound(&set)).count() > 100);
}
