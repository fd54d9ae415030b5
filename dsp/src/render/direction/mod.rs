//! Direction: the filters that stand for the response between measured directions.
//!
//! Each frame needs one [`Branch`] with the IPTF engine, up to three with the FIR engine, and up to
//! four with the bilinear one. A branch fades in when it is first needed, and runs on until it has
//! faded out. So a change of vertex, engine or head is always the same thing.

mod branch;
pub mod fir;
mod interpolation;
mod iptf;
mod locator;
mod noise_probe;

pub use interpolation::{FilterTarget, Motion};
pub use locator::Locator;
pub use noise_probe::NoiseProbe;

use super::buffer::Buffer;
use super::buses::Scratch;
use super::control::KNOTS;
use super::run::Run;
use super::timing::{Clock, Timing};
use crate::design::fir::max_taps;
use crate::design::prepared::PreparedHead;
use branch::{Branch, BranchKey, BranchKind};
use fearless_simd::Simd;
use interpolation::MOST_VERTICES;

/// As many as can be heard at once.
const BRANCHES: usize = MOST_VERTICES * KNOTS;

pub struct DirectionFilter {
    /// Both ears' input: `past` samples for the FIR filters and the warm-up, then the current frame.
    input: Buffer<[f32; 2]>,
    past: usize,
    branches: Vec<Branch>,
    /// Places in `branches`. The first `running` are being heard, and the others wait to be used again.
    order: [u8; BRANCHES],
    running: usize,
}

impl DirectionFilter {
    pub fn new(timing: &Timing) -> Self {
        let max_taps = max_taps(timing.sample_rate);
        let past = max_taps + timing.warm_up;
        Self {
            input: Buffer::new(past + timing.frame),
            past,
            branches: vec![Branch::new(max_taps); BRANCHES],
            order: std::array::from_fn(|place| place as u8),
            running: 0,
        }
    }

    pub fn clear(&mut self) {
        self.input.fill([0.0; 2]);
        self.running = 0;
    }

    fn running(&self) -> impl Iterator<Item = &Branch> {
        self.order[..self.running].iter().map(|&place| &self.branches[usize::from(place)])
    }

    /// Makes the frame that has ended part of the past, as far back as the filters that are running
    /// and those of `head` reach.
    #[inline(always)]
    pub fn keep_past(&mut self, timing: &Timing, head: &PreparedHead) {
        let taps = self.running().map(|branch| branch.taps().len()).fold(head.taps(), usize::max);
        let start = self.past - taps - timing.warm_up;
        self.input.copy_within(timing.frame + start..timing.frame + self.past, start);
    }

    /// Starts a frame that moves towards `target`.
    #[inline(always)]
    pub fn steer(&mut self, clock: &Clock, target: &FilterTarget) {
        let (iptfs, weights) = (target.iptfs(), target.interpolation.weights());
        let mut asked = [None; MOST_VERTICES];
        match &iptfs {
            Some(iptfs) => {
                asked[0] = Some((BranchKey::new(target, iptfs.anchor, BranchKind::Iptf), 1.0))
            }
            None => asked.iter_mut().zip(weights).for_each(|(asked, (vertex, weight))| {
                *asked = Some((BranchKey::new(target, vertex, BranchKind::Fir), weight));
            }),
        }
        let numerators = iptfs.as_ref().map(|iptfs| &iptfs.numerators);
        let had_sound = self.running > 0;
        for index in (0..self.running).rev() {
            let branch = &mut self.branches[usize::from(self.order[index])];
            match asked.iter_mut().find_map(|asked| asked.take_if(|(key, _)| *key == branch.key)) {
                Some((_, gain)) => branch.steer(gain, numerators),
                None => branch.steer(0.0, None),
            }
            if branch.gain.is_zero() {
                self.running -= 1;
                self.order.swap(index, self.running);
            }
        }
        for (key, gain) in asked.into_iter().flatten() {
            let branch = &mut self.branches[usize::from(self.order[self.running])];
            branch.restart(key, target, numerators);
            if numerators.is_some() && had_sound {
                branch.warm_up(clock, &self.input[..self.past]);
            }
            branch.steer(gain, numerators);
            self.running += 1;
        }
    }

    /// Where the current frame's input goes.
    #[inline(always)]
    pub fn input(&mut self) -> &mut [[f32; 2]] {
        &mut self.input[self.past..]
    }

    /// Filters `run` of the input into the `scratch`'s stereo frame.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(&mut self, run: Run<S, LEN>, scratch: &mut Scratch) {
        let (output, spare) = (&mut *scratch.stereo, &mut *scratch.spare);
        for (index, &place) in self.order[..self.running].iter().enumerate() {
            let branch = &mut self.branches[usize::from(place)];
            let is_alone = self.running == 1 && branch.gain.stays_at(1.0);
            branch.filter(
                run,
                &self.input,
                if is_alone { output } else { spare },
                &mut scratch.sections,
            );
            if is_alone {
                return;
            }
            let gain = &branch.gain;
            run.each(
                #[inline(always)]
                |span| {
                    let output = &mut output[span.offset..];
                    if index == 0 {
                        span.write_pairs(output, [span.splat(0.0); 4]);
                    }
                    span.add_scaled_pairs(output, span.read_pairs(&spare[span.offset..]), gain);
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::layer::LayerBlend;
    use crate::design::tables::TableSettings;
    use crate::supply::Supply;
    use crate::{Direction, Engine, Head, SceneSettings};

    /// The outputs of a recursion that runs behind the FIR filter `taps` from the start of `input`.
    fn recursion(input: &[f32], taps: &[f32], [a1, a2]: [f32; 2]) -> Vec<f64> {
        let mut outputs = vec![0.0; 2];
        for n in 0..input.len() {
            let fed: f32 = taps.iter().zip(input[..=n].iter().rev()).map(|(tap, x)| tap * x).sum();
            outputs
                .push(f64::from(fed) - f64::from(a1) * outputs[n + 1] - f64::from(a2) * outputs[n]);
        }
        outputs
    }

    #[test]
    fn a_new_iptf_starts_with_the_state_that_it_would_have_had_all_along() {
        let clock = Clock::new(Timing::new(48_000.0));
        let request = TableSettings::of(&SceneSettings::default());
        let supply = Supply::start(Head::Kemar, request, None, 48_000.0).unwrap();
        let (head, frame) = (&*supply.tables().head, clock.timing.frame);
        let steer = |filter: &mut DirectionFilter, direction| {
            let interpolation =
                &Locator::default().locate(head, Engine::Iptf, direction, Motion::Still);
            let layers = LayerBlend::among(&head.layers, 1.0);
            filter.keep_past(&clock.timing, head);
            filter.steer(&clock, &FilterTarget { head, layers, interpolation });
        };
        let (mut random, mut errors) = (fastrand::Rng::with_seed(9), Vec::new());
        for direction in Direction::spiral(20) {
            let mut filter = DirectionFilter::new(&clock.timing);
            let input: Vec<f32> = (0..5 * frame).map(|_| random.f32() - 0.5).collect();
            for samples in input.chunks(frame) {
                steer(&mut filter, Direction::FRONT);
                filter.input().iter_mut().zip(samples).for_each(|(pair, &x)| *pair = [x; 2]);
            }
            steer(&mut filter, direction);

            // The jump's filters have been started, and have not yet been heard.
            let branch = filter.running().last().unwrap();
            for (ear, denominator, state) in branch.iptfs().states() {
                let taps: Vec<f32> = branch.taps().iter().rev().map(|tap| tap[ear]).collect();
                let outputs = recursion(&input, &taps, denominator);
                let power = outputs.iter().map(|y| y * y).sum::<f64>() / outputs.len() as f64;
                let pairs = outputs.iter().rev().zip(state);
                errors.extend(pairs.map(|(y, state)| (y - f64::from(state)).abs() / power.sqrt()));
            }
        }
        // The warm-up lasts three time constants of the slowest pole, which leaves 5 % of its state
        // missing. Most poles are far faster. Without the warm-up, the error is the whole state.
        let rms =
            (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        errors.sort_by(f64::total_cmp);
        let median = errors[errors.len() / 2];
        assert!(rms < 0.05 && median < 1e-4, "{rms}, {median}");
    }
}
