//! Mesh files: PLY, STL and OBJ, told apart by their contents.

mod numbers;
mod obj;
mod ply;
mod stl;

use super::Mesh;
use anyhow::{Context, Result, ensure};
use tragus_files::text;

/// The faces in a file, in its own units.
pub fn parse(bytes: &[u8]) -> Result<Mesh> {
    ensure!(!bytes.is_empty(), "the file is empty");
    let mesh = if let Some(mesh) = ply::parse_binary(bytes).or_else(|| stl::parse_binary(bytes)) {
        mesh?
    } else {
        let text = text::decode(bytes)
            .ok()
            .context("this is not a PLY, STL or OBJ file, or it is cut short")?;
        match text.split_whitespace().next().unwrap_or_default().to_lowercase().as_str() {
            "ply" => ply::parse_text(&text)?,
            "solid" => stl::parse_text(&text)?,
            _ => obj::parse(&text)?,
        }
    };
    let count = mesh.vertices.len();
    ensure!(count > 0, "there is no mesh in it; PLY, STL and OBJ files can be read");
    ensure!(
        !mesh.faces.is_empty(),
        "it has points but no faces; make a closed surface of them first"
    );
    for &vertex in mesh.faces.iter().flatten() {
        ensure!(
            vertex < count,
            "a face uses vertex {}, but there are only {count}",
            vertex.saturating_add(1)
        );
        let finite = mesh.vertices[vertex].iter().all(|coordinate| coordinate.is_finite());
        ensure!(finite, "vertex {} is not a finite point", vertex + 1);
    }
    Ok(mesh)
}

#[cfg(test)]
mod tests;
