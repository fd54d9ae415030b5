//! Ways to drive a renderer.

use std::f64::consts::TAU;
use tragus_dsp::measures::{self, Bands};
use tragus_dsp::*;

pub const RATE: f64 = 48_000.0;

pub fn at(azimuth: f64, elevation: f64, distance: f64) -> Settings {
    with(Settings::default(), |settings| {
        settings.position = Position::new(azimuth, elevation, distance)
    })
}

pub fn with(mut settings: Settings, change: impl FnOnce(&mut Settings)) -> Settings {
    change(&mut settings);
    settings
}

pub fn renderer(head: Head, rate: f64) -> Renderer {
    Renderer::new(rate, head, &Settings::default(), Mode::Offline).unwrap()
}

/// Every `step`th direction of KEMAR, as a head of its own.
pub fn sparse_kemar(step: usize) -> Head {
    let measurements = Head::Kemar.set().measurements().iter().step_by(step).cloned().collect();
    HrtfSet::new("sparse", 44_100.0, measurements).unwrap().into()
}

pub fn kemar() -> Renderer {
    renderer(Head::Kemar, RATE)
}

/// Renders from rest, taking the settings for each block's first sample from `settings`.
pub fn render(
    renderer: &mut Renderer,
    input: &[f32],
    block: usize,
    settings: impl Fn(usize) -> Settings,
) -> Ears<Vec<f32>> {
    renderer.reset();
    let mut output = Ears::new(input.to_vec(), input.to_vec());
    for (index, (left, right)) in
        output.left.chunks_mut(block).zip(output.right.chunks_mut(block)).enumerate()
    {
        renderer.set(&settings(index * block));
        renderer.process(left, right);
    }
    output
}

pub fn response(renderer: &mut Renderer, settings: Settings) -> Ears<Vec<f32>> {
    renderer.set(&settings);
    let mut impulse = vec![0.0; renderer.tail()];
    impulse[0] = 1.0;
    render(renderer, &impulse, 512, |_| settings)
}

pub fn sine(hz: f64, len: usize) -> Vec<f32> {
    (0..len).map(|n| (0.5 * (TAU * hz * n as f64 / RATE).sin()) as f32).collect()
}

/// A sine that fades in, so that its own start leaves no treble in the room.
pub fn tone(len: usize) -> Vec<f32> {
    let fade = |n: usize| {
        tragus_math::smoothstep(0.0, 1.0, tragus_math::smoothstep(0.0, 2400.0, n as f64))
    };
    sine(330.0, len).into_iter().enumerate().map(|(n, sample)| sample * fade(n) as f32).collect()
}

pub fn noise(len: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..len).map(|_| random.f32() - 0.5).collect()
}

/// Directions spread evenly over the sphere, as azimuth and elevation.
pub fn spiral(count: usize) -> impl Iterator<Item = (f64, f64)> {
    Direction::spiral(count).map(|direction| (direction.azimuth(), direction.elevation()))
}

pub fn itd(ears: &Ears<Vec<f32>>, rate: f64) -> f64 {
    measures::itd(ears.as_ref().map(Vec::as_slice), rate)
}

pub fn levels(bands: &Bands, ears: &Ears<Vec<f32>>) -> Ears<Vec<f64>> {
    ears.as_ref().map(|ear| bands.levels(ear))
}

pub fn energy(signal: &[f32]) -> f64 {
    signal.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

/// The energy of the difference from sample `from` on, relative to `reference`, in the worse ear.
pub fn difference_db(signal: &Ears<Vec<f32>>, reference: &Ears<Vec<f32>>, from: usize) -> f64 {
    worst(signal.as_ref().zip(reference.as_ref()).map(|(a, b)| {
        let difference: Vec<_> = a[from..].iter().zip(&b[from..]).map(|(a, b)| a - b).collect();
        db(energy(&difference) / energy(&b[from..]))
    }))
}

/// The largest value, or NaN if there is one.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(|a, b| if a.is_nan() || a > b { a } else { b }).unwrap()
}

/// Prints a figure, which `--nocapture` shows, and holds it to its bound.
#[track_caller]
pub fn at_most(what: &str, value: f64, bound: f64) {
    println!("{what}: {value:.3} (at most {bound})");
    assert!(value <= bound, "{what} is {value}, over {bound}");
}
