//! The sounds and paths that every renderer is given, and the measures taken of them.

use crate::contender::{Contender, SAMPLE_RATE};
use cpu_time::ProcessTime;
use std::f64::consts::TAU;
use std::hint::black_box;
use tragus_dsp::{Position, measures};

/// A position for each moment, in seconds.
pub type Path = fn(f64) -> Position;

/// The path on which cost is measured.
pub const ORBIT: Path = |seconds| Position::new(90.0 * seconds, 5.0, 0.5);

/// A place between the measured directions.
pub const STILL: Path = |_| Position::new(32.0, 4.0, 0.5);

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

/// The motion artefact in decibels: the worst of both ears and of 1 and 6 kHz.
pub fn motion_artefact(contender: &mut dyn Contender, block: usize) -> f64 {
    let figures = [1000.0, 6000.0].into_iter().flat_map(|hz| {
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
