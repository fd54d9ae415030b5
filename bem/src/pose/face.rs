//! Tells front from back and up from down, by the head's outline in its mirror plane.

use super::mirror::Mirror;
use crate::mesh::face_tree::FaceTree;
use crate::triangle::{Vector, perpendicular};

/// The outline is looked for between these metres from the ears' axis.
const OUTERMOST: f64 = 0.19;
const INNERMOST: f64 = 0.05;
/// A nose is narrow: this many metres to either side of it, the surface is at least so many away.
const BESIDE: f64 = 0.02;
const LEAST_NARROWNESS: f64 = 7e-3;
/// The tip is within this many degrees of the bridge, where the nose is narrowest.
const TIP_DEGREES: i32 = 22;
/// It stands out furthest from the outline this many degrees to either side.
const TIP_SPAN: i32 = 14;
/// On the SONICOM scans and TU Berlin's head, the tip lies this many degrees under the horizon.
const TIP_BELOW_HORIZON: f64 = 5.0;
/// The pinna lies at least this many degrees away from the nose, as seen from the concha.
const LEAST_DEGREES_FROM_PINNA: f64 = 80.0;

/// The unit vectors to the front and up. The `mirror`'s centre lies between the ears, and `to_pinna` points
/// from a concha to the rest of its pinna, which is up and back.
pub fn front_and_up(
    tree: &FaceTree,
    mirror: Mirror,
    to_pinna: Option<Vector>,
) -> Option<[Vector; 2]> {
    let Mirror { centre, normal } = mirror;
    let start = perpendicular(normal);
    let way = |degrees: f64| {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        start * cosine + normal.cross(&start) * sine
    };
    let outline = |degrees: i32, aside: f64| {
        let way = way(degrees.into());
        let hit = tree
            .first_hit(centre + normal * aside + way * OUTERMOST, way * (INNERMOST - OUTERMOST))?;
        (hit.normal.dot(&way) > 0.0).then(|| (hit.point - centre).dot(&way))
    };
    let radius = |degrees: i32| outline(degrees, 0.0);
    let narrowness = |degrees: i32| {
        let point = centre + way(degrees.into()) * radius(degrees)?;
        let gap = |side: f64| {
            let beside = point + normal * (side * BESIDE);
            tree.nearest(beside, BESIDE).map_or(BESIDE, |at| (at.point - beside).norm())
        };
        Some(gap(1.0).min(gap(-1.0)))
    };
    let to_pinna = to_pinna.and_then(|to| (to - normal * normal.dot(&to)).try_normalize(0.0));
    let may_be_nose = |degrees: &i32| {
        to_pinna.is_none_or(|to| {
            to.angle(&way((*degrees).into())).to_degrees() > LEAST_DEGREES_FROM_PINNA
        })
    };
    let narrownesses = Vec::from_iter((0..360).map(|degrees| narrowness(degrees).unwrap_or(0.0)));
    let smoothed = |degrees: i32| {
        (-3..=3).map(|step| narrownesses[(degrees + step).rem_euclid(360) as usize]).sum::<f64>()
            / 7.0
    };
    let nose = (0..360).filter(may_be_nose).max_by(|&a, &b| smoothed(a).total_cmp(&smoothed(b)))?;
    let prominence =
        |at: i32| Some(2.0 * radius(at)? - radius(at - TIP_SPAN)? - radius(at + TIP_SPAN)?);
    let around = (nose - TIP_DEGREES..=nose + TIP_DEGREES)
        .filter_map(|degrees| Some((degrees, prominence(degrees)?)));
    let (tip, _) =
        around.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| smoothed(nose) > LEAST_NARROWNESS)?;

    // Each sign votes from -1 to 1 for the angles to grow upwards. The nose is the surest, and votes twice.
    let vote = |measure: &dyn Fn(i32) -> Option<f64>, degrees: i32, clear: f64| {
        Some(((measure(tip + degrees)? - measure(tip - degrees)?) / clear).clamp(-1.0, 1.0))
    };
    // Above the ears the skull is round, and below them is a neck, a cut or a hole.
    let roundness = |degrees: i32| {
        let step = |from: i32| Some((radius(from)? - radius(from + 5)?).abs());
        let steps = (degrees - 50..degrees + 50)
            .step_by(5)
            .map(|from| step(from).unwrap_or(0.01).min(0.01));
        Some(-steps.sum::<f64>())
    };
    let pinna = to_pinna.map(|to| (2.0 * to.dot(&way(f64::from(tip) + 90.0))).clamp(-1.0, 1.0));
    // The nose goes on as a ridge above its tip, and ends below it.
    let ridge = |degrees: i32| Some((smoothed(degrees - 4) + smoothed(degrees + 4)) / 2.0);
    let bridge = vote(&ridge, TIP_SPAN, 3e-3);
    let votes = [bridge, bridge, vote(&roundness, 90, 0.04), pinna];
    let upwards = votes.iter().flatten().sum::<f64>().signum();
    let front = f64::from(tip) + upwards * TIP_BELOW_HORIZON;
    Some([way(front), way(front + upwards * 90.0)])
}

/// The front and the top of a head without a nose. They are near the scan's own x and z if its pinnae
/// agree with that.
pub fn guess(mirror: Mirror, to_pinna: Vector) -> [Vector; 2] {
    let in_plane = |way: Vector| (way - mirror.normal * mirror.normal.dot(&way)).normalize();
    let is_upright = mirror.normal.iamax() == 1 && to_pinna.x < 0.0 && to_pinna.z > 0.0;
    let front = in_plane(if is_upright { Vector::x() } else { -to_pinna });
    [front, front.cross(&mirror.normal) * if is_upright { mirror.normal.y.signum() } else { 1.0 }]
}
