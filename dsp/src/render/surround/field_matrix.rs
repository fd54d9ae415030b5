//! What is done to Ambisonics before it is decoded: FuMa becomes AmbiX, and the field gets its level
//! and is turned. All that is one matrix, whose entries follow splines.

use super::rotation::{Rotation, channels_of, entries_of};
use crate::geometry::Axes;
use crate::render::control::{Average, SceneParameters, Spline};
use crate::settings::layout::{HIGHEST_ORDER, Layout, turn_towards};
use crate::settings::surround::SurroundSettings;
use bytemuck::{Pod, Zeroable};

/// Smaller entries are rounding errors. Made zero, they cost nothing.
const NEGLIGIBLE: f64 = 1e-9;

/// For each of FuMa's channels, from W to Q: its ACN number, and the square of its gain over SN3D's.
const FUMA: [(usize, f64); 16] = [
    (0, 1.0 / 2.0),
    (3, 1.0),
    (1, 1.0),
    (2, 1.0),
    (6, 1.0),
    (7, 4.0 / 3.0),
    (5, 4.0 / 3.0),
    (8, 4.0 / 3.0),
    (4, 4.0 / 3.0),
    (12, 1.0),
    (13, 45.0 / 32.0),
    (11, 45.0 / 32.0),
    (14, 9.0 / 5.0),
    (10, 9.0 / 5.0),
    (15, 8.0 / 5.0),
    (9, 8.0 / 5.0),
];

/// How much of each degree's channels is heard as AmbiX, and how much as FuMa.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Shares {
    ambix: [f64; HIGHEST_ORDER + 1],
    fuma: [f64; HIGHEST_ORDER + 1],
}

impl Shares {
    fn of(settings: &SurroundSettings) -> Self {
        let shares = |layout: Layout| {
            std::array::from_fn(|degree| {
                (settings.layout == layout && degree <= settings.ambisonic_order).into()
            })
        };
        Self { ambix: shares(Layout::Ambix), fuma: shares(Layout::Fuma) }
    }
}

/// All that the matrix is made from.
#[derive(Clone, Copy, PartialEq)]
struct Recipe {
    turn: Axes,
    shares: Shares,
    level: f64,
}

pub struct FieldMatrix {
    order: usize,
    /// Where the field's front, left and up lie in the room.
    axes: Average<[[f64; 3]; 3]>,
    shares: Average<Shares>,
    rotation: Rotation,
    /// What `targets` were made from. Those and the `entries` are laid out by [`entries_of`].
    recipe: Option<Recipe>,
    targets: Vec<f32>,
    entries: Vec<Spline<1>>,
    /// The gain that makes the sound pressure of the first channel. It is zero without Ambisonics.
    pub pressure: Spline<1>,
}

fn axes_of(settings: &SurroundSettings) -> [[f64; 3]; 3] {
    turn_towards(settings.common.position).axes().into()
}

impl FieldMatrix {
    /// For Ambisonics up to `order`.
    pub fn new(order: usize, settings: &SurroundSettings) -> Self {
        Self {
            order,
            axes: Average::new(axes_of(settings)),
            shares: Average::new(Shares::of(settings)),
            rotation: Rotation::new(order),
            recipe: None,
            targets: vec![0.0; entries_of(order).end],
            entries: vec![Spline::ZERO; entries_of(order).end],
            pressure: Spline::ZERO,
        }
    }

    /// Changes to `settings` when the share `phase` of this frame has passed.
    pub fn set(&mut self, settings: &SurroundSettings, phase: f64) {
        self.axes.set(axes_of(settings), phase);
        self.shares.set(Shares::of(settings), phase);
    }

    /// Ends the glides of the controls.
    pub fn settle(&mut self) {
        (self.axes, self.shares) =
            (Average::new(*self.axes.target()), Average::new(*self.shares.target()));
    }

    /// Starts a frame that moves towards the gain `level`.
    pub fn advance(&mut self, scene: &SceneParameters, level: f64) {
        let (axes, shares) = (Axes::from(self.axes.advance()), self.shares.advance());
        let was_on = !self.pressure.is_zero();
        self.pressure.push([(shares.ambix[0] + shares.fuma[0] / FUMA[0].1.sqrt()) as f32]);
        if !was_on && self.pressure.is_zero() {
            return;
        }
        let recipe = Recipe { turn: Axes::from(scene.axes).tr_mul(&axes), shares, level };
        if self.recipe.replace(recipe) != Some(recipe) {
            self.find_targets(&recipe);
        }
        self.entries
            .iter_mut()
            .zip(&self.targets)
            .for_each(|(entry, &target)| entry.push([target]));
    }

    fn find_targets(&mut self, Recipe { turn, shares, level }: &Recipe) {
        let matrices = self.rotation.matrices(turn);
        for degree in 0..=self.order {
            let (channels, entries) = (channels_of(degree), entries_of(degree));
            let rows = matrices[entries.clone()].chunks_exact(channels.len());
            for (targets, row) in self.targets[entries].chunks_exact_mut(channels.len()).zip(rows) {
                for (target, channel) in targets.iter_mut().zip(channels.clone()) {
                    let entry = |acn: usize| row[acn - channels.start];
                    let as_fuma =
                        FUMA.get(channel).map_or(0.0, |&(acn, power)| entry(acn) / power.sqrt());
                    let gain =
                        shares.ambix[degree] * entry(channel) + shares.fuma[degree] * as_fuma;
                    *target = if gain.abs() > NEGLIGIBLE { (level * gain) as f32 } else { 0.0 };
                }
            }
        }
    }

    /// A row for each channel of `degree`, with the gain of each of that degree's inputs.
    #[inline(always)]
    pub fn rows(&self, degree: usize) -> impl Iterator<Item = &[Spline<1>]> {
        self.entries[entries_of(degree)].chunks_exact(2 * degree + 1)
    }
}
