//! The IPTF kernel: what turns the anchor's response into that of a place in one of its triangles.
//!
//! That is `w0 + w1 IPTF1 + w2 IPTF2` (Freeland, Biscainho and Diniz, Eq. 16). The IPTFs that leave a
//! vertex share their poles, so the sum is one filter of parallel sections. Only its numerators move
//! with the source, and they stand behind the recursions, so moving them disturbs no state.

use crate::design::iptf_bank::{Denominators, LANES, Numerators};
use crate::render::control::{Fade, Knots, Spline};
use crate::render::lanes::{
    fold, load_four_pairs, load_four_rows, splat_pair, store_four_pairs, sum_sections,
};
use crate::render::span::Span;
use crate::render::timing::TILE;
use bytemuck::Zeroable;
use fearless_simd::{f32x8, f32x16, prelude::*};

/// Numbers that go in a straight line through a tile.
#[derive(Clone, Copy)]
struct Ramp<const N: usize> {
    value: [f32; N],
    /// The change from one sample to the next.
    slope: [f32; N],
}

impl<const N: usize> Ramp<N> {
    const ZERO: Self = Self { value: [0.0; N], slope: [0.0; N] };

    #[inline(always)]
    fn lay<S: Simd, V: SimdFloat<S, Element = f32>>(
        &mut self,
        simd: S,
        knots: &Knots<N>,
        [begin, end]: [Fade; 2],
    ) {
        let (from, to): (V, V) = (knots.at(simd, begin), knots.at(simd, end));
        from.store_slice(&mut self.value);
        ((to - from) * V::splat(simd, 1.0 / TILE as f32)).store_slice(&mut self.slope);
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct IptfFilter {
    poles: Denominators,
    /// The last two outputs of each section's recursion.
    newer: [f32; LANES],
    older: [f32; LANES],
    /// The numerators within the current tile.
    b1: Ramp<LANES>,
    b2: Ramp<LANES>,
    /// And from frame to frame.
    b1_knots: Knots<LANES>,
    b2_knots: Knots<LANES>,
    /// Likewise the direct gains, four times over.
    direct: Ramp<8>,
    direct_knots: Knots<8>,
}

impl IptfFilter {
    /// A filter at rest.
    #[inline(always)]
    pub fn new(poles: &Denominators, numerators: &Numerators) -> Self {
        Self {
            poles: *poles,
            newer: [0.0; LANES],
            older: [0.0; LANES],
            b1: Ramp::ZERO,
            b2: Ramp::ZERO,
            direct: Ramp::ZERO,
            b1_knots: Knots::constant(numerators.b1),
            b2_knots: Knots::constant(numerators.b2),
            direct_knots: Knots::constant(bytemuck::must_cast([numerators.direct; 4])),
        }
    }

    pub fn silent() -> Self {
        Self::new(&Denominators::zeroed(), &Numerators::ZERO)
    }

    /// Starts a frame that moves towards `numerators`.
    #[inline(always)]
    pub fn steer(&mut self, numerators: &Numerators) {
        self.b1_knots.push(numerators.b1);
        self.b2_knots.push(numerators.b2);
        self.direct_knots.push(bytemuck::must_cast([numerators.direct; 4]));
    }

    /// Starts a frame in which another filter has been asked for.
    #[inline(always)]
    pub fn hold(&mut self) {
        self.b1_knots.hold();
        self.b2_knots.hold();
        self.direct_knots.hold();
    }

    /// Runs the recursions alone.
    #[inline(always)]
    pub fn warm_up<S: Simd>(&mut self, simd: S, input: &[[f32; 2]; TILE]) {
        let mut recursions = self.recursions(simd);
        for &pair in input {
            recursions.step(splat_pair(simd, pair));
        }
        (self.newer, self.older) = (recursions.newer.to_array(), recursions.older.to_array());
    }

    /// Filters the span at the start of `samples` in place. `presence` is 1 for each knot of this
    /// frame that asked for this filter, and 0 for the others. `sections` is room for a tile.
    #[inline(always)]
    pub fn filter<S: Simd, const LEN: usize>(
        &mut self,
        span: Span<S, LEN>,
        presence: &Spline<1>,
        samples: &mut [[f32; 2]],
        sections: &mut [[f32; 8]],
    ) {
        let simd = span.simd;
        if span.starts_tile() {
            let mut fades = [span.fade(0), span.fade(TILE)];
            if !presence.is_steady() {
                fades = [fades[0].among(presence.knots()), fades[1].among(presence.knots())];
            }
            self.b1.lay::<S, f32x16<S>>(simd, &self.b1_knots, fades);
            self.b2.lay::<S, f32x16<S>>(simd, &self.b2_knots, fades);
            self.direct.lay::<S, f32x8<S>>(simd, &self.direct_knots, fades);
        }
        let (mut recursions, load) = (self.recursions(simd), f32x16::load_array_ref);
        let (mut b1, mut b2) = (load(simd, &self.b1.value), load(simd, &self.b2.value));
        let (b1_slope, b2_slope) = (load(simd, &self.b1.slope), load(simd, &self.b2.slope));
        // The sections are added up in a loop of their own, which leaves this one enough registers.
        let (samples, sections) = (&mut samples[..LEN], &mut sections[..LEN]);
        // After two samples, each state is back in the register that it began in.
        for first in span.groups(2) {
            for index in first..first + LEN.min(2) {
                let (output, pair) = (&mut sections[index], samples[index]);
                *output = fold(recursions.newer.mul_add(b1, recursions.older * b2)).to_array();
                recursions.step(splat_pair(simd, pair));
                (b1, b2) = (b1 + b1_slope, b2 + b2_slope);
            }
        }
        let direct = f32x8::load_array_ref(simd, &self.direct.value);
        let direct_slope = f32x8::load_array_ref(simd, &self.direct.slope);
        for first in span.groups(4) {
            let (four, sections) =
                (&mut samples[first..][..LEN.min(4)], &sections[first..][..LEN.min(4)]);
            let gains = span.four_places(first / 4).mul_add(direct_slope, direct);
            let sums = sum_sections(load_four_rows(simd, sections));
            store_four_pairs(four, load_four_pairs(simd, four).mul_add(gains, sums));
        }
        (self.newer, self.older) = (recursions.newer.to_array(), recursions.older.to_array());
        if LEN < TILE {
            (self.b1.value, self.b2.value) = (b1.to_array(), b2.to_array());
        }
    }

    #[inline(always)]
    fn recursions<S: Simd>(&self, simd: S) -> Recursions<S> {
        Recursions {
            minus_a1: f32x16::load_array_ref(simd, &self.poles.minus_a1),
            minus_a2: f32x16::load_array_ref(simd, &self.poles.minus_a2),
            newer: f32x16::load_array_ref(simd, &self.newer),
            older: f32x16::load_array_ref(simd, &self.older),
        }
    }

    /// The denominator `[a1, a2]` and the last two outputs of each section's recursion, with its ear.
    #[cfg(test)]
    pub fn states(&self) -> impl Iterator<Item = (usize, [f32; 2], [f32; 2])> {
        let Self { poles: Denominators { minus_a1, minus_a2 }, newer, older, .. } = *self;
        (0..LANES).map(move |n| (n % 2, [-minus_a1[n], -minus_a2[n]], [newer[n], older[n]]))
    }
}

/// The feedback of all sections, in registers.
struct Recursions<S: Simd> {
    minus_a1: f32x16<S>,
    minus_a2: f32x16<S>,
    newer: f32x16<S>,
    older: f32x16<S>,
}

impl<S: Simd> Recursions<S> {
    #[inline(always)]
    fn step(&mut self, input: f32x16<S>) {
        let output = self.newer.mul_add(self.minus_a1, self.older.mul_add(self.minus_a2, input));
        (self.newer, self.older) = (output, self.newer);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ears;
    use crate::design::iptf::{IptfDesigner, SECTIONS};
    use crate::render::run::for_each_run;
    use crate::render::timing::{Clock, Timing};
    use biquad::{Biquad, DirectForm2Transposed};
    use fearless_simd::Level;

    #[test]
    fn the_kernel_matches_plain_biquads_with_and_without_wide_vectors() {
        let (mut random, designer) = (fastrand::Rng::with_seed(4), IptfDesigner::new(48_000.0));
        let mut response =
            || designer.smooth(&[1.0, random.f32() - 0.5, random.f32() - 0.5, 0.3 * random.f32()]);
        let ears = Ears::new(0, 1).map(|_| {
            let [initial, first, second] = [0; 3].map(|_| response());
            let poles = designer.poles(&initial, &[&first, &second], SECTIONS);
            (designer.fit(&poles, &initial, &[&first, &second]), poles)
        });
        let (weights, mut numerators) = ([0.4, 0.1], Numerators::ZERO);
        for (edge, weight) in weights.into_iter().enumerate() {
            numerators.add(weight, &Numerators::new(ears.as_ref().map(|(iptfs, _)| &iptfs[edge])));
        }
        let poles = Denominators::new(ears.as_ref().map(|(_, poles)| poles.as_slice()));

        for level in [Level::new(), Level::baseline()] {
            let clock = Clock { level, ..Clock::new(Timing::new(48_000.0)) };
            let input = [0; 100].map(|_| [random.f32() - 0.5, random.f32() - 0.5]);
            let (mut filter, mut rest) = (IptfFilter::new(&poles, &numerators), input);
            for samples in [0..39, 39..100] {
                for_each_run!(&clock, samples, run => run.each(|span| {
                    filter.filter(span, &Spline::constant([1.0]), &mut rest[span.offset..], &mut [[0.0; 8]; TILE]);
                }));
            }
            for (ear, (iptfs, _)) in ears.as_ref().into_iter().enumerate() {
                for (iptf, weight) in iptfs.iter().zip(weights) {
                    let mut sections: Vec<_> =
                        iptf.sections.iter().map(|&one| DirectForm2Transposed::new(one)).collect();
                    for (x, rest) in input.iter().map(|pair| pair[ear]).zip(&mut rest) {
                        let recursive: f32 = sections.iter_mut().map(|one| one.run(x)).sum();
                        rest[ear] -= weight * (iptf.direct * x + recursive);
                    }
                }
            }
            assert!(rest.as_flattened().iter().all(|rest| rest.abs() < 1e-5));
        }
    }
}
