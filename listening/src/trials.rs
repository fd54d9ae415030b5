//! The trials of a run, which follow from its plan, its seed and the answers so far.

use crate::plan::{ANCHORS, Plan, TestKind};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use tragus_dsp::Position;

/// While more entrants than this are left, they meet four at a time.
const FINALISTS: usize = 8;

/// One thing that can be heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stimulus {
    /// The index of a condition of the plan, or of an entrant of a tournament.
    pub condition: usize,
    /// The index of one of the [`ANCHORS`] that it is low-passed to.
    pub anchor: Option<usize>,
}

/// One question.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    /// The index of its sound in the plan.
    pub sound: usize,
    /// In the order of the screen: A, B and X; the reference and what is rated; the one to point
    /// at; or the entrants.
    pub stimuli: Vec<Stimulus>,
    /// Where the source of a localisation is.
    pub position: Option<Position>,
}

/// What a listener said.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    /// The place of a stimulus on the screen: 0 for A and 1 for B, or an entrant's.
    Choice(usize),
    /// From 0 to 100, for each stimulus after the reference.
    Ratings(Vec<u8>),
    /// Azimuth, elevation and distance.
    Place([f64; 3]),
}

/// SplitMix64. Stored runs resume by their seed, so this may never change, as a crate's might.
pub(crate) struct Random(pub u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ (mixed >> 31)) * count as u128) >> 64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

const fn plain(condition: usize) -> Stimulus {
    Stimulus { condition, anchor: None }
}

/// All the trials, the practice first. Later rounds of a tournament depend on answers still to
/// come, so until then the first entrant of each heat stands in as its winner.
pub(crate) fn schedule(plan: &Plan, seed: u64, entrants: usize, answers: &[Answer]) -> Vec<Trial> {
    let mut random = Random(seed);
    let counted = match plan.kind {
        TestKind::Tournament => {
            heats(plan, entrants, answers.get(plan.practice..).unwrap_or_default())
        }
        _ => shuffled(plan, plan.repeats, &mut random),
    };
    let mut trials = match plan.kind {
        TestKind::Tournament => vec![counted[0].clone(); plan.practice],
        _ => shuffled(plan, plan.practice, &mut random),
    };
    trials.truncate(plan.practice);
    trials.extend(counted);
    trials
}

fn shuffled(plan: &Plan, repeats: usize, random: &mut Random) -> Vec<Trial> {
    let (mut trials, count) = (Vec::new(), plan.conditions.len());
    for sound in (0..repeats).flat_map(|_| 0..plan.sounds.len()) {
        let mut add = |stimuli: Vec<Stimulus>, position: Option<Position>| {
            trials.push(Trial { sound, stimuli, position })
        };
        match plan.kind {
            // Each X is a toss of its own, as the binomial test assumes.
            TestKind::Abx => (0..count)
                .flat_map(|a| (a + 1..count).map(move |b| [a, b]))
                .for_each(|[a, b]| add([a, b, [a, b][random.below(2)]].map(plain).into(), None)),
            TestKind::Rating => {
                let anchors = (0..ANCHORS.len())
                    .map(|anchor| Stimulus { condition: 0, anchor: Some(anchor) });
                let mut stimuli: Vec<Stimulus> =
                    [0].into_iter().chain(0..count).map(plain).chain(anchors).collect();
                random.shuffle(&mut stimuli[1..]);
                add(stimuli, None);
            }
            _ => (0..count).for_each(|condition| {
                plan.positions
                    .iter()
                    .for_each(|&position| add(vec![plain(condition)], Some(position)))
            }),
        }
    }
    random.shuffle(&mut trials);
    trials
}

/// A knock-out: the winner of each heat joins the back of the queue.
fn heats(plan: &Plan, entrants: usize, answers: &[Answer]) -> Vec<Trial> {
    let (mut queue, mut trials): (VecDeque<usize>, Vec<Trial>) =
        ((0..entrants).collect(), Vec::new());
    while queue.len() > 1 {
        let size = if queue.len() > FINALISTS { 4 } else { 2 };
        let stimuli: Vec<Stimulus> = queue.drain(..size).map(plain).collect();
        let chosen = if let Some(&Answer::Choice(place)) = answers.get(trials.len()) {
            place.min(size - 1)
        } else {
            0
        };
        queue.push_back(stimuli[chosen].condition);
        trials.push(Trial { sound: trials.len() % plan.sounds.len(), stimuli, position: None });
    }
    trials
}

impl Trial {
    /// Whether `answer` is one to this question of a test of this `kind`.
    pub(crate) fn takes(&self, kind: TestKind, answer: &Answer) -> bool {
        match (kind, answer) {
            (TestKind::Abx, Answer::Choice(place)) => *place < 2,
            (TestKind::Tournament, Answer::Choice(place)) => *place < self.stimuli.len(),
            (TestKind::Rating, Answer::Ratings(ratings)) => {
                ratings.len() + 1 == self.stimuli.len()
                    && ratings.iter().all(|&rating| rating <= 100)
            }
            (TestKind::Localisation, Answer::Place(place)) => {
                place.iter().all(|number| number.is_finite()) && place[2] > 0.0
            }
            _ => false,
        }
    }
}
