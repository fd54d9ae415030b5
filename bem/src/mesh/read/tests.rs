use super::*;
use crate::mesh::repair::repair;
use crate::triangle::Vector;

const CORNERS: [[f32; 3]; 5] =
    [[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [0.5, 0.25, 0.0], [0.0, 0.25, 0.0], [0.25, 0.125, -0.5]];
const POLYGONS: [&[u8]; 5] = [&[0, 1, 2, 3], &[1, 0, 4], &[2, 1, 4], &[3, 2, 4], &[0, 3, 4]];

fn parse(bytes: &[u8]) -> Result<Mesh> {
    super::parse(bytes, Path::new(""))
}

fn pyramid() -> Mesh {
    let mut mesh = Mesh {
        vertices: CORNERS.map(|corner| Vector::from(corner.map(f64::from))).into(),
        faces: Vec::new(),
    };
    for polygon in POLYGONS {
        mesh.add_polygon(&polygon.iter().map(|&vertex| vertex.into()).collect::<Vec<_>>());
    }
    mesh
}

fn ply(format: &str, body: &[u8]) -> Vec<u8> {
    let header = format!(
        "ply\r\nformat {format} 1.0\r\ncomment Müller\r\nelement vertex 5\r\nproperty uchar red\r\n\
         property float x\r\nproperty float y\r\nproperty float z\r\nelement face 5\r\n\
         property list uchar short vertex_indices\r\nend_header\r\n"
    );
    [header.as_bytes(), body].concat()
}

fn binary_ply(format: &str, float: fn(f32) -> [u8; 4], short: fn(i16) -> [u8; 2]) -> Vec<u8> {
    let vertices = CORNERS
        .iter()
        .flat_map(|corner| [b'\n'].into_iter().chain(corner.iter().flat_map(move |&x| float(x))));
    let faces = POLYGONS.iter().flat_map(|polygon| {
        [polygon.len() as u8]
            .into_iter()
            .chain(polygon.iter().flat_map(move |&vertex| short(vertex.into())))
    });
    ply(format, &vertices.chain(faces).collect::<Vec<_>>())
}

/// The pyramid in each format.
fn samples() -> Vec<Vec<u8>> {
    let mut binary_stl = [&b"solid, though binary"[..], &[b' '; 60], &6_u32.to_le_bytes()].concat();
    let mut text_stl = String::from("solid a vertex\n");
    for triangle in pyramid().triangles() {
        let numbers = [Vector::zeros()].into_iter().chain(triangle.0).flat_map(<[f64; 3]>::from);
        binary_stl.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0, 0]));
        let corners =
            triangle.0.map(|corner| format!("  VERTEX {:e} {} {}\n", corner.x, corner.y, corner.z));
        text_stl +=
            &format!("facet normal nan 0 0\n outer loop\n{} endloop\nendfacet\n", corners.concat());
    }
    let obj = "\u{feff}# a pyramid\nv 0 0 0 1 1 1\nv 0,5 0 0\nv\t.5 .25 0\nv 0 .25 0\nvn 0 0 1\nf 1//1 2//1 \\\n3//1 4//1\n\
               v .25 .125 -.5\ng sides\nf 2/1 1/1 -1/1\nf 3 2 5 # east\nf 4 3 5\nf 1 4 5";
    let text_ply = b"9 0 0 0\n9 .5 0 0\n9 .5 .25 0\n9 0 .25 0\n9 .25 .125 -.5\n4 0 1 2 3\n3 1 0 4\n3 2 1 4\n3 3 2 4\n3 0 3 4\n";
    vec![
        ply("ascii", text_ply),
        binary_ply("binary_little_endian", f32::to_le_bytes, i16::to_le_bytes),
        binary_ply("binary_big_endian", f32::to_be_bytes, i16::to_be_bytes),
        binary_stl,
        text_stl.into(),
        obj.into(),
        obj.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ]
}

#[test]
fn every_format_gives_the_same_faces() {
    for (index, sample) in samples().iter().enumerate() {
        assert!(parse(sample).unwrap().corners().eq(pyramid().corners()), "sample {index}");
    }
}

/// The pyramid at half its size, in nodes that double it, with `buffer` in its buffer's description.
fn gltf(buffer: &str) -> (String, Vec<u8>) {
    let corners = CORNERS.into_iter().flatten().flat_map(|part| (part / 2.0).to_le_bytes());
    let data = Vec::from_iter(
        corners.chain(pyramid().faces.iter().flatten().flat_map(|&vertex| [vertex as u8, 0])),
    );
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}],
        "nodes": [{{"children": [1], "scale": [2, 2, 2], "translation": [2, 0, 0]}}, {{"mesh": 0, "translation": [-1, 0, 0]}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 1}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 5, "type": "VEC3"}},
            {{"bufferView": 0, "byteOffset": 60, "componentType": 5123, "count": 18, "type": "SCALAR"}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 96}}], "buffers": [{{"byteLength": 96{buffer}}}]}}"#
    );
    (format!("{json:<0$}", json.len().next_multiple_of(4)), data)
}

#[test]
fn gltf_gives_the_same_faces_wherever_its_data_lies() {
    use base64::Engine;
    let (json, data) = gltf("");
    let length = |bytes: usize| (bytes as u32).to_le_bytes();
    let header =
        [*b"glTF", length(2), length(28 + json.len() + data.len()), length(json.len()), *b"JSON"];
    let glb =
        [header.as_flattened(), json.as_bytes(), &length(data.len()), b"BIN\0", &data].concat();
    let encoded = base64::prelude::BASE64_STANDARD.encode(&data);
    let (embedded, _) =
        gltf(&format!(r#", "uri": "data:application/octet-stream;base64,{encoded}""#));
    let (beside, folder) = (gltf(r#", "uri": "my%20head.bin""#).0, tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("my head.bin"), &data).unwrap();
    for bytes in [&glb, embedded.as_bytes(), beside.as_bytes()] {
        assert!(super::parse(bytes, folder.path()).unwrap().corners().eq(pyramid().corners()));
    }
    let message = |bytes: &[u8]| parse(bytes).unwrap_err().to_string();
    assert!(message(&glb[..glb.len() - 9]).contains("cut short"));
    assert!(
        message(embedded.replace(r#""indices": 1"#, r#""indices": 7"#).as_bytes())
            .contains("damaged")
    );
    assert!(message(beside.as_bytes()).contains("my head.bin, which must lie beside it"));
    let packed =
        embedded.replacen('{', r#"{"extensionsRequired": ["KHR_draco_mesh_compression"],"#, 1);
    assert!(message(packed.as_bytes()).contains("without compression"));
}

#[test]
fn strips_give_faces_that_are_all_wound_one_way() {
    let text = "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty float z\n\
                element tristrips 1\nproperty list int int vertex_indices\nend_header\n\
                0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 2 0\n8 0 1 2 3 -1 2 3 4\n";
    assert_eq!(parse(text.as_bytes()).unwrap().faces, [[0, 1, 2], [2, 1, 3], [2, 3, 4]]);
}

#[test]
fn what_is_wrong_with_a_file_is_named() {
    let message = |bytes: &[u8]| format!("{:#}", parse(bytes).unwrap_err());
    for sample in &samples()[..4] {
        assert!(message(&sample[..sample.len() - 5]).contains("cut short"));
    }
    assert!(message(b"v 0 0 0\nv 1 x 0").starts_with("line 2"));
    assert!(message(b"v 0 0 0\nv 1 0 0").contains("no faces"));
    assert!(message(b"v 0 0 0\nv 1 0 0\nf 1 2 7").contains("vertex 7"));
    assert!(message(b"v 0 0 0\nv 1 0 0\nv nan 0 0\nf 1 2 3").contains("vertex 3 is not a finite"));
    assert!(message(b"a shopping list").contains("no mesh"));
}

#[test]
fn a_damaged_file_gives_a_closed_mesh_or_a_message() {
    let mut random = fastrand::Rng::with_seed(7);
    let (samples, mut accepted) = (samples(), 0);
    for _ in 0..20_000 {
        let mut bytes = random.choice(&samples).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..bytes.len());
            match random.u8(..4) {
                0 => bytes[place] = random.u8(..),
                1 => drop(bytes.splice(
                    place..place,
                    *random.choice(&[*b"9999999999", *b"e300 -1 0 "]).unwrap(),
                )),
                2 => bytes.copy_within(place / 2..place / 2 + 1, place),
                _ => bytes.truncate(place + 1),
            }
        }
        if let Ok(Ok(repaired)) = parse(&bytes).map(|mesh| repair(mesh, &|_| String::new())) {
            let triangles = repaired.mesh.triangles();
            let sum: Vector = triangles.iter().map(|triangle| triangle.area_vector()).sum();
            assert!(
                sum.norm() <= 1e-6 * triangles.iter().map(|triangle| triangle.area()).sum::<f64>()
            );
            accepted += 1;
        }
    }
    assert!(accepted > 100, "only {accepted} reached the end of the repair");
}
