//! Wavefront OBJ. Only vertices and faces matter.

use crate::mesh::Mesh;
use anyhow::{Context, Result, ensure};

pub fn parse(text: &str) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    let mut statement = String::new();
    for (content, line) in text.lines().zip(1..) {
        let content = content.split('#').next().unwrap_or_default().trim_end();
        statement.extend([content.trim_end_matches('\\'), " "]);
        if content.ends_with('\\') {
            continue;
        }
        let mut words = statement.split_whitespace();
        match words.next() {
            Some("v" | "V") => mesh.vertices.push(super::numbers::point(&mut words, line)?),
            Some("f" | "F") => {
                let vertex = |word: &str| {
                    vertex(word, mesh.vertices.len())
                        .with_context(|| format!("line {line}: \"{word:.20}\" is not a vertex"))
                };
                let corners = words.map(vertex).collect::<Result<Vec<_>>>()?;
                ensure!(corners.len() >= 3, "line {line}: a face needs three vertices");
                mesh.add_polygon(&corners);
            }
            _ => {}
        }
        statement.clear();
    }
    Ok(mesh)
}

/// Vertices count from 1, or backwards from the `known` ones. Texture and normal follow slashes.
fn vertex(word: &str, known: usize) -> Option<usize> {
    match word.split('/').next()?.parse::<isize>().ok()? {
        number @ ..0 => known.checked_add_signed(number),
        number => number.unsigned_abs().checked_sub(1),
    }
}
