//! Decides where the centre of the head is, and which way it faces.

use super::frame::Frame;
use super::survey::{POSED_WIDTH, Survey, USUAL_WIDTH, advice_on_scale};
use super::{POSE, Posing, ScanOptions};
use crate::pose::Landmarks;
use crate::triangle::Vector;
use nalgebra::Matrix3;
use tragus_dsp::Ears;

/// A head is posed already if its left and its front are within these degrees of the file's.
const LEFT_TOLERANCE: f64 = 6.0;
const FRONT_TOLERANCE: f64 = 12.0;
/// It may then have ears given this many degrees off the y axis.
const GIVEN_TOLERANCE: f64 = 10.0;
/// An origin this many metres from between the ears is moved there. Unless pinnae are found and the pose
/// is free, it may be twice as far off.
const OFF_CENTRE: f64 = 0.02;
/// Given ears count towards the pose if they are a head's width apart, and within so many metres of the surface.
const NEAR_SURFACE: f64 = 0.02;

/// A frame, and what the user must be told about it.
pub struct Pose {
    pub frame: Frame,
    pub warnings: Vec<String>,
    pub refusal: Option<String>,
}

fn degrees_off(axes: &Matrix3<f64>, axis: usize) -> f64 {
    axes[(axis, axis)].clamp(-1.0, 1.0).acos().to_degrees()
}

fn is_posed(axes: &Matrix3<f64>) -> bool {
    degrees_off(axes, 0) < FRONT_TOLERANCE && degrees_off(axes, 1) < LEFT_TOLERANCE
}

impl Pose {
    pub fn new(survey: &Survey, options: &ScanOptions) -> Self {
        let Survey { frame, tidied, landmarks, refusal } = survey;
        let mut pose = Self { frame: *frame, warnings: Vec::new(), refusal: refusal.clone() };
        let given = options.ears_in_metres(frame).filter(|ears| {
            POSED_WIDTH.contains(&(ears.left - ears.right).norm())
                && ears.into_iter().all(|ear| tidied.tree.nearest(ear, NEAR_SURFACE).is_some())
        });
        given.inspect(|&ears| pose.centre_between(ears, 2.0 * OFF_CENTRE));
        match (options.posing, landmarks) {
            (_, Some(found)) if !found.has_nose && !is_posed(&found.axes) => {
                let finding =
                    "its pinnae are found, but no nose, so its front and its top are not known";
                match options.posing {
                    Posing::Keep => pose.warnings.push(finding.into()),
                    Posing::Auto => {
                        _ = pose.refusal.get_or_insert(format!("{finding}; scan the face too"))
                    }
                }
            }
            (Posing::Keep, Some(found)) if !is_posed(&found.axes) => {
                let [front, left] = [0, 1].map(|axis| degrees_off(&found.axes, axis));
                pose.warnings.push(format!(
                    "the head's front is {front:.0} degrees off the x axis, and its left {left:.0} off the y axis, \
                     and it is not turned"
                ));
            }
            (Posing::Keep, _) => {}
            (Posing::Auto, Some(found)) => pose.turn(survey, *found, given),
            (Posing::Auto, None) => pose.turn_without_pinnae(survey, options, given),
        }
        if let Some(width) =
            landmarks.map(|found| found.width()).filter(|width| !USUAL_WIDTH.contains(width))
        {
            let advice = advice_on_scale(width, options.scale);
            pose.warnings.push(format!(
                "its ear canals are {:.0} mm apart, which is an unlikely size for a head; {advice}",
                1e3 * width
            ));
        }
        pose
    }

    fn centre_between(&mut self, ears: Ears<Vector>, tolerance: f64) {
        let centre = (ears.left + ears.right) / 2.0;
        if centre.norm() > tolerance {
            self.frame.centre = centre;
        }
    }

    fn turn(&mut self, survey: &Survey, found: Landmarks, given: Option<Ears<Vector>>) {
        let through_given =
            given.and_then(|ears| Landmarks::axes_through(&survey.tidied.tree, ears, Some(found)));
        if through_given.is_some_and(|axes| axes.row(1).dot(&found.axes.row(1)) < 0.0) {
            self.warnings.push("the left ear that is given seems to be the head's right one, which puts the head upside down".into());
        }
        if !is_posed(&found.axes)
            || through_given.is_some_and(|axes| degrees_off(&axes, 1) > GIVEN_TOLERANCE)
        {
            self.frame.axes = Some(through_given.unwrap_or(found.axes));
            self.centre_between(given.unwrap_or(found.canals), 0.0);
        } else {
            self.centre_between(given.unwrap_or(found.canals), OFF_CENTRE);
        }
    }

    fn turn_without_pinnae(
        &mut self,
        survey: &Survey,
        options: &ScanOptions,
        given: Option<Ears<Vector>>,
    ) {
        if survey.is_posed_like_a_head(options) {
            self.warnings
                .push(format!("no pinnae are found on it, so it is taken as it lies: {POSE}"));
        } else if let Some(ears) = given
            && let Some(axes) = Landmarks::axes_through(&survey.tidied.tree, ears, None)
        {
            self.frame.axes = Some(axes);
            self.centre_between(ears, 0.0);
            self.warnings.push(
                "no pinnae are found on it, so it is turned by the given ears and its nose".into(),
            );
        } else {
            self.refusal.get_or_insert(
                "no pinnae are found on it, and an HRTF comes from their shape; scan again with both ears free \
                 and in full detail; --pose keep would solve it as it lies"
                    .into(),
            );
        }
    }
}
