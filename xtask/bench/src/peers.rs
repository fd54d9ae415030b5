//! Other renderers, each on MIT KEMAR and at the cheapest settings that still fade between filters.

use crate::contender::{Contender, SAMPLE_RATE};
use anyhow::{Context, Result, anyhow};
use sofar::reader::{Filter, OpenOptions, Sofar};
use sofar::render::{FilterTransition, Renderer, RendererPlan};
use std::ops::Range;
use std::rc::Rc;
use tragus_dsp::{Direction, Position};

/// The file that Debian's `libmysofa1` installs, unless `KEMAR_SOFA` names another copy.
const KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";

/// The part of each response that is left if the file is first shortened by hand, to about the least
/// that keeps the ITD and the pinna's cues. Neither crate does this itself.
const SHORTENED: Range<usize> = 24..152;

pub fn all(block: usize) -> Result<Vec<(String, Box<dyn Contender>)>> {
    let path = std::env::var("KEMAR_SOFA").unwrap_or_else(|_| KEMAR.into());
    let sofa =
        OpenOptions::new().sample_rate(SAMPLE_RATE as f32).open(&path).with_context(|| {
            format!("cannot read {path}: install Debian's libmysofa1, or set KEMAR_SOFA to a copy")
        })?;
    let sofa = Rc::new(sofa);
    let mut peers: Vec<(String, Box<dyn Contender>)> = Vec::new();
    for (note, kept) in [("", 0..sofa.filter_len()), (", file cut to 128 taps", SHORTENED)] {
        peers.push((
            format!("`sofar`{note}"),
            Box::new(SofarCrate::new(Rc::clone(&sofa), kept.clone(), block)?),
        ));
        peers.push((format!("`hrtf`{note}"), Box::new(HrtfCrate::new(&sofa, kept, block)?)));
    }
    Ok(peers)
}

fn cartesian(direction: Direction) -> [f32; 3] {
    direction.to_cartesian().map(|x| 1.4 * x as f32)
}

struct SofarCrate {
    sofa: Rc<Sofar>,
    kept: Range<usize>,
    whole: Filter,
    cut: Filter,
    renderer: Renderer,
    position: Option<Position>,
}

impl SofarCrate {
    fn new(sofa: Rc<Sofar>, kept: Range<usize>, block: usize) -> Result<Self> {
        let plan = RendererPlan::builder(kept.len())
            .with_sample_rate(SAMPLE_RATE as f32)
            .with_partition_len(block)
            .build()?;
        let renderer = Renderer::builder(&plan)
            .with_filter_transition(FilterTransition::crossfade(block))
            .build()?;
        Ok(Self {
            whole: Filter::new(sofa.filter_len()),
            cut: Filter::new(kept.len()),
            kept,
            sofa,
            renderer,
            position: None,
        })
    }
}

impl Contender for SofarCrate {
    fn render(&mut self, position: Position, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        if self.position.replace(position) != Some(position) {
            let [x, y, z] = cartesian(position.direction());
            self.sofa.filter(x, y, z, &mut self.whole);
            self.cut.left.copy_from_slice(&self.whole.left[self.kept.clone()]);
            self.cut.right.copy_from_slice(&self.whole.right[self.kept.clone()]);
            self.renderer.set_filter(&self.cut).expect("the filter fits the plan");
        }
        self.renderer.process_block(input, left, right).expect("the block fits the plan");
    }

    fn latency(&self) -> usize {
        0
    }
}

struct HrtfCrate {
    processor: hrtf::HrtfProcessor,
    output: Vec<(f32, f32)>,
    tails: [Vec<f32>; 2],
    previous: hrtf::Vec3,
}

impl HrtfCrate {
    fn new(sofa: &Sofar, kept: Range<usize>, block: usize) -> Result<Self> {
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
