//! Fits a set's responses with modes that solve the wave equation, and carries them to another
//! distance (Nguyen, Carpentier, Noisternig and Warusfel, Eq. 6 and 7).
//!
//! What the modes do not fit is carried by the sphere filter, so a poor fit loses nothing.

mod field;
mod fit_weight;
mod radial;

use crate::design::analysis::Analysis;
use crate::design::cues::Cues;
use crate::design::progress::Progress;
use crate::design::shell::Shell;
use crate::design::sphere_model::{ByIncidence, SphereModel};
use crate::ears::Ears;
use crate::error::Error;
use crate::geometry::Direction;
use crate::set::{HrtfSet, Measurement};
use crate::sphere::Series;
use field::SoundField;
use fit_weight::FitWeights;
use nalgebra::DMatrix;
use num_complex::Complex64;
pub use radial::{OrderLimit, RadialFunctions};
use tragus_math::least_squares::inverse_cholesky;

/// How many measurements go through one matrix product.
const BLOCK: usize = 340;

/// The modes of one method on one grid.
pub struct Basis {
    /// The measurements that are fitted, and the weight of each.
    pub members: Vec<usize>,
    pub weights: Vec<f64>,
    /// Each mode's degree, and the weight of its energy in the fit.
    pub degrees: Vec<usize>,
    pub penalties: Vec<f64>,
    /// Each mode's value in a direction.
    pub functions: Box<dyn Fn(Direction) -> Vec<f64> + Sync>,
    pub radial: RadialFunctions,
}

/// The fit at up to [`BLOCK`] measurements. Only finding the coefficients needs double precision.
struct FittedBlock {
    /// The modes' values in the measurements' directions.
    values: DMatrix<f32>,
    /// The spectra that the fit gives there.
    fitted: DMatrix<f32>,
}

/// The two products of Eq. 6, over some of the measurements.
struct NormalEquations {
    /// `Y' W Y`, of which only the lower triangle is filled.
    gram: DMatrix<f64>,
    /// `p W Y`.
    projections: DMatrix<f64>,
}

/// The rigid sphere at one frequency, with its source at the set's distance and at the wanted one.
struct SphereBin {
    from: Series,
    to: Series,
    /// How many degrees of the set's own modes are kept at this frequency.
    kept_degrees: usize,
}

/// A set as a sum of modes.
///
/// Matrices have a column for each measurement or mode. Down a column run each ear's bins, each a
/// real and an imaginary part.
pub struct Modes {
    basis: Basis,
    directions: Vec<Direction>,
    field: SoundField,
    sphere: SphereModel,
    blocks: Vec<FittedBlock>,
    coefficients: DMatrix<f32>,
    fit_weights: Vec<FitWeights>,
    /// See [`sphere_gains`].
    sphere_gains: Ears<Vec<Complex64>>,
    cue_bins: usize,
}

impl Modes {
    pub fn fit(
        basis: Basis,
        set: &HrtfSet,
        shell: &Shell,
        analysis: &Analysis,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let (directions, measurements): (Vec<Direction>, Vec<&Measurement>) = basis
            .members
            .iter()
            .map(|&member| (analysis.directions[member], shell.measurements[member]))
            .unzip();
        let field = SoundField::new(set, &measurements, progress)?;
        let (count, modes) = (directions.len().div_ceil(BLOCK), basis.degrees.len());
        let span = |block: usize| block * BLOCK..directions.len().min((block + 1) * BLOCK);
        let values = progress.map(count, |block| {
            DMatrix::from_iterator(
                modes,
                span(block).len(),
                directions[span(block)].iter().flat_map(|&d| (basis.functions)(d)),
            )
        })?;

        // Eq. 6, summed in two halves at once.
        let sums = progress.map(2, |half| {
            let mut sums = NormalEquations {
                gram: DMatrix::zeros(modes, modes),
                projections: DMatrix::zeros(field.rows(), modes),
            };
            for block in (half..count).step_by(2).take_while(|_| progress.check().is_ok()) {
                let mut weighted = values[block].clone();
                weighted
                    .column_iter_mut()
                    .zip(&basis.weights[span(block)])
                    .for_each(|(mut column, &weight)| column *= weight);
                let weighted = weighted.transpose();
                // The Cholesky factor needs only the lower triangle.
                for rows in strips(modes) {
                    let own = values[block].rows_range(rows.clone());
                    let others = weighted.columns_range(..rows.end);
                    sums.gram
                        .view_range_mut(rows.clone(), ..rows.end)
                        .gemm(1.0, &own, &others, 1.0);
                }
                sums.projections.gemm(1.0, &field.spectra(span(block)), &weighted, 1.0);
            }
            sums
        })?;
        let normal =
            &sums[0].gram + &sums[1].gram + DMatrix::from_diagonal(&basis.penalties.clone().into());
        let whitener = inverse_cholesky(normal)
            .ok_or_else(|| Error::UnusableSet("its modes cannot be fitted".into()))?;
        let coefficients =
            (&sums[0].projections + &sums[1].projections) * whitener.transpose() * &whitener;
        drop(sums);
        let (coefficients, whitener) = (coefficients.cast::<f32>(), whitener.cast::<f32>());
        let values: Vec<DMatrix<f32>> = values.into_iter().map(DMatrix::cast).collect();

        let fits = progress.map(count, |block| {
            let (fitted, measured) = (&coefficients * &values[block], field.spectra(span(block)));
            // The whitener is zero above its diagonal.
            let mut whitened = DMatrix::zeros(modes, span(block).len());
            for rows in strips(modes) {
                let (strip, values) = (
                    whitener.view_range(rows.clone(), ..rows.end),
                    values[block].rows_range(..rows.end),
                );
                whitened.rows_range_mut(rows).gemm(1.0, &strip, &values, 0.0);
            }
            let fit_weights = span(block).enumerate().map(|(column, member)| {
                let leverage =
                    basis.weights[member] * f64::from(whitened.column(column).norm_squared());
                let ears = spectra(&fitted, column).zip(spectra(&measured, column));
                ears.map(|(fitted, measured)| {
                    fit_weight::of_ear(&fitted, &measured, leverage, field.step_hz())
                })
            });
            let fit_weights: Vec<FitWeights> = fit_weights.collect();
            (fitted, fit_weights)
        })?;
        let (fitted, fit_weights): (Vec<DMatrix<f32>>, Vec<Vec<FitWeights>>) =
            fits.into_iter().unzip();
        Ok(Self {
            sphere_gains: sphere_gains(&field, &directions, &basis.weights, analysis.sphere),
            blocks: values
                .into_iter()
                .zip(fitted)
                .map(|(values, fitted)| FittedBlock { values, fitted })
                .collect(),
            fit_weights: fit_weights.concat(),
            sphere: analysis.sphere,
            cue_bins: analysis.cues[0].bins(),
            basis,
            directions,
            field,
            coefficients,
        })
    }

    /// The directions that were fitted.
    pub fn members(&self) -> &[Direction] {
        &self.directions
    }

    /// The [fit weights](fit_weight) of a fitted direction, at every [`Self::stride`]th bin of the cues.
    pub fn fit_weights(&self, member: usize) -> Ears<&Vec<f32>> {
        self.fit_weights[member].as_ref()
    }

    /// How many bins of the cues there are to one bin of the fit.
    pub fn stride(&self) -> f64 {
        self.field.stride() as f64
    }

    /// The change to each member's cues, for a source at `distance`.
    pub fn changes(&self, distance: f64, progress: &Progress) -> Result<Vec<Cues>, Error> {
        let order = self.basis.degrees.iter().copied().max().unwrap_or(0);
        let filters: Vec<Vec<Complex64>> = self
            .field
            .frequencies()
            .map(|hz| self.basis.radial.filters(hz, self.sphere, distance, order))
            .collect();
        let mut extrapolated = self.coefficients.clone();
        for (mut column, &degree) in extrapolated.column_iter_mut().zip(&self.basis.degrees) {
            for (pair, filters) in
                column.as_mut_slice().as_chunks_mut().0.iter_mut().zip(filters.iter().cycle())
            {
                let value = Complex64::new(pair[0].into(), pair[1].into())
                    * filters.get(degree).copied().unwrap_or_default();
                *pair = [value.re as f32, value.im as f32];
            }
        }

        // The renderer applies the sphere filter anyway, so the result is divided by it. The degrees
        // that were dropped above are taken from the sphere instead.
        let series =
            |sphere: SphereModel| self.field.frequencies().map(move |hz| sphere.series(hz));
        let items: Vec<SphereBin> = series(self.sphere)
            .zip(series(self.sphere.at(distance)))
            .zip(&filters)
            .map(|((from, to), filters)| SphereBin { from, to, kept_degrees: filters.len() })
            .collect();
        let stands_in =
            self.basis.radial == RadialFunctions::Spherical(OrderLimit::MagnitudeThenSphere);
        let spheres =
            ByIncidence::new(&items, |SphereBin { from, to, kept_degrees }, polynomials, _| {
                let dropped = polynomials.iter().enumerate().map(|(n, &value)| {
                    if stands_in && (*kept_degrees..=order).contains(&n) { value } else { 0.0 }
                });
                [
                    from.sum(polynomials.iter().copied()) / to.sum(polynomials.iter().copied()),
                    to.sum(dropped),
                ]
            });

        let blocks = progress.map(self.blocks.len(), |block| {
            let FittedBlock { values, fitted } = &self.blocks[block];
            let moved = &extrapolated * values;
            let change = |column: usize| {
                let member = block * BLOCK + column;
                let ears = spectra(&moved, column).zip(spectra(fitted, column));
                let added = ears
                    .zip(self.directions[member].incidence().zip(self.sphere_gains.as_ref()))
                    .map(|((moved, fitted), (incidence, sphere_gains))| {
                        let bins = spheres.around(incidence).enumerate().map(
                            |(bin, (below, above, share))| {
                                let [inverse_sphere_filter, dropped] = [0, 1]
                                    .map(|part| below[part] + (above[part] - below[part]) * share);
                                (moved[bin] + sphere_gains[bin] * dropped) * inverse_sphere_filter
                                    - fitted[bin]
                            },
                        );
                        bins.collect()
                    });
                Cues { log_magnitudes: self.field.change(member, added, self.cue_bins), itd: 0.0 }
            };
            (0..values.ncols()).map(change).collect::<Vec<Cues>>()
        })?;
        Ok(blocks.into_iter().flatten().collect())
    }
}

/// Cuts the rows of a triangular matrix into strips, whose products skip most of its empty half.
fn strips(rows: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    const ROWS: usize = 256;
    (0..rows).step_by(ROWS).map(move |first| first..rows.min(first + ROWS))
}

/// Both ears' spectra in one `column`.
fn spectra<T: Copy + Into<f64>>(matrix: &DMatrix<T>, column: usize) -> Ears<Vec<Complex64>> {
    let bins = matrix.nrows() / 4;
    let at = |row: usize| {
        Complex64::new(matrix[(2 * row, column)].into(), matrix[(2 * row + 1, column)].into())
    };
    Ears::new(0, bins).map(|first| (first..first + bins).map(at).collect())
}

/// For each ear and bin, the complex gain that matches the rigid sphere's responses `S` to the set's
/// `H` by least squares: `sum(w H conj(S)) / sum(w |S|^2)` over the directions, with their `weights`.
///
/// It gives the sphere's modes the set's level and delay, where they stand in for the set's own.
fn sphere_gains(
    field: &SoundField,
    directions: &[Direction],
    weights: &[f64],
    sphere: SphereModel,
) -> Ears<Vec<Complex64>> {
    #[derive(Clone)]
    struct Sums {
        product: Complex64,
        power: f64,
    }
    let series: Vec<Series> = field.frequencies().map(|hz| sphere.series(hz)).collect();
    let table =
        ByIncidence::new(&series, |series, polynomials, _| series.sum(polynomials.iter().copied()));
    let mut sums = Ears::new(0, 1)
        .map(|_| vec![Sums { product: Complex64::ZERO, power: f64::MIN_POSITIVE }; series.len()]);
    for (member, (direction, weight)) in directions.iter().zip(weights).enumerate() {
        let measured = spectra(&field.spectra(member..member + 1), 0);
        for (sums, (measured, incidence)) in sums.as_mut().zip(measured.zip(direction.incidence()))
        {
            for ((sum, value), (predicted, ..)) in
                sums.iter_mut().zip(measured).zip(table.around(incidence))
            {
                sum.product += weight * value * predicted.conj();
                sum.power += weight * predicted.norm_sqr();
            }
        }
    }
    sums.map(|sums| sums.into_iter().map(|sum| sum.product / sum.power).collect())
}
