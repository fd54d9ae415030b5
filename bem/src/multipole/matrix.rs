//! Small real matrices that act on eight complex vectors at once.

use fearless_simd::{f32x16, prelude::*};

/// One term of eight expansions, real and imaginary parts in turn.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct TermLanes(pub [f32; 16]);

impl TermLanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

/// The rows that one pass over the input yields.
pub const PANEL: usize = 4;

/// Rounds to single precision. What is too small to matter becomes zero, because products that
/// underflow are slow on some processors.
pub fn single(value: f64) -> f32 {
    if value.abs() < 1e-18 { 0.0 } else { value as f32 }
}

/// A matrix stored in panels of rows, column by column.
pub struct PanelMatrix {
    columns: usize,
    panels: Vec<[f32; PANEL]>,
}

impl PanelMatrix {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut panels = Vec::with_capacity(rows.div_ceil(PANEL) * columns);
        for first in (0..rows).step_by(PANEL) {
            panels.extend((0..columns).map(|column| {
                std::array::from_fn(|row| {
                    if first + row < rows { single(entry(first + row, column)) } else { 0.0 }
                })
            }));
        }
        Self { columns, panels }
    }

    /// The rows of panel `panel` of the product with the start of `input`.
    #[inline(always)]
    pub fn product<S: Simd>(
        &self,
        simd: S,
        panel: usize,
        input: &[TermLanes],
    ) -> [f32x16<S>; PANEL] {
        let mut sums = [f32x16::splat(simd, 0.0); PANEL];
        let entries = &self.panels[panel * self.columns..][..self.columns];
        for (entries, terms) in entries.iter().zip(input) {
            let terms = terms.load(simd);
            for row in 0..PANEL {
                sums[row] = terms.mul_add(entries[row], sums[row]);
            }
        }
        sums
    }
}
