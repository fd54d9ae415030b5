//! Moving sources: no splatter, and no lag to speak of.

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
fn an_orbit_leaves_no_artefact_on_any_tone_from_300_hz_to_15_khz() {
    let mut renderer = kemar();
    let figures = (1..=50).flat_map(|step| {
        let hz = 300.0 * f64::from(step);
        render(&mut renderer, &sine(hz, 4 * 48_000), 128, |n| orbit(n as f64 / RATE))
            .map(|ear| motion_artefact(&ear, hz, RATE))
    });
    at_most("the worst tone, dB", worst(figures), -76.0);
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
