//! The sounds and paths that every renderer is given, and the measures taken of them.

use crate::contender::{Contender, SAMPLE_RATE};
use cpu_time::ProcessTime;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;
use tragus_dsp::{Position, measures};

/// A position for each moment, in seconds.
pub type Path = fn(f64) -> Position;

/// The path on which cost is measured.
pub const ORBIT: Path = |seconds| Position::new(90.0 * seconds, 5.0, 0.5);

/// A place between the measured directions.
pub const STILL: Path = |_| Position::new(32.0, 4.0, 0.5);

/// Another place at each block.
pub const JUMPS: Path = |seconds| random_position(seconds.to_bits());

pub const BLOCKS: [usize; 3] = [32, 128, 512];

/// One whole orbit, and a multiple of every block size.
const SAMPLES: usize = 4 * SAMPLE_RATE as usize;

pub fn noise() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..SAMPLES).map(|_| random.f32() - 0.5).collect()
}

/// The process's CPU time in nanoseconds a sample, with the position set every block.
pub fn cost(contender: &mut dyn Contender, input: &[f32], block: usize, path: Path) -> f64 {
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    contender.cue(input);
    let start = ProcessTime::now();
    for (index, input) in input.chunks_exact(block).enumerate() {
        contender.render(path((index * block) as f64 / SAMPLE_RATE), input, &mut left, &mut right);
        black_box((&left, &right));
    }
    start.elapsed().as_secs_f64() * 1e9 / input.len() as f64
}

/// The tones in hertz of the usual motion artefact.
pub const TONES: [f64; 2] = [1000.0, 6000.0];

/// The motion artefact in decibels: the worst of both ears and of the `tones`.
pub fn motion_artefact(contender: &mut dyn Contender, block: usize, tones: &[f64]) -> f64 {
    let figures = tones.iter().flat_map(|&hz| {
        let input: Vec<f32> = (0..SAMPLES)
            .map(|n| (0.5 * (TAU * hz * n as f64 / SAMPLE_RATE).sin()) as f32)
            .collect();
        let (mut left, mut right) = (vec![0.0; SAMPLES], vec![0.0; SAMPLES]);
        contender.cue(&input);
        for start in (0..SAMPLES).step_by(block) {
            let (span, position) =
                (start..start + block, Position::new(180.0 * start as f64 / SAMPLE_RATE, 5.0, 1.0));
            contender.render(
                position,
                &input[span.clone()],
                &mut left[span.clone()],
                &mut right[span],
            );
        }
        [left, right].map(|ear| measures::motion_artefact(&ear, hz, SAMPLE_RATE))
    });
    figures.fold(f64::NEG_INFINITY, f64::max)
}

/// The microseconds by the clock that each of `count` blocks takes.
pub fn block_times(
    contender: &mut dyn Contender,
    input: &[f32],
    block: usize,
    path: Path,
    count: usize,
) -> Vec<f64> {
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    contender.cue(input);
    let time = |(index, input): (usize, &[f32])| {
        let (position, start) = (path((index * block) as f64 / SAMPLE_RATE), Instant::now());
        contender.render(position, input, &mut left, &mut right);
        1e6 * start.elapsed().as_secs_f64()
    };
    input.chunks_exact(block).cycle().take(count).enumerate().map(time).collect()
}

/// Any direction and any distance.
pub fn random_position(seed: u64) -> Position {
    let mut random = fastrand::Rng::with_seed(seed);
    let elevation = (2.0 * random.f64() - 1.0).asin().to_degrees();
    Position::new(360.0 * random.f64(), elevation, 0.1 * 500_f64.powf(random.f64()))
}

/// Takes each of `count` measurements in turn, `runs` times over, and keeps each one's lowest.
pub fn interleaved(runs: u32, count: usize, mut measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut lowest = vec![f64::INFINITY; count];
    for _ in 0..runs {
        for (index, lowest) in lowest.iter_mut().enumerate() {
            *lowest = lowest.min(measure(index));
        }
    }
    lowest
}
