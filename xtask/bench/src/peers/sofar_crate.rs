//! The `sofar` crate.

use crate::contender::{Contender, SAMPLE_RATE, cartesian};
use anyhow::Result;
use sofar::reader::{Filter, Sofar};
use sofar::render::{FilterTransition, Renderer, RendererPlan};
use std::ops::Range;
use std::rc::Rc;
use tragus_dsp::Position;

pub struct SofarCrate {
    sofa: Rc<Sofar>,
    kept: Range<usize>,
    whole: Filter,
    cut: Filter,
    renderer: Renderer,
    position: Option<Position>,
}

impl SofarCrate {
    pub fn new(sofa: Rc<Sofar>, kept: Range<usize>, block: usize) -> Result<Self> {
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
