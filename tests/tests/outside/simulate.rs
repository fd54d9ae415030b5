//! `tragus simulate`, on meshes that are small enough to solve in moments.

use num_complex::Complex64;
use std::path::Path;
use std::process::{Output, Stdio};
use tragus_bem::Mesh;
use tragus_bem::shapes::sphere;
use tragus_dsp::sphere::{Series, Truncation, mu};
use tragus_dsp::{Direction, Position};
use tragus_tests::{Folder, RATE, kept, noise, program, succeeded};

const RADIUS: f64 = 0.0875;

/// A folder with `head.obj`, which is `mesh` in millimetres.
fn folder_with(mesh: Mesh) -> Folder {
    let folder = Folder::default();
    folder.write("head.obj", mesh.mapped(|point| point.map(|metres| 1e3 * metres)).to_obj());
    folder
}

/// Runs a simulation of `head.obj` that must succeed, and gives what it said.
#[track_caller]
fn simulate(folder: &Folder, arguments: &str) -> String {
    said(folder.tragus(&format!("simulate head.obj {arguments}")))
}

#[track_caller]
fn said(output: Output) -> String {
    let messages = String::from_utf8_lossy(&output.stderr).into();
    succeeded(output);
    messages
}

pub fn variable(file: &Path, name: &str) -> Vec<f64> {
    hdf5_pure::File::open(file).unwrap().dataset(name).unwrap().read_f64().unwrap()
}

fn positions(file: &Path) -> Vec<Position> {
    let numbers = variable(file, "SourcePosition");
    numbers.chunks(3).map(|row| Position::new(row[0], row[1], row[2])).collect()
}

/// By position, then ear, then frequency.
pub fn spectra(file: &Path) -> Vec<Complex64> {
    let parts = variable(file, "Data.Real").into_iter().zip(variable(file, "Data.Imag"));
    parts.map(|(real, imaginary)| Complex64::new(real, imaginary)).collect()
}

/// The relative RMS error of `out.sofa`, which has one frequency, for ears in the directions `ears`.
fn error_against_series(folder: &Folder, ears: &[Direction], distance: f64) -> f64 {
    let file = folder.path("out.sofa");
    let series =
        Series::new(distance / RADIUS, mu(variable(&file, "N")[0], RADIUS), Truncation::Converged);
    let (mut error, mut total) = (0.0, 0.0);
    for (position, values) in positions(&file).iter().zip(spectra(&file).chunks(ears.len())) {
        for (ear, value) in ears.iter().zip(values).filter(|_| position.distance == distance) {
            let exact = series.response(position.direction().degrees_to(*ear).to_radians());
            (error, total) = (error + (value - exact).norm_sqr(), total + exact.norm_sqr());
        }
    }
    (error / total).sqrt()
}

fn both_ears() -> [Direction; 2] {
    [90.0, -90.0].map(|azimuth| Direction::from_degrees(azimuth, 0.0))
}

#[test]
fn a_sphere_matches_the_series_at_its_resonances_and_better_when_refined() {
    // Six elements a wavelength, at the first, second and fourth zero of j_0.
    for (frequency, divisions) in [(1960, 4), (3920, 7), (7840, 14)] {
        let [coarse, fine] = [divisions, 2 * divisions].map(|divisions| {
            let folder = folder_with(sphere(RADIUS, divisions));
            simulate(&folder, &format!("out.sofa --frequencies {frequency} --distance 100,0.2"));
            [100.0, 0.2].map(|distance| error_against_series(&folder, &both_ears(), distance))
        });
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            assert!(coarse < 0.05 && fine < coarse / 2.0, "{frequency} Hz: {coarse}, then {fine}");
        }
    }
}

#[test]
fn sources_too_near_for_the_spectrum_match_the_series_too() {
    let folder = folder_with(sphere(RADIUS, 16));
    simulate(&folder, "out.sofa --frequencies 1960 --distance 0.1");
    assert!(error_against_series(&folder, &both_ears(), 0.1) < 0.02);
}

#[test]
fn the_default_source_is_the_more_accurate_one_and_both_work() {
    let folder = folder_with(sphere(RADIUS, 8));
    let [default, subtracted] = ["", "--source subtracted"].map(|flag| {
        simulate(&folder, &format!("out.sofa --frequencies 3920 --distance 1 --ear right {flag}"));
        error_against_series(&folder, &both_ears()[1..], 1.0)
    });
    assert!(default < subtracted && subtracted < 0.05, "{default} {subtracted}");
}

#[test]
fn an_ear_among_slivers_is_as_accurate_as_any() {
    // A globe whose poles are the ears.
    let (rings, spokes) = (32, 96);
    let mut text = String::new();
    for (ring, spoke) in (0..=rings).flat_map(|ring| (0..spokes).map(move |spoke| (ring, spoke))) {
        let (latitude, longitude) = (
            90.0 - 180.0 * f64::from(ring) / f64::from(rings),
            360.0 * f64::from(spoke) / f64::from(spokes),
        );
        let [x, z, y] =
            Direction::from_degrees(longitude, latitude).to_cartesian().map(|part| RADIUS * part);
        text += &format!("v {x} {y} {z}\n");
        let [here, next] = [spoke, (spoke + 1) % spokes].map(|spoke| 1 + ring * spokes + spoke);
        if ring < rings {
            text += &format!("f {here} {next} {} {}\n", next + spokes, here + spokes);
        }
    }
    let folder = Folder::default();
    folder.write("head.obj", text);
    simulate(&folder, "out.sofa --frequencies 3920 --distance 1 --no-coarsen");
    assert!(error_against_series(&folder, &both_ears(), 1.0) < 0.015);
}

#[test]
fn given_ears_are_used_and_centre_a_mesh_that_lies_elsewhere() {
    let folder = folder_with(sphere(RADIUS, 8).mapped(|[x, y, z]| [x + 0.3, y, z - 1.0]));
    let message = folder.refusal("simulate head.obj out.sofa --pose keep");
    assert!(message.contains("origin is outside") && folder.path("out.pose.png").exists());
    simulate(
        &folder,
        "out.sofa --frequencies 2k --distance 1 --left-ear=324.5,84,-1000 --right-ear 275.5,-84,-1000",
    );
    let ears =
        [[24.5, 84.0, 0.0], [-24.5, -84.0, 0.0]].map(|ear| Direction::from_cartesian(ear).unwrap());
    assert!(error_against_series(&folder, &ears, 1.0) < 0.02);
}

#[test]
fn impulse_responses_render_with_the_itd_of_a_sphere_even_from_one_ear() {
    let folder = folder_with(sphere(RADIUS, 7));
    let input = noise(1, 9600);
    folder.write_wav("in.wav", RATE, &[&input]);
    let lag = |flags: &str| {
        let ears = folder.render(&format!("--azimuth 60 {flags}"));
        let [left, right] = [ears.left, ears.right]
            .map(|ear| ear.windows(24).map(|run| run.iter().sum()).collect::<Vec<f32>>());
        let likeness =
            |lag: &usize| left.iter().zip(&right[*lag..]).map(|(a, b)| a * b).sum::<f32>();
        (0..48).max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap()
    };
    for ear in ["both", "right"] {
        simulate(&folder, &format!("out.sofa --max-frequency 3000 --distance 1 --ear {ear}"));
        assert!(lag("--hrtf out.sofa").abs_diff(lag("--hrtf sphere")) <= 1);
    }
    assert!(!folder.path("out.checkpoints").exists());
}

#[test]
fn the_receivers_are_where_the_ears_were_solved() {
    let folder = folder_with(sphere(RADIUS, 8));
    let (left, right) = ([-0.012, 0.086, -0.008], [0.0, -0.087, 0.009]);
    let ears = "--left-ear -12,86,-8 --right-ear 0,-87,9 --distance 1";
    for (flags, expected) in [
        ("--max-frequency 300", [left, right].concat()),
        ("--max-frequency 300 --ear left", [left, [-0.012, -0.086, -0.008]].concat()),
        ("--frequencies 300 --ear right", right.to_vec()),
    ] {
        simulate(&folder, &format!("out.sofa {ears} {flags}"));
        let written = variable(&folder.path("out.sofa"), "ReceiverPosition");
        let is_near = |(written, given): (&f64, &f64)| (written - given).abs() < 0.001;
        assert!(
            written.len() == expected.len() && written.iter().zip(&expected).all(is_near),
            "{written:?}"
        );
    }
}

#[test]
fn a_grid_keeps_its_order_and_a_torso_takes_the_sources_inside_it() {
    let torso = sphere(1.0, 5).mapped(|[x, y, z]| [0.1 * x, 0.2 * y, 0.15 * z - 0.26]);
    let folder = folder_with(sphere(RADIUS, 5).with(&torso));
    let messages = simulate(&folder, "grid.sofa --max-frequency 300 --distance 0.25");
    let grid = positions(&folder.path("grid.sofa"));
    assert!(messages.contains("inside the mesh are left out"));
    assert!(grid.iter().all(|position| position.elevation > -75.0) && grid.len() > 1400);
    simulate(&folder, "out.sofa --frequencies 300 --grid grid.sofa --distance 1.5");
    let written = positions(&folder.path("out.sofa"));
    let is_same = |(a, b): (&Position, &Position)| {
        a.direction().degrees_to(b.direction()) < 1e-6 && a.distance == 1.5
    };
    assert!(written.len() == grid.len() && written.iter().zip(&grid).all(is_same));
    simulate(&folder, "again.sofa --frequencies 300 --grid out.sofa");
    assert_eq!(positions(&folder.path("again.sofa")).len(), grid.len());
}

#[test]
fn shards_on_any_number_of_threads_merge_into_the_result_of_one_run() {
    let folder = folder_with(sphere(RADIUS, 12));
    let flags = "--frequencies 500,1000,2000,4000 --distance 0.1,1 --ear left";
    simulate(&folder, &format!("whole.sofa {flags} --threads 3"));
    for shard in ["1/3", "3/3"] {
        simulate(&folder, &format!("out.sofa {flags} --shard {shard} --threads 1"));
    }
    let merge = format!("simulate head.obj out.sofa {flags} --merge");
    assert!(
        folder
            .refusal(&merge)
            .contains("lacks 1 of 4 checkpoints, such as the left ear at 1000 Hz")
    );
    assert!(!folder.path("out.sofa").exists());
    simulate(&folder, &format!("out.sofa {flags} --shard 2/3"));
    said(folder.tragus(&merge));
    assert!(spectra(&folder.path("out.sofa")) == spectra(&folder.path("whole.sofa")));
}

#[test]
fn interpolated_frequencies_match_solved_ones_and_shards_change_neither() {
    let torso = sphere(1.0, 4).mapped(|[x, y, z]| [0.1 * x, 0.2 * y, 0.1 * z - 0.22]);
    let folder = folder_with(sphere(RADIUS, 5).with(&torso));
    let run = |flags: &str| {
        let messages = simulate(
            &folder,
            &format!("out.sofa --max-frequency 3600 --distance 1 --ear left{flags}"),
        );
        (variable(&folder.path("out.sofa"), "Data.IR"), messages)
    };
    let ((adaptive, messages), (every, _)) = (run(""), run(" --every-frequency --checkpoints all"));
    let energy =
        |samples: &mut dyn Iterator<Item = f64>| samples.map(|sample| sample * sample).sum::<f64>();
    let error = energy(&mut adaptive.iter().zip(&every).map(|(a, b)| a - b))
        / energy(&mut every.iter().copied());
    assert!(
        messages.contains("solves have served for 24") && 0.0 < error && error < 1e-3,
        "{error} {messages}"
    );
    // The first release left all frequencies too, and none of them is wasted.
    assert!(run(" --checkpoints all --merge").0 == every);
    for shard in ["1/2", "2/2"] {
        run(&format!(" --shard {shard}"));
    }
    assert!(run(" --merge").0 == adaptive && !folder.path("out.checkpoints").exists());
}

#[test]
fn a_killed_run_resumes_with_the_same_result() {
    let (folder, flags) = (folder_with(sphere(RADIUS, 10)), "--max-frequency 6000 --distance 1");
    let mut command = folder.command(program());
    command.args(format!("simulate head.obj out.sofa {flags}").split(' ')).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let saved = || folder.path("out.checkpoints").read_dir().map_or(0, Iterator::count);
    while saved() < 4 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success() && !folder.path("out.sofa").exists());
    assert!(simulate(&folder, &format!("out.sofa {flags}")).contains("resuming"));
    simulate(&folder, &format!("whole.sofa {flags}"));
    assert!(
        variable(&folder.path("out.sofa"), "Data.IR")
            == variable(&folder.path("whole.sofa"), "Data.IR")
    );
}

#[test]
fn checkpoints_serve_another_distance_but_not_other_inputs_and_not_when_damaged() {
    let folder = folder_with(sphere(RADIUS, 6));
    let run = |flags: &str| {
        simulate(
            &folder,
            &format!("out.sofa --frequencies 2000 --ear left --checkpoints kept {flags}"),
        )
    };
    run("--distance 1");
    assert!(run("--distance 0.3").contains("resuming: 1 of 1"));
    assert!(error_against_series(&folder, &both_ears()[..1], 0.3) < 0.02);

    let file = folder.path("kept").read_dir().unwrap().next().unwrap().unwrap().path();
    std::fs::write(&file, &std::fs::read(&file).unwrap()[..800]).unwrap();
    assert!(run("--distance 0.3").contains("it is damaged"));
    assert!(error_against_series(&folder, &both_ears()[..1], 0.3) < 0.02);

    let is_fresh =
        |messages: String| messages.contains("other settings") && !messages.contains("resuming");
    for flags in ["--left-ear 3,87,0", "--source subtracted", "--no-coarsen", "--distance 0.1"] {
        assert!(is_fresh(run(flags)), "{flags}");
    }
    folder.write("head.obj", sphere(88.0, 6).to_obj());
    assert!(is_fresh(run("--distance 1")));
}

#[test]
fn a_check_warns_of_a_coarse_mesh_and_a_wrong_pose_and_solves_nothing() {
    let folder = folder_with(sphere(RADIUS, 8));
    let messages = simulate(&folder, "out.sofa --check");
    for expected in ["faces in mm", "too coarse for 20100 Hz", "estimate", "GB"] {
        assert!(messages.contains(expected), "{messages}");
    }
    assert!(!folder.path("out.sofa").exists() && !folder.path("out.checkpoints").exists());
    assert!(std::fs::read(folder.path("out.pose.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(
        !simulate(&folder, "out.sofa --check --max-frequency 4000 --pose keep").contains("warning")
    );
    let lying = folder_with(sphere(RADIUS, 8).mapped(|[x, y, z]| [x, 1.4 * y + 0.02, z]));
    assert!(
        simulate(&lying, "out.sofa --check --pose keep").contains("not where a head has its ears")
    );
}

#[test]
fn a_failure_gets_a_message_and_leaves_the_old_result() {
    let folder = folder_with(sphere(RADIUS, 4));
    let closed = sphere(RADIUS, 4).to_obj();
    folder.write("mesh.sofa", &closed);
    folder.write("out.sofa", "precious");
    for (arguments, expected) in [
        ("head.obj out.sofa --scale 0", "a positive number"),
        ("missing.ply out.sofa", "cannot read missing.ply"),
        ("out.sofa new.sofa", "no mesh in it"),
        ("mesh.sofa mesh.sofa", "is an input"),
        ("head.obj new.obj", "should end in .sofa"),
        ("head.obj nowhere/out.sofa", "does not exist"),
        ("head.obj out.sofa --units m", "no size for a head"),
        ("head.obj out.sofa --left-ear=0,0.0875,0", "not on the surface"),
        ("head.obj out.sofa --left-ear=0,87", "three numbers"),
        ("head.obj out.sofa --distance 0.06", "inside the mesh"),
        ("head.obj out.sofa --grid head.obj", "cannot use head.obj"),
        ("head.obj out.sofa --shard 4/3", "such as 3/8"),
        (
            "head.obj out.sofa --frequencies 900 --max-iterations 2",
            "ear at 900 Hz: the solver did not converge",
        ),
    ] {
        let message = folder.refusal(&format!("simulate {arguments}"));
        assert!(message.contains(expected), "{arguments}: {message}");
    }
    assert_eq!(std::fs::read(folder.path("out.sofa")).unwrap(), b"precious");
    assert!(!folder.path("out.checkpoints").exists());
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_real_head_and_a_bust_match_mesh2hrtf() {
    let (folder, meshes) = (Folder::default(), kept("../../shared/data/meshes"));
    for (name, ear, bins) in [
        ("P039", "1.85,73.71,-0.36", [7, 40, 100]),
        ("P067_torso", "2.28,63.23,-5.31", [7, 20, 40]),
    ] {
        let (reference, frequencies) =
            (meshes.join(format!("{name}_HRTF.sofa")), bins.map(|bin| (150 * bin).to_string()));
        let mut command = folder.command(program());
        command
            .arg("simulate")
            .arg(meshes.join(format!("{name}_graded_L.ply")))
            .args(["out.sofa", "--ear", "left"]);
        said(
            command
                .args(["--left-ear", ear, "--frequencies", &frequencies.join(","), "--grid"])
                .arg(&reference)
                .output()
                .unwrap(),
        );
        let (ours, theirs) = (spectra(&folder.path("out.sofa")), spectra(&reference));
        for (index, bin) in bins.into_iter().enumerate() {
            let pairs = ours.chunks(bins.len()).zip(theirs.chunks(2 * 160));
            let mut errors: Vec<f64> =
                pairs.map(|(a, b)| (20.0 * (a[index] / b[bin - 1]).norm().log10()).abs()).collect();
            errors.sort_by(f64::total_cmp);
            let (median, bound) =
                (errors[errors.len() / 2], if 150 * bin <= 8000 { 0.5 } else { 1.0 });
            assert!(median < bound, "{name} at {} Hz: {median} dB", 150 * bin);
        }
    }
}
