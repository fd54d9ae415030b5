use super::*;
use crate::mesh::repair::repair;
use crate::mesh::shapes::sphere;

fn scan(mesh: &Mesh, posing: Posing) -> Scan {
    Scan::new(mesh, &ScanOptions { posing, ..ScanOptions::default() }, None).unwrap()
}

#[test]
fn a_head_or_a_bust_in_any_metric_unit_has_the_same_ears() {
    let torso = sphere(1.0, 4).mapped(|[x, y, z]| [0.12 * x, 0.24 * y, 0.3 * z - 0.42]);
    for mesh in [sphere(0.08, 6), sphere(0.08, 6).with(&torso)] {
        for unit in [Unit::Millimetre, Unit::Centimetre, Unit::Metre] {
            let scaled = mesh.clone().mapped(|point| point.map(|metres| metres * unit.per_metre()));
            let scan = scan(&scaled, Posing::Auto);
            assert_eq!(scan.frame.unit, unit);
            let ear = scan.ear(Side::Right, None).unwrap();
            assert!(
                (ear.point - Vector::new(0.0, -0.08, 0.0)).norm() < 1e-3 && ear.doubt().is_none()
            );
        }
    }
}

#[test]
fn a_kept_pose_has_its_ear_on_the_floor_of_the_concha_and_not_on_the_tragus_over_it() {
    let tragus = sphere(4.0, 2).mapped(|[x, y, z]| [x, y + 90.0, z]);
    let scan = scan(&tragus.with(&sphere(75.0, 8)), Posing::Keep);
    assert!((scan.ear(Side::Left, None).unwrap().point.y - 0.075).abs() < 1e-3);
}

#[test]
fn sources_in_the_body_or_on_its_skin_are_not_clear() {
    let positions = [0.05, 0.101, 0.104, 1.0].map(|distance| Position::new(45.0, 30.0, distance));
    assert_eq!(
        scan(&sphere(0.1, 16), Posing::Auto).is_clear_of(&positions),
        [false, false, true, true]
    );
}

#[test]
fn overlapping_balls_with_a_hole_become_one_closed_skin_of_their_joint_volume() {
    let (radius, apart) = (0.08, 0.06);
    let mut mesh =
        sphere(radius, 24).with(&sphere(radius, 24).mapped(|[x, y, z]| [x, y, z - apart]));
    mesh.faces.retain(|face| mesh.vertices[face[0]].x < 0.079);
    let scan = scan(&mesh, Posing::Auto);
    let volume: f64 =
        scan.mesh.triangles().iter().map(|face| face.area_vector().dot(&face.0[0]) / 3.0).sum();
    let lens = (4.0 * radius + apart) * (2.0 * radius - apart).powi(2) / 12.0;
    assert!(
        (volume / std::f64::consts::PI / (8.0 / 3.0 * radius.powi(3) - lens) - 1.0).abs() < 0.005
    );
    assert_eq!(
        2 * scan.mesh.vertices.len() - scan.mesh.faces.len(),
        4,
        "it has the topology of a sphere"
    );
    let again = repair(scan.mesh, &|_| String::new()).unwrap();
    assert!(again.repairs.is_empty() && again.warning.is_none());
}
