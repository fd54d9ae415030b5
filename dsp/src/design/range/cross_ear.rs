//! Cross-ear selection (Nguyen, Carpentier, Noisternig and Warusfel, section 5).
//!
//! A near source lies in another direction for an ear than for the centre of the head. The ear gets
//! the measurement that lay in that direction for it, less what the sphere did to that measurement,
//! so that the sphere filter gives the gain and the shadow of the true position.

use crate::design::analysis::Analysis;
use crate::design::cues::Cues;
use crate::ears::Ears;
use crate::geometry::{Direction, Vector};

pub struct CrossEar<'a> {
    analysis: &'a Analysis,
    /// Each direction's cues over the sphere's.
    own: Vec<Cues>,
    /// For each direction a triangle that it is a corner of, from which to search the mesh.
    triangles: Vec<usize>,
}

impl<'a> CrossEar<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let bins = analysis.cues[0].bins();
        let sphere = analysis.sphere.cues(analysis.step_hz, bins);
        let all = analysis.cues.iter().zip(&analysis.directions);
        let own: Vec<Cues> = all
            .map(|(cues, &direction)| Cues::sum(bins, [(1.0, cues), (-1.0, &sphere(direction))]))
            .collect();
        let mut triangles = vec![0; own.len()];
        (0..analysis.mesh.edge_count())
            .for_each(|edge| triangles[analysis.mesh.ends(edge).0] = edge / 3);
        Self { analysis, own, triangles }
    }

    /// The change to the cues of the direction `index`, for a source at `distance`.
    pub fn change(&self, index: usize, distance: f64) -> Cues {
        let Analysis { directions, mesh, sphere, .. } = self.analysis;
        let (direction, own) = (directions[index], &self.own[index]);
        let seen = Ears::new(1.0, -1.0).map(|side| {
            // Sound creeps around the head to a shadowed ear, which has no line of sight. So the
            // ear moves out from the centre as the source comes round to face it.
            let ear =
                Vector::y() * side * sphere.radius * 0.5 * (1.0 + side * direction.vector().y);
            let sight = (direction.vector() * distance - ear).normalize();
            // How far along the line of sight the set's sphere of sources lies.
            let to_shell = (sight.dot(&ear).powi(2) - ear.norm_squared() + sphere.distance.powi(2))
                .sqrt()
                - sight.dot(&ear);
            let measured = Direction::along(ear + sight * to_shell).unwrap_or(direction);
            let found = Cues::between(&self.own, &mesh.locate(measured, self.triangles[index]));
            Cues::sum(own.bins(), [(1.0, &found), (-1.0, own)]).log_magnitudes
        });
        Cues { log_magnitudes: Ears::new(seen.left.left, seen.right.right), itd: 0.0 }
    }
}
