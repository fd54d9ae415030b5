use super::*;
use crate::mesh::shapes::sphere;

fn repaired(mesh: Mesh) -> Result<Repaired> {
    repair(mesh, &|point| format!("({:.2}, {:.2}, {:.2})", point.x.abs(), point.y.abs(), point.z))
}

fn refusal(mesh: Mesh) -> String {
    repaired(mesh).err().expect("the mesh is refused").to_string()
}

fn faces_outwards(mesh: &Mesh) -> bool {
    mesh.triangles().iter().all(|face| face.normal().dot(&face.centre().normalize()) > 0.9)
}

#[test]
fn loose_faces_in_any_winding_become_one_outward_surface() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut soup = Mesh::default();
    for triangle in sphere(0.1, 4).triangles() {
        let mut face = [0, 1, 2].map(|corner| soup.vertices.len() + corner);
        random.shuffle(&mut face);
        soup.vertices.extend(triangle.0.map(|corner| corner.add_scalar(1e-6 * random.f64())));
        soup.faces.push(face);
    }
    soup.vertices.extend([0.2, 0.21, 0.22].map(Vector::repeat));
    soup.faces.extend([soup.faces[5], [0, 0, 1], [960, 961, 962]]);
    let Repaired { mesh, repairs, warning } = repaired(soup).unwrap();
    assert!(mesh.faces.len() == 320 && faces_outwards(&mesh) && warning.is_none());
    assert_eq!(
        repairs[..2],
        ["repeated vertices welded: 798", "degenerate or repeated faces removed: 3"]
    );
}

#[test]
fn a_flat_face_that_closes_a_gap_goes_without_leaving_a_hole() {
    let mut mesh = sphere(0.1, 4);
    let ([a, b, c], middle) = (mesh.faces.swap_remove(9), mesh.vertices.len());
    mesh.vertices.push((mesh.vertices[a] + mesh.vertices[b]) / 2.0);
    mesh.faces.extend([[a, middle, c], [middle, b, c], [a, b, middle]]);
    let mesh = repaired(mesh).unwrap().mesh;
    assert!(mesh.triangles().iter().all(|face| face.quality() > 0.3) && faces_outwards(&mesh));
    assert!(repaired(mesh).unwrap().repairs.is_empty());
}

#[test]
fn holes_and_fins_are_named_and_located() {
    let mut mesh = sphere(0.1, 8);
    let top = mesh.vertices.iter().position(|vertex| vertex.z > 0.0999).unwrap();
    mesh.faces.retain(|face| !face.contains(&top));
    let message = refusal(mesh);
    assert!(message.contains("a hole") && message.contains("(0.00, 0.00, 0.10)"), "{message}");

    let mut mesh = sphere(0.1, 2);
    mesh.vertices.push(Vector::repeat(0.3));
    mesh.faces.push([mesh.faces[0][0], mesh.faces[0][1], mesh.vertices.len() - 1]);
    assert!(refusal(mesh).starts_with("3 faces meet"));
}

#[test]
fn a_separate_part_stays_a_hidden_one_goes_and_an_overlap_is_refused() {
    let with_part_at =
        |height: f64| sphere(0.1, 4).with(&sphere(0.03, 2).mapped(|[x, y, z]| [x, y, height - z]));
    let apart = repaired(with_part_at(-0.2)).unwrap();
    assert_eq!(
        (apart.mesh.faces.len(), &apart.repairs[..]),
        (400, &["faces turned outwards: 80".to_owned()][..])
    );
    assert_eq!(repaired(with_part_at(0.02)).unwrap().mesh.faces.len(), 320);
    assert!(refusal(with_part_at(-0.1)).contains("pass through each other"));
}

#[test]
fn a_surface_that_passes_through_itself_is_refused() {
    let dented = sphere(0.1, 8).mapped(|[x, y, z]| [x, y, if z > 0.09 { -0.15 } else { z }]);
    assert!(refusal(dented).contains("passes through itself"));
}
