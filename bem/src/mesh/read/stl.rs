//! STL, binary and text. Its normals are not read, and each face has vertices of its own.

use crate::mesh::Mesh;
use crate::triangle::Vector;
use anyhow::{Result, ensure};

const HEADER: usize = 84;
const RECORD: usize = 50;

/// The mesh, if the file is as long as its count of faces says. Its first word proves nothing:
/// binary files may start with "solid" too.
pub fn parse_binary(bytes: &[u8]) -> Option<Result<Mesh>> {
    let (header, body) = bytes.split_first_chunk::<HEADER>()?;
    let count = u32::from_le_bytes(*header.last_chunk()?) as usize;
    let (records, _) = body.as_chunks::<RECORD>();
    (count > 0 && records.len() == count).then(|| {
        let mut mesh = Mesh::default();
        for (record, index) in records.iter().zip(0..) {
            let numbers = record[12..48].as_chunks().0;
            let corner = |corner: usize| {
                Vector::from_fn(|axis, _| f32::from_le_bytes(numbers[3 * corner + axis]).into())
            };
            mesh.vertices.extend([0, 1, 2].map(corner));
            mesh.faces.push([0, 1, 2].map(|corner| 3 * index + corner));
        }
        Ok(mesh)
    })
}

pub fn parse_text(text: &str) -> Result<Mesh> {
    let (mut mesh, mut corners) = (Mesh::default(), Vec::new());
    for (content, line) in text.lines().zip(1..) {
        let mut words = content.split_whitespace();
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                // The solid's name follows.
                "solid" | "endsolid" => break,
                "vertex" => {
                    corners.push(mesh.vertices.len());
                    mesh.vertices.push(super::numbers::point(&mut words, line)?);
                }
                "endloop" => {
                    ensure!(corners.len() >= 3, "line {line}: a facet needs three vertices");
                    mesh.add_polygon(&std::mem::take(&mut corners));
                }
                _ => {}
            }
        }
    }
    ensure!(corners.is_empty(), "the file is cut short");
    Ok(mesh)
}
