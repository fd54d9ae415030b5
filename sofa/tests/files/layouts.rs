//! One head in random legal layouts. They are built forwards, from the listener's axes to the
//! room's, which is the other way than they are read.

use crate::making::*;
use fastrand::Rng;
use nalgebra::{Rotation3, Vector3};
use tragus_dsp::internal::Probe;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::*;

type Vector = Vector3<f64>;
type Turn = Rotation3<f64>;

fn vector(random: &mut Rng, size: f64) -> Vector {
    Vector::from_fn(|_, _| size * (2.0 * random.f64() - 1.0))
}

/// A value for each of `count` measurements: the usual one, another one, or each its own.
fn series<T: Clone>(random: &mut Rng, count: usize, usual: T, other: fn(&mut Rng) -> T) -> Vec<T> {
    match random.u8(..3) {
        0 => vec![usual; count],
        1 => vec![other(random); count],
        _ => (0..count).map(|_| other(random)).collect(),
    }
}

/// The place and the turn of a listener or a source in each measurement.
struct Poses {
    places: Vec<Vector>,
    turns: Vec<Turn>,
}

impl Poses {
    fn random(random: &mut Rng, count: usize) -> Self {
        Self {
            places: series(random, count, Vector::zeros(), |random| vector(random, 4.0)),
            turns: series(random, count, Turn::identity(), |random| Turn::new(vector(random, 3.0))),
        }
    }

    fn write(
        &self,
        mut draft: Draft,
        [position, view, up]: [&'static str; 3],
        random: &mut Rng,
    ) -> Draft {
        let along = |axis: Vector| self.turns.iter().map(|turn| turn * axis).collect::<Vec<_>>();
        let (of_place, of_view) = (Spelling::random(random), Spelling::random(random));
        for (name, spelling, label, mut points) in [
            (position, of_place, of_place.label, self.places.clone()),
            (view, of_view, of_view.label, along(Vector::x() * (0.5 + random.f64()))),
            (up, of_view, &[][..], along(Vector::z())),
        ] {
            if points.iter().all(|point| *point == points[0]) && random.bool() {
                points.truncate(1);
            }
            draft = draft.with_points(name, label, points.into_iter().map(spelling.triple));
        }
        draft
    }
}

#[derive(Clone, Copy)]
struct Spelling {
    label: Label,
    triple: fn(Vector) -> [f64; 3],
}

impl Spelling {
    fn random(random: &mut Rng) -> Self {
        fn angles(v: Vector) -> [f64; 3] {
            [v.y.atan2(v.x).to_degrees(), v.z.atan2(v.xy().norm()).to_degrees(), v.norm()]
        }
        let all = [
            Self { label: CARTESIAN, triple: Vector::into },
            Self {
                label: &[("Type", "cartesian"), ("Units", "meter, meter, meter")],
                triple: Vector::into,
            },
            Self { label: SPHERICAL, triple: angles },
            Self {
                label: SPHERICAL,
                triple: |v| [angles(v)[0].rem_euclid(360.0), angles(v)[1], v.norm()],
            },
        ];
        random.choice(all).unwrap()
    }
}

/// `set`, which has 30 measurements at one distance, in its order.
pub fn random_layout(set: &[Measurement], random: &mut Rng) -> Draft {
    let emitters = random.choice([1, 1, 1, 1, 2, 3, 5, 6, 10, 30]).unwrap();
    let mut draft = with_responses(set, emitters, random);
    let conventions =
        ["SimpleFreeFieldHRIR", "GeneralFIR", "SingleRoomMIMOSRIR", "MultiSpeakerBRIR"];
    draft.attributes.insert("SOFAConventions", random.choice(conventions).unwrap());

    let count = set.len() / emitters;
    let (mut listener, mut source) = (Poses::random(random, count), Poses::random(random, count));
    let mut offsets = series(random, set.len(), Vector::zeros(), |random| vector(random, 0.5));
    // One variable is left to put each emitter where the listener must see it.
    let free = if emitters == 1 { random.u8(..4) } else { 0 };
    for (index, offset) in offsets.iter_mut().enumerate() {
        let (m, seen) = (index / emitters, Vector::from(xyz(set[index].position)));
        if free == 3 {
            // The head turns on the spot, as far from the emitter as it must be.
            let towards = Vector::new(0.6, 0.64, 0.48) * seen.norm();
            listener.turns[m] = Turn::rotation_between(&seen, &towards).unwrap();
        }
        let (wanted, beside) = (listener.turns[m] * seen, source.turns[m] * *offset);
        match free {
            0 => {
                *offset =
                    source.turns[m].inverse() * (listener.places[m] + wanted - source.places[m])
            }
            1 | 3 => source.places[m] = listener.places[m] + wanted - beside,
            _ => listener.places[m] = source.places[m] + beside - wanted,
        }
    }
    draft = listener.write(draft, ["ListenerPosition", "ListenerView", "ListenerUp"], random);
    draft = source.write(draft, ["SourcePosition", "SourceView", "SourceUp"], random);

    let is_still = offsets.chunks(emitters).all(|row| *row == offsets[..emitters]);
    let times = if is_still && random.bool() { 1 } else { count };
    let (spelling, offsets) = (Spelling::random(random), &offsets);
    let values = (0..3 * emitters).flat_map(|row| {
        (0..times).map(move |m| (spelling.triple)(offsets[m * emitters + row / 3])[row % 3])
    });
    let shape = [emitters as u64, 3, times as u64];
    let rank = if times == 1 { random.usize(2..=3) } else { 3 };
    draft.with("EmitterPosition", &shape[..rank], values, spelling.label)
}

/// The data as responses or spectra, with either ear first, and with delays apart or not.
fn with_responses(set: &[Measurement], emitters: usize, random: &mut Rng) -> Draft {
    let (mut set, mut ears) = (set.to_vec(), [[0.0, 0.09, 0.0], [0.0, -0.09, 0.0]]);
    if random.bool() {
        set.iter_mut().for_each(Measurement::swap_ears);
        ears.reverse();
    }
    let (count, has_spectra) = (set.len() / emitters, random.u8(..4) == 0);
    let mut draft = if has_spectra {
        Draft::spectra(&set, &bins(), 0.0, 1.0).without("Data.Delay")
    } else {
        // Each response is put off by up to 40 samples, and its delay takes that back.
        let (most, mut delays) = (random.choice([0, 40]).unwrap(), Vec::new());
        for ear in set.iter_mut().flat_map(|m| m.responses.as_mut()) {
            let early = random.usize(..=most);
            *ear = [&vec![0.0; most - early], &ear[..], &vec![0.0; early]].concat();
            delays.push(early as f64);
        }
        Draft::of(&set).with("Data.Delay", &[set.len() as u64, 2, 1], delays, &[])
    };
    // So far each variable is [M E, R, N].
    let emitters_last = random.bool();
    let has_axis = emitters > 1 || random.bool();
    for name in ["Data.IR", "Data.Real", "Data.Imag", "Data.Delay"] {
        let Some((shape, values, _)) = draft.variables.get_mut(name) else { continue };
        let len = shape[2] as usize;
        let from = |index: usize| {
            let (row, within) = (index / (emitters * len), index % (emitters * len));
            let (e, n) = match emitters_last {
                true => (within % emitters, within / emitters),
                false => (within / len, within % len),
            };
            values[((row / 2 * emitters + e) * 2 + row % 2) * len + n]
        };
        *values = (0..values.len()).map(from).collect();
        let inner = match (name, has_axis) {
            ("Data.Delay", false) => vec![],
            ("Data.Delay", true) => vec![emitters],
            (_, false) => vec![len],
            (_, true) if emitters_last => vec![len, emitters],
            (_, true) => vec![emitters, len],
        };
        *shape = [count, 2].into_iter().chain(inner).map(|len| len as u64).collect();
    }
    let data_type = match (has_spectra, has_axis, emitters_last) {
        (false, false, _) => "FIR",
        (false, true, false) => "FIRE",
        (false, true, true) => "FIR-E",
        (true, false, _) => "TF",
        (true, true, false) => "TFE",
        (true, true, true) => "TF-E",
    };
    draft.attributes.insert("DataType", data_type);
    let times = random.choice([1, count]).unwrap();
    let places = ears.into_iter().flatten().flat_map(|x| vec![x; times]);
    draft.with("ReceiverPosition", &[2, 3, times as u64], places, CARTESIAN)
}

fn random_set(set: &[Measurement], seed: u64) -> HrtfSet {
    let mut random = Rng::with_seed(seed);
    let draft = random_layout(set, &mut random);
    let bytes = match random.u8(..8) {
        0 => draft.filtered(&[CHECKSUM, SHUFFLE, ZLIB]),
        1 => draft.filtered(&[ZSTD]),
        _ => draft.bytes(),
    };
    let sofa = read(&bytes).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    assert_eq!(sofa.warnings, [], "seed {seed}");
    sofa.set
}

#[test]
fn every_layout_gives_the_same_measurements() {
    let set = measurements();
    for seed in 0..300 {
        println!("seed {seed}");
        assert_same(&random_set(&set, seed), &set, 0.01);
    }
}

#[test]
fn every_layout_is_heard_the_same_within_a_fifth_of_a_decibel_and_ten_microseconds() {
    let (set, bands) = (measurements(), Bands::new(200.0, 16_000.0, 48_000.0, 0));
    let heard = |loaded: HrtfSet| -> Vec<(Vec<f64>, f64)> {
        let mut settings = Settings::default();
        let head = tragus_sofa::packed::round_trip(&loaded).unwrap().into();
        let mut probe = Probe::new(48_000.0, head, &settings, Mode::Offline).unwrap();
        let at = |direction| {
            settings.position = Position::along(direction, 0.7);
            let ears = probe.response(&settings);
            let levels = ears.as_ref().into_iter().flat_map(|ear| bands.levels(ear)).collect();
            (levels, measures::itd(ears.as_ref().map(Vec::as_slice), 48_000.0))
        };
        set.iter().map(|m| m.position.direction()).chain(Direction::spiral(30)).map(at).collect()
    };
    let expected = heard(HrtfSet::new("", RATE, set.clone()).unwrap());
    for seed in 1000..1016 {
        let (mut decibels, mut seconds) = (0.0, 0.0);
        for (got, expected) in heard(random_set(&set, seed)).iter().zip(&expected) {
            decibels =
                got.0.iter().zip(&expected.0).map(|(a, b)| (a - b).abs()).fold(decibels, f64::max);
            seconds = f64::max(seconds, (got.1 - expected.1).abs());
        }
        println!("seed {seed}: {decibels:.3} dB, {:.2} us", 1e6 * seconds);
        assert!(decibels <= 0.2 && seconds <= 10e-6);
    }
}
