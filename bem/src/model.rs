//! One ear, ready to be solved at any frequency.

use crate::mesh::Mesh;
use crate::mesh::coarsen::{Grading, coarsen};
use crate::options::{Elements, Options};
use crate::scan::{Ear, Side};
use crate::solver;
use crate::spectrum::{NEAREST, SphericalSpectrum, surface_integral};
use crate::triangle::Triangle;
use anyhow::Result;
use num_complex::Complex32;
use std::f64::consts::TAU;
use std::sync::OnceLock;
use tragus_dsp::Position;
use tragus_math::SPEED_OF_SOUND;
use xxhash_rust::xxh3::Xxh3;

/// Raise this with any change that moves the results, so that older checkpoints are not mixed in.
const REVISION: u64 = 1;
/// The top of each band that shares a mesh, in hertz.
const BANDS: [f64; 7] = [4000.0, 6000.0, 8500.0, 12_000.0, 17_000.0, 20_100.0, 24_000.0];
const ELEMENTS_PER_WAVELENGTH: f64 = 6.0;
/// A mesh with more faces is coarsened once for all bands, and then for each.
const HUGE_MESH_FACES: usize = 150_000;
/// The metres from the ear canal within which the pinna lies.
const PINNA_RADIUS: f64 = 0.035;
/// The concha's resonances need far finer elements than the wave alone would.
const ELEMENTS_PER_WAVELENGTH_AT_EAR: f64 = 70.0;
/// The limits of an element's edge in metres, whatever the frequency.
const SHORTEST_EDGE: f64 = 5e-4;
const LONGEST_EDGE: f64 = 0.012;
/// The metres that an edge gains with each metre from the ear canal.
const EDGE_GROWTH: f64 = 0.04;
/// A huge mesh is first coarsened for this many times the top band, which leaves every band room.
const FIRST_PASS_MARGIN: f64 = 1.5;
/// A scan is called too coarse only this many times above the frequency that its edges allow.
const COARSENESS_MARGIN: f64 = 1.1;

pub fn wavenumber(frequency: f64) -> f64 {
    TAU * frequency / SPEED_OF_SOUND
}

/// What one solve leaves, and a checkpoint holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) spectrum: SphericalSpectrum,
    /// The responses at the positions that are too near for the spectrum.
    pub(crate) near: Vec<Complex32>,
}

/// What one solve will take, to within a factor of about two.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// How many elements it has.
    pub elements: usize,
    /// Its time on one core of a recent processor.
    pub seconds: f64,
    /// Its memory.
    pub bytes: f64,
}

/// An ear, and the source positions at which its HRTF is wanted.
pub struct Model<'a> {
    ear: Ear<'a>,
    options: Options,
    positions: Vec<Position>,
    /// The radius of the bounding sphere about the origin.
    radius: f64,
    /// A huge mesh after its first coarsening.
    reduced: OnceLock<Mesh>,
    /// The elements of each band, made when it is first solved.
    bands: [OnceLock<Vec<Triangle>>; BANDS.len()],
}

impl<'a> Model<'a> {
    /// The `positions` must be in the air.
    pub fn new(ear: Ear<'a>, positions: Vec<Position>, options: Options) -> Self {
        let radius = ear.scan.mesh.corners().map(|corner| corner.norm()).fold(0.0, f64::max);
        Self {
            ear,
            options,
            positions,
            radius,
            reduced: OnceLock::new(),
            bands: Default::default(),
        }
    }

    /// Which ear this is.
    pub fn side(&self) -> Side {
        self.ear.side
    }

    /// The metres from the centre of the head to the furthest point of the mesh.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    fn is_near(&self, position: &Position) -> bool {
        position.distance < NEAREST * self.radius
    }

    fn near_positions(&self) -> Vec<Position> {
        self.positions.iter().copied().filter(|position| self.is_near(position)).collect()
    }

    /// A hash of everything on which a [`Solution`] depends, but for its frequency.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut hash = Xxh3::with_seed(REVISION);
        hash.update(&[self.options.source as u8, self.options.elements as u8]);
        let points = self.ear.scan.mesh.corners().chain([self.ear.point]).map(<[f64; 3]>::from);
        let near = self
            .near_positions()
            .into_iter()
            .map(|near| [near.azimuth, near.elevation, near.distance]);
        // Single precision hides the last digits, in which machines may differ.
        points.chain(near).flatten().for_each(|number| hash.update(&(number as f32).to_le_bytes()));
        hash.digest()
    }

    fn grading(&self, top_hz: f64) -> Grading {
        let wavelength = SPEED_OF_SOUND / top_hz;
        let shortest = (wavelength / ELEMENTS_PER_WAVELENGTH_AT_EAR).max(SHORTEST_EDGE);
        Grading {
            ear: self.ear.point,
            shortest,
            slope: EDGE_GROWTH,
            longest: (wavelength / ELEMENTS_PER_WAVELENGTH).min(LONGEST_EDGE),
        }
    }

    /// The elements for `frequency`. They do not depend on which other frequencies are solved.
    fn elements(&self, frequency: f64) -> &[Triangle] {
        let (mesh, last) = (&self.ear.scan.mesh, BANDS.len() - 1);
        let band = BANDS.partition_point(|&top| top < frequency).min(last);
        match self.options.elements {
            Elements::AsGiven => self.bands[0].get_or_init(|| mesh.triangles()),
            Elements::Coarsened => self.bands[band].get_or_init(|| {
                let start = match mesh.faces.len() {
                    ..HUGE_MESH_FACES => mesh,
                    _ => self.reduced.get_or_init(|| {
                        coarsen(mesh, self.grading(FIRST_PASS_MARGIN * BANDS[last]))
                    }),
                };
                coarsen(start, self.grading(BANDS[band])).triangles()
            }),
        }
    }

    /// What is wrong if the scan is too coarse for `frequency`.
    pub fn coarseness(&self, frequency: f64) -> Option<String> {
        let triangles = self.ear.scan.mesh.triangles();
        let mean_edge = |radius: f64| {
            let within = triangles
                .iter()
                .filter(|face| (face.nearest_to(self.ear.point) - self.ear.point).norm() < radius);
            let (sum, area) = within.fold((0.0, 0.0), |(sum, area), face| {
                (sum + face.size() * face.area(), area + face.area())
            });
            sum / area
        };
        let finding = |place: &str, edge: f64, harm: &str| {
            let limit = SPEED_OF_SOUND / (ELEMENTS_PER_WAVELENGTH * edge);
            (frequency > COARSENESS_MARGIN * limit).then(|| {
                format!(
                    "the mesh is too coarse for {frequency} Hz {place} the {} ear: edges of {:.1} mm give six a wavelength \
                     only up to {:.0} Hz, and above that {harm}",
                    self.ear.side.name(),
                    1e3 * edge,
                    (limit / 100.0).round() * 100.0
                )
            })
        };
        finding("at", mean_edge(PINNA_RADIUS), "the result is unreliable").or_else(|| {
            finding(
                "away from",
                mean_edge(f64::INFINITY),
                "directions in the head's shadow are less accurate",
            )
        })
    }

    /// Prepares the elements for `frequency`, and estimates what solving them takes.
    pub fn cost(&self, frequency: f64) -> Cost {
        let elements = self.elements(frequency).len();
        let size = wavenumber(frequency) * self.radius;
        let near = self.positions.iter().filter(|position| self.is_near(position)).count() as f64;
        // Fitted to heads and busts. Iterations and expansions both grow with the size in radians.
        let microseconds = 50.0 + 1.2 * size + 0.008 * size * size + 0.008 * near;
        Cost {
            elements,
            seconds: 1e-6 * microseconds * elements as f64,
            bytes: (8e3 + 20.0 * size) * elements as f64,
        }
    }

    /// Solves at `frequency` hertz. `proceed` is asked often, and its error ends the work.
    ///
    /// # Errors
    ///
    /// If the solver does not converge.
    pub fn solve(&self, frequency: f64, proceed: &dyn Fn() -> Result<()>) -> Result<Solution> {
        let elements = self.elements(frequency).to_vec();
        let field =
            solver::solve(elements, self.ear.point, wavenumber(frequency), self.options, proceed)?;
        Ok(Solution {
            spectrum: SphericalSpectrum::new(&field, self.radius),
            near: surface_integral(&field, &self.near_positions()),
        })
    }

    /// The HRTF at each position: the pressure at the ear over that at the origin without the head.
    /// A delay has a negative phase.
    pub fn responses(&self, solution: &Solution) -> Vec<Complex32> {
        let far: Vec<Position> =
            self.positions.iter().copied().filter(|position| !self.is_near(position)).collect();
        let (mut far, mut near) =
            (solution.spectrum.responses(&far).into_iter(), solution.near.iter().copied());
        self.positions
            .iter()
            .filter_map(|position| if self.is_near(position) { near.next() } else { far.next() })
            .collect()
    }
}
