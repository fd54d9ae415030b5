//! Where a block's input comes from and its output goes, and which parts of the signal path it takes.

use super::run::Run;
use super::signal_path::SignalPath;
use crate::ears::Ears;
use fearless_simd::Simd;

/// The samples of one call from the host.
pub trait Block {
    /// Renders `run`, before which so many samples of the block are `done`.
    fn render<S: Simd, const LEN: usize>(
        &mut self,
        path: &mut SignalPath,
        run: Run<S, LEN>,
        done: usize,
    );
}

/// The input of each source.
type Inputs<'a> = &'a dyn Fn(usize) -> &'a [f32];

/// The part of the signal path that a block takes.
pub enum Part<'a> {
    Whole { inputs: Inputs<'a> },
    Submix { inputs: Inputs<'a>, to_reverb: &'a mut [f32] },
    Finish { to_reverb: &'a [f32] },
}

/// A block of a [`Scene`](crate::Scene).
pub struct SceneBlock<'a, 'b> {
    pub part: Part<'a>,
    pub ears: Ears<&'b mut [f32]>,
}

impl Block for SceneBlock<'_, '_> {
    #[inline(always)]
    fn render<S: Simd, const LEN: usize>(
        &mut self,
        path: &mut SignalPath,
        run: Run<S, LEN>,
        done: usize,
    ) {
        let (left, right) = (&mut self.ears.left[done..], &mut self.ears.right[done..]);
        if let Part::Whole { inputs } | Part::Submix { inputs, .. } = self.part {
            let rest = |index: usize| inputs(index).get(done..).unwrap_or_default();
            path.mix(run, rest, Ears::new(&mut *left, &mut *right));
        }
        let bus = &mut path.reverb_send()[run.samples()];
        match &mut self.part {
            Part::Whole { .. } => (),
            Part::Finish { to_reverb } => bus.copy_from_slice(&to_reverb[done..][..bus.len()]),
            Part::Submix { to_reverb, .. } => {
                to_reverb[done..][..bus.len()].copy_from_slice(bus);
                return bus.fill(0.0);
            }
        }
        path.master(run, Ears::new(left, right));
    }
}
