//! `tragus extrapolate`, and the near field against a head that was measured there.

use tragus_dsp::internal::{BandErrors, Extrapolator, Method, Probe};
use tragus_dsp::*;
use tragus_sofa::write::{Description, impulse_responses_at};
use tragus_tests::*;

fn error(set: &HrtfSet, reference: &HrtfSet) -> f64 {
    BandErrors::between(set, reference).within(0.0..20_000.0)
}

fn ku100(name: &str) -> HrtfSet {
    tragus_sofa::read(&shared(&format!("nearfield/HRIR_{name}.sofa"))).unwrap().set
}

#[test]
fn the_file_has_the_same_directions_at_each_distance_and_keeps_its_credit() {
    let folder = Folder::default();
    std::fs::copy(kept("samples/eight.sofa"), folder.path("in.sofa")).unwrap();
    assert!(
        succeeded(folder.tragus("extrapolate in.sofa out.sofa --distance 0.2,3"))
            .contains("method: sphere")
    );
    let [source, made] =
        ["in.sofa", "out.sofa"].map(|name| tragus_sofa::read(&folder.path(name)).unwrap());
    let expected = [0.2, 3.0].into_iter().flat_map(|distance| {
        source.set.measurements().iter().map(move |m| Position { distance, ..m.position })
    });
    assert!(made.set.measurements().iter().map(|m| m.position).eq(expected));
    assert!(
        made.attributes["License"] == source.attributes["License"]
            && made.attributes["History"].contains("to 0.2, 3 m")
    );
    assert!(
        folder
            .refusal("extrapolate in.sofa x.sofa --distance 0.2 --method cylindrical")
            .contains("whole circle")
    );
    assert!(folder.refusal("extrapolate in.sofa in.sofa --distance 0.2").contains("is an input"));
    folder.write_wav("in.wav", RATE, &[&[0.5]]);
    assert!(
        folder
            .refusal("render in.wav x.wav --hrtf in.sofa --near-field interaural")
            .contains("whole circle")
    );
    assert!(!folder.path("x.sofa").exists() && !folder.path("x.wav").exists());
}

#[test]
fn a_mirrored_set_is_mended_on_its_way_and_keeps_its_ears_and_its_terms() {
    // Mirroring rounds the angles, so the plain set has been through it too.
    let (folder, set) = (Folder::default(), sparse_kemar(24).mirrored().mirrored());
    let attributes = [("Copyright".to_owned(), "The lab's. ".repeat(500) + "All")].into();
    let description = Description { attributes: &attributes, history: "", head_radius: 0.09 };
    let ears = Ears::new([0.004, 0.071, -0.003], [0.002, -0.076, 0.0]);
    let carried = |set: &HrtfSet, ears: Ears<[f64; 3]>, flag: &str| {
        folder.write("in.sofa", impulse_responses_at(ears, set, &description).unwrap());
        let output = folder.tragus(&format!("extrapolate in.sofa out.sofa --distance 0.3 {flag}"));
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        tragus_sofa::read(&folder.path("out.sofa")).unwrap()
    };
    let plain = carried(&set, ears, "");
    for (set, flag) in [(set.mirrored(), "--mirror"), (set.with_ears_swapped(), "--swap-ears")] {
        let made = carried(&set, ears, flag);
        assert!(made.set.measurements() == plain.set.measurements(), "{flag}");
        assert!(made.attributes["Copyright"] == attributes["Copyright"]);
        let mut places = made.ears.unwrap().into_iter().flatten().zip(ears.into_iter().flatten());
        assert!(places.all(|(made, given)| (made - given).abs() < 1e-9));
    }
    let estimated = carried(&set, ears.map(|ear| ear.map(|x| 10.0 * x)), "").ears.unwrap();
    assert!((0.08..0.095).contains(&estimated.left[1]));
}

#[test]
#[ignore = "needs ../shared/data, Debian's libmysofa-utils and the Python package sofar"]
fn auto_predicts_the_measured_head_and_the_renderer_plays_the_same() {
    let folder = Folder::default();
    for (grid, to, distance, bound) in
        [("L2702", "050", 0.5, 1.1), ("CIRC360", "025", 0.25, 2.0), ("CIRC360", "050", 0.5, 0.9)]
    {
        folder.fetch(&format!("nearfield/HRIR_{grid}_NF150.sofa"), "far.sofa");
        succeeded(folder.tragus(&format!("extrapolate far.sofa near.sofa --distance {distance}")));
        folder.check_sofa("near.sofa");
        let predicted = tragus_sofa::read(&folder.path("near.sofa")).unwrap().set;

        // A file has no boost limit, and the default one acts at 25 cm.
        let mut settings = Settings::default();
        settings.boost_limit_db = 48.0;
        let mut probe =
            Probe::new(48_000.0, ku100(&format!("{grid}_NF150")).into(), &settings, Mode::Offline)
                .unwrap();
        let live = predicted.measurements().iter().map(|m| {
            settings.position = m.position;
            Measurement { responses: probe.response(&settings), ..m.clone() }
        });
        let live = HrtfSet::new("", 48_000.0, live.collect()).unwrap();
        let errors =
            [error(&predicted, &ku100(&format!("{grid}_NF{to}"))), error(&live, &predicted)];
        println!(
            "{grid} at {distance} m, against the head and live against the file: {errors:.3?}"
        );
        assert!(errors[0] <= bound && errors[1] <= 0.5);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_is_no_worse_than_the_sphere_filter_on_a_poor_set() {
    let (far, near) = (ku100("L2702_NF150"), ku100("L2702_NF050"));
    let mut random = fastrand::Rng::with_seed(1);
    for (name, lowest, step, noise, jitter) in [
        ("a polar gap", -40.0, 1, 0.0, 0.0),
        ("a hemisphere", 0.0, 1, 0.0, 0.0),
        ("a half", -91.0, 2, 0.0, 0.0),
        ("a ninth", -91.0, 9, 0.0, 0.0),
        ("noise", -91.0, 1, 0.03, 0.0),
        ("jitter", -91.0, 1, 0.0, 60e-6),
    ] {
        let kept = |set: &HrtfSet| -> Vec<_> {
            set.measurements()
                .iter()
                .filter(|m| m.position.elevation > lowest)
                .step_by(step)
                .cloned()
                .collect()
        };
        let mut poor = kept(&far);
        for measurement in &mut poor {
            let late = jitter * random.f64();
            measurement.delays = Ears::new(late, late);
            measurement
                .responses
                .as_mut()
                .into_iter()
                .flatten()
                .for_each(|sample| *sample += noise * (random.f32() - 0.5));
        }
        let [poor, truth] = [poor, kept(&near)].map(|all| HrtfSet::new("", 48_000.0, all).unwrap());
        let extrapolator = Extrapolator::new(&poor).unwrap();
        let methods = [
            extrapolator.method(NearField::Auto).unwrap(),
            Method::Sphere,
            Method::Harmonics,
            Method::CrossEar,
        ];
        let [auto, sphere, harmonics, cross_ear] =
            methods.map(|method| error(&extrapolator.extrapolate(method, &[0.5]).unwrap(), &truth));
        println!(
            "{name}: auto ({}) {auto:.2}, sphere {sphere:.2}, harmonics {harmonics:.2}, cross-ear {cross_ear:.2}",
            methods[0].name()
        );
        assert!(auto <= sphere + 0.1 && harmonics.max(cross_ear) <= sphere + 2.0);
    }
}
