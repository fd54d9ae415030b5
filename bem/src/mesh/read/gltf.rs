//! glTF 2.0, as text or as GLB. The meshes of its scene are put where their nodes place them.

use crate::mesh::Mesh;
use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use gltf::accessor::{DataType, Dimensions};
use gltf::buffer::{Buffer, Source};
use gltf::mesh::Mode;
use gltf::{Gltf, Node, Primitive, Semantic};
use nalgebra::{Matrix4, Point3};
use std::panic::catch_unwind;
use std::path::Path;

const DAMAGED: &str = "this glTF file is damaged or cut short";

/// The mesh, if this is a glTF file. The files that it refers to are in `folder`.
pub fn parse(bytes: &[u8], folder: &Path) -> Option<Result<Mesh>> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let is_gltf = bytes.starts_with(b"glTF") || bytes.trim_ascii_start().starts_with(b"{");
    // The crate trusts some of a file's indices and lengths.
    is_gltf.then(|| catch_unwind(|| read(bytes, folder)).unwrap_or_else(|_| Err(anyhow!(DAMAGED))))
}

fn read(bytes: &[u8], folder: &Path) -> Result<Mesh> {
    let file = Gltf::from_slice_without_validation(bytes).ok().context(DAMAGED)?;
    let packs_meshes =
        |name: &&str| ["draco", "meshopt", "quantiz"].iter().any(|w| name.contains(w));
    if let Some(extension) = file.extensions_required().find(packs_meshes) {
        bail!("its mesh is compressed ({extension}); export it without compression");
    }
    let load = |buffer: Buffer| match buffer.source() {
        Source::Bin => file.blob.clone().context(DAMAGED),
        Source::Uri(uri) => match uri.split_once(";base64,") {
            Some((_, data)) => base64::prelude::BASE64_STANDARD.decode(data).context(DAMAGED),
            None => {
                let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
                std::fs::read(folder.join(&*name))
                    .with_context(|| format!("cannot read {name}, which must lie beside it"))
            }
        },
    };
    let buffers: Vec<Vec<u8>> = file.buffers().map(load).collect::<Result<_>>()?;

    let mut mesh = Mesh::default();
    let Some(scene) = file.default_scene().or(file.scenes().next()) else {
        for primitive in file.meshes().flat_map(|part| part.primitives()) {
            add(&mut mesh, &primitive, &buffers, Matrix4::identity())?;
        }
        return Ok(mesh);
    };
    let mut pending: Vec<(Node, Matrix4<f64>)> =
        scene.nodes().map(|node| (node, Matrix4::identity())).collect();
    // A node has one parent at most, so no more can come unless they form a circle.
    for _ in 0..file.nodes().len() {
        let Some((node, outer)) = pending.pop() else { break };
        let placement = outer * Matrix4::from(node.transform().matrix()).cast();
        for primitive in node.mesh().iter().flat_map(|part| part.primitives()) {
            add(&mut mesh, &primitive, &buffers, placement)?;
        }
        pending.extend(node.children().map(|child| (child, placement)));
    }
    Ok(mesh)
}

fn add(
    mesh: &mut Mesh,
    primitive: &Primitive,
    buffers: &[Vec<u8>],
    placement: Matrix4<f64>,
) -> Result<()> {
    let Some(positions) = primitive.get(&Semantic::Positions) else { return Ok(()) };
    ensure!(
        (positions.data_type(), positions.dimensions()) == (DataType::F32, Dimensions::Vec3),
        DAMAGED
    );
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let first = mesh.vertices.len();
    let place = |point: [f32; 3]| placement.transform_point(&Point3::from(point).cast()).coords;
    mesh.vertices.extend(reader.read_positions().context(DAMAGED)?.map(place));
    let corners: Vec<usize> = match primitive.indices() {
        Some(_) => {
            let indices = reader.read_indices().context(DAMAGED)?.into_u32();
            indices.map(|index| first + index as usize).collect()
        }
        None => (first..mesh.vertices.len()).collect(),
    };
    match primitive.mode() {
        Mode::Triangles => mesh.faces.extend(corners.as_chunks().0),
        Mode::TriangleStrip => mesh.add_strip(&corners),
        Mode::TriangleFan => mesh.add_polygon(&corners),
        _ => {}
    }
    Ok(())
}
