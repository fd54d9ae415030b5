//! Moving sources: no splatter, no clicks, and no lag to speak of.

use crate::rig::*;
use std::f64::consts::TAU;
use tragus_dsp::measures::motion_artefact;
use tragus_dsp::*;

/// The worst of both ears and of 1 and 6 kHz, with the settings taken from `path` every block.
fn artefact(renderer: &mut Renderer, block: usize, path: impl Fn(f64) -> Settings) -> f64 {
    worst([1000.0, 6000.0].into_iter().flat_map(|hz| {
        render(renderer, &sine(hz, 4 * 48_000), block, |n| path(n as f64 / RATE))
            .map(|ear| motion_artefact(&ear, hz, RATE))
    }))
}

fn orbit(time: f64) -> Settings {
    at(180.0 * time, 5.0, 1.0)
}

#[test]
fn smooth_paths_leave_no_artefact() {
    type Path = fn(f64) -> Settings;
    let paths: [(&str, Path); 7] = [
        ("orbit", orbit),
        ("orbit at 12 cm", |t| at(180.0 * t, 5.0, 0.12)),
        ("over the poles", |t| at(0.0, 180.0 * t, 1.0)),
        ("over the poles and through the ears", |t| at(90.0, 180.0 * t, 0.15)),
        ("in and out at the ear", |t| {
            at(80.0, 5.0, 0.1 * 500_f64.powf(0.5 + 0.5 * (TAU * t / 2.0).cos()))
        }),
        ("spiral", |t| at(200.0 * t, 85.0 * (1.7 * t).sin(), 0.6 + 0.5 * (3.0 * t).sin())),
        ("two turns a second", |t| at(720.0 * t, -17.0, 0.5)),
    ];
    for head in [Head::Kemar, Head::Sphere] {
        let mut renderer = renderer(head.clone(), RATE);
        for (name, path) in paths {
            at_most(
                &format!("{}, {name}, dB", head.name()),
                artefact(&mut renderer, 16, path),
                -70.0,
            );
        }
    }
}

#[test]
fn the_baseline_engines_move_as_cleanly() {
    for engine in [Engine::Fir, Engine::Bilinear] {
        for path in [orbit, |t| at(33.0, 180.0 * t, 0.3)] {
            let figure = artefact(&mut kemar(), 16, |t| with(path(t), |s| s.engine = engine));
            at_most(&format!("{engine:?}, dB"), figure, -70.0);
        }
    }
}

#[test]
fn a_host_may_step_the_position_once_a_block() {
    for block in [128, 441, 512, 1024] {
        at_most(
            &format!("steps of {block} samples, dB"),
            artefact(&mut kemar(), block, orbit),
            -60.0,
        );
    }
}

#[test]
fn the_first_sample_is_already_in_place() {
    let (input, settings) = (noise(4800), at(-100.0, 20.0, 0.2));
    let late: Vec<_> = [vec![0.0; 9600], input.clone()].concat();
    let settled = render(&mut kemar(), &late, 64, |_| settings).map(|ear| ear[9600..].to_vec());
    at_most(
        "first samples, dB",
        difference_db(&render(&mut kemar(), &input, 64, |_| settings), &settled, 0),
        -100.0,
    );
}

#[test]
fn a_jump_settles_within_60_ms() {
    for rate in [44_100.0, RATE] {
        let (mut renderer, input) = (renderer(Head::Kemar, rate), noise(12_000));
        for (from, to) in
            [(at(90.0, 0.0, 50.0), at(-90.0, 0.0, 0.1)), (at(0.0, 90.0, 0.1), at(3.0, -88.0, 50.0))]
        {
            for jump in [4801, 4900, 4991] {
                let jumped = render(&mut renderer, &input, 1, |n| if n < jump { from } else { to });
                let still = render(&mut renderer, &input, 512, |_| to);
                at_most(
                    "after 60 ms, dB",
                    difference_db(&jumped, &still, jump + (0.06 * rate) as usize),
                    -100.0,
                );
            }
        }
    }
}

#[test]
fn a_jump_across_the_back_travels_two_degrees() {
    let (mut renderer, input) = (kemar(), sine(500.0, 9600));
    let behind = render(&mut renderer, &input, 64, |_| at(180.0, 0.0, 1.0));
    let jumped =
        render(&mut renderer, &input, 64, |n| at(if n < 4800 { 179.0 } else { -179.0 }, 0.0, 1.0));
    let one_degree_off = render(&mut renderer, &input, 64, |_| at(179.0, 0.0, 1.0));
    let peak_difference = |a: &Ears<Vec<f32>>| {
        worst(a.left.iter().zip(&behind.left).skip(1000).map(|(a, b)| f64::from(a - b).abs()))
    };
    assert!(peak_difference(&jumped) < 1.2 * peak_difference(&one_degree_off));
}

/// The peak of what lies far above a 300 Hz tone, relative to the tone, in the worse ear.
fn click_db(heard: &Ears<Vec<f32>>) -> f64 {
    // Each pass is a notch at the tone that lifts the treble by up to 12 dB.
    let notch = |x: &[f64]| -> Vec<f64> {
        x.windows(3).map(|x| x[0] + x[2] - 2.0 * (TAU * 300.0 / RATE).cos() * x[1]).collect()
    };
    worst(heard.as_ref().map(|ear| {
        let ear: Vec<f64> = ear[2400..].iter().map(|&sample| sample.into()).collect();
        20.0 * (worst(notch(&notch(&ear)).iter().map(|x| x.abs()))
            / worst(ear.iter().map(|x| x.abs())))
        .log10()
    }))
}

#[test]
fn no_change_of_any_setting_clicks() {
    let (mut renderer, input, start) = (kemar(), sine(300.0, 9600), at(52.0, 13.0, 0.3));
    let changes: [fn(&mut Settings); 11] = [
        |s| s.position = Position::new(-128.0, -13.0, 0.3),
        |s| s.position.distance = 50.0,
        |s| s.engine = Engine::Bilinear,
        |s| s.near_field = NearField::Off,
        |s| s.equalisation = Equalisation::None,
        |s| s.head_radius = Some(0.12),
        |s| s.input = Input::Stereo,
        |s| s.rolloff = 0.0,
        |s| s.boost_limit_db = 48.0,
        |s| s.gain_db = -60.0,
        |s| s.bypass = true,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let heard =
            render(
                &mut renderer,
                &input,
                100,
                |n| if n < 4800 { start } else { with(start, change) },
            );
        at_most(&format!("click at change {index}, dB"), click_db(&heard), -60.0);
    }
}

#[test]
fn a_live_change_of_head_has_no_gap_and_no_click() {
    let settings = at(52.0, 13.0, 0.3);
    let mut live = Renderer::new(RATE, Head::Kemar, &settings, Mode::Live).unwrap();
    // A whole number of periods and of frames, so that each stretch continues the last.
    let input = sine(300.0, 9600);
    let expected = render(&mut renderer(Head::Sphere, RATE), &input, 512, |_| settings);
    let mut all = render(&mut live, &input, 512, |_| settings);
    live.remote().set_head(Head::Sphere);
    loop {
        let mut heard = Ears::new(input.clone(), input.clone());
        live.process(&mut heard.left, &mut heard.right);
        all.as_mut().zip(heard.as_ref()).map(|(all, heard)| all.extend(heard));
        if difference_db(&heard, &expected, 2400) < -100.0 {
            break;
        }
        assert!(all.left.len() < 3000 * input.len(), "the sphere never arrived");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    at_most("click, dB", click_db(&all), -60.0);
    let periods: Vec<_> = all.left[160..].chunks_exact(160).map(energy).collect();
    assert!(periods.iter().all(|period| db(period / periods[1]).abs() < 3.0));
}
