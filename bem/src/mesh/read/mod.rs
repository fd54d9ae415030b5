//! Mesh files: glTF, PLY, STL and OBJ, told apart by their contents.

mod gltf;
mod numbers;
mod obj;
mod ply;
mod stl;

use super::Mesh;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use tragus_files::text;

impl Mesh {
    /// The faces in a GLB, glTF, PLY, STL or OBJ file, in its own units.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        ensure!(!path.is_dir(), "{name} is a folder; name a mesh file");
        let bytes = std::fs::read(path).with_context(|| format!("cannot read {name}"))?;
        parse(&bytes, path.parent().unwrap_or(path)).with_context(|| name.to_string())
    }
}

/// The files that `bytes` refer to are in `folder`.
fn parse(bytes: &[u8], folder: &Path) -> Result<Mesh> {
    ensure!(!bytes.is_empty(), "the file is empty");
    let mesh = if let Some(mesh) = gltf::parse(bytes, folder)
        .or_else(|| ply::parse_binary(bytes))
        .or_else(|| stl::parse_binary(bytes))
    {
        mesh?
    } else {
        let text = text::decode(bytes)
            .ok()
            .context("this is not a GLB, glTF, PLY, STL or OBJ file, or it is cut short")?;
        match text.split_whitespace().next().unwrap_or_default().to_lowercase().as_str() {
            "ply" => ply::parse_text(&text)?,
            "solid" => stl::parse_text(&text)?,
            _ => obj::parse(&text)?,
        }
    };
    let count = mesh.vertices.len();
    ensure!(count > 0, "there is no mesh in it; GLB, glTF, PLY, STL and OBJ files can be read");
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
