//! Translations between boxes: a rotation, a step along the axis, and the rotation back.
//!
//! Each costs `p^3` and is stable at any frequency. Pairs of boxes that differ only in azimuth, or
//! as mirror images in height, share their matrices and go through them eight at a time.

use super::coaxial::{Coaxial, TranslationKind};
use super::matrix::{PANEL, TermLanes};
use super::rotation::ExpansionRotation;
use crate::kernel::LANES;
use crate::waves::{WaveFunctions, cosine_term, sine_term};
use fearless_simd::{Level, dispatch, f32x16, f64x8, prelude::*};
use num_complex::Complex32;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// The receiving boxes of one thread's task. The result does not depend on how many threads run.
const TASK_BOXES: usize = 192;

/// Two boxes, and the way from one to the other in whole steps.
#[derive(Clone, Copy)]
pub struct BoxPair {
    pub from: usize,
    pub to: usize,
    pub offset: [i32; 3],
}

/// What a translation's matrices depend on: the squares of its offset's two parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OffsetShape {
    horizontal: i32,
    vertical: i32,
}

impl OffsetShape {
    fn squared_length(self) -> i32 {
        self.horizontal + self.vertical
    }
}

impl BoxPair {
    fn shape(&self) -> OffsetShape {
        let [x, y, z] = self.offset;
        OffsetShape { horizontal: x * x + y * y, vertical: z * z }
    }
}

/// Up to eight pairs of one shape.
struct Batch {
    shape: OffsetShape,
    len: usize,
    from: [u32; LANES],
    /// Counted from the task's first box.
    to: [u32; LANES],
    /// The cosine and sine of each azimuth, and -1 for each pair that leads downwards.
    cosine: TermLanes,
    sine: TermLanes,
    mirror: TermLanes,
}

impl Batch {
    fn new(pairs: &[BoxPair]) -> Self {
        let pair = |lane: usize| pairs[lane.min(pairs.len() - 1)];
        let terms = |of: fn([f64; 3]) -> f64| {
            let lanes: [f32; LANES] =
                std::array::from_fn(|lane| of(pair(lane).offset.map(f64::from)) as f32);
            TermLanes(std::array::from_fn(|index| lanes[index / 2]))
        };
        Self {
            shape: pairs[0].shape(),
            len: pairs.len(),
            from: std::array::from_fn(|lane| pair(lane).from as u32),
            to: std::array::from_fn(|lane| (pair(lane).to % TASK_BOXES) as u32),
            cosine: terms(|[x, y, _]| y.atan2(x).cos()),
            sine: terms(|[x, y, _]| y.atan2(x).sin()),
            mirror: terms(|[_, _, z]| z.signum()),
        }
    }
}

/// All the translations of one kind into one level.
pub struct Translations {
    from_degrees: usize,
    to_degrees: usize,
    rotations: BTreeMap<OffsetShape, ExpansionRotation>,
    /// By the square of the distance.
    coaxials: BTreeMap<i32, Coaxial>,
    tasks: Vec<Vec<Batch>>,
}

impl Translations {
    /// Prepares `pairs`, whose offsets count steps of `step` metres.
    pub fn new(
        kind: TranslationKind,
        mut pairs: Vec<BoxPair>,
        step: f64,
        wavenumber: f64,
        from: &WaveFunctions,
        to: &WaveFunctions,
    ) -> Self {
        let key = |pair: &BoxPair| (pair.to / TASK_BOXES, pair.shape());
        pairs.sort_by_cached_key(key);
        let mut tasks: Vec<Vec<Batch>> = Vec::new();
        for alike in pairs.chunk_by(|a, b| key(a) == key(b)) {
            let task = alike[0].to / TASK_BOXES;
            tasks.resize_with(task + 1, Vec::new);
            tasks[task].extend(alike.chunks(LANES).map(Batch::new));
        }
        let shapes: BTreeSet<OffsetShape> =
            tasks.iter().flatten().map(|batch| batch.shape).collect();
        let squares: BTreeSet<i32> = shapes.iter().map(|shape| shape.squared_length()).collect();
        let root = |square: i32| f64::from(square).sqrt();
        let degrees = from.degrees().max(to.degrees());
        let rotation = |shape: OffsetShape| {
            (
                shape,
                ExpansionRotation::new(root(shape.horizontal).atan2(root(shape.vertical)), degrees),
            )
        };
        let coaxial =
            |square: i32| (square, Coaxial::new(kind, wavenumber, step * root(square), from, to));
        Self {
            from_degrees: from.degrees(),
            to_degrees: to.degrees(),
            rotations: shapes.into_par_iter().map(rotation).collect(),
            coaxials: squares.into_par_iter().map(coaxial).collect(),
            tasks,
        }
    }

    /// Adds the translations of the expansions `from` to the expansions `to`.
    pub fn add(&self, from: &[Complex32], to: &mut [Complex32]) {
        let degrees = self.from_degrees.max(self.to_degrees);
        to.par_chunks_mut(TASK_BOXES * self.to_degrees.pow(2)).zip(&self.tasks).for_each(
            |(to, batches)| {
                let mut work = TranslationScratch {
                    by_degree: vec![TermLanes::default(); degrees * degrees],
                    by_order: vec![TermLanes::default(); 2 * degrees * degrees],
                    one_degree: vec![TermLanes::default(); 2 * (degrees + PANEL)],
                    phases: vec![[TermLanes::default(); 2]; degrees],
                };
                for batch in batches {
                    let (rotation, coaxial) = (
                        &self.rotations[&batch.shape],
                        &self.coaxials[&batch.shape.squared_length()],
                    );
                    dispatch!(Level::new(), simd => {
                        work.set_phases(simd, batch);
                        work.rotate_onto_axis(simd, batch, rotation, self.from_degrees, from);
                        work.step(simd, coaxial, self.to_degrees);
                        work.rotate_back(simd, batch, rotation, self.to_degrees, coaxial.0.len(), to);
                    });
                }
            },
        );
    }
}

/// A batch's expansions between the rotation, the step along the axis and the rotation back.
struct TranslationScratch {
    by_degree: Vec<TermLanes>,
    /// A row of degrees for the cosine terms of each order, and one for the sine terms.
    by_order: Vec<TermLanes>,
    one_degree: Vec<TermLanes>,
    /// The cosine and sine of each multiple of the azimuths, negated for odd orders of mirror images.
    phases: Vec<[TermLanes; 2]>,
}

impl TranslationScratch {
    #[inline(always)]
    fn set_phases<S: Simd>(&mut self, simd: S, batch: &Batch) {
        let mirror = batch.mirror.load(simd);
        let (step_cosine, step_sine) =
            (batch.cosine.load(simd) * mirror, batch.sine.load(simd) * mirror);
        let (mut cosine, mut sine) = (f32x16::splat(simd, 1.0), f32x16::splat(simd, 0.0));
        for phase in &mut self.phases {
            *phase = [TermLanes(cosine.to_array()), TermLanes(sine.to_array())];
            (cosine, sine) =
                (cosine * step_cosine - sine * step_sine, sine * step_cosine + cosine * step_sine);
        }
    }

    /// Gathers the expansions and turns their z axes along their offsets.
    #[inline(always)]
    fn rotate_onto_axis<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        rotation: &ExpansionRotation,
        degrees: usize,
        from: &[Complex32],
    ) {
        let (terms, stride) = (degrees * degrees, self.phases.len());
        let sources = batch.from.map(|index| &from[index as usize * terms..][..terms]);
        for (term, gathered) in self.by_degree[..terms].iter_mut().enumerate() {
            let lanes = f64x8::from_fn(simd, |lane| bytemuck::must_cast(sources[lane][term]));
            gathered.0 = lanes.bitcast::<f32x16<S>>().to_array();
        }
        let mut parity = f32x16::splat(simd, 1.0);
        for (n, matrices) in rotation.0[..degrees].iter().enumerate() {
            let (cosines, sines) = self.by_degree[n * n..(n + 1) * (n + 1)].split_at_mut(n + 1);
            for ((a, b), [cosine, sine]) in
                cosines[1..].iter_mut().zip(&mut *sines).zip(&self.phases[1..])
            {
                let (cosine, sine, first, second) =
                    (cosine.load(simd), sine.load(simd), a.load(simd), b.load(simd));
                a.0 = first.mul_add(cosine, second * sine).to_array();
                b.0 = second.mul_sub(cosine, first * sine).to_array();
            }
            for (part, input) in [&*cosines, &*sines].into_iter().enumerate() {
                for panel in 0..input.len().div_ceil(PANEL) {
                    let rows = matrices[part].product(simd, panel, input);
                    for (row, value) in rows.into_iter().enumerate() {
                        let m = part + PANEL * panel + row;
                        if m <= n {
                            self.by_order[(2 * m + part) * stride + n].0 =
                                (value * parity).to_array();
                        }
                    }
                }
            }
            parity *= batch.mirror.load(simd);
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, coaxial: &Coaxial, degrees: usize) {
        let stride = self.phases.len();
        let signs = f32x16::from_fn(simd, |index| if index % 2 == 0 { -1.0 } else { 1.0 });
        for (m, matrix) in coaxial.0.iter().enumerate() {
            for part in 0..if m == 0 { 1 } else { 2 } {
                let input = &self.by_order[(2 * m + part) * stride + m..];
                for panel in 0..(degrees - m).div_ceil(2) {
                    let rows = matrix.product(simd, panel, input);
                    for row in 0..2 {
                        let n = m + 2 * panel + row;
                        if n < degrees {
                            let value =
                                swap_parts(simd, rows[2 * row + 1]).mul_add(signs, rows[2 * row]);
                            let term = if part == 0 { cosine_term(n, m) } else { sine_term(n, m) };
                            self.by_degree[term].0 = value.to_array();
                        }
                    }
                }
            }
        }
    }

    /// Turns the expansions, which have `orders` orders, back, and adds them to their boxes.
    #[inline(always)]
    fn rotate_back<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        rotation: &ExpansionRotation,
        degrees: usize,
        orders: usize,
        to: &mut [Complex32],
    ) {
        let (cosines, sines) = self.one_degree.split_at_mut(self.phases.len() + PANEL);
        let mut parity = f32x16::splat(simd, 1.0);
        for (n, matrices) in rotation.0[..degrees].iter().enumerate() {
            let terms = &mut self.by_degree[n * n..(n + 1) * (n + 1)];
            for (part, output) in [&mut *cosines, &mut *sines].into_iter().enumerate() {
                let input = &terms[part * (n + 1)..][..orders.min(n + 1) - part];
                for (panel, output) in output.as_chunks_mut::<PANEL>().0
                    [..(n + 1 - part).div_ceil(PANEL)]
                    .iter_mut()
                    .enumerate()
                {
                    let rows = matrices[part].product(simd, panel, input);
                    for row in 0..PANEL {
                        output[row].0 = rows[row].to_array();
                    }
                }
            }
            terms[0].0 = (cosines[0].load(simd) * parity).to_array();
            let mut signs = parity;
            for m in 1..=n {
                signs = -signs;
                let (first, second) =
                    (cosines[m].load(simd) * signs, sines[m - 1].load(simd) * signs);
                let (cosine, sine) = (self.phases[m][0].load(simd), self.phases[m][1].load(simd));
                terms[m].0 = first.mul_sub(cosine, second * sine).to_array();
                terms[n + m].0 = second.mul_add(cosine, first * sine).to_array();
            }
            parity *= batch.mirror.load(simd);
        }
        let terms = degrees * degrees;
        for (lane, &index) in batch.to[..batch.len.min(LANES)].iter().enumerate() {
            for (sum, term) in to[index as usize * terms..][..terms].iter_mut().zip(&self.by_degree)
            {
                *sum += Complex32::new(term.0[2 * lane], term.0[2 * lane + 1]);
            }
        }
    }
}

/// Exchanges each real part with its imaginary part.
#[inline(always)]
fn swap_parts<S: Simd>(simd: S, values: f32x16<S>) -> f32x16<S> {
    let bytes = fearless_simd::u8x64::from_fn(simd, |index| (index as u8 % 16) ^ 4);
    values.swizzle_dyn_within_blocks(bytes)
}
