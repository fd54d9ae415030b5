//! SOFA files on the command line.

mod cases;

use serde_json::Value;
use tragus_dsp::internal::Probe;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::*;
use tragus_tests::*;

const FREE_FIELD: [&str; 17] = [
    "meshes/P039_HRTF",
    "meshes/P067_torso_HRTF",
    "nearfield/HRIR_CIRC360_NF025",
    "nearfield/HRIR_CIRC360_NF050",
    "nearfield/HRIR_CIRC360_NF150",
    "nearfield/HRIR_CIRC360_NF_all",
    "nearfield/HRIR_L2702_NF050",
    "nearfield/HRIR_L2702_NF150",
    "sofa/ari_nh2_dtf",
    "sofa/cipic_003_delay",
    "sofa/hutubs_pp91",
    "sofa/ku100_sparse14",
    "sofa/listen_1008_96k_delay",
    "sofa/mesh2hrtf_generalfir",
    "sofa/sonicom",
    "sofa/sonicom_delay",
    "sofa/tuberlin_kemar_3m_horizontal",
];

fn inspect(folder: &Folder, file: &str) -> Value {
    serde_json::from_str(&succeeded(folder.tragus(&format!("inspect {file} --json")))).unwrap()
}

/// The responses of a shared set at directions all around.
fn responses(name: &str, equalisation: Equalisation) -> Vec<Ears<Vec<f32>>> {
    let sofa = tragus_sofa::read(&shared(&format!("{name}.sofa"))).unwrap();
    let head = tragus_sofa::packed::round_trip(&sofa.set).unwrap().into();
    let mut settings = Settings::default();
    (settings.equalisation, settings.near_field) = (equalisation, NearField::Sphere);
    let mut probe = Probe::new(48_000.0, head, &settings, Mode::Offline).unwrap();
    let at = |direction| {
        settings.position = Position::along(direction, 1.0);
        probe.response(&settings)
    };
    Direction::spiral(100).map(at).collect()
}

/// One filter cannot flatten two ears that differ, so it is their mean that counts.
#[test]
#[ignore = "needs ../shared/data"]
fn without_colour_the_ears_of_every_real_set_are_flat_ahead_in_the_mean() {
    let (mut settings, bands) = (Settings::default(), Bands::new(200.0, 16_000.0, 48_000.0, 0));
    (settings.colour, settings.near_field) = (0.0, NearField::Sphere);
    for name in FREE_FIELD {
        let head = tragus_sofa::read(&shared(&format!("{name}.sofa"))).unwrap().set.into();
        let mut probe = Probe::new(48_000.0, head, &settings, Mode::Offline).unwrap();
        let Ears { left, right } = probe.response(&settings).map(|ear| bands.levels(&ear));
        let worst = |of: fn(f64, f64) -> f64| {
            left.iter().zip(&right).map(|(&l, &r)| of(l, r).abs()).fold(0.0, f64::max)
        };
        let (mean, either) = (worst(|l, r| (l + r) / 2.0), worst(|l, r| l.abs().max(r.abs())));
        println!(
            "{name}: the mean is flat within {mean:.2} dB, and each ear within {either:.2} dB"
        );
        assert!(mean < 1.5, "{name}");
    }
}

#[test]
fn inspect_says_what_a_file_holds_and_plots_it() {
    let folder = Folder::default();
    folder.write_sofa("few.sofa", &sparse_kemar(5));
    let found = inspect(&folder, "few.sofa");
    assert_eq!(
        (&found["name"], &found["directions"], &found["distance_m"]),
        (&"few".into(), &142.into(), &1.4.into())
    );
    assert!((0.08..0.095).contains(&found["head_radius_m"].as_f64().unwrap()));
    let text = succeeded(folder.tragus("inspect few.sofa --plot few.svg"));
    assert!(
        text.contains("142 pairs of 512 samples at 44100 Hz") && text.contains("to fill gaps"),
        "{text}"
    );
    assert!(
        std::fs::read_to_string(folder.path("few.svg")).unwrap().contains("ITD around the horizon")
    );
    assert!(folder.refusal("inspect few.sofa --plot few.sofa").contains("is an input"));
    assert!(folder.refusal("inspect few.sofa --plot few.png").contains("should end in .svg"));
    assert!(
        folder
            .refusal("extrapolate few.sofa near.wav --distance 0.3")
            .contains("should end in .sofa")
    );
}

#[test]
fn a_mirrored_file_gets_a_warning_and_a_flag_that_mends_it() {
    let folder = Folder::default();
    folder.write_wav("in.wav", RATE, &[&noise(1, 2000)]);
    folder.write_sofa("good.sofa", &sparse_kemar(9));
    folder.write_sofa("mirrored.sofa", &sparse_kemar(9).with_ears_swapped());
    let warned = folder.tragus("render in.wav out.wav --hrtf mirrored.sofa");
    let said = String::from_utf8_lossy(&warned.stderr);
    assert!(warned.status.success() && said.contains("--swap-ears") && said.contains("--mirror"));
    folder.write_sofa("clockwise.sofa", &sparse_kemar(9).mirrored());
    assert!(
        folder.render("--hrtf clockwise.sofa --mirror --azimuth 50")
            == folder.render("--hrtf good.sofa --azimuth 50")
    );
    for (flags, warns) in [("", true), ("--mirror", false), ("--mirror --swap-ears", true)] {
        let output = folder.tragus(&format!("render in.wav out.wav --hrtf clockwise.sofa {flags}"));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("mirrored"), warns, "{flags}");
    }
    assert!(
        folder.render("--hrtf mirrored.sofa --swap-ears --azimuth 50")
            == folder.render("--hrtf good.sofa --azimuth 50")
    );
    assert!(
        folder
            .refusal("render in.wav x.wav --hrtf in.wav")
            .contains("not a SOFA file but an audio file")
    );
    assert!(
        folder
            .refusal("render in.wav x.wav --hrtf kemer")
            .contains("neither kemar, sphere nor a file")
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_free_field_set_is_rendered_as_it_was_measured() {
    let folder = Folder::default();
    for name in FREE_FIELD {
        folder.fetch(&format!("{name}.sofa"), "set.sofa");
        let found = inspect(&folder, "set.sofa");
        let [band, itd] = ["band_error_db", "itd_error_us"].map(|key| found[key].as_f64().unwrap());
        println!("{name}: {band:.2} dB, {itd:.2} us");
        // In this set's noisy bass the measure itself slips by a period of 880 us, at 68 of 1550
        // directions and to the wrong side of the head. The renderer must not follow it there.
        let slipped = if name == "sofa/ari_nh2_dtf" { 880.0 * 68.0 / 1550.0 } else { 0.0 };
        assert_eq!(found["repairs"].to_string().contains("highest peak"), slipped > 0.0, "{name}");
        assert!(
            band <= 1.0
                && (itd - slipped).abs() <= 10.0
                && found["warnings"] == Value::Array(Vec::new()),
            "{found:#}"
        );
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_measured_head_moves_cleanly_and_changes_plausibly_with_distance() {
    let bands = Bands::new(200.0, 16_000.0, 48_000.0, 0);
    for name in FREE_FIELD.iter().filter(|name| name.starts_with("sofa/")) {
        let head: Head = tragus_sofa::read(&shared(&format!("{name}.sofa"))).unwrap().set.into();
        let mut settings = Settings::default();
        let mut renderer = Renderer::new(48_000.0, head.clone(), &settings, Mode::Offline).unwrap();
        let tone = (0..192_000).map(|n| (std::f32::consts::TAU * (n % 8) as f32 / 8.0).sin());
        let mut ears = Ears::new(tone.clone().collect::<Vec<f32>>(), tone.collect());
        for (n, (left, right)) in
            ears.left.chunks_mut(128).zip(ears.right.chunks_mut(128)).enumerate()
        {
            settings.position = Position::new(0.48 * n as f64, (n as f64 / 24.0).min(25.0), 0.6);
            renderer.set(&settings);
            renderer.process(left, right);
        }
        let artefacts = ears.map(|ear| measures::motion_artefact(&ear, 6000.0, 48_000.0));
        let artefact = artefacts.left.max(artefacts.right);

        let mut probe = Probe::new(48_000.0, head, &settings, Mode::Offline).unwrap();
        let [auto, sphere] = [NearField::Auto, NearField::Sphere].map(|near_field| {
            let lit = Direction::spiral(200).filter(|direction| direction.to_cartesian()[1] > 0.5);
            let levels = lit.flat_map(|direction| {
                (settings.position, settings.near_field) =
                    (Position::along(direction, 0.5), near_field);
                bands.levels(&probe.response(&settings).left)
            });
            levels.collect::<Vec<f64>>()
        });
        let squares = auto.iter().zip(&sphere).map(|(auto, sphere)| (auto - sphere).powi(2));
        let beyond = (squares.sum::<f64>() / auto.len() as f64).sqrt();
        println!("{name}: artefact {artefact:.0} dB, {beyond:.2} dB from the sphere filter");
        assert!(artefact <= -70.0 && beyond <= 1.0, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_other_shared_files_are_named_for_what_they_are() {
    let folder = Folder::default();
    for (name, cause) in [
        ("fabian_headphone", "headphones"),
        ("brt_nearfield_sos", "one ear"),
        ("ari_nh4_tf_4freqs", "4 frequencies"),
    ] {
        folder.fetch(&format!("sofa/{name}.sofa"), "set.sofa");
        assert!(folder.refusal("inspect set.sofa").contains(cause));
    }
    folder.fetch("sofa/surrey_brir_roomA_16k.sofa", "set.sofa");
    let warnings = inspect(&folder, "set.sofa")["warnings"].to_string();
    assert!(warnings.contains("direct sound") && warnings.contains("mirrored"));
    folder.fetch("nearfield/HRIR_CIRC360_NF150.sofa", "set.sofa");
    assert_eq!(
        inspect(&folder, "set.sofa")["attributes"]["Organization"],
        "Technische Hochschule Köln, Germany"
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn separate_delays_sound_as_delays_in_the_responses_do() {
    let bands = Bands::new(200.0, 16_000.0, 48_000.0, 0);
    let [inside, apart] =
        ["sofa/sonicom", "sofa/sonicom_delay"].map(|name| responses(name, Equalisation::Diffuse));
    let levels = |all: &[Ears<Vec<f32>>]| -> Vec<_> {
        all.iter().flat_map(Ears::as_ref).map(|ear| bands.levels(ear)).collect()
    };
    let itd = |ears: &Ears<Vec<f32>>| measures::itd(ears.as_ref().map(Vec::as_slice), 48_000.0);
    // The mean, since one file has rounded its delays to whole samples of 21 us.
    let itd_error =
        inside.iter().zip(&apart).map(|(a, b)| 1e6 * (itd(a) - itd(b)).abs()).sum::<f64>()
            / inside.len() as f64;
    let band_error = measures::band_error(&levels(&inside), &levels(&apart));
    println!("{band_error:.3} dB, {itd_error:.2} us");
    assert!(band_error <= 0.2 && itd_error <= 10.0);
}

#[test]
#[ignore = "needs ../shared/data"]
fn pink_noise_is_as_loud_through_every_set() {
    let fourier = tragus_math::spectrum::Fourier::new(4096);
    let pink = || (3..1366).map(|bin| (bin, 1.0 / bin as f64));
    let power = |ear: &Vec<f32>| {
        let power = fourier.power(ear);
        pink().map(|(bin, share)| share * power[bin]).sum::<f64>()
            / pink().map(|(_, share)| share).sum::<f64>()
    };
    let names = FREE_FIELD.into_iter().chain(["sofa/surrey_brir_roomA_16k"]);
    let mut levels = Vec::new();
    for (name, &equalisation) in
        names.flat_map(|name| Equalisation::ALL.iter().map(move |eq| (name, eq)))
    {
        levels.push(
            10.0 * (responses(name, equalisation)
                .iter()
                .flat_map(Ears::as_ref)
                .map(power)
                .sum::<f64>()
                / 200.0)
                .log10(),
        );
        println!("{name}, {equalisation:?}: {:.2} dB", levels[levels.len() - 1]);
    }
    levels.sort_by(f64::total_cmp);
    assert!(levels[levels.len() - 1] - levels[0] <= 1.5, "{levels:?}");
}

#[test]
#[ignore = "needs Debian's libmysofa-utils and the Python package sofar"]
fn other_readers_open_what_is_written() {
    let folder = Folder::default();
    folder.write_sofa("new.sofa", &sparse_kemar(1));
    folder.check_sofa("new.sofa");
}

#[test]
#[ignore = "needs the Python package netCDF4"]
fn whatever_netcdf_compresses_loads() {
    let (folder, set) = (Folder::default(), sparse_kemar(9));
    folder.write_sofa("plain.sofa", &set);
    let mut python = folder.command("python3");
    let names =
        succeeded(python.arg(kept("hosts/recompress.py")).arg("plain.sofa").output().unwrap());
    assert!(names.lines().count() > 20);
    for name in names.lines() {
        let sofa = tragus_sofa::read(&folder.path(name)).unwrap();
        let mut pairs = sofa.set.measurements().iter().zip(set.measurements());
        assert!(
            sofa.warnings.is_empty() && pairs.all(|(a, b)| a.responses == b.responses),
            "{name}"
        );
    }
}
