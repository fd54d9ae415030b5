//! Finds a scan's unit, as the one in which it has the ears of a head.

use super::ScanOptions;
use super::frame::{Frame, Unit};
use crate::mesh::Mesh;
use crate::mesh::mend::Tidied;
use crate::mesh::sampling::samples;
use crate::pose::Landmarks;
use crate::triangle::{Triangle, Vector, bounds};
use std::ops::RangeInclusive;

/// The longest side of a mesh in metres: from a doll's head to a standing person.
const POSSIBLE_SIZE: RangeInclusive<f64> = 0.04..=2.5;
/// Another unit than the likeliest is tried if it gives at least this many metres.
const LEAST_LIFE_SIZE: f64 = 0.15;
/// The metres between the ear canals of nearly everybody from school age on, and of a usual adult.
pub const USUAL_WIDTH: RangeInclusive<f64> = 0.11..=0.175;
const ADULT_WIDTH: f64 = 0.14;
/// A head with another width in metres is refused.
const POSSIBLE_WIDTH: RangeInclusive<f64> = 0.04..=0.4;
/// A scan without a true scale is tried at each of these sizes in metres, from a head to half a body.
const GUESSED_SIZES: [f64; 4] = [0.25, 0.4, 0.6, 1.0];
/// The extent of most of a surface is judged from so many points.
const EXTENT_SAMPLES: usize = 2000;
/// A head in the right pose has its ears so many metres apart, no more than so many radians from the ends
/// of the y axis, and at distances from the origin that differ by no more than so many metres.
pub const POSED_WIDTH: RangeInclusive<f64> = 0.09..=0.205;
const MOST_EAR_ANGLE: f64 = 0.5;
const MOST_ASYMMETRY: f64 = 0.02;

/// A scan in metres, as it lies in its file.
pub struct Survey {
    pub frame: Frame,
    pub tidied: Tidied,
    pub landmarks: Option<Landmarks>,
    /// Why it cannot be a head at this size.
    pub refusal: Option<String>,
}

impl Survey {
    pub fn new(mesh: &Mesh, options: &ScanOptions) -> Self {
        let (extent, scale) = (extent(mesh), options.scale);
        let likeliest = Frame::new(options.unit.unwrap_or(Unit::likeliest(extent * scale)), scale);
        let is_possible = |frame: &Frame| POSSIBLE_SIZE.contains(&(extent / frame.per_metre));
        let mut best = is_possible(&likeliest).then(|| Self::at(mesh, likeliest));
        let others =
            Unit::ALL.into_iter().filter(|&unit| options.unit.is_none() && unit != likeliest.unit);
        for frame in others.map(|unit| Frame::new(unit, scale)).filter(is_possible) {
            if !best.as_ref().is_some_and(|best| best.is_settled(options))
                && extent / frame.per_metre > LEAST_LIFE_SIZE
            {
                let other = Self::at(mesh, frame);
                if other.has_usual_width() || other.landmarks.is_some() && best.is_none() {
                    best = Some(other);
                }
            }
        }
        if let Some(best) = best.take_if(|best| best.has_nose() || best.has_usual_width()) {
            return best;
        }

        let guess = |size: f64| Self::at(mesh, Frame { per_metre: extent / size, ..likeliest });
        let guessed = GUESSED_SIZES.into_iter().map(guess).find(Self::has_nose);
        let resized = guessed.as_ref().and_then(|Self { frame, landmarks, .. }| {
            let canals = landmarks
                .as_ref()?
                .canals
                .map(|canal| canal * frame.per_metre / likeliest.per_metre);
            Some(Landmarks { canals, ..(*landmarks)? })
        });
        match best {
            Some(best) if resized.is_none_or(|found| POSSIBLE_WIDTH.contains(&found.width())) => {
                Self { landmarks: resized.or(best.landmarks), ..best }
            }
            _ => {
                let (size, unit) = (extent * scale, likeliest.unit.symbol());
                let size = if (1e-3..1e6).contains(&size) {
                    format!("{size:.3}")
                } else {
                    format!("{size:.1e}")
                };
                let advice = resized.map_or("check its units".into(), |found| {
                    advice_on_scale(found.width(), scale)
                });
                let refusal =
                    format!("it is {size} {unit} across, which is no size for a head; {advice}");
                Self {
                    refusal: Some(refusal),
                    ..guessed.unwrap_or_else(|| guess(GUESSED_SIZES[0]))
                }
            }
        }
    }

    fn at(mesh: &Mesh, frame: Frame) -> Self {
        let tidied = Tidied::new(frame.in_metres(mesh));
        Self { frame, landmarks: Landmarks::find(&tidied.tree), tidied, refusal: None }
    }

    fn has_nose(&self) -> bool {
        self.landmarks.is_some_and(|found| found.has_nose)
    }

    fn has_usual_width(&self) -> bool {
        self.landmarks.is_some_and(|found| USUAL_WIDTH.contains(&found.width()))
    }

    /// Whether no other unit needs to be tried.
    fn is_settled(&self, options: &ScanOptions) -> bool {
        self.has_usual_width() || self.landmarks.is_none() && self.is_posed_like_a_head(options)
    }

    /// Whether it lies around the origin, or the given ears, with a head's width along the y axis.
    pub fn is_posed_like_a_head(&self, options: &ScanOptions) -> bool {
        let (tree, given) = (&self.tidied.tree, options.ears_in_metres(&self.frame));
        let centre = given.map_or(Vector::zeros(), |ears| ears.left.lerp(&ears.right, 0.5));
        let exit = |side: f64| Some(tree.first_hit(centre, Vector::y() * side)?.point);
        let ears = given.map(|ears| (ears.left, ears.right)).or_else(|| exit(1.0).zip(exit(-1.0)));
        ears.is_some_and(|(left, right)| are_posed(left - centre, right - centre))
            && tree.contains(centre)
    }
}

/// The longest side of the box around `mesh`, unless specks far away make most of that.
fn extent(mesh: &Mesh) -> f64 {
    let (triangles, (low, high)) = (mesh.triangles(), bounds(mesh.corners()));
    let area = triangles.iter().map(Triangle::area).sum::<f64>() / EXTENT_SAMPLES as f64;
    let points = samples(triangles, area);
    let span = |axis: usize| {
        let mut places = Vec::from_iter(points.iter().map(|at| at.point[axis]));
        places.sort_by(f64::total_cmp);
        let outliers = places.len() / 50;
        Some(places.iter().nth_back(outliers)? - places[outliers])
    };
    let (whole, most) = ((high - low).max(), (0..3).filter_map(span).fold(0.0, f64::max));
    if most > 0.0 && whole > 2.0 * most { most } else { whole }
}

/// Whether ears at these points lie as those of a head in the right pose do.
pub fn are_posed(left: Vector, right: Vector) -> bool {
    let is_placed = |ear: Vector| {
        POSED_WIDTH.contains(&(2.0 * ear.norm())) && ear.angle(&Vector::y()) <= MOST_EAR_ANGLE
    };
    is_placed(left) && is_placed(-right) && (left.norm() - right.norm()).abs() <= MOST_ASYMMETRY
}

/// For a head whose ear canals are `width` metres apart at `scale`.
pub fn advice_on_scale(width: f64, scale: f64) -> String {
    let factor = scale * ADULT_WIDTH / width;
    let digits = (3.0 - factor.log10()).max(0.0) as usize;
    format!(
        "--scale {factor:.digits$} would put its ear canals {:.0} mm apart, as a usual adult's are",
        1e3 * ADULT_WIDTH
    )
}
