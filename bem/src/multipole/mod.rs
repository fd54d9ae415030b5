//! The multilevel fast multipole method: what distant elements add to a product.

mod coaxial;
mod leaf;
mod matrix;
mod rotation;
mod translation;
pub mod tree;

use crate::integrals::Receiver;
use crate::kernel::LayerPotential;
use crate::triangle::Triangle;
use crate::waves::WaveFunctions;
use coaxial::TranslationKind;
use leaf::LocalEvaluation;
pub use leaf::Moments;
use num_complex::Complex32;
use rayon::prelude::*;
use translation::{BoxPair, Translations};
use tree::{Cell, Leaf, Tree};

/// The degrees that keep a product within a part in 1000, for boxes `size` radians in radius.
fn degrees(size: f64) -> usize {
    /// What boxes need that are far smaller than a wavelength.
    const STATIC_DEGREES: f64 = 7.0;
    /// The factor of the excess bandwidth, which grows with the cube root of the size.
    const EXCESS: f64 = 1.4;
    let oscillating = size + EXCESS * size.cbrt() + 1.0;
    (STATIC_DEGREES.powi(3) + oscillating.powi(3)).cbrt().round() as usize
}

/// One level of the tree.
struct TreeLevel {
    waves: WaveFunctions,
    cells: usize,
    /// Between the boxes of this level that are far enough apart.
    across: Translations,
    /// To and from the next level, if there is one.
    children: Option<ChildTranslations>,
}

/// The translations between a level and the one below it.
struct ChildTranslations {
    up: Translations,
    down: Translations,
}

/// The translations of one tree at one wavenumber.
pub struct MultipoleOperator<'a> {
    tree: &'a Tree,
    /// The first level in which boxes are far enough apart, and the stages from there on.
    top: usize,
    stages: Vec<TreeLevel>,
    evaluations: Vec<LocalEvaluation>,
}

/// The first level of `tree` that has expansions, and the wave functions of each from there on.
fn plan(tree: &Tree, wavenumber: f64) -> (usize, impl Iterator<Item = WaveFunctions>) {
    let top =
        tree.levels.iter().take_while(|cells| cells.iter().all(|cell| cell.far.is_empty())).count();
    let waves = move |cells: &Vec<Cell>| {
        let radius = cells.iter().map(|cell| cell.source_radius).fold(0.0, f64::max);
        WaveFunctions::new(wavenumber, radius, degrees(wavenumber * radius))
    };
    (top, tree.levels[top..].iter().map(waves))
}

impl<'a> MultipoleOperator<'a> {
    pub fn new(tree: &'a Tree, receivers: &[Receiver], wavenumber: f64) -> Self {
        let (top, waves) = plan(tree, wavenumber);
        let waves: Vec<WaveFunctions> = waves.collect();
        let translations = |stage: usize| {
            let (level, here) = (top + stage, &waves[stage]);
            let (cells, width) = (&tree.levels[level], tree.width(level));
            let across = Translations::new(
                TranslationKind::MultipoleToLocal,
                far_pairs(cells),
                width,
                wavenumber,
                here,
                here,
            );
            let children = waves.get(stage + 1).map(|below| {
                let down = child_pairs(cells, &tree.levels[level + 1]);
                let reverse = |pair: &BoxPair| BoxPair {
                    from: pair.to,
                    to: pair.from,
                    offset: pair.offset.map(|step| -step),
                };
                ChildTranslations {
                    up: Translations::new(
                        TranslationKind::MultipoleToMultipole,
                        down.iter().map(reverse).collect(),
                        width / 4.0,
                        wavenumber,
                        below,
                        here,
                    ),
                    down: Translations::new(
                        TranslationKind::LocalToLocal,
                        down,
                        width / 4.0,
                        wavenumber,
                        here,
                        below,
                    ),
                }
            });
            (cells.len(), across, children)
        };
        let translations: Vec<_> = (0..waves.len()).into_par_iter().map(translations).collect();
        let stage =
            |(waves, (cells, across, children))| TreeLevel { waves, cells, across, children };
        let stages = waves.into_iter().zip(translations).map(stage).collect();
        let mut field = Self { tree, top, stages, evaluations: Vec::new() };
        field.evaluations = field.each_leaf(|leaf, waves, cell| {
            LocalEvaluation::new(waves, &receivers[leaf.elements.clone()], cell.centre)
        });
        field
    }

    /// The moments of a `layer` on each leaf's elements.
    pub fn moments(&self, layer: LayerPotential, triangles: &[Triangle]) -> Vec<Moments> {
        self.each_leaf(|leaf, waves, cell| {
            Moments::new(waves, layer, &triangles[leaf.elements.clone()], cell.centre)
        })
    }

    fn each_leaf<T: Default + Send>(
        &self,
        make: impl Fn(&Leaf, &WaveFunctions, &Cell) -> T + Sync,
    ) -> Vec<T> {
        let of_leaf = |leaf: &Leaf| match leaf.level.checked_sub(self.top) {
            Some(stage) => {
                make(leaf, &self.stages[stage].waves, &self.tree.levels[leaf.level][leaf.cell])
            }
            None => T::default(),
        };
        self.tree.leaves.par_iter().map(of_leaf).collect()
    }

    /// The stage of a leaf that has expansions, and their place in it.
    fn place(&self, leaf: &Leaf) -> Option<(usize, std::ops::Range<usize>)> {
        let stage = leaf.level.checked_sub(self.top)?;
        let terms = self.stages[stage].waves.terms();
        Some((stage, leaf.cell * terms..(leaf.cell + 1) * terms))
    }

    /// The field at every receiver of the distant elements, which have `strengths`.
    pub fn apply(&self, moments: &[Moments], strengths: &[Complex32]) -> Vec<Complex32> {
        let empty = |stage: &TreeLevel| vec![Complex32::ZERO; stage.cells * stage.waves.terms()];
        let leaves = &self.tree.leaves;
        let expand =
            |(leaf, moments): (&Leaf, &Moments)| moments.expand(&strengths[leaf.elements.clone()]);
        let expansions: Vec<_> = leaves.par_iter().zip(moments).map(expand).collect();
        let mut multipoles: Vec<_> = self.stages.iter().map(empty).collect();
        for (leaf, expansion) in leaves.iter().zip(expansions) {
            if let Some((stage, terms)) = self.place(leaf) {
                multipoles[stage][terms].copy_from_slice(&expansion);
            }
        }
        for (index, stage) in self.stages.iter().enumerate().rev() {
            if let (Some(ChildTranslations { up, .. }), [here, below, ..]) =
                (&stage.children, &mut multipoles[index..])
            {
                up.add(below, here);
            }
        }
        let across = |(stage, multipoles): (&TreeLevel, Vec<Complex32>)| {
            let mut locals = empty(stage);
            stage.across.add(&multipoles, &mut locals);
            locals
        };
        let mut locals: Vec<_> = self.stages.par_iter().zip(multipoles).map(across).collect();
        for (index, stage) in self.stages.iter().enumerate() {
            if let (Some(ChildTranslations { down, .. }), [here, below, ..]) =
                (&stage.children, &mut locals[index..])
            {
                down.add(here, below);
            }
        }
        let read = |(leaf, evaluations): (&Leaf, &LocalEvaluation)| match self.place(leaf) {
            Some((stage, terms)) => evaluations.read(&locals[stage][terms]),
            None => vec![Complex32::ZERO; leaf.elements.len()],
        };
        leaves.par_iter().zip(&self.evaluations).flat_map_iter(read).collect()
    }
}

fn far_pairs(cells: &[Cell]) -> Vec<BoxPair> {
    let pair = |from: usize, to: usize| BoxPair {
        from,
        to,
        offset: [0, 1, 2].map(|axis| cells[to].place[axis] - cells[from].place[axis]),
    };
    (0..cells.len()).flat_map(|to| cells[to].far.iter().map(move |&from| pair(from, to))).collect()
}

/// From each parent to its children, in quarters of the parent's width.
fn child_pairs(parents: &[Cell], children: &[Cell]) -> Vec<BoxPair> {
    let pair = |from: usize, to: usize| BoxPair {
        from,
        to,
        offset: children[to].place.map(|place| 2 * (place % 2) - 1),
    };
    (0..parents.len())
        .flat_map(|from| parents[from].children.clone().map(move |to| pair(from, to)))
        .collect()
}
