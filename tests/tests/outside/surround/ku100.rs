//! The Ambisonic decoder on the KU100, beside that of the Python package spaudiopy.

use super::*;
use tragus_dsp::measures::{Bands, band_error, itd};
use tragus_dsp::{Direction, Ears, Mode, Position, Renderer, Settings};
use tragus_math::harmonics;

/// The samples of each response.
const LEN: usize = 256;

/// The band error of a decoder whose channels' responses follow one another in `filters`.
fn error(
    filters: &Ears<Vec<f32>>,
    order: usize,
    directions: &[Direction],
    expected: &[Vec<f64>],
) -> f64 {
    let (bands, mut gains) = (bands(), vec![0.0; harmonics::count(order)]);
    let levels = directions.iter().flat_map(|direction| {
        harmonics::evaluate(direction.to_cartesian(), &mut gains);
        filters.as_ref().map(|ear| {
            let sample = |n| {
                gains.iter().zip(ear.chunks(LEN)).map(|(gain, taps)| *gain as f32 * taps[n]).sum()
            };
            bands.levels(&Vec::from_iter((0..LEN).map(sample)))
        })
    });
    band_error(&Vec::from_iter(levels), expected)
}

fn bands() -> Bands {
    Bands::new(200.0, 16_000.0, RATE.into(), LEN)
}

#[test]
#[ignore = "needs the shared data and the Python package spaudiopy"]
fn the_band_error_is_within_its_bound_and_no_worse_than_spaudiopys() {
    let folder = Folder::default();
    folder.fetch("nearfield/HRIR_L2702_NF150.sofa", "ku100.sofa");
    let set = tragus_sofa::read(&folder.path("ku100.sofa")).unwrap().set;
    let directions = Vec::from_iter(set.measurements().iter().map(|one| one.position.direction()));
    let mut settings = Settings::default();
    let mut renderer = Renderer::new(RATE.into(), set.into(), &settings, Mode::Offline).unwrap();
    let click = |at: usize, len: usize| Vec::from_iter((0..len).map(|n| f32::from(n == at)));
    let (mut responses, mut expected, mut table) =
        (Ears::<Vec<f32>>::default(), vec![], String::new());
    for &direction in &directions {
        let mut ears = Ears::new(click(0, LEN), click(0, LEN));
        settings.position = Position::along(direction, 1.0);
        renderer.reset();
        renderer.set(&settings);
        renderer.process(&mut ears.left, &mut ears.right);
        let itd = itd(ears.as_ref().map(Vec::as_slice), RATE.into());
        table += &format!("{} {} {itd}\n", direction.azimuth(), direction.elevation());
        responses.as_mut().zip(ears).map(|(all, ear)| all.extend(ear));
    }
    let bands = bands();
    for (left, right) in responses.left.chunks(LEN).zip(responses.right.chunks(LEN)) {
        expected.extend([bands.levels(left), bands.levels(right)]);
    }
    folder.write_wav("responses.wav", RATE, &[&responses.left, &responses.right]);
    folder.write("directions.txt", table);
    succeeded(
        folder
            .command("python3")
            .arg(kept("hosts/with_spaudiopy.py"))
            .args(["1", "3", "5"])
            .output()
            .unwrap(),
    );

    for (order, bound) in [(1, 2.7), (3, 1.8), (5, 1.35)] {
        let count = harmonics::count(order);
        write_mix(&folder, 0, &Vec::from_iter((0..count).map(|n| click(n * LEN, count * LEN))));
        let [ours, theirs] = [
            folder.render("--hrtf ku100.sofa --layout ambix"),
            folder.read_wav(&format!("{order}.wav")),
        ]
        .map(|filters| error(&filters, order, &directions, &expected));
        println!("order {order}: {ours:.2} dB, and {theirs:.2} dB for spaudiopy");
        // A decoder that was misread here would be far worse.
        assert!(ours <= bound && ours <= theirs && theirs < 1.2 * bound, "{ours} and {theirs} dB");
    }
}
