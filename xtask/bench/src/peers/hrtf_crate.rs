//! The `hrtf` crate.

use crate::contender::{Contender, SAMPLE_RATE, cartesian};
use anyhow::{Result, anyhow};
use sofar::reader::{Filter, Sofar};
use std::ops::Range;
use tragus_dsp::{Direction, Position};

pub struct HrtfCrate {
    processor: hrtf::HrtfProcessor,
    output: Vec<(f32, f32)>,
    tails: [Vec<f32>; 2],
    previous: hrtf::Vec3,
}

impl HrtfCrate {
    pub fn new(sofa: &Sofar, kept: Range<usize>, block: usize) -> Result<Self> {
        // The crate's FFT has `block + taps - 1` points, so zeros pad that to a fast size.
        let points = (block + kept.len() - 1).next_power_of_two();
        let fast = [points / 8 * 5, points / 4 * 3]
            .into_iter()
            .find(|&fast| fast >= block + kept.len() - 1);
        let taps = fast.unwrap_or(points) + 1 - block;
        let padding = vec![0.0; taps - kept.len()];
        // It wants a mesh: here rings of 72 directions every 10 degrees.
        let ring = |row: u32| {
            (0..72).map(move |column| {
                Direction::from_degrees(
                    f64::from(5 * column),
                    (f64::from(10 * row) - 90.0).clamp(-89.9, 89.9),
                )
            })
        };
        let directions: Vec<Direction> = (0..19).flat_map(ring).collect();
        let quads = (0..18 * 72).map(|at: u32| (at, at - at % 72 + (at + 1) % 72));
        let indices: Vec<u32> =
            quads.flat_map(|(a, b)| [a, b, a + 72, b, b + 72, a + 72]).collect();

        let mut file = b"HRIR".to_vec();
        let header =
            [SAMPLE_RATE as u32, taps as u32, directions.len() as u32, indices.len() as u32];
        file.extend(header.iter().chain(&indices).flat_map(|number| number.to_le_bytes()));
        let mut filter = Filter::new(sofa.filter_len());
        for [x, y, z] in directions.into_iter().map(cartesian) {
            sofa.filter(x, y, z, &mut filter);
            let numbers = [
                &[x, y, z],
                &filter.left[kept.clone()],
                &padding,
                &filter.right[kept.clone()],
                &padding,
            ]
            .concat();
            file.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        }
        let sphere = hrtf::HrirSphere::new(file.as_slice(), SAMPLE_RATE as u32)
            .map_err(|error| anyhow!("{error:?}"))?;
        Ok(Self {
            processor: hrtf::HrtfProcessor::new(sphere, 1, block),
            output: vec![(0.0, 0.0); block],
            tails: Default::default(),
            previous: hrtf::Vec3::new(1.0, 0.0, 0.0),
        })
    }
}

impl Contender for HrtfCrate {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let [x, y, z] = cartesian(position.direction());
        let [prev_left_samples, prev_right_samples] = &mut self.tails;
        self.output.fill((0.0, 0.0));
        self.processor.process_samples(hrtf::HrtfContext {
            source: input,
            output: &mut self.output,
            new_sample_vector: hrtf::Vec3::new(x, y, z),
            prev_sample_vector: std::mem::replace(&mut self.previous, hrtf::Vec3::new(x, y, z)),
            prev_left_samples,
            prev_right_samples,
            new_distance_gain: 1.0,
            prev_distance_gain: 1.0,
        });
        for ((left, right), &pair) in left.iter_mut().zip(right).zip(&self.output) {
            (*left, *right) = pair;
        }
    }

    fn latency(&self) -> usize {
        0
    }
}
