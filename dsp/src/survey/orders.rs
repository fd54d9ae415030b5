//! How true IPTFs are at orders other than the one that is rendered.

use super::{Grid, RATE};
use crate::Direction;
use crate::design::iptf::{Iptf, IptfDesigner};
use crate::design::numerators::Smoothed;
use crate::measures::{Bands, band_error};
use biquad::{Biquad, DirectForm2Transposed};

const LEN: usize = 512;

/// The band errors in decibels of IPTFs of an even `order` against the filters that they stand
/// for: at the far end of an edge, and at its middle. `grid` is at 48 kHz.
pub fn iptf_errors(grid: &Grid, order: usize) -> [f64; 2] {
    let designer = IptfDesigner::new(RATE);
    let bands = Bands::new(200.0, 16_000.0, RATE, LEN);
    let mut levels: [[Vec<Vec<f64>>; 2]; 2] = Default::default();
    let (mesh, vertices) = (&grid.head.mesh, &grid.head.layers[0].vertices);
    let fans = mesh.fans();
    for direction in Direction::spiral(300) {
        let [initial, fin, _] = mesh.locate(direction, 0).vertices;
        let others = fans[initial].iter().map(|&edge| mesh.ends(edge).1).filter(|&end| end != fin);
        let ends: Vec<usize> = [initial, fin].into_iter().chain(others).collect();
        for ear in 0..2 {
            let response = |vertex: usize| -> Vec<f32> {
                vertices[vertex].taps.iter().map(|tap| tap[ear]).collect()
            };
            let smoothed: Vec<Smoothed> =
                ends.iter().map(|&end| designer.smooth(&response(end))).collect();
            let finals: Vec<&Smoothed> = smoothed[1..].iter().collect();
            let poles = designer.poles(&smoothed[0], &finals, order / 2);
            let iptf = designer.fit(&poles, &smoothed[0], &finals).swap_remove(0);
            let (mut initial, mut fin) = (response(initial), response(fin));
            initial.resize(LEN, 0.0);
            fin.resize(LEN, 0.0);
            let reduced = filter(&iptf, &initial);
            for (levels, share) in levels.iter_mut().zip([1.0, 0.5]) {
                for (levels, end) in levels.iter_mut().zip([&reduced, &fin]) {
                    let mixed =
                        initial.iter().zip(end).map(|(from, to)| from + (to - from) * share);
                    levels.push(bands.levels(&mixed.collect::<Vec<f32>>()));
                }
            }
        }
    }
    levels.map(|[reduced, exact]| band_error(&reduced, &exact))
}

fn filter(iptf: &Iptf, input: &[f32]) -> Vec<f32> {
    let mut sections: Vec<DirectForm2Transposed<f32>> =
        iptf.sections.iter().copied().map(DirectForm2Transposed::new).collect();
    let run = |&x: &f32| iptf.direct * x + sections.iter_mut().map(|one| one.run(x)).sum::<f32>();
    input.iter().map(run).collect()
}
