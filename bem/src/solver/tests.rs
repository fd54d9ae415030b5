use super::*;
use crate::mesh::Mesh;
use crate::mesh::coarsen::{Grading, coarsen};
use crate::mesh::shapes::sphere;
use crate::model::wavenumber;
use crate::options::EarSource;
use crate::spectrum::{SphericalSpectrum, surface_integral};
use nalgebra::{DMatrix, DVector};
use tragus_dsp::Position;

const EAR: Vector = Vector::new(0.0, 0.08, 0.0);

fn distance(a: &[Complex32], b: &[Complex32]) -> f64 {
    let difference: Vec<Complex32> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    gmres::norm(&difference) / gmres::norm(b)
}

/// A head with edges from 1.5 to 12 mm, over a coarser body.
fn graded_bust() -> Mesh {
    let head = coarsen(
        &sphere(0.08, 48),
        Grading { ear: EAR, shortest: 1e-3, slope: 0.1, longest: 0.012 },
    );
    head.with(&sphere(1.0, 8).mapped(|[x, y, z]| [0.06 * x, 0.11 * y, 0.05 * z - 0.135]))
}

/// Runs `work` on the boundary that `tree` and its `triangles` make.
fn on_boundary<T>(
    tree: &Tree,
    triangles: &[Triangle],
    frequency: f64,
    work: impl Fn(Boundary) -> T,
) -> T {
    let wavenumber = wavenumber(frequency);
    let receivers = receivers(triangles, EAR, wavenumber);
    work(Boundary {
        tree,
        triangles,
        receivers: &receivers,
        far: &MultipoleOperator::new(tree, &receivers, wavenumber),
        wavenumber,
    })
}

#[test]
fn fast_products_are_within_a_thousandth_of_dense_ones_from_20_hz_to_20_khz() {
    let mut triangles = graded_bust().triangles();
    let (fast, mut dense) = (Tree::new(&mut triangles), Tree::new(&mut triangles));
    dense.make_dense();
    assert!(
        fast.levels.iter().filter(|cells| cells.iter().any(|cell| !cell.far.is_empty())).count()
            >= 3
    );
    let mut random = fastrand::Rng::with_seed(3);
    let noise: Vec<_> =
        triangles.iter().map(|_| Complex32::new(random.f32() - 0.5, random.f32() - 0.5)).collect();
    for frequency in [20.0, 100.0, 1000.0, 6000.0, 20_000.0] {
        // A wave adds up the errors that noise averages out.
        let phase = |triangle: &Triangle| (wavenumber(frequency) * triangle.centre().x) as f32;
        let wave: Vec<_> = triangles.iter().map(phase).map(Complex32::cis).collect();
        for layer in [LayerPotential::Double, LayerPotential::Single] {
            let products = |boundary: Boundary| {
                let operator = Operator::new(boundary, layer);
                [operator.apply(&noise), operator.apply(&wave)]
            };
            let [fast, dense] =
                [&fast, &dense].map(|tree| on_boundary(tree, &triangles, frequency, products));
            let errors = [0, 1].map(|input| distance(&fast[input], &dense[input]));
            println!(
                "{frequency} Hz, {layer:?}: {:.1e} for noise, {:.1e} for a wave",
                errors[0], errors[1]
            );
            assert!(errors[0] < 1e-3 && errors[1] < 1e-3);
        }
    }
}

#[test]
fn the_iteration_finds_what_elimination_finds() {
    let field =
        solve(sphere(0.08, 4).triangles(), EAR, wavenumber(2100.0), Options::default(), &|| Ok(()))
            .unwrap();
    let (mut triangles, count) = (field.triangles.clone(), field.triangles.len());
    let exact = on_boundary(&tree(&mut triangles), &field.triangles, 2100.0, |boundary| {
        let receivers = receivers(boundary.triangles, field.ear, boundary.wavenumber);
        let boundary = Boundary { receivers: &receivers, ..boundary };
        let operator = Operator::new(boundary, LayerPotential::Double);
        let unit = |column: usize| {
            (0..count).map(|row| f32::from(row == column).into()).collect::<Vec<_>>()
        };
        let matrix = DMatrix::from_iterator(
            count,
            count,
            (0..count).flat_map(|column| operator.apply(&unit(column))),
        );
        matrix
            .lu()
            .solve(&DVector::from(EarSource::Patch.right_side(boundary, 0, field.ear).0))
            .unwrap()
    });
    assert!(distance(&field.layers[0].strengths, exact.as_slice()) < 1e-3);
}

#[test]
fn the_spectrum_agrees_with_the_surface_integral_as_near_as_it_is_used() {
    let (triangles, radius) = (graded_bust().triangles(), 0.19);
    for (frequency, source) in
        [(20.0, EarSource::Patch), (700.0, EarSource::Subtracted), (9000.0, EarSource::Patch)]
    {
        let options = Options { source, ..Options::default() };
        let field =
            solve(triangles.clone(), EAR, wavenumber(frequency), options, &|| Ok(())).unwrap();
        let spectrum = SphericalSpectrum::new(&field, radius);
        for range in [crate::spectrum::NEAREST * radius, 3.0] {
            let positions: Vec<Position> =
                crate::full_sphere(range).into_iter().step_by(9).collect();
            let error =
                distance(&spectrum.responses(&positions), &surface_integral(&field, &positions));
            assert!(error < 1e-3, "{error} at {frequency} Hz and {range} m");
        }
    }
}
